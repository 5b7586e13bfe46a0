"""The benchmarks. Each yields rows: what was measured, and the figures."""

import sys
from pathlib import Path

from benchmarks.captures import captures
from benchmarks.measure import LQDBOUNDS, Rows, lqdbounds, median, process
from benchmarks.rules import attacks, rules
from benchmarks.traffic import traces, workloads

TEXTBOOK = """
from lqdbounds import phi
from lqdbounds.core.choices import Convention, Solver, Variant
from lqdbounds.lp.textbook import build, solve_model
for variant in Variant:
    print(solve_model(build(phi(300, 27272), variant, Convention.SOUND, 330), Solver.CBC)[0])
"""


FIND_A_PROFILE = """
import lqdbounds as lb
from lqdbounds.core.rounding import upper_text
from lqdbounds.model.policies.guarantee import guarantee
print("at most", upper_text(guarantee(lb.Profile().steps(1024, 10**7), 10**7).bound))
"""


def textbook(folder: Path) -> Rows:
    fast = lqdbounds("solve", "--k", 300, "--buffer", 27272, "--out", folder, "--json", runs=5)
    slow = process(sys.executable, "-c", TEXTBOOK)
    for variant, optimum in zip(("opt", "lqd", "online"), slow.output.split(), strict=True):
        assert abs(fast.json["rows"][0][variant] - float(optimum)) < 1e-3, variant
    factor = slow.seconds / fast.seconds
    yield "textbook LP, k=300, CBC", str(slow)
    yield "solve, k=300", f"{fast}; {factor:.0f} times faster"


def simulation(folder: Path) -> Rows:
    for cores, pinned in ((2, ()), (1, ("taskset", "--cpu-list", 0))):
        run = process(*pinned, *LQDBOUNDS, "simulate", "configs/k300000.yaml", "--json", runs=3)
        each = run.seconds * 1e9 / (2 * 300_000 * 1000)
        yield f"simulate, k=300000, cores: {cores}", f"{run}; {each:.1f} ns per slot and policy"


def scaling(folder: Path) -> Rows:
    first = 0.0
    for k in (300, 301, 1000, 3000, 4700, 5000, 5001, 10_000, 30_000, 300_000):
        for load in (33, 36):
            instance = ["--k", k, "--buffer", k * k * 10 // load, "--out", folder, "--json"]
            run = lqdbounds("solve", *instance, "--certificate", folder / "proof.json", runs=3)
            first = first or run.seconds
            method = run.json["rows"][0]["method"]
            figure = f"{run}; {run.seconds / first:.1f} times the first; {method}"
            yield f"k={k}, k²/B={load / 10}", figure
    yield from scaling_ports(folder)


def scaling_ports(folder: Path) -> Rows:
    for k in (300, 1000, 3000, 5000, 30_000):
        instance = ["--k", k, "--buffer", k * k * 10 // 33, "--out", folder]
        instance += ["--certificate", folder / "proof.json"]
        free = lqdbounds("solve", *instance, runs=3)
        yield f"k={k}, enough ports", str(free)
        for ports in (k, k + k // 50, k + k // 3, 2 * k, 100 * k):
            run = lqdbounds("solve", *instance, "--ports", ports, runs=3)
            yield f"k={k}, {ports} ports", f"{run}; {run.seconds / free.seconds:.1f} times as long"


def records(folder: Path) -> Rows:
    for name in ("lqd", "online", "finite-lqd", "finite-online"):
        yield (
            f"verify {name}.json",
            str(lqdbounds("verify", f"results/certificates/{name}.json", runs=3)),
        )


def search(folder: Path) -> Rows:
    run = lqdbounds("search", "--seconds", 120, "--workers", 2, "--out", folder, "--json")
    claim = f"certified lqd {run.json['claims']['lqd']} for B = {run.json['buffer']}"
    yield "search from Φ_300, 120 s", f"{run}; {run.json['evaluations']} evaluations; {claim}"


def ports(folder: Path) -> Rows:
    run = lqdbounds("search", "--ports", 64, "--buffer", 65536, "--out", folder, "--json")
    yield "search, N = 64, B = 65536", f"{run}; certified online {run.json['claims']['online']}"


def worst(folder: Path) -> Rows:
    for policy, ports, buffer in (
        ("lqd", 4, 10),
        ("lqd", 16, 1024),
        ("complete-sharing", 8, 400),
        ("complete-partitioning", 8, 400),
    ):
        budget = ["--seconds", 45] if ports > 4 else []  # the smallest switch is solved exactly
        switch = ["--ports", ports, "--buffer", buffer, *budget, "--out", folder, "--json"]
        run = lqdbounds("worst-case", "--policy", policy, *switch)
        found = f"exactly {run.json['exact']}" if run.json["exact"] else f"≥ {run.json['ratio']}"
        yield f"{policy}, N = {ports}, B = {buffer}", f"{run}; {found}"
    found = process(sys.executable, "-c", FIND_A_PROFILE, runs=3)
    yield "a profile for N = 1024, B = 1e7, with its guarantee", f"{found}; {found.output.strip()}"


def reproduce(folder: Path) -> Rows:
    yield "make reproduce", str(process("make", "reproduce"))
    yield "make formal", str(process("make", "formal"))


def start(folder: Path) -> Rows:
    """The machine's speed drifts, so the runs to compare take turns."""
    imports = (sys.executable, "-c", "import numpy, numba, pulp, pydantic, typer, yaml")
    main_job = (*LQDBOUNDS, "solve", "configs/k300.yaml", "--out", folder)
    process(*main_job)
    libraries, warm, first = [], [], []
    for turn in range(21):
        libraries.append(process(*imports))
        warm.append(process(*main_job))
        if turn % 10 == 0:
            first.append(process("env", f"NUMBA_CACHE_DIR={folder / str(turn)}", *main_job))
    baseline = median(libraries)
    yield "importing numpy, numba, PuLP, pydantic, typer and yaml", str(baseline)
    yield "solve configs/k300.yaml", median(warm).beside(baseline)
    yield "… the first time, which compiles", median(first).beside(baseline)
    yield "--help", str(lqdbounds("--help", runs=9))


CASES = [
    textbook,
    simulation,
    traces,
    captures,
    workloads,
    scaling,
    records,
    search,
    ports,
    worst,
    rules,
    attacks,
    reproduce,
    start,
]
