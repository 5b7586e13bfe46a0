"""Confirming an optimum: the best feasible point below it and the best dual bound above it."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from lqdbounds.core.choices import Variant
from lqdbounds.lp.deadline import NEVER, Deadline
from lqdbounds.lp.direct.cheapest_cycle import opt_point
from lqdbounds.lp.direct.sweeps import lqd_points, online_points
from lqdbounds.lp.program import Point, Program

PATIENCE = 40
AIM = 1e-3
"""For this many points, which take a fraction of a solver's time, aim at this share of the gap."""


@dataclass
class Bracket:
    """Both bounds come from the program's own data, whoever proposed the points."""

    program: Program
    best: Point
    lower: float = -np.inf
    upper: float = np.inf

    @staticmethod
    def empty(program: Program) -> "Bracket":
        zeros = np.zeros(len(program.variables.row))
        return Bracket(program, Point(zeros, np.zeros(len(program)), zeros))

    @property
    def gap(self) -> float:
        """The distance between the bounds, relative to the lower one (or to one packet)."""
        return max(self.upper - self.lower, 0) / max(self.lower, 1)

    def offer(self, point: Point) -> None:
        """Keep the primal part of `point`, the dual part or both, if they are the best so far."""
        a = self.program.feasible(point.a)
        lower = self.program.value(a)
        upper = self.program.upper_bound(point.y, point.chain)
        if lower > self.lower:
            self.lower = lower
            self.best = replace(self.best, a=a)
        if upper < self.upper:
            self.upper = upper
            self.best = replace(point, a=self.best.a)


def direct(program: Program, gap: float, tries: int, deadline: Deadline = NEVER) -> Bracket:
    """Bracket the optimum without a solver, with at most `tries` points.

    The first PATIENCE of them aim below `gap`, so that the last printed decimal is right too.
    """
    bracket = Bracket.empty(program)
    if program.variant is Variant.OPT:
        points = iter([opt_point(program, deadline)])
    else:
        points = lqd_points(program) if program.chained else online_points(program)
    for tried, point in enumerate(islice(points, tries), 1):
        bracket.offer(point)
        deadline.check("the direct method")
        if bracket.gap <= (gap * AIM if tried < PATIENCE else gap):
            break
    return bracket
