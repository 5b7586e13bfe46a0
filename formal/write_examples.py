"""Write Examples.v: runs of the Python simulators, as claims for Coq to check."""

import random
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

import lqdbounds as lb
from lqdbounds.core.arrays import Ints
from lqdbounds.files.atomic import write_files

HERE = Path(__file__).parent
HEADER = """(** Written by write_examples.py. Coq confirms that these runs of the Python simulators
    are legal and have the totals that Python gives, that two wrong ones are not, and that its own
    policy of a profile has the same sizes. *)
From LQD Require Import Decide.
From LQD Require Import ProfilePolicy.
Import ListNotations.
"""
POLICIES = {"oldest": lb.LQD("oldest"), "newest": lb.LQD("newest"), "sharing": lb.CompleteSharing()}
PROFILES = [[8, 2, 2], [5, 3], [4, 2, 1, 1], [6, 1, 0], [3, 3, 3], [7, 3, 2, 1, 1]]


def listed(items: list[Any]) -> str:
    """A list of numbers, or of lists of them, as Coq writes it."""
    if items and isinstance(items[0], list):
        return f"[{'; '.join(map(listed, items))}]"
    return f"[{';'.join(map(str, items))}]"


def table(name: str, rows: Ints) -> str:
    return fill(
        f"Definition {name} := of_rows {listed(rows.tolist())}.", 100, subsequent_indent="  "
    )


def claim(name: str, *parts: str) -> str:
    return f"Example {name} :\n  " + " /\\\n  ".join(parts) + ".\nProof. by_running. Qed."


def module(name: str, trace: lb.Trace, buffer: int) -> str:
    run = lb.slot_by_slot(trace, POLICIES, buffer=buffer)
    assert not run.left_out
    tables = {}
    for key, columns in ({"input": run.arrivals} | run.sizes).items():
        tables[key] = np.zeros((run.slots[-1] + 1, len(run.labels)), np.int64)
        tables[key][run.slots] = columns.T
    end = int(trace.slot[-1]) + 1
    tables["input"] = tables["input"][:end]

    # In the first slot in which LQD drops a packet, let it keep one more.
    lqd = tables["oldest"]
    offered = tables["input"].copy()
    offered[1:] += np.maximum(lqd[: end - 1] - 1, 0)
    tables["overfull"] = lqd.copy()
    tables["overfull"][tuple(np.argwhere(offered > lqd[:end])[0])] += 1

    def sends(key: str) -> str:
        return f"sent sw {end} {key} = INR {run.totals[key]}"

    claims = [
        claim("opt_run", f"ends_by {end} input", "legal sw input OPT", sends("OPT")),
        *(claim(f"{t}_run", f"lqd_run sw input {t}", sends(t)) for t in ("oldest", "newest")),
        claim("overfull_run", "~ legal sw input overfull"),
        "(** Complete Sharing drops packets of a queue that is not a longest. *)",
        claim("short_queue_loses", "legal sw input sharing", "~ lqd_run sw input sharing"),
    ]
    switch = f"Definition sw := {{| ports := {len(run.labels)}; buffer := {buffer} |}}."
    definitions = [switch, *(table(key, rows) for key, rows in tables.items())]
    return "\n".join([f"Module {name}.", *definitions, "", *claims, f"End {name}.\n"])


def profile_example(seed: int, steps: list[int]) -> str:
    """A random input in a random order, on which the simulator's profile rejects packets."""
    rng = random.Random(seed)
    ports = range(len(steps))
    packets = [rng.choices(ports, [4, *ports[1:]], k=rng.randint(0, sum(steps))) for _ in range(8)]
    rows = [(0, port, 0) for port in ports]
    rows += [(slot, port, 1) for slot, order in enumerate(packets) for port in order]
    trace = lb.Trace.from_rows(rows, "file")
    run = lb.slot_by_slot(trace, {"profile": lb.Profile(steps)}, buffer=sum(steps))
    assert run.totals["profile"] < trace.packets.sum()
    sizes = np.zeros((run.slots[-1] + len(packets), len(steps)), np.int64)
    sizes[run.slots] = run.sizes["profile"].T
    switch = f"{{| ports := {len(steps)}; buffer := {sum(steps)} |}}"
    stated = f"profile_sizes {switch} {listed(steps)} {listed(packets)}"
    stated += f" = {listed(sizes[: len(packets)].tolist())}."
    text = fill(f"Example profile_{seed} : {stated}", 100, subsequent_indent="  ")
    return f"{text}\nProof. vm_compute. reflexivity. Qed.\n"


def examples() -> str:
    cases = {
        "Comparison": (lb.load_trace(HERE.parent / "configs/traces/comparison.csv"), 6),
        "Phi_4": (lb.arrivals(lb.phi(4, 6), 2), 6),
        "Five_ports": (lb.arrivals(lb.Schedule(12, [(1, 4, 2), (2, 0, 1), (3,)], 1, 5), 3), 12),
    }
    modules = [module(name, *case) for name, case in cases.items()]
    profiles = [profile_example(seed, steps) for seed, steps in enumerate(2 * PROFILES)]
    return "\n".join([HEADER, *modules, *profiles])


if __name__ == "__main__":
    write_files({HERE / "Examples.v": examples()})
