"""How finite harmonic schedules approach our lower bound."""

from dataclasses import dataclass
from fractions import Fraction
from math import log

from lqdbounds.core import limits
from lqdbounds.core.choices import Objective, Ties
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import safe_ratio
from lqdbounds.jobs.bounds import one_bound
from lqdbounds.jobs.theorems import HarmonicBound, best_bound
from lqdbounds.model.harmonic import checked_q, harmonic_schedule
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation.schedule.runs import run

PERIODS = (10**2, 10**3, 10**4, 10**5, 10**6, 10**7)
WARM_UP = 3
"""Periods before the one whose rates count. A dead queue lasts less than one."""


@dataclass(frozen=True)
class FiniteHarmonic:
    """The online LP's ratio, and that of simulated fractional LQD in one settled period."""

    steps: int
    period: int
    online_ratio: float
    simulated_ratio: float


@dataclass(frozen=True)
class HarmonicApproach:
    """Ever longer harmonic schedules, the `longest` of them, and their `limit`.

    Example:
        >>> import lqdbounds as lb
        >>> approach = lb.harmonic_approach(q=2)
        >>> approach.rows[-1].online_ratio < approach.limit.ratio
        True
    """

    limit: HarmonicBound
    rows: list[FiniteHarmonic]
    longest: Schedule


def harmonic_approach(
    q: Fraction | float | str = "1.1", *, progress: Progress = silent
) -> HarmonicApproach:
    """Solve and simulate harmonic schedules with periods of up to 10⁷ slots, and B = 10¹⁴.

    Args:
        q: As for `harmonic_schedule`.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> round(lb.harmonic_approach(q=2).limit.ratio, 4)
        1.3333
    """
    q = checked_q(q)
    limit = best_bound(str(q))
    first = harmonic_schedule(q, 0, limits.BUFFER)
    schedule = first
    rows = []
    # A period ends at q^p times the last age with deaths. Each step stretches that by q.
    age = first.period / (float(q) ** limit.p - 1) * float(q) ** limit.p
    for period in (each for each in PERIODS if each > age + 1):
        progress(PERIODS.index(period) / len(PERIODS), f"period {period}")
        steps = int(log(period / (age + 1)) / log(q))
        schedule = harmonic_schedule(q, steps, limits.BUFFER)
        opt = _settled_rate(schedule, None)
        lqd = _settled_rate(schedule, Ties.FRACTIONAL)
        online = one_bound(schedule, Objective.ONLINE).ratio
        rows.append(FiniteHarmonic(steps, schedule.period, online, safe_ratio(opt, lqd)))
    return HarmonicApproach(limit, rows, schedule)


def _settled_rate(schedule: Schedule, ties: Ties | None) -> float:
    """The packets of the first period after the warm-up."""
    return run(schedule, WARM_UP + 1, ties).sent - run(schedule, WARM_UP, ties).sent
