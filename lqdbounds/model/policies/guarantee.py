"""The guarantee of a profile, in exact arithmetic, and the search for a good profile.

See docs/mathematics/profiles.md, whose names these are.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.core.jit import kernel, step
from lqdbounds.core.numbers import switch_words
from lqdbounds.core.rounding import upper_text

MOST_PORTS = 10**5
"""For which a profile is sought. So many take some seconds."""
COARSE = 0.1
FINE = 0.01
"""The steps in which K is scanned: over all its range, and then around the best."""
RESERVES_TRIED = 400
"""Values of K, for a guard."""


class Guarantee(NamedTuple):
    """OPT sends at most `bound` times what the profile sends, by Theorem C with this `theta`."""

    bound: Fraction
    theta: int


class Summed(NamedTuple):
    """Steps that never rise. Entry j of the others sums the first j of s, and of s (s − 1)."""

    steps: Any
    sums: Any
    squares: Any


@step
def _shortfall(profile: Summed, k: int, theta: Any) -> Any:
    """2 θ T_k, for θ ≤ s_1. It is exact for Python's integers, and compiled for floats."""
    steps, sums, squares = profile
    # 2 θ T_k is twice the sum of θ − Z_k(h) up to the `last` h. In Z_k(h), a `long` step counts h
    # each time. A shorter one counts min(s, h), and these add up to s · last − s (s − 1) / 2.
    # Z_k(h) passes θ between two steps. Find how many are `long`, that is above this place.
    long = 1
    most = k
    while long < most:
        middle = (long + most + 1) // 2
        if middle * steps[middle - 1] + sums[k] - sums[middle] >= theta:
            long = middle
        else:
            most = middle - 1
    short = sums[k] - sums[long]
    last = (theta - short - 1) // long  # the last h with Z_k(h) < θ
    of_long = long * last * (last + 1)  # twice their part of Z_k(1) + … + Z_k(last)
    of_short = 2 * short * last - (squares[k] - squares[long])
    return 2 * theta * last - of_long - of_short


def guarantee(steps: Sequence[int], buffer: int) -> Guarantee | None:
    """With the best θ; None if the profile accepts nothing.

    A step that rises is lowered to the one before. What suits that profile suits the given one.
    """
    lowered = list(accumulate(steps, min))
    if not lowered[0]:
        return None
    sums = list(accumulate(lowered, initial=0))
    squares = list(accumulate((s * (s - 1) for s in lowered), initial=0))
    profile = Summed(lowered, sums, squares)

    # The bound is convex in 1/θ, so bisection finds its least value.
    low = 1
    high = lowered[0]
    while low < high:
        middle = (low + high) // 2
        if _bound(profile, buffer, middle) <= _bound(profile, buffer, middle + 1):
            high = middle
        else:
            low = middle + 1
    return Guarantee(Fraction(_bound(profile, buffer, low)), low)


def _bound(profile: Summed, buffer: int, theta: int) -> Fraction | float:
    """B/θ + K with the least K; infinite if there is none."""
    factor = Fraction(1)
    for k, own in enumerate(profile.steps, 1):
        shortfall = _shortfall(profile, k, theta)
        if not shortfall:  # so are all later ones
            break
        if not own:
            return inf
        if shortfall * factor.denominator > factor.numerator * 2 * theta * own:
            factor = Fraction(shortfall, 2 * theta * own)
    return Fraction(buffer, theta) + factor


class Choice(NamedTuple):
    """K and θ."""

    factor: float
    theta: int

    def bound(self, buffer: int) -> float:
        return buffer / self.theta + self.factor


@lru_cache(16)  # the adversary asks in every slot
def good_steps(ports: int, buffer: int) -> tuple[int, ...]:
    """For each K the largest θ whose least profile fits. What is left over goes to s_1."""
    limits.within("the number of ports to find a profile for", ports, MOST_PORTS)
    work = Summed(np.zeros(ports), np.zeros(ports + 1), np.zeros(ports + 1))
    best = Choice(1.0, _largest_theta(work, buffer, 1.0, 1))
    factor = 1 + COARSE
    while factor + 1 < best.bound(buffer):  # B/θ is at least 1
        best = _better(best, work, buffer, factor)
        factor += COARSE
    for factor in np.arange(max(best.factor - COARSE, 1), best.factor + COARSE, FINE).tolist():
        best = _better(best, work, buffer, factor)
    _fits(work, buffer, best.factor, best.theta)
    steps = work.steps.astype(np.int64).tolist()
    return (buffer - sum(steps[1:]), *steps[1:])


