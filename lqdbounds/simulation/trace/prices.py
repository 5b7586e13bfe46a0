"""The prices of the upper bound's proof. See docs/mathematics/upper-bound.md#prices."""

from math import e, log

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.threads import DONE, GIVE_UP

RHO = e / (e - 1)
TOLERANCE = 1e-13
MOST_STEPS = 100
"""Newton's method ends at this relative error. Bisection guards it, and needs fewer steps still."""


@kernel
def prices(slot: Ints, longest: Ints, buffer: int, pulse: Ints) -> Floats:
    """y_t in each slot with arrivals, from LQD's longest queue where it overflows (0 elsewhere).

    S(t, v) changes only at slots with a price, so the later slots form groups: `length[g]` slots
    share `paid[g]`. Groups before `oldest` have reached 1, and count no more.
    """
    y = np.zeros(len(slot))
    length = np.zeros(len(slot) + 1)
    paid = np.zeros(len(slot) + 1)
    oldest = 0
    newest = 0
    stop = slot[-1] + buffer + 1 if len(slot) else 0
    for t in range(len(slot) - 1, -1, -1):
        pulse[DONE] = len(slot) - t
        if pulse[GIVE_UP]:
            break
        if longest[t]:
            length[newest] = stop - slot[t]  # the slots from this one to the next with a price
            groups = slice(oldest, newest + 1)
            y[t] = _least_price(length[groups], paid[groups], longest[t] - 1)
        if y[t]:  # it adds to S(t, v) for every later v, and closes the newest group
            paid[oldest : newest + 1] += y[t]
            newest += 1
            stop = slot[t]
            while paid[oldest] >= 1:
                oldest += 1
    return y


@kernel
def _least_price(length: Floats, paid: Floats, level: int) -> float:
    """The least y ≥ 0 with Σ length · φ(paid + y) ≤ level."""
    if level == 0:
        return 1.0
    low = 0.0
    high = 1.0
    y = 0.0
    for _ in range(MOST_STEPS):
        excess = -float(level)
        slope = 0.0
        for g in range(len(paid)):
            if paid[g] + y < 1:
                excess += length[g] * (1 + log(1 - (paid[g] + y) / RHO))
                slope += length[g] / (RHO - paid[g] - y)
        if abs(excess) <= TOLERANCE * level or (y == 0 and excess < 0):
            break
        if excess > 0:
            low = y
        else:
            high = y
        newton = y + excess / slope
        y = newton if low < newton < high else (low + high) / 2
    return y
