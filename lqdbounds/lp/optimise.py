"""From a program to a confirmed optimum."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.choices import Convention, Solver, Variant
from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.lp import solvers
from lqdbounds.lp.banded import BandedModel
from lqdbounds.lp.bracket import Bracket, direct
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.deadline import NEVER, Deadline
from lqdbounds.lp.program import Point, Program
from lqdbounds.model.schedule import Schedule

SOLVER_ROWS = 300
"""Up to this many rows, the paper's size, CBC gives the answer by default, within about a second.
Its time grows faster than the rows, so beyond them the direct method's own answer counts."""
LARGE_ROWS = 5000
SMALL_GAP, LARGE_GAP = 1e-8, 1e-6
"""The default gap, up to LARGE_ROWS and above. Closing a large LP further could take CBC hours."""
TRIES_PER_LAP, MOST_LAPS, LARGE_TRIES = 40, 50, 150
"""Points of the direct method. Sweeps settle more slowly the more periods (laps) a queue lasts."""
ROWS_PER_TRY = 5
"""Up to LARGE_ROWS, one run of CBC costs about as much as a point for every so many rows."""
ALONE_TRIES = 2000
"""Points of the direct method when no solver may follow it."""
POOR_START = 1e-5
"""Past this gap the direct method's point is too low, and is raised before the solver starts."""
ROUNDS = 60
"""Runs of the solver. A band that grows fourfold in each spans any LP long before that."""
MOVED = 0.2
"""A variable that moves by this share of its band gets a wider one, and the others a narrower."""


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
        """The a_t of each of `slots`, which count from 0; zero where no queue dies.

        With ports, a slot is listed once for each part of its deaths.
        """
        return self.point.a


def optimise(
    program: Program,
    solver: Solver | None = None,
    gap: float | None = None,
    deadline: Deadline = NEVER,
) -> Optimum:
    """Find a feasible point and a dual bound within the relative `gap`, or raise CheckError.

    The direct method always runs first. If a simplex solver is named, it only provides the start.
    """
    large = len(program) > LARGE_ROWS
    if gap is None:
        gap = LARGE_GAP if large else SMALL_GAP
    laps = int(np.clip(program.typical_life / program.period, 1, MOST_LAPS))
    tries = LARGE_TRIES if large else max(TRIES_PER_LAP * laps, len(program) // ROWS_PER_TRY)
    if solver is Solver.DIRECT:
        tries = max(tries, ALONE_TRIES)
    start = direct(program, gap, tries, deadline)
    start_counts = solver is Solver.DIRECT or (solver is None and len(program) > SOLVER_ROWS)
    bracket, method = start if start_counts else Bracket.empty(program), Solver.DIRECT

    centre = program.raised(start.best.a) if start.gap > POOR_START else start.best.a
    reach = np.full(len(centre), 1 if start.gap <= POOR_START else 2)
    for _ in range(0 if solver is Solver.DIRECT else ROUNDS):
        if bracket.gap <= gap:
            break
        model = BandedModel(program, centre, reach)
        solution = solvers.run(model.problem, solver, deadline)
        solver = method = solution.solver
        point = model.point(solution)
        bracket.offer(point)
        moved = np.abs(point.a - centre) / np.maximum(model.ceiling - model.floor, 1)
        reach = np.where(moved > MOVED, 4 * reach, np.maximum(reach // 2, 2))
        centre = program.feasible(point.a)
    if not bracket.gap <= gap:
        raise CheckError(
            f"the optimum is not confirmed: it lies between {bracket.lower:.10g} and "
            f"{bracket.upper:.10g}, a gap of {bracket.gap:.1e} where {gap:.1e} is allowed "
            "(see --gap and --solver)"
        )
    best = Point(np.maximum(bracket.best.a - program.lowest, 0), bracket.best.y, bracket.best.chain)
    return Optimum(
        program.variant,
        bracket.lower,
        bracket.upper,
        bracket.gap,
        str(method),
        program.variables.time,
        best,
    )


def solve_variants(
    schedule: Schedule,
    variants: Sequence[Variant],
    convention: Convention = Convention.SOUND,
    solver: Solver | str | None = None,
    gap: float | None = None,
    deadline: Deadline = NEVER,
    progress: Progress = silent,
) -> dict[Variant, Optimum]:
    """The confirmed optimum of each variant."""
    if gap is not None and not 1e-12 <= gap <= 0.1:
        raise InputError(f"the gap must be from 1e-12 to 0.1, not {gap}")
    solver, optima = None if solver is None else Solver(solver), {}
    for done, variant in enumerate(variants):
        progress(done / len(variants), f"{convention} {variant}")
        program = program_for(schedule, variant, convention)
        try:
            optima[variant] = optimise(program, solver, gap, deadline)
        except CheckError as error:
            raise CheckError(f"the {convention} {variant} LP: {error}") from None
    return optima
