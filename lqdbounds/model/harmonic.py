"""The harmonic schedule, with about B/t live queues at age t.

See docs/mathematics/lower-bound.md.
"""

from fractions import Fraction
from itertools import product
from math import ceil, exp, log, log1p

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import as_fraction
from lqdbounds.model.schedule import Phase, Schedule

SMALLEST_STEP = Fraction(1, 10**12)
LARGEST_Q = 10
"""Closer to 1, floats no longer find the best exponents. Larger values bound nothing."""
MOST_STEPS = 10**5


def checked_q(q: Fraction | float | str) -> Fraction:
    """q as it is written: 1.1 and "11/10" are the same."""
    value = as_fraction(str(q).replace(",", "."), 40)
    if value is None or not 1 + SMALLEST_STEP <= value <= LARGEST_Q:
        raise InputError(
            f"q must be a decimal or fraction from 1 + 10^-12 to {LARGEST_Q}, such as 1.1; "
            f"not {excerpt(q)}"
        )
    return value


def best_exponents(q: Fraction) -> tuple[int, int]:
    """The n and p with the largest R(q, n, p), near those that are best as q falls to 1."""
    x = 2.0
    for _ in range(100):  # the root of (x + 1) ln(x + 1) - x ln x = x attracts this iteration
        x = (x + 1) * log(x + 1) - x * log(x)
    step = float(q - 1)
    growth = log1p(step)

    def ratio(pair: tuple[int, int]) -> float:
        n, p = pair
        return (1 + n * step) / ((1 + exp(n * growth)) / exp(p * growth) + p * step - 1)

    n, p = (round(log(value) / growth) for value in (x, x + 1))
    return max(product(range(max(n - 2, 1), n + 3), range(max(p - 2, 1), p + 3)), key=ratio)


def harmonic_schedule(
    q: Fraction | float | str,
    steps: int,
    buffer: int,
    first: int | None = None,
    p: int | None = None,
) -> Schedule:
    """The input of the lower bound, rounded to whole slots and queues and made periodic.

    All queues start at the age `first`, and some die at each age first · q^i. The last survivors
    are the base, and the period ends when OPT's dead queues are empty.

    Args:
        q: The factor between one age with deaths and the next, above 1.
        steps: The last i.
        buffer: The buffer size B, which sets the numbers of queues.
        first: The first age. The default, 1/(q − 1) rounded up, keeps the ages a slot apart.
        p: OPT keeps a dead queue sending until q^p times its age. The default is the best.

    Example:
        >>> import lqdbounds as lb
        >>> schedule = lb.harmonic_schedule(q=2, steps=5, buffer=10**6)
        >>> schedule.period, lb.solve(schedule).online_ratio
        (63, 1.20720666)
    """
    q = checked_q(q)
    steps = limits.whole("steps", steps, 0, MOST_STEPS)
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    first = limits.whole("first", ceil(1 / (q - 1)) if first is None else first, 1, limits.PERIOD)
    if p is None:
        _, p = best_exponents(q)
    else:
        p = limits.whole("p", p, 1, limits.PERIOD)
    if (steps + p) * log(q) > log1p(limits.PERIOD / first):
        raise InputError(
            f"the period, first · q^(steps + p), is past the limit of {limits.PERIOD:,} slots"
        )
    ages = first * float(q) ** np.arange(-1, steps + 1)
    # With C/t queues live at age t, OPT's dead queues hold `dead_share` times C, and its live ones
    # at most q / first times C. Together they must fit.
    dead_share = 1 + float(p * (q - 1) - 1) * float(q) ** p
    live = (buffer / (dead_share + float(q) / first) / ages).astype(np.int64)
    if live[0] == live[-1]:
        raise InputError("the buffer is too small for this harmonic schedule: no queue would die")
    # Ages that round to one slot share it.
    slots, which = np.unique(np.rint(ages[1:]).astype(np.int64), return_inverse=True)
    dying = np.zeros(len(slots), np.int64)
    np.add.at(dying, which, -np.diff(live))
    gaps = np.diff(slots, append=max(round(ages[-1] * float(q) ** p), slots[-1] + 1))
    phases = []
    born = int(live[0] - live[-1])
    for count, gap in zip(dying.tolist(), gaps.tolist(), strict=True):
        phases.append(Phase(1, born, count))
        if gap > 1:
            phases.append(Phase(gap - 1))
        born = 0
    return Schedule(buffer, phases, int(live[-1]))
