"""Write Examples.v: runs of the Python simulators, as claims for Coq to check."""

from pathlib import Path
from textwrap import fill

import numpy as np

import lqdbounds as lb
from lqdbounds.core.arrays import Ints
from lqdbounds.files.atomic import write_files

HERE = Path(__file__).parent
HEADER = """(** Written by write_examples.py. Coq confirms that these runs of the Python simulators
    are legal and have the totals that Python gives, and that two wrong ones are not. *)
From LQD Require Import Decide.
Import ListNotations.
"""
POLICIES = {"oldest": lb.LQD("oldest"), "newest": lb.LQD("newest"), "sharing": lb.CompleteSharing()}


def table(name: str, rows: Ints) -> str:
    lists = "; ".join(f"[{';'.join(map(str, row))}]" for row in rows.tolist())
    return fill(f"Definition {name} := of_rows [{lists}].", 100, subsequent_indent="  ")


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


def examples() -> str:
    cases = {
        "Comparison": (lb.load_trace(HERE.parent / "configs/traces/comparison.csv"), 6),
        "Phi_4": (lb.arrivals(lb.phi(4, 6), 2), 6),
        "Five_ports": (lb.arrivals(lb.Schedule(12, [(1, 4, 2), (2, 0, 1), (3,)], 1, 5), 3), 12),
    }
    return "\n".join([HEADER, *(module(name, *case) for name, case in cases.items())])


if __name__ == "__main__":
    write_files({HERE / "Examples.v": examples()})
