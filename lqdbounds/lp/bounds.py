"""The three optima of a schedule, and the ratios that follow from them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import floor

from lqdbounds.choices import Convention, Solver, Variant
from lqdbounds.errors import CheckError, InputError
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.optimise import Optimum, optimise
from lqdbounds.progress import Progress, silent
from lqdbounds.rounding import MARGIN, cut, safe_ratio
from lqdbounds.schedule import Schedule


@dataclass(frozen=True)
class Bounds:
    """Packets per period in one convention. Only for `sound` are the ratios lower bounds."""

    schedule: Schedule = field(repr=False)
    convention: Convention
    opt: float
    lqd: float
    online: float
    lqd_ratio: float
    lqd_any_ties_ratio: float | None
    online_ratio: float
    gap: float
    optima: dict[Variant, Optimum] = field(repr=False, compare=False)


def solve_variants(
    schedule: Schedule,
    variants: Sequence[Variant],
    convention: Convention = Convention.SOUND,
    solver: Solver = Solver.CBC,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> dict[Variant, Optimum]:
    """The confirmed optimum of each variant. They share the time limit, in seconds."""
    if gap is not None and not 1e-12 <= gap <= 0.1:
        raise InputError(f"the gap must be from 1e-12 to 0.1, not {gap}")
    if time_limit is not None and not 0 < time_limit <= 1e6:
        raise InputError(
            f"the time limit must be above 0 and at most 1e6 seconds, not {time_limit}"
        )
    deadline = None if time_limit is None else time.monotonic() + time_limit
    optima = {}
    for done, variant in enumerate(variants):
        progress(done / len(variants), f"{convention} {variant}")
        program = program_for(schedule, variant, convention)
        try:
            optima[variant] = optimise(program, solver, gap, deadline)
        except CheckError as error:
            raise CheckError(f"the {convention} {variant} LP: {error}") from None
    return optima


def solve(
    schedule: Schedule,
    convention: Convention | str = Convention.SOUND,
    *,
    solver: Solver | str = Solver.CBC,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Bounds:
    """Solve the LPs of OPT, LQD and any online policy.

    Each optimum is confirmed from the schedule, by a feasible point and a dual bound within the
    relative `gap`. A time-out or a wider gap raises CheckError.
    """
    convention = Convention(convention)
    optima = solve_variants(
        schedule, list(Variant), convention, Solver(solver), gap, time_limit, progress
    )
    opt, lqd, online = (optima[variant].value for variant in Variant)
    if convention is Convention.PUBLISHED:
        # The roundings that give the paper's totals: OPT down, the others to the nearest packet.
        total = floor(opt * (1 + MARGIN))
        lqd_ratio, online_ratio = cut(total, round(lqd)), cut(total, round(online))
    else:
        lqd_ratio, online_ratio = safe_ratio(opt, lqd), safe_ratio(opt, online)
    any_ties = safe_ratio(opt, lqd + schedule.deaths) if convention is Convention.SOUND else None
    widest = max(optimum.gap for optimum in optima.values())
    return Bounds(
        schedule, convention, opt, lqd, online, lqd_ratio, any_ties, online_ratio, widest, optima
    )
