"""A quick estimate of the ratio of a schedule on N ports, to rank candidates by. It is not a bound.

The loops are spelt out, since numba takes seconds to compile each array expression.
See docs/internals/searches.md#the-estimate-for-n-ports.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel

LAPS = 5
"""Periods to unroll if queues can outlive their own: two to warm up, two to measure, and one for
the measured queues to drain into."""
TIE = 1e-12
"""Prices that are this close count as equal."""


class Times(NamedTuple):
    """A schedule: the slots, from 0 and in order, of each birth and each death of a period."""

    births: Ints
    deaths: Ints
    period: int
    base: int


class Deaths(NamedTuple):
    """One entry for each dying queue, through all unrolled periods."""

    time: Floats
    limit: Floats
    """The slot by which it must be empty: that of its port's next feeding, or B slots on."""
    live: Floats
    """The queues that are still live once it has died."""


class Sweep(NamedTuple):
    """By dying queue: what a greedy online policy does with it."""

    reach: Ints
    """The first death that it does not live to see."""
    share: Floats
    """m_t / (b_t + m_t): the dying queues' share of the room in its slot."""
    full: NDArray[np.bool_]
    """Whether it is the last to die in a slot in which the buffer is full."""


@kernel
def estimate(times: Times, ports: int, buffer: int, lqd: bool) -> float:
    """The `online` ratio or, for `lqd`, that of `lqd_any_ties`; 0 if the schedule does not fit."""
    count = len(times.deaths)
    deaths = _unrolled(times, ports, buffer)
    if not len(deaths.time):
        return 0.0

    # The third and the fourth period are measured. What fits in both fits when it is repeated.
    unrolled = len(deaths.time) > count
    one = 2 * count if unrolled else 0
    other = 3 * count if unrolled else 0
    sent = _sent_if_cut(deaths, buffer, False)
    while_live = times.base * times.period  # what everyone sends from queues that are not dying
    opt = 0.0
    for j in range(count):
        if unrolled and max(sent[one + j], sent[other + j]) > times.period:
            return 0.0  # so long a life would need more periods to settle
        while_live += times.deaths[j] - times.births[j]
        opt += min(sent[one + j], sent[other + j])

    if not lqd:
        return (while_live + opt) / (while_live + _online_bound(deaths, buffer, count))
    sent = _sent_if_cut(deaths, buffer, True)
    most = max(sent[one : one + count].sum(), sent[other : other + count].sum())
    return float((while_live + opt) / (while_live + count + most))  # any ties: a packet more each


