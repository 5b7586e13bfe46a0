"""From a program to a confirmed optimum."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.choices import Convention, Solver, Variant
from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import meanwhile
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
SMALL_GAP = 1e-8
LARGE_GAP = 1e-6
"""The default gap, up to LARGE_ROWS and above. Closing a large LP further could take CBC hours."""
TRIES_PER_LAP = 40
MOST_LAPS = 50
LARGE_TRIES = 150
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


class Lp(NamedTuple):
    """One of a schedule's LPs."""

    convention: Convention
    variant: Variant

    def __str__(self) -> str:
        return f"{self.convention} {self.variant}"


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
    if gap is None:
        gap = LARGE_GAP if len(program) > LARGE_ROWS else SMALL_GAP
    start_counts = solver is Solver.DIRECT or (solver is None and len(program) > SOLVER_ROWS)
    is_rough_start = not start_counts and len(program) <= SOLVER_ROWS  # the solver is quick then
    aim = max(gap, POOR_START) if is_rough_start else gap
    start = direct(program, aim, _tries(program, solver), deadline)
    bracket = start if start_counts else Bracket.empty(program)
    method = Solver.DIRECT
    if solver is not Solver.DIRECT and not bracket.gap <= gap:
        method = _close_gap(bracket, start, gap, solver, deadline)
    if not bracket.gap <= gap:
        raise CheckError(
            f"the optimum is not confirmed: it lies between {bracket.lower:.10g} and "
            f"{bracket.upper:.10g}, a gap of {bracket.gap:.1e} where {gap:.1e} is allowed "
            "(see --gap and --solver)"
        )
    best = replace(bracket.best, a=np.maximum(bracket.best.a - program.lowest, 0))
    return Optimum(
        program.variant,
        bracket.lower,
        bracket.upper,
        bracket.gap,
        str(method),
        program.variables.time,
        best,
    )


def _tries(program: Program, solver: Solver | None) -> int:
    """How many points the direct method may try."""
    if len(program) > LARGE_ROWS:
        tries = LARGE_TRIES
    else:
        laps = int(np.clip(program.typical_life / program.period, 1, MOST_LAPS))
        tries = max(TRIES_PER_LAP * laps, len(program) // ROWS_PER_TRY)
    return max(tries, ALONE_TRIES) if solver is Solver.DIRECT else tries


def _close_gap(
    bracket: Bracket, start: Bracket, gap: float, solver: Solver | None, deadline: Deadline
) -> Solver:
    """Solve a band around the `start`, and move it while a gap is left. Return who solved it."""
    program = bracket.program
    poor = start.gap > POOR_START
    centre = program.raised(start.best.a) if poor else start.best.a
    reach = np.full(len(centre), 2 if poor else 1)
    for _ in range(ROUNDS):
        model = BandedModel(program, centre, reach)
        solution = solvers.run(model.problem, solver, deadline)
        solver = solution.solver  # if CBC could not start, it is not tried again
        point = model.point(solution)
        bracket.offer(point)
        if bracket.gap <= gap:
            break
        moved = np.abs(point.a - centre) / np.maximum(model.ceiling - model.floor, 1)
        reach = np.where(moved > MOVED, 4 * reach, np.maximum(reach // 2, 2))
        centre = program.feasible(point.a)
    return solution.solver


def solve_variants(
    schedule: Schedule,
    variants: Sequence[Variant],
    convention: Convention = Convention.SOUND,
    solver: Solver | str | None = None,
    gap: float | None = None,
    deadline: Deadline = NEVER,
    progress: Progress = silent,
) -> dict[Variant, Optimum]:
    """The confirmed optimum of each variant, in one convention."""
    wanted = [Lp(convention, variant) for variant in variants]
    optima = solve_all(schedule, wanted, solver, gap, deadline, progress)
    return {lp.variant: optimum for lp, optimum in optima.items()}


def solve_all(
    schedule: Schedule,
    wanted: Sequence[Lp],
    solver: Solver | str | None,
    gap: float | None,
    deadline: Deadline,
    progress: Progress,
) -> dict[Lp, Optimum]:
    """The confirmed optimum of each LP."""
    if gap is not None and not 1e-12 <= gap <= 0.1:
        raise InputError(f"the gap must be from 1e-12 to 0.1, not {gap}")
    solver = None if solver is None else Solver(solver)

    def solved(lp: Lp, report: Progress) -> Optimum:
        program = program_for(schedule, lp.variant, lp.convention)
        try:
            return optimise(program, solver, gap, deadline.reporting(report))
        except CheckError as error:
            raise CheckError(f"the {lp} LP: {error}") from None

    optima = {}
    with ExitStack() as stack:
        jobs: list[Callable[[Progress], Optimum]] = [partial(solved, lp) for lp in wanted]
        if schedule.busy_slots <= SOLVER_ROWS:  # build one model while CBC solves another
            jobs = [stack.enter_context(meanwhile(job)) for job in jobs]
        for done, (lp, job) in enumerate(zip(wanted, jobs, strict=True)):
            progress(done / len(wanted), str(lp))
            optima[lp] = job(silent)
    return optima
