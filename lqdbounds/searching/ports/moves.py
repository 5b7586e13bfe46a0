"""Simulated annealing on the slots of a schedule's births and deaths.

A move returns a neighbour, which need not fit the switch, and changes no array in place.
See docs/internals/searches.md#the-search-for-n-ports.
"""

from enum import IntEnum

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.limits import PERIOD
from lqdbounds.searching.ports.estimate import Times, estimate

MOST_DEATHS = 4096
"""In a period. An estimate then takes about 0.1 ms, and more would leave too few of them."""
LARGEST_STRETCH = 0.3
SMALLEST_SHARE = 1e-3
"""Time is stretched by up to the first, and down to this share of it, evenly in the logarithm."""


class Move(IntEnum):
    BEND_BIRTHS = 0
    BEND_DEATHS = 1
    STRETCH_FROM_A_DEATH = 2
    STRETCH_ALL = 3
    PAUSE_AFTER_A_DEATH = 4
    PAUSE_AT_THE_END = 5
    JOIN_A_BIRTH = 6
    JOIN_THE_NEXT_DEATH = 7
    FLEETING_QUEUE = 8
    OTHER_QUEUE = 9


WEIGHTS = {
    Move.BEND_BIRTHS: 20,
    Move.BEND_DEATHS: 35,
    Move.STRETCH_FROM_A_DEATH: 4,
    Move.STRETCH_ALL: 4,
    Move.PAUSE_AFTER_A_DEATH: 5,
    Move.PAUSE_AT_THE_END: 5,
    Move.JOIN_A_BIRTH: 4,
    Move.JOIN_THE_NEXT_DEATH: 8,
    Move.FLEETING_QUEUE: 5,
    Move.OTHER_QUEUE: 10,
}
"""Per cent, found by trial."""
MOVE_BY_PERCENT = np.repeat([move.value for move in WEIGHTS], list(WEIGHTS.values()))


@kernel
def anneal(
    start: Times, ports: int, buffer: int, lqd: bool, free: bool, steps: int, heat: float, seed: int
) -> tuple[Times, float]:
    """The best schedule that `steps` moves meet, and its estimate.

    A move that loses x is taken with probability exp(-x / heat), as the heat falls to zero. Births
    move only if they are `free`.
    """
    np.random.seed(seed)
    current = start
    ratio = estimate(start, ports, buffer, lqd)
    best = start
    best_ratio = ratio
    for step in range(steps):
        moved = _moved(current, free)
        if not (0 < len(moved.deaths) <= MOST_DEATHS and 0 < moved.period <= PERIOD):
            continue
        new = estimate(moved, ports, buffer, lqd)
        if not new:
            continue
        tolerated = heat * (1 - step / steps) ** 2 * np.log(np.random.random())  # at most 0
        if new >= ratio + tolerated:
            current = moved
            ratio = new
        if new > best_ratio:
            best = moved
            best_ratio = new
    return best, best_ratio


@kernel
def _moved(times: Times, free: bool) -> Times:
    """A random move, at a random event `j`, in a random direction `sign`."""
    births, deaths, period, base = times
    move = MOVE_BY_PERCENT[int(100 * np.random.random())]
    j = np.random.randint(len(deaths))
    sign = 2 * np.random.randint(2) - 1
    factor = 1 + sign * LARGEST_STRETCH * SMALLEST_SHARE ** np.random.random()
    if move == Move.BEND_BIRTHS and free:
        return Times(_bent(births, j, sign, period), deaths, period, base)
    if move in (Move.BEND_BIRTHS, Move.BEND_DEATHS):
        return Times(births, _bent(deaths, j, sign, period), period, base)
    if move == Move.STRETCH_FROM_A_DEATH:
        return _stretched(times, deaths[j], factor)
    if move == Move.STRETCH_ALL:
        return _stretched(times, 0, factor)
    if move == Move.PAUSE_AFTER_A_DEATH:
        return _paused(times, deaths[j], sign)
    if move == Move.PAUSE_AT_THE_END:
        return _paused(times, deaths[-1], sign)
    if move == Move.JOIN_A_BIRTH:
        return _joined(times, j, births[np.random.randint(len(births))], free)
    if move == Move.JOIN_THE_NEXT_DEATH:
        return _joined(times, j, deaths[(j + sign) % len(deaths)], free)
    return _recounted(times, j, sign, free, move == Move.FLEETING_QUEUE)