@kernel
def _unrolled(times: Times, ports: int, buffer: int) -> Deaths:
    """The deaths of one period, or of LAPS if queues can outlive it; none if it does not fit."""
    births, deaths, period, base = times
    count = len(deaths)
    misfit = Deaths(np.empty(0), np.empty(0), np.empty(0))
    if not 0 <= base <= ports or max(births[-1], deaths[-1]) >= period:
        return misfit

    # Death j hands its port to birth j + shift. A queue is empty within B slots, which span at
    # most B // period + 1 periods. One period more allows for a birth that comes earlier in its
    # period than the death. So a larger shift than this changes nothing.
    shift = min(ports - base, count * (buffer // period + 2))
    lap, heir = divmod(count - 1 + shift, count)
    all_end_in_time = births[heir] + lap * period <= period + deaths[0]
    laps = 1 if all_end_in_time else LAPS

    found = Deaths(np.empty(count * laps), np.empty(count * laps), np.empty(count * laps))
    born = 0
    lap, heir = divmod(shift, count)
    for j in range(count):
        while born < count and births[born] <= deaths[j]:
            born += 1
        fed = base + born - j
        if not 0 < fed <= min(ports, buffer):
            return misfit
        limit = min(births[heir] + lap * period, deaths[j] + buffer)
        for k in range(laps):
            found.time[j + k * count] = deaths[j] + k * period
            found.limit[j + k * count] = limit + k * period
            found.live[j + k * count] = fed - 1
        heir += 1
        if heir == count:
            heir = 0
            lap += 1
    return found


@kernel
def _sent_if_cut(deaths: Deaths, buffer: int, lqd: bool) -> Floats:
    """What each dying queue sends, if it starts at its limit and the longest queues are cut.

    That is OPT if each live queue holds one packet, and fractional LQD if it is as long as the
    longest. Limits never fall from one death to the next, so the queues form a stack of groups
    that end together, with the latest end on top.
    """
    time = deaths.time
    end = np.empty(len(time))
    size = np.empty(len(time), np.int64)
    bottom = 0  # groups below this one are empty
    top = -1
    queues = 0
    sum_of_ends = 0.0  # so the dead queues hold sum_of_ends - queues · now
    for j, now in enumerate(time):
        top += 1
        end[top] = deaths.limit[j]
        size[top] = 1
        sum_of_ends += deaths.limit[j]
        queues += 1
        if j + 1 < len(time) and time[j + 1] == now:  # cut after the slot's last death
            continue
        while bottom < top and end[bottom] <= now:
            sum_of_ends -= end[bottom] * size[bottom]
            queues -= size[bottom]
            bottom += 1

        live_size = end[top] - now if lqd else 1.0
        cut_along = deaths.live[j] if lqd else 0.0
        excess = sum_of_ends - queues * now + deaths.live[j] * live_size - buffer
        while excess > 0:
            weight = size[top] + cut_along  # packets that go when the top end moves by a slot
            if top == bottom or (end[top] - end[top - 1]) * weight >= excess:
                end[top] -= excess / weight
                sum_of_ends -= excess / weight * size[top]
                break
            # Cut the top group down to the next one, and merge the two.
            step = end[top] - end[top - 1]
            excess -= step * weight
            sum_of_ends -= step * size[top]
            size[top - 1] += size[top]
            top -= 1

    sent = np.empty(len(time))
    j = 0
    for group in range(top + 1):
        for _ in range(size[group]):
            sent[j] = end[group] - time[j]
            j += 1
    return sent


@kernel
def _online_bound(deaths: Deaths, buffer: int, count: int) -> float:
    """At most what the `count` dying queues of a period send under any online policy.

    Any prices give such a bound, so the search gains nothing where these are poor.
    """
    sweep = _greedy_sweep(deaths, buffer)
    prices = _prices(sweep)
    if len(prices) > count:  # only periodic prices give a bound: take the middle periods' mean
        for j in range(count):
            mean = (prices[j + count] + prices[j + 2 * count] + prices[j + 3 * count]) / 3
            for lap in range(LAPS):
                prices[j + lap * count] = mean
    return _dual_bound(deaths, sweep, prices, buffer, count)


@kernel
def _greedy_sweep(deaths: Deaths, buffer: int) -> Sweep:
    """Forwards: the queues that die in a slot get all that constraint (2) allows them."""
    time = deaths.time
    n = len(time)
    sweep = Sweep(np.empty(n, np.int64), np.empty(n), np.zeros(n, np.bool_))
    queues = 0.0
    sum_of_ends = 0.0  # so the dead queues hold sum_of_ends - queues · now
    gone_queues = np.zeros(n + 1)  # by death: what leaves those two sums just before it
    gone_ends = np.zeros(n + 1)
    reach = 0
    first = 0
    while first < n:
        now = time[first]
        stop = first + 1
        while stop < n and time[stop] == now:
            stop += 1
        sum_of_ends -= gone_ends[first]
        queues -= gone_queues[first]
        share = (stop - first) / (stop - first + deaths.live[stop - 1])
        room = (buffer - sum_of_ends + queues * now) * share

        # They share the room evenly. What a limit leaves over goes to the later ones.
        for j in range(first, stop):
            end = min(deaths.limit[j], now + room / (stop - j))
            room = room - end + now
            reach = max(reach, stop)  # ends move little, so look from the last one's place
            while reach < n and time[reach] < end:
                reach += 1
            while reach > stop and time[reach - 1] >= end:
                reach -= 1
            sum_of_ends += end
            queues += 1
            gone_ends[reach] += end
            gone_queues[reach] += 1
            sweep.reach[j] = reach
            sweep.share[j] = share
            sweep.full[j] = j + 1 == stop and end < deaths.limit[j]
        first = stop
    return sweep


@kernel
def _prices(sweep: Sweep) -> Floats:
    """Backwards: a full slot gets the price at which one more packet would earn nothing.

    That packet earns 1, and pays the later prices up to its queue's end. A slot's price stands at
    its last death.
    """
    n = len(sweep.reach)
    prices = np.zeros(n)
    from_here = np.zeros(n + 1)  # the sum of the prices from each death on
    for j in range(n - 1, -1, -1):
        if sweep.full[j]:
            prices[j] = max(1 - from_here[j + 1] + from_here[sweep.reach[j]], 0) * sweep.share[j]
        from_here[j] = from_here[j + 1] + prices[j]
    return prices


@kernel
def _dual_bound(deaths: Deaths, sweep: Sweep, prices: Floats, buffer: int, count: int) -> float:
    """B times the prices, plus the most that each of the first `count` queues can earn at them."""
    time = deaths.time
    n = len(time)
    paid = np.zeros(n + 1)  # from each death on: the sum of the prices, and of price · slot
    moment = np.zeros(n + 1)
    bound = 0.0
    gain = 1.0
    for j in range(n - 1, -1, -1):
        paid[j] = paid[j + 1] + prices[j]
        moment[j] = moment[j + 1] + prices[j] * time[j]
        if j >= count:
            continue
        if j + 1 == n or time[j + 1] > time[j]:
            # A packet earns 1, less the slot's price for the b_t / m_t that the live ones hold.
            gain = 1 - prices[j] * (1 / sweep.share[j] - 1)

        # The queue does best to end where the prices on its way reach its gain, or at its limit.
        at = sweep.reach[j]
        while at < n and time[at] < deaths.limit[j] and paid[j] - paid[at + 1] < gain - TIE:
            at += 1
        while at > j and paid[j] - paid[at] > gain + TIE:
            at -= 1
        end = min(deaths.limit[j], time[at]) if at < n else deaths.limit[j]
        # In each slot s on its way it holds end - s packets, and pays that slot's price for each.
        cost = end * (paid[j] - paid[at]) - (moment[j] - moment[at])
        bound += buffer * prices[j] + gain * (end - time[j]) - cost
    return bound
