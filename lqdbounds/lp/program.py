"""The cyclic LP as arrays, and the two bounds on its optimum that need no solver.

    maximise    constant + Σ dying_t · a_t       over a_t ≥ lowest
    subject to  weight_t · a_t + D_t ≤ room_t    in each row: constraint (1) or (2)
                a_t ≤ a_u + (u - t)              if `chained`: constraint (3)

A row is a slot with a constraint, and each array has one entry per row, so quiet slots cost
nothing. Rows are numbered on through all periods: row i + n is row i a period later.

Without ports each row has one variable. With ports it has one for each part of its deaths, up to
that part's cap, and the first term of (2) holds their mean. See docs/mathematics/ports.md#the-lps.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.choices import Variant
from lqdbounds.lp.occupancy import Clock, occupancy
from lqdbounds.model.schedule import Events, Parts

ROUNDING = 1e-13
"""Relative error allowed to a float sum here. Certificates do not depend on it: they are exact."""
NEGLIGIBLE = 1e-100
"""Prices below this count as none, and those above its inverse could overflow."""


@dataclass(frozen=True)
class Point:
    """A candidate: primal values `a`, prices `y` on the rows and `chain` on constraint (3)."""

    a: Floats
    y: Floats
    chain: Floats


class Variables(NamedTuple):
    """The a of a program, in the order of deaths. Every row has at least one."""

    row: Ints
    time: Ints
    gaps: Ints
    """The slots to the next variable."""
    dying: Floats
    """The queues that each stands for: its factor in objective (4)."""
    weight: Floats
    """Its factor in the first term of constraint (2)."""
    cap: Floats
    stop: Ints
    """By row: the variable after its last."""


@dataclass(frozen=True)
class Program:
    variant: Variant
    period: int
    time: Ints
    dying: Floats
    weight: Floats
    room: Floats
    constant: float
    lowest: int = 0
    parts: Parts | None = None

    @staticmethod
    def sound(variant: Variant, events: Events, buffer: int) -> Program:
        """The program as docs/mathematics/model.md states it.

        In a slot without births or deaths, constraint (1) follows from that of the slot before.
        """
        period = events.period
        time = events.time
        dying = events.dying.astype(float)
        live = events.live.astype(float)
        constant = float((live * np.diff(time, append=time[0] + period)).sum())
        if variant is Variant.OPT:
            return Program(variant, period, time, dying, 0 * live, buffer - live, constant)
        rows = dying > 0
        room = np.full(rows.sum(), float(buffer))
        return Program(variant, period, time[rows], dying[rows], live[rows], room, constant)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def chained(self) -> bool:
        return self.variant is Variant.LQD

    @cached_property
    def variables(self) -> Variables:
        if self.parts is None:
            row = np.arange(len(self))
            cap = np.full(len(self), np.inf)
            return Variables(row, self.time, self.gaps, self.dying, self.weight, cap, row + 1)
        time, count, cap = self._parts_in_every_row(self.parts)
        row = np.searchsorted(self.time, time)
        return Variables(
            row=row,
            time=time,
            gaps=np.diff(time, append=time[0] + self.period),
            dying=count.astype(float),
            weight=self.weight[row] * count / np.maximum(self.dying[row], 1),
            cap=cap.astype(float),
            stop=np.searchsorted(time, self.time, side="right"),
        )

    def _parts_in_every_row(self, parts: Parts) -> Parts:
        """A row without deaths gets a part without queues, whose cap keeps the ends in order."""
        time = self.time[self.dying == 0]
        places = np.searchsorted(parts.time, time)
        ends = parts.time + parts.cap
        end_before = np.append(ends[-1] - self.period, ends)[places]
        return Parts(
            np.insert(parts.time, places, time),
            np.insert(parts.count, places, 0),
            np.insert(parts.cap, places, np.maximum(end_before - time, 0)),
        )

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.period, self.time - self.time[0], self.gaps)

    @cached_property
    def gaps(self) -> Ints:
        """The distance from each row to the next."""
        return np.diff(self.time, append=self.time[0] + self.period)

    @cached_property
    def typical_life(self) -> float:
        """The a_t at which evenly spread deaths would fill the buffer, if no cap is lower."""
        life = np.sqrt(2 * self.room.max() * self.period / self.dying.sum())
        return float(max(min(life, self.variables.cap.max()), 1))

    def row_before(self, moments: Floats | Ints) -> Ints:
        """The number of the last row strictly before each moment, in whichever period."""
        laps, rest = np.divmod(moments, self.period)
        return laps.astype(np.int64) * len(self) + np.searchsorted(self.time, rest) - 1

    def value(self, a: Floats) -> float:
        """Objective (4)."""
        return float(self.constant + (self.variables.dying * a).sum())

    def occupancy(self, a: Floats) -> Floats:
        """D_t in each row, however many periods a queue outlives."""
        return occupancy(self.clock, self.variables.row, self.variables.dying, a.astype(float))

    def slack(self, a: Floats) -> Floats:
        """Room to spare in each row."""
        live = np.bincount(self.variables.row, self.variables.weight * a, len(self))
        return self.room - live - self.occupancy(a)

    def chain_down(self, a: Floats) -> Floats:
        """The largest point up to `a` that satisfies constraint (3)."""
        time = self.variables.time
        ends = time + a
        # No queue may end after one that dies later, in this period or in the next.
        reach = np.minimum.accumulate(np.minimum(ends, ends.min() + self.period)[::-1])[::-1]
        return np.where(reach < ends, reach - time, a)

    def _clipped(self, a: Floats) -> Floats:
        return np.where(self.variables.dying > 0, np.clip(a, self.lowest, self.variables.cap), 0.0)

    def feasible(self, a: Floats) -> Floats:
        """A point just below `a` that satisfies every constraint.

        Lowering all of `a` by one amount keeps (3) and relieves every row; `lowest` is feasible.
        """
        a = self._clipped(np.minimum(np.nan_to_num(a), self.room.max()))
        if self.chained:
            a = self.chain_down(a)
        point = a
        step = 0.0
        while (excess := -self.slack(point).min()) > ROUNDING * self.room.max():
            # The first step would do if every queue stood in the fullest row; then grow fast.
            step = max(4 * step, excess / (self.dying.sum() + self.weight.max()))
            point = self._clipped(a - step)
            if step > a.max():
                break
        return point

    def raised(self, a: Floats) -> Floats:
        """The feasible `a`, with as much added to each a_t alike as the rows allow."""
        low = 0.0
        high = float(self.room.max())
        for _ in range(64):  # more halvings than a float has bits
            middle = (low + high) / 2
            if self.slack(self._clipped(a + middle)).min() >= 0:
                low = middle
            else:
                high = middle
        return self._clipped(a + low)

    def upper_bound(self, y: Floats, chain: Floats) -> float:
        """The Lagrangian bound, valid for any prices once negative ones count as zero.

        It separates into one concave piecewise-linear maximisation for each variable.
        See docs/internals/lp.md#the-dual-bound.
        """
        each = self.variables
        y = np.maximum(y, 0)
        links = np.maximum(chain, 0) if self.chained else np.zeros(len(each.row))
        paid = np.cumsum(y)  # the prices up to and including each row
        total = paid[-1]
        # Without prices, only caps can keep a queue from growing for ever.
        if not total < 1 / NEGLIGIBLE or (total < NEGLIGIBLE and self.parts is None):
            return np.inf

        used = np.flatnonzero(each.dying)
        rows = each.row[used]
        queues = each.dying[used]
        time = self.clock.time
        # A variable stands in (2) for the live queues, and in (3) once on either side.
        gain = (each.dying - each.weight * y[each.row] - links + np.roll(links, 1))[used]
        before = (paid - y)[rows]

        # The best a_t ends in the first row at which the prices that it covers reach the gain.
        laps, rest = np.divmod(before + gain / queues, max(total, NEGLIGIBLE))
        last = np.minimum(np.searchsorted(paid, rest), len(self) - 1)
        size = np.clip(laps * self.period + time[last] - time[rows], self.lowest, each.cap[used])

        # Its cost is the area under `paid`, less what was paid before its own row.
        area = np.concatenate(([0], np.cumsum(paid * self.gaps)))
        laps, rest = np.divmod(time[rows] + size, self.period)
        end = np.searchsorted(time, rest, side="right") - 1
        cost = area[end] - area[rows] + paid[end] * (rest - time[end]) - size * before
        cost += laps * (area[-1] + total * (rest + self.period * (laps - 1) / 2))

        bound = self.constant + (y * self.room).sum() + (links * each.gaps).sum()
        bound += (gain * size - queues * cost).sum()
        return float(bound) if np.isfinite(bound) and bound >= self.constant else np.inf
