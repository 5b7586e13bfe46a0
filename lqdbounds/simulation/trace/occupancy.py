"""The buffer's mean and 99th-percentile occupancy, from the first arrival to the last."""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.model.trace import Trace

MOST_LEVELS = 10**7
MOST_BUSY_SLOTS = 3 * 10**8
"""Each slot in which packets are held is counted by itself, and these take about a second."""


class Occupancy(NamedTuple):
    mean: float
    p99: int
    """The least that is not exceeded in 99% of the slots."""


def _slots(trace: Trace) -> int:
    return int(trace.slot[-1] - trace.slot[0]) + 1


def levels_of(trace: Trace, buffer: int) -> int:
    """The numbers of packets that can be held; 0 if it would take too much to count them."""
    packets = int(trace.packets.sum())
    if not packets or min(packets, buffer) > MOST_LEVELS:
        return 0
    if min(packets, _slots(trace), len(trace) * buffer) > MOST_BUSY_SLOTS:
        return 0
    return min(packets, buffer) + 1


def summed_up(held_for: Ints, trace: Trace) -> Occupancy:
    """`held_for` is that of the notes, which leave out the slots with an empty buffer."""
    slots = _slots(trace)
    above = held_for.sum() - held_for.cumsum()  # by level: the slots that exceed it
    mean = int(held_for @ np.arange(len(held_for))) / slots
    return Occupancy(mean, int(np.argmax(above <= slots // 100)))
