"""The benchmark of a user's rules: their speed, an exact ratio with memory, and the search."""

import sys
from pathlib import Path

from benchmarks.measure import Rows, lqdbounds, process
from benchmarks.traffic import PACKET_LOG

RULES = """
import lqdbounds as lb

class Thresholds(lb.Rule):
    def accept(self, switch, port):
        return switch.sizes[port] < switch.free

class Reserve(lb.Rule):
    def accept(self, switch, port):
        in_pool = 0
        for size in switch.sizes:
            in_pool += max(size - 1, 0)
        size = switch.sizes[port]
        return size < 1 or size - 1 < switch.buffer - switch.ports - in_pool
"""


def rules(folder: Path) -> Rows:
    own = folder / "own.py"
    own.write_text(RULES)
    log = folder / "log.csv"
    process(sys.executable, "-c", PACKET_LOG, log, 10**7)
    simulate = ["simulate", log, "--rate", "10Gbps", "--buffer", 1000, "--order", "file"]
    shipped = lqdbounds(*simulate, "--policy", "dynamic-thresholds", runs=3)
    yield "1e7 packets, shipped Dynamic Thresholds", str(shipped)
    rule = lqdbounds(*simulate, "--policy", f"{own}:Thresholds", runs=3)
    yield "… as a user's rule", f"{rule}; {rule.seconds / shipped.seconds:.2f} times as long"

    for policy, ports, buffer in (
        ("follow-lqd", 3, 9),
        ("follow-lqd", 16, 256),
        (f"{own}:Thresholds", 16, 256),
        (f"{own}:Reserve", 16, 256),
        ("dynamic-thresholds", 16, 1024),
        ("dynamic-thresholds", 16, 65536),
    ):
        budget = ["--seconds", 30] if ports > 3 else []
        switch = ["--ports", ports, "--buffer", buffer, *budget]
        run = lqdbounds("worst-case", "--policy", policy, *switch, "--out", folder, "--json")
        found = f"exactly {run.json['exact']}" if run.json["exact"] else f"≥ {run.json['ratio']}"
        name = policy.replace(f"{own}:", "the user's rule ")
        yield f"{name}, N = {ports}, B = {buffer}", f"{run}; {found}"
