"""OPT's cut, queue by queue: drop the packets that would depart last.

A queue's oldest packets depart last, and they are its bottom span. A *line* sweeps down from the
latest departure of all, and everything above it is dropped. It is inside the bottom spans of some
queues, and loses a packet of each for every slot that it moves.
See docs/internals/simulators.md#queue-by-queue.
"""

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.simulation.trace.departures import START, STOP, Departures

SLOT, QUEUE = range(2)
"""Columns of the heap, which has a row for each queue: the next slot at which the line enters its
bottom span or, if the queue is stored as ~queue (a negative number), leaves it."""
NEVER = -1
"""The SLOT of a queue that has lost all its packets."""


@kernel
def drop_latest(
    size: Ints, active: Ints, count: int, excess: int, now: int, ahead: Departures, heap: Ints
) -> None:
    """Drop `excess` packets from the `active` queues; among equals, those of older queues."""
    spans, bottom = ahead
    for i in range(count):
        queue = active[i]
        _skip_sent(ahead, queue, now)
        heap[i, SLOT] = spans[bottom[queue], STOP]
        heap[i, QUEUE] = queue
    for i in range(count // 2 - 1, -1, -1):
        _sink(heap, count, i)

    # Move the line from one entry of the heap to the next, while that does not drop enough.
    line = heap[0, SLOT]
    inside = 0
    while inside * (line - heap[0, SLOT]) < excess:
        excess -= inside * (line - heap[0, SLOT])
        line = heap[0, SLOT]
        queue = heap[0, QUEUE]
        if queue >= 0:  # the line enters a span
            inside += 1
            heap[0, SLOT] = max(spans[bottom[queue], START], now)
        else:  # it leaves one, which is dropped whole
            inside -= 1
            size[~queue] -= spans[bottom[~queue], STOP] - line
            bottom[~queue] += 1
            heap[0, SLOT] = NEVER
            if size[~queue]:
                _skip_sent(ahead, ~queue, now)
                heap[0, SLOT] = spans[bottom[~queue], STOP]
        heap[0, QUEUE] = ~queue
        _sink(heap, count, 0)

    # The line stops within the spans that it is inside. The oldest of those lose the remainder.
    depth, remainder = divmod(excess, inside)
    crossed = heap[:inside, SLOT]  # the heap is done with, so its first column can list them
    found = 0
    for i in range(count):
        if heap[i, QUEUE] < 0:
            crossed[found] = ~heap[i, QUEUE]
            found += 1
    if remainder:
        crossed.sort()
    for i in range(inside):
        queue = crossed[i]
        stop = line - depth - 1 if i < remainder else line - depth
        size[queue] -= spans[bottom[queue], STOP] - stop
        spans[bottom[queue], STOP] = stop
        if stop <= spans[bottom[queue], START]:
            bottom[queue] += 1


@kernel(inline=True)
def _skip_sent(ahead: Departures, queue: int, now: int) -> None:
    """Move a queue that holds packets past its spans that have been sent."""
    while ahead.spans[ahead.bottom[queue], STOP] <= now:
        ahead.bottom[queue] += 1


@kernel(inline=True)
def _sink(heap: Ints, count: int, at: int) -> None:
    """Move row `at` down a heap of `count` rows, which has the latest SLOT at the top."""
    slot = heap[at, SLOT]
    queue = heap[at, QUEUE]
    while 2 * at + 1 < count:
        child = _later_child(heap, count, at)
        if heap[child, SLOT] <= slot:
            break
        heap[at, SLOT] = heap[child, SLOT]
        heap[at, QUEUE] = heap[child, QUEUE]
        at = child
    heap[at, SLOT] = slot
    heap[at, QUEUE] = queue


@kernel(inline=True)
def _later_child(heap: Ints, count: int, at: int) -> int:
    """Either child is as likely, so a branch would be mispredicted half the time: add instead."""
    left = 2 * at + 1
    right = min(left + 1, count - 1)
    return left + int(heap[right, SLOT] > heap[left, SLOT])
