"""The LQD and online programs without a solver, by sweeps through the period.

Given the queues that died before, row t of constraint (2) allows its dying queues a *level*. Each
keeps that many packets, or its cap if that is less. A forward sweep sets the levels. A backward
sweep sets the prices: in a full row, y_t (b_t + m_t) = m_t (1 - F_t), where F_t is the sum of y
over the later rows in which those queues hold packets.

For LQD the forward sweep is fractional LQD itself, and queues cut to one level act as one *batch*.
An online policy may do better below the level allowed, so it takes damped steps from LQD's point.
See docs/internals/lp.md#lqd-and-online-sweeps.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel, step
from lqdbounds.lp.occupancy import Clock, carried_over, note_end
from lqdbounds.lp.program import Point, Program, Variables

SWEEPS = 6
"""Sweeps between two of the points that are handed out."""
LONGEST_RUN = 5_000_000
"""Rows that one run of LQD may visit, unless `SWEEPS` periods have more: about 0.1 s and 80 MB."""
WARM_UP = 3
"""Lives of a dead queue that the first run of LQD lasts, beyond `SWEEPS` periods."""
MOST_BACKWARD = 200
"""Backward sweeps for one point of LQD. The prices carry over, so later points refine them."""
OWN_SHARE = 0.7
"""A proximal stride is this share of a_t, and for the rest a typical life of at most 3 a_t. The
first part scales the step to the queue; the second lets short queues grow. Found by trial."""


class Rows(NamedTuple):
    """By row: m_t, the weight b_t of a_t in constraint (2), and the right side."""

    dying: Floats
    weight: Floats
    room: Floats


class Share(NamedTuple):
    """A row's variables from `first` on are below their caps. They have so many queues `dying`
    and so much `weight`, and share what is `free` once the others have their caps."""

    first: int
    dying: float
    weight: float
    free: float


def lqd_points(program: Program) -> Iterator[Point]:
    """Points of the LQD program from ever longer runs of LQD."""
    each = program.variables
    y = np.zeros(len(program))
    periods = SWEEPS + int(WARM_UP * program.typical_life / program.period)
    most = max(LONGEST_RUN // len(each.row), 4 * SWEEPS)
    while True:
        periods = min(periods, most)
        levels = _lqd_levels(program.clock, _rows(program), each, periods)
        yield _lqd_point(program, levels, y, min(periods, MOST_BACKWARD))
        if periods == most:
            return
        periods *= 2


def _lqd_point(program: Program, levels: Floats, y: Floats, sweeps: int) -> Point:
    """The point that LQD's `levels` give, with prices that go on from `y`."""
    each = program.variables
    last = each.stop - 1
    at_cap = each.cap < levels[each.row]
    kept = np.where(at_cap, each.cap, levels[each.row])
    a = program.chain_down(kept)

    # A batch ends at a variable that no later cut reaches: one at its cap, or a row's last.
    closes = at_cap.copy()
    closes[last] = True
    closes &= a == kept
    closing = np.flatnonzero(closes)
    died = np.cumsum(each.dying)
    batch = np.zeros(len(a))
    batch[closing] = np.diff(died[closing], prepend=died[closing[-1]] - died[-1])
    batch = np.where(at_cap, 0, batch)[last]  # only a batch that was cut fills its row
    own_weight = np.where(at_cap, 0, each.weight)
    weight = np.add.reduceat(own_weight, np.append(0, each.stop[:-1]))

    reached = program.row_before(program.time + a[last])
    no_pull = np.zeros(len(program))
    for _ in range(sweeps):
        _backward(batch, weight, reached, no_pull, y, _damping(program))

    # Each queue of a batch gains alike from one more packet. The prices on constraint (3) pass
    # those gains along the batch to its row, where they just pay for the live queues' packets.
    full = batch > 0
    gain = np.divide(y * weight, batch, out=np.zeros(len(program)), where=full)
    closed_by = closing[np.searchsorted(closing, np.arange(len(a))) % len(closing)]
    gains = each.dying * gain[each.row[closed_by]] * ~at_cap[closed_by]
    passed_on = np.cumsum(gains - own_weight * (y * full)[each.row])
    opened_after = closing[np.searchsorted(closing, np.arange(len(a))) - 1]
    chain = passed_on - passed_on[opened_after]
    chain[closing] = 0
    return Point(a, y.copy(), chain)


def online_points(program: Program) -> Iterator[Point]:
    """Points of the online program that, as a rule, approach its optimum."""
    start = next(lqd_points(program))
    yield start
    each = program.variables
    last = each.stop - 1
    damping = _damping(program)
    levels = start.a[last]
    y = start.y.copy()
    floor = np.minimum(program.typical_life, 3 * levels)
    stride = OWN_SHARE * np.maximum(levels, 1) + (1 - OWN_SHARE) * floor
    while True:
        for _ in range(SWEEPS):
            wish = _proximal_step(program.clock, y, levels, stride)
            allowed = _forward(program.clock, _rows(program), each, wish, damping, levels)
            pull = (allowed - levels) / stride
            pull[allowed > each.cap[last]] = 1  # the caps leave room in these rows
            reached = program.row_before(program.time + allowed)
            _backward(program.dying, program.weight, reached, pull, y, damping)
        yield Point(np.minimum(levels[each.row], each.cap), y.copy(), np.zeros(len(each.row)))


def _rows(program: Program) -> Rows:
    return Rows(program.dying, program.weight, program.room)


def _damping(program: Program) -> float:
    """Queues that outlive many periods feed back on themselves, so sweeps must step slowly."""
    return min(program.period / program.typical_life, 1.0)


