"""Writing a trace as CSV, with the columns slot, queue and packets."""

import numpy as np

from lqdbounds.model.trace import COLUMNS, Trace

IDLE_PORTS = 10_000
"""The most that a file lists."""


def trace_text(trace: Trace) -> str:
    """Queues are numbered from 1 in the order of their labels, which keeps their ages.

    An idle port gets a row without packets, so that the file shows the size of the switch.
    """
    pieces = [",".join(COLUMNS) + "\n"]
    table = np.column_stack([trace.slot, trace.queue + 1, trace.packets])
    listed = min(trace.ports, len(trace.labels) + IDLE_PORTS)
    idle = np.flatnonzero(np.bincount(trace.queue, minlength=listed) == 0)
    pieces += [f"1,{port + 1},0\n" for port in idle.tolist()]
    for rows in np.array_split(table, len(table) // 100_000 + 1):
        pieces.append("%d,%d,%d\n" * len(rows) % tuple(rows.ravel().tolist()))
    return "".join(pieces)
