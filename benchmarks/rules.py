"""The benchmark of a user's rules: their speed, an exact ratio with memory, and the search."""

import sys
from pathlib import Path

from benchmarks.measure import Rows, lqdbounds, process
from benchmarks.traffic import PACKET_LOG

RULES = """
import numpy as np
import lqdbounds as lb

class Thresholds(lb.Rule):
    def accept(self, switch, port):
        return switch.sizes[port] < switch.free

class Averaged(lb.Rule):
    def start(self, ports, buffer):
        self.average = np.zeros(ports)

    def accept(self, switch, port):
        self.average[port] += 0.01 * (switch.sizes[port] - self.average[port])
        return self.average[port] < switch.free

class Table(lb.Rule):
    def __init__(self, entries):
        self.entries = entries

    def start(self, ports, buffer):
        self.alpha = np.ones(self.entries)
        self.asked = np.zeros(ports, bool)

    def accept(self, switch, port):
        self.asked[port] = True
        return switch.sizes[port] < self.alpha[port] * switch.free

class Reserve(lb.Rule):
    def accept(self, switch, port):
        in_pool = 0
        for size in switch.sizes:
            in_pool += max(size - 1, 0)
        size = switch.sizes[port]
        return size < 1 or size - 1 < switch.buffer - switch.ports - in_pool

class Relative(lb.Rule):
    def accept(self, switch, port):
        busy = np.count_nonzero(switch.sizes)
        held = switch.buffer - switch.free
        return not busy or 2 * busy * switch.sizes[port] ** 2 < held * switch.free
"""


def rules(folder: Path) -> Rows:
    own = folder / "own.py"
    own.write_text(RULES)
    log = folder / "log.csv"
    process(sys.executable, "-c", PACKET_LOG, log, 10**7)
    simulate = ["simulate", log, "--rate", "10Gbps", "--buffer", 1000, "--order", "file"]
    shipped = lqdbounds(*simulate, "--policy", "dynamic-thresholds", runs=3)
    yield "1e7 packets, shipped Dynamic Thresholds", str(shipped)
    for name, words in (
        ("Thresholds", "… as a user's rule"),
        ("Averaged", "… with a float average for each port"),
    ):
        rule = lqdbounds(*simulate, "--policy", f"{own}:{name}", runs=3)
        yield words, rule.beside(shipped)
    guarded = lqdbounds(*simulate, "--policy", "dynamic-thresholds", "--guard", 8, runs=3)
    yield "… shipped, under a guard at the ratio 8", guarded.beside(shipped)

    bursts = folder / "bursts.csv"
    rows = (f"{1 + row // 2},{row * row % 61},{5 + row % 9}\n" for row in range(10**6))
    bursts.write_text("slot,queue,packets\n" + "".join(rows))
    with_table = ["simulate", bursts, "--buffer", 1000, "--policy"]
    small = lqdbounds(*with_table, f"{own}:Table(100)", runs=3)
    yield "1e6 bursts, a rule that reads a table of 100 numbers", str(small)
    yield "… of 1e6 numbers", lqdbounds(*with_table, f"{own}:Table(1000000)", runs=3).beside(small)


def attacks(folder: Path) -> Rows:
    own = folder / "own.py"
    own.write_text(RULES)
    for policy, ports, buffer in (
        ("follow-lqd", 3, 9),
        ("follow-lqd", 16, 256),
        (f"{own}:Thresholds", 16, 256),
        (f"{own}:Reserve", 16, 256),
        (f"{own}:Relative", 64, 4096),
        ("abm", 16, 1024),
        ("dynamic-thresholds", 16, 65536),
        ("dynamic-thresholds", 256, 65536),
    ):
        budget = ["--seconds", 30] if ports > 3 else []
        switch = ["--ports", ports, "--buffer", buffer, *budget]
        run = lqdbounds("worst-case", "--policy", policy, *switch, "--out", folder, "--json")
        found = f"exactly {run.json['exact']}" if run.json["exact"] else f"≥ {run.json['ratio']}"
        name = policy.replace(f"{own}:", "the user's rule ")
        yield f"{name}, N = {ports}, B = {buffer}", f"{run}; {found}"
