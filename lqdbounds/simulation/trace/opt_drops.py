"""Which packets one optimal run drops: the oracle of a guarded policy with predictions."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.trace.lqd_drops import blank_drops


def opt_drops(trace: Trace, buffer: int | str) -> NDArray[np.bool_]:
    """For each packet, whether one optimal run drops it. `switch.packet` is an index into this.

    The run is the paper's LateQD. The other packets fit into the buffer without push-out, so a
    policy that accepts just those sends as much as OPT.

    Args:
        trace: The arrivals. Read with `order="file"`, a slot's packets keep the file's order.
        buffer: The buffer size B in packets, or in bytes as in "9kB".

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 3), (1, "b", 1)])
        >>> lb.opt_drops(trace, buffer=3).tolist()
        [True, False, False, False]
    """
    dropped, size = blank_drops(trace, buffer)
    departure = _departures(trace.rows, len(trace.labels), len(dropped))
    arrival = np.repeat(trace.slot, trace.packets)
    _drop_latest(arrival, departure, np.argsort(departure), size, dropped)
    return dropped


@kernel
def _departures(rows: Rows, queues: int, packets: int) -> Ints:
    """The slot in which each packet leaves an endless buffer whose queues send the newest first."""
    departure = np.empty(packets, np.int64)
    below = np.empty(packets, np.int32)  # each queue is a stack, whose bottom links to -1
    top = np.full(queues, -1)
    next_slot = np.zeros(queues, np.int64)  # the first in which the queue has not sent yet
    packet = 0
    for row in range(len(rows.slot)):
        queue = rows.queue[row]
        while top[queue] >= 0 and next_slot[queue] < rows.slot[row]:
            _send_top(queue, top, below, next_slot, departure)
        next_slot[queue] = rows.slot[row]
        for _ in range(rows.packets[row]):
            below[packet] = top[queue]
            top[queue] = packet
            packet += 1
    for queue in range(queues):
        while top[queue] >= 0:
            _send_top(queue, top, below, next_slot, departure)
    return departure


@kernel(inline=True)
def _send_top(
    queue: int, top: Ints, below: NDArray[np.int32], next_slot: Ints, departure: Ints
) -> None:
    departure[top[queue]] = next_slot[queue]
    top[queue] = below[top[queue]]
    next_slot[queue] += 1


@kernel
def _drop_latest(
    arrival: Ints, departure: Ints, by_departure: Ints, buffer: int, dropped: NDArray[np.bool_]
) -> None:
    """When the buffer overflows, drop the packet that would leave last."""
    # Packets that have left stay in the heap. They never come to its top while another is held.
    latest_first = [(np.int64(0), 0) for _ in range(0)]  # empty, but with a type for numba
    held = 0
    gone = 0
    for packet in range(len(arrival)):
        while departure[by_departure[gone]] < arrival[packet]:
            if not dropped[by_departure[gone]]:
                held -= 1
            gone += 1
        heappush(latest_first, (-departure[packet], packet))
        if held < buffer:
            held += 1
        else:
            _, loser = heappop(latest_first)
            dropped[loser] = True
