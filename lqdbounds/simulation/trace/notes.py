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
    held_for: Ints
    """By a number of packets above 0: the slots, up to the last step, in which they are held."""
    ending: Ints
    """All zeros between steps, and as long as `held_for`."""
    overruled: Ints
    """One number: the packets on which a guard's answer was not the policy's."""

    def clear(self) -> None:
        """Forget what a run has written, so that it can be made again."""
        for written in (self.sent, self.peaks, self.longest, self.paid, self.sizes, self.held_for):
            written[...] = 0


NO_NOTES = Notes(
    sent=NO_EDGES,
    edges=NO_EDGES,
    peaks=NO_EDGES,
    longest=NO_EDGES,
    price=np.zeros(0),
    paid=np.zeros(0),
    sizes=np.zeros((0, 0), np.int64),
    held_for=NO_EDGES,
    ending=NO_EDGES,
    overruled=NO_EDGES,
)


def blank_notes(
    trace: Trace,
    edges: Ints = NO_EDGES,
    price: Floats | None = None,
    *,
    longest: bool = False,
    sizes: bool = False,
    levels: int = 0,
) -> Notes:
    """`Notes` for one run, which ask for what the arguments name.

    `levels` is the length of `held_for`: more than the buffer can come to hold. It needs `edges`.
    """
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
        held_for=np.zeros(levels, np.int64),
        ending=np.zeros(levels, np.int64),
        overruled=np.zeros(1, np.int64),
    )


@kernel(inline=True)
def note_stretches(
    notes: Notes, stretch: int, size: Ints, active: Ints, count: int, now: int, slot: int
) -> int:
    """Open the stretches that begin after the step `now`, up to the next step `slot`.

    The buffer only drains in between, so each starts with what is left in its first slot.
    Returns the number of stretches that have been opened.
    """
    if len(notes.held_for) and slot > now + 1:
        _note_pause(notes, size, active, count, slot - now - 1)
    while stretch < len(notes.edges) and notes.edges[stretch] <= slot:
        if notes.edges[stretch] < slot:
            for i in range(count):
                notes.peaks[stretch] += max(size[active[i]] - (notes.edges[stretch] - now), 0)
        stretch += 1
    return stretch


@kernel(inline=True)
def _note_pause(notes: Notes, size: Ints, active: Ints, count: int, slots: int) -> None:
    """The slots after a step. In each the buffer holds less, by the queues that were not empty."""
    used = 0
    busy = 0
    for i in range(count):
        own = size[active[i]]
        if own:
            used += own
            busy += 1
            notes.ending[own] += 1
    for elapsed in range(1, slots + 1):
        used -= busy
        if not used:
            break
        notes.held_for[used] += 1
        busy -= notes.ending[elapsed]
    for i in range(count):
        notes.ending[size[active[i]]] = 0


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
    """Write down a step, after its arrivals and before its sending.

    The first `count` of the `active` queues hold packets, `used` in all. `lost` says whether the
    step dropped any. Only LQD's prices depend on that, so other policies need not track it.
    """
    if stretch:
        notes.peaks[stretch - 1] = max(notes.peaks[stretch - 1], used)
    if len(notes.held_for) and used:
        notes.held_for[used] += 1
    if len(notes.longest) and lost:
        for i in range(count):
            notes.longest[step] = max(notes.longest[step], size[active[i]])
    if len(notes.price):
        for i in range(count):
            notes.paid[active[i]] += notes.price[step] * size[active[i]]
    if len(notes.sizes):
        for i in range(count):
            notes.sizes[step, active[i]] = size[active[i]]
