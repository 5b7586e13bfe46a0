"""From a program to a confirmed optimum."""

import time
from dataclasses import dataclass, field

import numpy as np

from lqdbounds.choices import Solver, Variant
from lqdbounds.errors import CheckError
from lqdbounds.lp import solvers
from lqdbounds.lp.banded import BandedModel
from lqdbounds.lp.bracket import Bracket, direct
from lqdbounds.lp.program import Point, Program
from lqdbounds.schedule import Floats, Ints

SOLVER_ROWS = 5000
"""Up to this many rows, only the solver's answers count, and the direct method just starts it."""
SMALL_GAP, LARGE_GAP = 1e-8, 1e-6
POOR_START = 1e-5
ROUNDS = 60
DIRECT = "direct"


@dataclass(frozen=True)
class Optimum:
    """An optimum lies between `lower` and `upper`. `method` is a solver's name or "direct"."""

    variant: Variant
    lower: float
    upper: float
    gap: float
    method: str
    slots: Ints = field(repr=False, compare=False)
    point: Point = field(repr=False, compare=False)

    @property
    def value(self) -> float:
        """The side that keeps OPT / policy a lower bound."""
        return self.lower if self.variant is Variant.OPT else self.upper

    @property
    def a(self) -> Floats:
        """The a_t of each of `slots`, which count from 0; zero where no queue dies."""
        return self.point.a


def optimise(
    program: Program,
    solver: Solver = Solver.CBC,
    gap: float | None = None,
    deadline: float | None = None,
) -> Optimum:
    """Find a feasible point and a dual bound within the relative `gap`, or raise CheckError.

    `deadline` is a reading of `time.monotonic`.
    """
    small = len(program) <= SOLVER_ROWS
    if gap is None:
        gap = SMALL_GAP if small else LARGE_GAP
    # Sweeps settle more slowly the more periods a queue lasts.
    tries = 40 * int(np.clip(program.typical_life / program.period, 1, 50)) if small else 150
    start = direct(program, min(gap, 1e-11 if small else 1e-9), tries, deadline)
    bracket, method = Bracket.empty(program) if small else start, DIRECT

    centre = program.raised(start.best.a) if start.gap > POOR_START else start.best.a
    reach = np.full(len(program), 2)
    for _ in range(ROUNDS):
        if bracket.gap <= gap:
            break
        model = BandedModel(program, centre, reach)
        left = None if deadline is None else deadline - time.monotonic()
        solution = solvers.run(model.problem, solver, left)
        solver = method = solution.solver
        point = model.point(solution)
        bracket.offer(point)
        moved = np.abs(point.a - centre) / np.maximum(model.ceiling - model.floor, 1)
        reach = np.where(moved > 0.2, 4 * reach, np.maximum(reach // 2, 2))
        centre = program.feasible(point.a)
    if not bracket.gap <= gap:
        raise CheckError(
            f"the optimum is not confirmed: it lies between {bracket.lower:.10g} and "
            f"{bracket.upper:.10g}, a gap of {bracket.gap:.1e} where {gap:.1e} is allowed "
            "(see --gap)"
        )
    best = Point(np.maximum(bracket.best.a - program.lowest, 0), bracket.best.y, bracket.best.chain)
    return Optimum(
        program.variant, bracket.lower, bracket.upper, bracket.gap, str(method), program.time, best
    )
