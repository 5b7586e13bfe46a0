"""The two theorems' constants, and how finite schedules approach the lower one."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import log

from lqdbounds.core import limits
from lqdbounds.core.ceiling import RHO_TEXT
from lqdbounds.core.choices import Objective, Ties
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import cut, ratio_text, safe_ratio
from lqdbounds.jobs.bounds import one_bound
from lqdbounds.jobs.inputs import checked_objectives
from lqdbounds.model.harmonic import best_exponents, checked_q, harmonic_schedule
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof import checker
from lqdbounds.proof.certificate import Certificate
from lqdbounds.simulation.schedule.runs import run

CLOSEST = 9
"""The last q is 1 + 10^-9. It loses 0.48 · 10^-9 against the limit, which is no printed decimal."""
CLAIMS = {Objective.LQD: ("lqd", "lqd_any_ties"), Objective.ONLINE: ("online",)}
PERIODS = (10**2, 10**3, 10**4, 10**5, 10**6, 10**7)
WARM_UP = 3
"""Periods before the one whose rates count. A dead queue lasts less than one."""


@dataclass(frozen=True)
class HarmonicBound:
    """R(q, n, p) by the exact checker, cut to 8 decimals."""

    q: str
    n: int
    p: int
    ratio: float


@dataclass(frozen=True)
class Theorems:
    """No online policy beats `lower` on all switches, and LQD's ratio is never above `upper`."""

    lower: str
    upper: str
    rows: list[HarmonicBound]
    certificate: Certificate


@dataclass(frozen=True)
class FiniteHarmonic:
    """The online LP's ratio, and that of simulated fractional LQD in one settled period."""

    steps: int
    period: int
    online_ratio: float
    simulated_ratio: float


@dataclass(frozen=True)
class HarmonicApproach:
    """Ever longer harmonic schedules, the `longest` of them, and their `limit`."""

    limit: HarmonicBound
    rows: list[FiniteHarmonic]
    longest: Schedule


def theorems(objectives: Iterable[Objective | str] = tuple(Objective)) -> Theorems:
    """Both constants, the lower bound as q falls to 1, and a certificate of the last.

    Args:
        objectives: `lqd` gives the claims `lqd` and `lqd_any_ties`; `online` gives `online`.
    """
    rows = [_best_bound(f"1.{1:0{digits}}") for digits in range(1, CLOSEST + 1)]
    best = rows[-1]
    lower = ratio_text(rows[-1].ratio)
    claims = {name: lower for each in checked_objectives(objectives) for name in CLAIMS[each]}
    data = {"format": checker.HARMONIC, "claims": claims, "q": best.q, "n": best.n, "p": best.p}
    return Theorems(lower, RHO_TEXT, rows, Certificate(checker.check(data), data))


harmonic = theorems
"""The first name of `theorems`."""


def _best_bound(q: str) -> HarmonicBound:
    n, p = best_exponents(Fraction(q))
    return HarmonicBound(q, n, p, cut(*checker.harmonic_totals({"q": q, "n": n, "p": p})))


def harmonic_approach(
    q: Fraction | float | str = "1.1", *, progress: Progress = silent
) -> HarmonicApproach:
    """Solve and simulate harmonic schedules with periods of up to 10⁷ slots, and B = 10¹⁴.

    Args:
        q: As for `harmonic_schedule`.
        progress: Called with the share that is done, and a status.
    """
    q = checked_q(q)
    limit = _best_bound(str(q))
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
