"""When each packet would leave, if the buffer had no limit and each queue sent its newest first.

LateQD, the offline optimum, drops the packets that would leave last.
See docs/internals/simulators.md#lateqd-on-a-trace.
"""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.model.row_order import Rows

START, STOP = range(2)
"""Columns of `spans`."""


class Departures(NamedTuple):
    """Each queue's departure slots as `spans` [start, stop), from its oldest packet to its newest.

    Those of queue q begin at `bottom[q]`. A simulator moves that on as it uses them up.
    """

    spans: Ints
    bottom: Ints


def blank_spans(rows: int) -> Ints:
    """Room for the spans of so many rows. numpy asks for large pages of memory; numba does not."""
    return np.empty((2 * rows, 2), np.int64)


@kernel
def departures(rows: Rows, queues: int, spans: Ints) -> Departures:
    """Fill `spans`, which come from `blank_spans`.

    Later packets go first, so the rows are taken from the last. Each fills the earliest slots that
    its queue has free. The slots already taken are a stack of *busy* intervals, the earliest on
    top, and a row swallows those that it reaches.
    """
    # A row adds a span and a busy interval, and each further span swallows an interval. So two
    # places for each row hold both: the stack grows from the start of a queue's share of the
    # array, and the spans from its end.
    shares = np.zeros(queues + 1, np.int64)
    for queue in rows.queue:
        shares[queue + 1] += 2
    floor = np.cumsum(shares)
    busy = spans
    top = floor[:-1].copy()
    bottom = floor[1:].copy()

    for row in range(len(rows.slot) - 1, -1, -1):
        queue = rows.queue[row]
        free_from = rows.slot[row]
        left = rows.packets[row]
        while top[queue] > floor[queue] and busy[top[queue] - 1, START] - free_from < left:
            top[queue] -= 1
            busy_from = busy[top[queue], START]
            busy_until = busy[top[queue], STOP]
            if busy_from > free_from:
                bottom[queue] -= 1
                spans[bottom[queue], START] = free_from
                spans[bottom[queue], STOP] = busy_from
            left -= busy_from - free_from
            free_from = busy_until
        bottom[queue] -= 1
        spans[bottom[queue], START] = free_from
        spans[bottom[queue], STOP] = free_from + left
        busy[top[queue], START] = rows.slot[row]
        busy[top[queue], STOP] = free_from + left
        top[queue] += 1
    return Departures(spans, bottom)
