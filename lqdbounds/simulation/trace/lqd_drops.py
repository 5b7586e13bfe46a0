"""Which packets LQD drops: the oracle of policies that are given predictions."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core import limits, units
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.jit import kernel
from lqdbounds.core.progress import silent
from lqdbounds.core.threads import GIVE_UP, watched
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace


def lqd_drops(trace: Trace, buffer: int | str) -> NDArray[np.bool_]:
    """For each packet, whether LQD drops it sooner or later. `switch.packet` is an index into this.

    LQD takes the packets one by one. When the buffer overflows, it evicts the newest packet of a
    longest queue, and of several such queues from the oldest.

    Args:
        trace: The arrivals. Read with `order="file"`, a slot's packets keep the file's order.
        buffer: The buffer size B in packets, or in bytes as in "9kB".

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 3), (1, "b", 1)])
        >>> lb.lqd_drops(trace, buffer=3).tolist()
        [False, False, True, False]
    """
    dropped, size = blank_drops(trace, buffer)
    watched(partial(_mark, trace.rows, len(trace.labels), size, dropped), len(trace), silent)
    return dropped


def blank_drops(trace: Trace, buffer: int | str) -> tuple[NDArray[np.bool_], int]:
    """Check an oracle's arguments. Return a False for each packet, and the buffer in packets."""
    if not isinstance(trace, Trace):
        raise InputError(f"expected a Trace, not {excerpt(trace)}")
    size = units.buffer_packets(buffer, trace.packet_size)
    packets = limits.within("the number of packets", int(trace.packets.sum()), limits.POLICY_SLOTS)
    return np.zeros(packets, np.bool_), size


@kernel
def _mark(rows: Rows, queues: int, buffer: int, dropped: NDArray[np.bool_], pulse: Ints) -> None:
    """Each queue is a stack, with a link from each packet to the one `below` it."""
    below = np.empty(len(dropped), np.int32)
    top = np.zeros(queues, np.int64)
    size = np.zeros(queues, np.int64)
    active = np.empty(queues, np.int64)  # the queues that may hold packets
    listed = np.zeros(queues, np.bool_)
    count = 0
    used = 0
    packet = 0
    for row in range(len(rows.slot)):
        if pulse[GIVE_UP]:
            return
        if row and rows.slot[row] > rows.slot[row - 1]:  # sending takes packets from the bottom
            busy = 0
            for queue in active[:count]:
                out = min(size[queue], rows.slot[row] - rows.slot[row - 1])
                size[queue] -= out
                used -= out
                listed[queue] = size[queue] > 0
                if listed[queue]:
                    active[busy] = queue
                    busy += 1
            count = busy

        queue = rows.queue[row]
        if not listed[queue]:
            listed[queue] = True
            active[count] = queue
            count += 1
        for _ in range(rows.packets[row]):
            below[packet] = top[queue]
            top[queue] = packet
            size[queue] += 1
            packet += 1
            if used < buffer:
                used += 1
                continue
            loser = queue
            for other in active[:count]:
                if size[other] > size[loser] or (size[other] == size[loser] and other < loser):
                    loser = other
            dropped[top[loser]] = True
            top[loser] = below[top[loser]]
            size[loser] -= 1