class Reserve(NamedTuple):
    """The profile of a guard, and the guarantee that Theorem E gives with it."""

    steps: tuple[int, ...]
    bound: Fraction
    theta: int


@lru_cache(16)
def least_reserve(ports: int, buffer: int, ratio: Fraction) -> Reserve:
    """The profile with the least sum that we find among those with a guarantee of `ratio`."""
    limits.within("the number of ports for a guard", ports, MOST_PORTS)
    work = Summed(np.zeros(ports), np.zeros(ports + 1), np.zeros(ports + 1))
    fitting = []
    largest = min(float(ratio) - 1, buffer)  # B/θ is at least 1, and no T_k is above B
    for factor in np.geomspace(1, largest, RESERVES_TRIED).tolist() if largest >= 1 else []:
        theta = ceil(buffer / (ratio - Fraction(factor)))
        if theta <= buffer and _fits(work, buffer, factor, theta):
            fitting.append((work.steps.sum(), work.steps.astype(np.int64)))
    fitting.sort(key=lambda found: found[0])
    # The search is in floats, so only the exact guarantee counts. The best profile comes last.
    for _, found in fitting:
        steps = tuple(found.tolist())
        proved = guarantee(steps, buffer)
        if proved and proved.bound <= ratio:
            return Reserve(steps, *proved)
    steps = good_steps(ports, buffer)
    proved = guarantee(steps, buffer)
    assert proved
    if proved.bound > ratio:
        raise InputError(
            f"with {switch_words(buffer, ports)}, the least ratio that a guard can keep is "
            f"{upper_text(proved.bound)}; {float(ratio):g} is too small"
        )
    return Reserve(steps, *proved)


def _better(best: Choice, work: Summed, buffer: int, factor: float) -> Choice:
    """Only a θ that would lower the bound is tried, so a poor K costs one try."""
    left = best.bound(buffer) - factor
    theta = _largest_theta(work, buffer, factor, int(buffer / left) + 1) if left > 1 else 0
    return Choice(factor, theta) if theta else best


def _largest_theta(work: Summed, buffer: int, factor: float, least: int) -> int:
    """0 if not even the `least` fits."""
    if not _fits(work, buffer, factor, least):
        return 0
    most = buffer
    while least < most:
        middle = (least + most + 1) // 2
        if _fits(work, buffer, factor, middle):
            least = middle
        else:
            most = middle - 1
    return least


@kernel
def _fits(work: Summed, buffer: int, factor: float, theta: int) -> bool:
    """Fill in s_1 = θ, and each later step as small as T_k ≤ K s_k allows."""
    work.steps[:] = 0
    _set_step(work, 1, theta)
    for k in range(2, len(work.steps) + 1):
        # The step before is allowed, since T_k falls with k. Go down from it in growing strides.
        allowed = work.steps[k - 2]
        stride = 1
        while stride <= allowed and _allows(work, k, allowed - stride, factor, theta):
            allowed -= stride
            stride *= 2
        while stride > 1:
            stride //= 2
            if stride <= allowed and _allows(work, k, allowed - stride, factor, theta):
                allowed -= stride
        _set_step(work, k, allowed)
        if work.sums[k] > buffer:
            return False
        if not allowed:
            break
    return True


@kernel(inline=True)
def _set_step(work: Summed, k: int, size: float) -> None:
    work.steps[k - 1] = size
    work.sums[k] = work.sums[k - 1] + size
    work.squares[k] = work.squares[k - 1] + size * (size - 1.0)


@kernel(inline=True)
def _allows(work: Summed, k: int, size: float, factor: float, theta: int) -> bool:
    _set_step(work, k, size)
    return bool(_shortfall(work, k, float(theta)) <= factor * 2 * theta * size)
