"""Confirming an optimum: the best feasible point below it and the best dual bound above it."""

import time
from dataclasses import dataclass
from itertools import islice

import numpy as np

from lqdbounds.choices import Variant
from lqdbounds.lp.program import Point, Program
from lqdbounds.lp.start_opt import opt_start
from lqdbounds.lp.start_sweeps import lqd_points, online_points


@dataclass
class Bracket:
    """Both bounds come from the program's own data, whoever proposed the points."""

    program: Program
    best: Point
    lower: float = -np.inf
    upper: float = np.inf

    @staticmethod
    def empty(program: Program) -> "Bracket":
        return Bracket(program, Point(*np.zeros((3, len(program)))))

    @property
    def gap(self) -> float:
        """The distance between the bounds, relative to the lower one (or to one packet)."""
        return max(self.upper - self.lower, 0) / max(self.lower, 1)

    def offer(self, point: Point) -> None:
        """Keep the primal part of `point`, the dual part or both, if they are the best so far."""
        a = self.program.feasible(point.a)
        lower, upper = self.program.value(a), self.program.upper_bound(point.y, point.chain)
        if lower > self.lower:
            self.lower, self.best = lower, Point(a, self.best.y, self.best.chain)
        if upper < self.upper:
            self.upper, self.best = upper, Point(self.best.a, point.y, point.chain)


def direct(program: Program, gap: float, tries: int, deadline: float | None = None) -> Bracket:
    """Bracket the optimum without a solver; stop at `gap`, `deadline` or `tries` points."""
    bracket = Bracket.empty(program)
    if program.variant is Variant.OPT:
        bracket.offer(opt_start(program))
        return bracket
    points = lqd_points(program) if program.chained else online_points(program)
    for point in islice(points, tries):
        bracket.offer(point)
        if bracket.gap <= gap or (deadline is not None and time.monotonic() > deadline):
            break
    return bracket
