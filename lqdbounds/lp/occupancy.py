"""D_t, the packets of the dead and dying queues, which may outlive many periods.

D_t is a running sum. It rises in a row by what the dying keep, and falls in each slot by one for
each dead queue that is not yet empty. See docs/internals/lp.md#the-packets-of-dead-queues.
"""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel, step


class Clock(NamedTuple):
    """Each row's slot, counted from the first row, and the slots from it to the next row."""

    period: int
    time: Ints
    gaps: Ints


class Endings(NamedTuple):
    """By row: the `queues` that run empty before the next row, and the `packets` that they hold."""

    queues: Floats
    packets: Floats


@kernel
def occupancy(clock: Clock, row: Ints, dying: Floats, a: Floats) -> Floats:
    """D_t in each row, where `dying[i]` queues die in `row[i]` and then send `a[i]` each."""
    held, queues, endings = carried_over(clock, row, dying, a)
    dead = np.empty(len(clock.time))
    i = 0
    for t in range(len(dead)):
        while i < len(row) and row[i] == t:
            held += dying[i] * a[i]
            queues += dying[i]
            note_end(clock, endings, clock.time[t] + a[i], dying[i])
            i += 1
        dead[t] = held
        queues -= endings.queues[t]
        held -= queues * clock.gaps[t] + endings.packets[t]
    return dead


@step
def carried_over(clock: Clock, row: Ints, dying: Floats, a: Floats) -> tuple[float, float, Endings]:
    """The packets and queues that earlier periods leave in the first row, and where they end.

    Queues that end `laps` periods and `rest` slots after the first row have `laps` earlier copies
    there. These hold rest, rest + period, and so on, and one of them ends within the period.
    """
    endings = Endings(np.zeros(len(clock.time)), np.zeros(len(clock.time)))
    held = 0.0
    queues = 0.0
    for i in range(len(row)):
        end = clock.time[row[i]] + a[i]
        if end >= clock.period:
            laps, rest = divmod(end, clock.period)
            held += dying[i] * laps * (rest + clock.period * (laps - 1) / 2)
            queues += dying[i] * laps
            note_end(clock, endings, rest, dying[i])
    return held, queues, endings


@step
def note_end(clock: Clock, endings: Endings, end: float, queues: float) -> None:
    """Enter queues that are empty at the moment `end`, if that is within the period."""
    if end < clock.period:
        t = _last_row_up_to(clock.time, end)
        endings.queues[t] += queues
        endings.packets[t] += queues * (end - clock.time[t])


@step
def _last_row_up_to(time: Ints, moment: float) -> int:
    """By bisection. `np.searchsorted` would add half a second of compiling to the first run."""
    low = 0
    high = len(time) - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if time[middle] <= moment:
            low = middle
        else:
            high = middle - 1
    return low
