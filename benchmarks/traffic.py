"""The benchmark of large traffic files, side by side with pandas."""

import sys
from pathlib import Path

from benchmarks.measure import ROOT, Measured, Rows, lqdbounds, process

RANDOM_TRACE = """
import sys, numpy as np, pandas as pd
rows, rng = int(sys.argv[2]), np.random.default_rng(0)
most = {"slot": rows // 8, "queue": 64, "packets": 17}
frame = pd.DataFrame({key: rng.integers(0, most[key], rows) for key in most})
frame.to_csv(sys.argv[1], index=False)
"""
PACKET_LOG = """
import sys, numpy as np, pandas as pd
rows, rng = int(sys.argv[2]), np.random.default_rng(0)
micros = 10**6 + np.sort(rng.integers(0, rows // 20, rows))
hosts = np.array([f"192.0.2.{host}" for host in range(64)])
pd.DataFrame(
    {"Time": micros / 1e6, "Destination": hosts[rng.zipf(1.3, rows) % 64], "Length": 1500}
).to_csv(sys.argv[1], index=False, float_format="%.6f")
"""
FLOW_LIST = """
import sys, numpy as np
flows, rng = 10_000, np.random.default_rng(0)
starts = zip(rng.integers(0, 64, flows), rng.random(flows) / 4)
rows = (f"0 {to} 3 100 1500000 {2 + start:.9f}" for to, start in starts)
open(sys.argv[1], "w").write("\\n".join([str(flows), *rows]))
"""
PANDAS = """
import sys, time, pandas
began = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - began)
"""
OTHERS = ("complete-sharing", "complete-partitioning", "dynamic-thresholds", "harmonic")


def traces(folder: Path) -> Rows:
    path = folder / "traffic.csv"

    def simulate(*flags: object) -> Measured:
        return lqdbounds("simulate", path, "--buffer", 1000, *flags, runs=3)

    for name, script, flags in (
        ("trace", RANDOM_TRACE, ()),
        ("packet log", PACKET_LOG, ("--rate", "10Gbps")),
    ):
        process(sys.executable, "-c", script, path, 10**6)
        yield f"{name}, 1e6 rows", str(small := simulate(*flags))
        process(sys.executable, "-c", script, path, 10**7)
        pandas = process(sys.executable, "-c", PANDAS, path, runs=3)
        large = simulate(*flags)
        call = float(pandas.output)
        yield f"{name}, 1e7 rows, pandas", f"{pandas}; read_csv alone {call:.2f} s"
        factors = (
            f"{large.seconds / small.seconds:.1f} times 1e6 rows; "
            f"{large.seconds / pandas.seconds:.1f} times pandas, "
            f"{large.seconds / call:.1f} times read_csv alone"
        )
        yield f"{name}, 1e7 rows", f"{large}; {factors}"
        for policy in OTHERS:
            run = simulate(*flags, "--policy", policy)
            yield f"… with {policy}", f"{run}; {run.seconds / large.seconds:.2f} times as long"
    process(sys.executable, "-c", FLOW_LIST, path)
    yield "flow list, 1e7 packets", str(simulate("--rate", "10Gbps"))


def workloads(folder: Path) -> Rows:
    config = ROOT / "configs/workloads/bursts.yaml"
    line = ["--buffer", "1MB", "--out", folder]
    for policy in ("dynamic-thresholds", "abm", "occamy", "profile"):
        line += ["--policy", policy]
    yield "4 burst sizes, 5 seeds, 4 policies", str(lqdbounds("simulate", config, *line, runs=3))
    text = config.read_text().replace("web-search", str(config.parent / "web-search"))
    longer = folder / "longer.yaml"
    longer.write_text(text.replace("[1, 2, 3, 4, 5]", str(list(range(25)))))
    yield "… 25 seeds", str(lqdbounds("simulate", longer, *line))
