"""The benchmarks. Each yields rows: what was measured, the figure, the target, and if it is met."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import lqdbounds, process

Rows = Iterator[tuple[str, str, str, bool | None]]

TEXTBOOK = """
from lqdbounds import phi
from lqdbounds.choices import Convention, Solver, Variant
from lqdbounds.lp.textbook import build, solve_model
for variant in Variant:
    print(solve_model(build(phi(300, 27272), variant, Convention.SOUND, 330), Solver.CBC)[0])
"""
RANDOM_TRACE = """
import sys, numpy as np
rows, rng = int(sys.argv[2]), np.random.default_rng(0)
table = np.column_stack([rng.integers(0, most, rows) for most in (rows // 8, 64, 17)])
np.savetxt(sys.argv[1], table, "%d", ",", header="slot,queue,packets", comments="")
"""


def textbook(folder: Path) -> Rows:
    fast = lqdbounds("solve", "--k", 300, "--buffer", 27272, "--out", folder, "--json", runs=5)
    slow = process(sys.executable, "-c", TEXTBOOK)
    for variant, optimum in zip(("opt", "lqd", "online"), slow.output.split(), strict=True):
        assert abs(fast.json["rows"][0][variant] - float(optimum)) < 1e-3, variant
    factor = slow.seconds / fast.seconds
    yield "textbook LP, k=300, CBC", str(slow), "", None
    yield "solve, k=300", f"{fast}; {factor:.0f} times faster", "25 times; aim 100", factor >= 25


def simulation(folder: Path) -> Rows:
    run = lqdbounds("simulate", "configs/k300000.yaml", "--json", runs=3)
    each, ratio = run.seconds * 1e9 / (2 * 300_000 * 1000), run.json["ratio"]
    met = each < 20 and run.megabytes < 500 and ratio > 1.44546086
    figure = f"{run}; {each:.1f} ns per slot and policy; ratio {ratio}"
    yield "simulate, k=300000", figure, "20 ns, 500 MB, above 1.44546086", met


def traces(folder: Path) -> Rows:
    runs = []
    for rows in (10**6, 10**7):
        process(sys.executable, "-c", RANDOM_TRACE, folder / "trace.csv", rows)
        runs.append(lqdbounds("simulate", folder / "trace.csv", "--buffer", 1000, runs=3))
    small, large = runs
    factor = large.seconds / small.seconds
    yield "trace, 1e6 rows", str(small), "5 s, 500 MB", small.seconds < 5 and small.megabytes < 500
    yield "trace, 1e7 rows", f"{large}; {factor:.1f} times as long", "15 times", factor <= 15


def scaling(folder: Path) -> Rows:
    targets = {3000: (60, "60 s, 1 GB, gap 1e-5; 2 s"), 30_000: (600, "aim 600 s")}
    for k in (300, 1000, 3000, 10_000, 30_000, 100_000, 300_000):
        certificate, instance = folder / "proof.json", ["--k", k, "--buffer", k * k * 10 // 36]
        run = lqdbounds("solve", *instance, "--certificate", certificate, "--out", folder, "--json")
        check, gap = lqdbounds("verify", certificate), run.json["rows"][0]["gap"]
        seconds, target = targets.get(k, (0, ""))
        met = run.seconds < seconds and run.megabytes < 1000 and gap <= 1e-5 and check.seconds < 2
        figure = f"{run}; gap {gap:.0e}; verify {check.seconds:.2f} s"
        yield f"solve and certify, k={k}", figure, target, met if target else None


def records(folder: Path) -> Rows:
    for name in ("lqd", "online"):
        run = lqdbounds("verify", f"results/certificates/{name}.json", runs=3)
        yield f"verify {name}.json", str(run), "10 s", run.seconds < 10


def search(folder: Path) -> Rows:
    run = lqdbounds("search", "--seconds", 120, "--workers", 2, "--out", folder, "--json")
    claim = run.json["claims"]["lqd"]
    figure = f"{run}; {run.json['evaluations']} evaluations; certified lqd {claim}"
    yield "search from Φ_300, 120 s", figure, "above 1.455", float(claim) > 1.455


def reproduce(folder: Path) -> Rows:
    run = process("make", "reproduce")
    yield "make reproduce", str(run), "300 s", run.seconds < 300


def start(folder: Path) -> Rows:
    run = lqdbounds("--help", runs=9)
    yield "--help", str(run), "0.3 s", run.seconds < 0.3


CASES = [textbook, simulation, traces, scaling, records, search, reproduce, start]
