"""Putting the rows of a trace in order, with little time and memory."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.threads import started

FEW = 32
"""Up to this many rows in a slot, sorting by insertion beats a call of the general sort."""
MANY = 10**6
"""Up to this many rows, a second thread saves too little."""


class Rows(NamedTuple):
    """The columns of a trace."""

    slot: Ints
    queue: Ints
    packets: Ints


def by_slot(slot: Ints, queue: Ints, packets: Ints, renumber: Ints) -> Rows:
    """New arrays of the rows with packets, by slot and otherwise in their order.

    Queue q becomes queue renumber[q]. The given arrays may be of narrower integers.
    """
    rows = Rows(slot, queue, packets)
    first = int(slot.min()) if len(slot) else 0
    span = int(slot.max()) - first + 1 if len(slot) else 0
    # numpy asks for large pages of memory and numba does not, so the arrays are made here.
    queues = np.empty(len(slot), np.int64)
    counts = np.empty(len(slot), np.int64)
    if span <= len(slot) < 2**31:  # its places are 32-bit
        out = Rows(np.empty(len(slot), np.int64), queues, counts)
        kept = _counting_sort(rows, renumber, first, span, out)
    else:
        in_order = (slot[1:] >= slot[:-1]).all()
        order = np.arange(len(slot)) if in_order else np.argsort(slot, kind="stable")
        out = Rows(order, queues, counts)
        kept = _gather(rows, renumber, out)
    return _some(out, slice(kept))


def _some(rows: Rows, which: slice) -> Rows:
    return Rows(rows.slot[which], rows.queue[which], rows.packets[which])


def _counting_sort(rows: Rows, renumber: Ints, first: int, span: int, out: Rows) -> int:
    """For slots that lie close together. Returns the number of rows.

    Shuffled rows mostly wait for memory, so many rows are split in halves, a thread for each.
    """
    parts = [rows]
    if len(rows.slot) > MANY:
        middle = len(rows.slot) // 2
        parts = [_some(rows, slice(middle)), _some(rows, slice(middle, None))]
    place: Any = np.zeros((len(parts), span), np.int32)
    _on_each(lambda i: _tally(parts[i], first, place[i]), len(parts))
    kept = _allot(place, first, out.slot)
    _on_each(lambda i: _scatter(parts[i], first, place[i], renumber, out), len(parts))
    return kept


def _on_each(job: Callable[[int], None], parts: int) -> None:
    """Unlike `threads.together`, one part starts no thread: searches sort many small traces."""
    others = [started(partial(job, part)) for part in range(1, parts)]
    job(0)
    for other in others:
        other.result()


@kernel
def _tally(rows: Rows, first: int, counts: Ints) -> None:
    """Count each slot's rows that have packets."""
    for row in range(len(rows.slot)):
        counts[rows.slot[row] - first] += min(rows.packets[row], 1)


@kernel
def _allot(place: Ints, first: int, slots: Ints) -> int:
    """Turn the number of rows of each part and slot into the place of the first of them."""
    kept = 0
    for t in range(place.shape[1]):
        for part in range(len(place)):
            stop = kept + place[part, t]
            slots[kept:stop] = first + t
            place[part, t] = kept
            kept = stop
    return kept


@kernel
def _scatter(rows: Rows, first: int, place: Ints, renumber: Ints, out: Rows) -> None:
    """Put each row with packets in the next free place of its slot."""
    for row in range(len(rows.slot)):
        if rows.packets[row]:
            at = place[rows.slot[row] - first]
            out.queue[at] = renumber[rows.queue[row]]
            out.packets[at] = rows.packets[row]
            place[rows.slot[row] - first] = at + 1


@kernel
def _gather(rows: Rows, renumber: Ints, out: Rows) -> int:
    """`out.slot` holds the order of the rows at first, and their slots take its place."""
    kept = 0
    for i in range(len(out.slot)):
        row = out.slot[i]
        if rows.packets[row]:
            out.slot[kept] = rows.slot[row]
            out.queue[kept] = renumber[rows.queue[row]]
            out.packets[kept] = rows.packets[row]
            kept += 1
    return kept


def merged(slot: Ints, queue: Ints, packets: Ints) -> Rows:
    """Sort each slot's rows by queue and add up the repeats, in place."""
    # The arrays are cut here, since `np.add.at` is many times slower on those that numba returns.
    rows = Rows(slot, queue, packets)
    return _some(rows, slice(_merge(rows)))


@kernel
def _merge(rows: Rows) -> int:
    slot, queue, packets = rows
    kept = 0
    first = 0
    while first < len(slot):
        stop = first + 1
        while stop < len(slot) and slot[stop] == slot[first]:
            stop += 1
        if stop - first > FEW:
            _sort_many(queue, packets, first, stop)
        _sort_few(queue, packets, first, stop)
        for row in range(first, stop):
            if row > first and queue[row] == queue[kept - 1]:
                packets[kept - 1] += packets[row]
            else:
                slot[kept] = slot[row]
                queue[kept] = queue[row]
                packets[kept] = packets[row]
                kept += 1
        first = stop
    return kept


@kernel
def _sort_many(queue: Ints, packets: Ints, first: int, stop: int) -> None:
    queues = queue[first:stop].copy()
    counts = packets[first:stop].copy()
    for i, row in enumerate(np.argsort(queues, kind="mergesort")):
        queue[first + i] = queues[row]
        packets[first + i] = counts[row]


@kernel(inline=True)
def _sort_few(queue: Ints, packets: Ints, first: int, stop: int) -> None:
    """By insertion, which passes quickly over rows that are in order already."""
    for row in range(first + 1, stop):
        own = queue[row]
        count = packets[row]
        at = row
        while at > first and queue[at - 1] > own:
            queue[at] = queue[at - 1]
            packets[at] = packets[at - 1]
            at -= 1
        queue[at] = own
        packets[at] = count