@kernel
def _bent(slots: Ints, centre: int, sign: int, period: int) -> Ints:
    """Shift the events around `centre`: it most, and the others less the further they are."""
    slots = slots.copy()
    width = len(slots) ** np.random.random()
    scale = min(slots[centre] + period // len(slots) + 2, period)  # late events may move further
    height = sign * scale ** np.random.random()
    for j in range(max(centre - int(width), 0), min(centre + int(width) + 1, len(slots))):
        shift = int(np.rint(height * max(1 - abs(j - centre) / width, 0)))
        slots[j] = min(max(slots[j] + shift, 0), period - 1)
    # Events that were overtaken are pushed along, so that the order stays.
    for j in range(centre, len(slots) - 1):
        slots[j + 1] = max(slots[j + 1], slots[j])
    for j in range(centre, 0, -1):
        slots[j - 1] = min(slots[j - 1], slots[j])
    return slots


@kernel
def _stretched(times: Times, origin: int, factor: float) -> Times:
    """Stretch the time after `origin`."""
    births = _warped(times.births, origin, factor, 0)
    deaths = _warped(times.deaths, origin, factor, 0)
    period = origin + int(np.ceil((times.period - origin) * factor))
    return Times(births, deaths, period, times.base)


@kernel
def _paused(times: Times, origin: int, sign: int) -> Times:
    """Lengthen or shorten the pause after `origin`, by up to a quarter of the period."""
    more = sign * int(times.period ** np.random.random() / 4 + 1)
    births = _warped(times.births, origin, 1.0, more)
    deaths = _warped(times.deaths, origin, 1.0, more)
    return Times(births, deaths, times.period + more, times.base)


@kernel
def _joined(times: Times, j: int, slot: int, free: bool) -> Times:
    """Move birth or death j to the slot of another event."""
    births, deaths, period, base = times
    if free and np.random.random() < 0.5:
        return Times(_with(_without(births, j), slot), deaths, period, base)
    return Times(births, _with(_without(deaths, j), slot), period, base)


@kernel
def _recounted(times: Times, j: int, sign: int, free: bool, fleeting: bool) -> Times:
    """A queue more or less in each period, near death j. A `fleeting` one dies as it is born."""
    births, deaths, period, base = times
    count = len(deaths)
    if np.random.random() < 0.5:  # the base makes up for it, so that as many ports are in use
        base -= sign
    if not free and np.random.random() < 0.5:  # the last death is the one closest to the base
        j = count - 1
    if sign < 0:
        return Times(_without(births, np.random.randint(count)), _without(deaths, j), period, base)
    death = np.random.randint(deaths[j], deaths[j + 1] + 1 if j + 1 < count else period)
    birth = death if free and fleeting else births[np.random.randint(count)]
    return Times(_with(births, birth), _with(deaths, death), period, base)


@kernel
def _warped(slots: Ints, origin: int, factor: float, more: int) -> Ints:
    """Stretch the time after `origin`, and shift it, but not to before `origin`."""
    slots = slots.copy()
    for j, slot in enumerate(slots):
        if slot > origin:
            slots[j] = origin + max(int((slot - origin) * factor + 0.5) + more, 0)
    return slots


@kernel
def _with(slots: Ints, slot: int) -> Ints:
    """Insert a slot in its place: the larger of each pair is carried along."""
    longer = np.empty(len(slots) + 1, np.int64)
    for j, other in enumerate(slots):
        longer[j] = min(other, slot)
        slot = max(other, slot)
    longer[-1] = slot
    return longer


@kernel
def _without(slots: Ints, index: int) -> Ints:
    shorter = np.empty(len(slots) - 1, np.int64)
    for j in range(len(shorter)):
        shorter[j] = slots[j] if j < index else slots[j + 1]
    return shorter