@step
def _share(rows: Rows, each: Variables, row: int, free: float) -> Share:
    """Fill a row's variables evenly. Their caps rise, so they are reached in order.

    The last variable takes whatever is left, even past its cap.
    """
    first = each.stop[row - 1] if row else 0
    dying = rows.dying[row]
    weight = rows.weight[row]
    while first + 1 < each.stop[row] and each.cap[first] * (dying + weight) < free:
        free -= each.cap[first] * (each.dying[first] + each.weight[first])
        dying -= each.dying[first]
        weight -= each.weight[first]
        first += 1
    return Share(first, dying, weight, free)


@kernel
def _lqd_levels(clock: Clock, rows: Rows, each: Variables, periods: int) -> Floats:
    """Run fractional LQD, cutting in the rows only, and return the last period's levels.

    The dead queues are batches in a deque, the one that ends first at its head.
    """
    levels = np.empty(len(clock.time))
    ends = np.empty(len(each.row) * periods)
    counts = np.empty(len(each.row) * periods)
    head = 0
    tail = 0
    now = 0
    held = 0.0
    queues = 0.0
    for _ in range(periods):
        variable = 0
        for row in range(len(levels)):
            share = _share(rows, each, row, rows.room[row] - held)
            pool = share.dying
            free = share.free
            # Batches above the pool's level join it. None is above a cap of this row.
            while tail > head and (ends[tail - 1] - now) * (pool + share.weight) >= free:
                tail -= 1
                packets = (ends[tail] - now) * counts[tail]
                held -= packets
                queues -= counts[tail]
                pool += counts[tail]
                free += packets
            levels[row] = free / (pool + share.weight)

            # The variables at their caps are batches of their own, and the pool is the last.
            for i in range(variable, share.first + 1):
                size = min(each.cap[i], levels[row])
                ends[tail] = now + size
                counts[tail] = each.dying[i] if i < share.first else pool
                held += size * counts[tail]
                queues += counts[tail]
                tail += 1
            variable = each.stop[row]

            # Send until the next row.
            gap = clock.gaps[row]
            while tail > head and ends[head] <= now + gap:
                held -= (ends[head] - now) * counts[head]
                queues -= counts[head]
                head += 1
            held -= queues * gap
            now += gap
    return levels


@kernel
def _forward(
    clock: Clock, rows: Rows, each: Variables, wish: Floats, damping: float, levels: Floats
) -> Floats:
    """Move each level towards its wish, or towards the level allowed, which is returned.

    It goes the share `damping` of the way. Earlier periods are taken to have had the old levels.
    """
    a = np.empty(len(each.row))
    for i in range(len(a)):
        a[i] = min(levels[each.row[i]], each.cap[i])
    held, queues, endings = carried_over(clock, each.row, each.dying, a)
    allowed = np.empty(len(levels))
    variable = 0
    for row in range(len(levels)):
        share = _share(rows, each, row, max(rows.room[row] - held, 0.0))
        allowed[row] = share.free / (share.weight + share.dying)
        levels[row] += damping * (min(wish[row], allowed[row]) - levels[row])
        for i in range(variable, each.stop[row]):
            size = min(levels[row], each.cap[i])
            held += each.dying[i] * size
            queues += each.dying[i]
            note_end(clock, endings, clock.time[row] + size, each.dying[i])
        variable = each.stop[row]
        queues -= endings.queues[row]
        held -= queues * clock.gaps[row] + endings.packets[row]
    return allowed


@kernel
def _backward(
    batch: Floats, weight: Floats, reached: Ints, pull: Floats, y: Floats, damping: float
) -> None:
    """Move each y_t towards the price at which its batch just lasts to row `reached`.

    It goes the share `damping` of the way. `pull` lowers the price of a row that has room to spare.
    """
    rows = len(y)
    paid = np.cumsum(y)  # the old prices, which stand in for those of later periods
    later = np.zeros(rows + 1)  # the new prices, from each row to the period's end
    for row in range(rows - 1, -1, -1):
        price = 0.0
        if batch[row] > 0:
            future = later[row + 1]
            if reached[row] < rows:
                future -= later[max(reached[row], row) + 1]
            else:
                laps, last = divmod(reached[row], rows)
                future += (laps - 1) * paid[-1] + paid[last]
            price = max(1 - future - pull[row], 0.0) * batch[row] / (weight[row] + batch[row])
        y[row] += damping * (price - y[row])
        later[row] = later[row + 1] + y[row]


@kernel
def _proximal_step(clock: Clock, y: Floats, levels: Floats, stride: Floats) -> Floats:
    """For each row t, the x that earns most at the prices y, less a penalty on moving:

    x - Σ_{s>t} y_s max(x - (s - t), 0) - (x - level_t)² / (2 stride_t).
    """
    time = clock.time
    paid = np.cumsum(y)
    wish = np.zeros(len(y))
    for t in range(len(y)):
        # At the maximum, the end t + x plus `stride` times the price up to there equals `target`.
        target = time[t] + levels[t] + stride[t] * (1 + paid[t])
        laps, target = divmod(target, clock.period + stride[t] * paid[-1])
        # Bisect for the last row that the end reaches.
        low = 0
        high = len(y) - 1
        while low < high:
            row = (low + high + 1) >> 1
            if time[row] + stride[t] * paid[row - 1] <= target:
                low = row
            else:
                high = row - 1
        end = max(time[low], target - stride[t] * paid[low]) + laps * clock.period
        wish[t] = end - time[t]
    return wish
