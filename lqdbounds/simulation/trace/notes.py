"""What a run on a trace writes down. Every loop that goes queue by queue shares these steps.

`size` holds the packets of every queue, and `active[:count]` lists those that may hold any.
"""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel
from lqdbounds.model.trace import Trace

NO_EDGES = np.zeros(0, np.int64)


class Notes(NamedTuple):
    """Apart from `sent`, an empty array asks for nothing. A *step* is a slot with arrivals."""

    sent: Ints
    """By queue."""
    edges: Ints
    peaks: Ints
    """The most packets in the buffer in each *stretch*, from one of `edges` up to the next."""
    longest: Ints
    """By step: the longest queue if packets were pushed out or refused, else 0."""
    price: Floats
    paid: Floats
    """By queue: the sum of its size times the `price` of each step."""
    sizes: Ints
    """By step and queue."""


NO_NOTES = Notes(
    NO_EDGES, NO_EDGES, NO_EDGES, NO_EDGES, np.zeros(0), np.zeros(0), np.zeros((0, 0), np.int64)
)


def blank_notes(
    trace: Trace,
    edges: Ints = NO_EDGES,
    price: Floats | None = None,
    *,
    longest: bool = False,
    sizes: bool = False,
) -> Notes:
    """`Notes` for one run, which ask for what the arguments name."""
    queues = len(trace.labels)
    steps = len(trace.slot_starts()) if longest or sizes else 0
    return Notes(
        sent=np.zeros(queues, np.int64),
        edges=edges,
        peaks=np.zeros(len(edges), np.int64),
        longest=np.zeros(steps if longest else 0, np.int64),
        price=np.zeros(0) if price is None else price,
        paid=np.zeros(queues),
        sizes=np.zeros((steps if sizes else 0, queues), np.int64),
    )


@kernel(inline=True)
def note_stretches(
    notes: Notes, stretch: int, size: Ints, active: Ints, count: int, now: int, slot: int
) -> int:
    """Open the stretches that begin after the step `now`, up to the next step `slot`.

    The buffer only drains in between, so each starts with what is left in its first slot.
    Returns the number of stretches that have been opened.
    """
    while stretch < len(notes.edges) and notes.edges[stretch] <= slot:
        if notes.edges[stretch] < slot:
            for i in range(count):
                notes.peaks[stretch] += max(size[active[i]] - (notes.edges[stretch] - now), 0)
        stretch += 1
    return stretch


@kernel(inline=True)
def note_slot(
    notes: Notes,
    step: int,
    stretch: int,
    size: Ints,
    active: Ints,
    count: int,
    used: int,
    lost: bool,
) -> None:
    """Write down a step, after its arrivals and before its sending."""
    if stretch:
        notes.peaks[stretch - 1] = max(notes.peaks[stretch - 1], used)
    if len(notes.longest) and lost:
        for i in range(count):
            notes.longest[step] = max(notes.longest[step], size[active[i]])
    if len(notes.price):
        for i in range(count):
            notes.paid[active[i]] += notes.price[step] * size[active[i]]
    if len(notes.sizes):
        for i in range(count):
            notes.sizes[step, active[i]] = size[active[i]]
