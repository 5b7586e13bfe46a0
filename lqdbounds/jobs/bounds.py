"""The three optima of a schedule, the ratios that follow from them, and their certificate."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import floor
from typing import NamedTuple

from lqdbounds.core.choices import Convention, Objective, Solver, Variant, checked_objectives
from lqdbounds.core.progress import Progress, announce, silent
from lqdbounds.core.rounding import MARGIN, cut, safe_ratio
from lqdbounds.files.config import Config, as_schedule
from lqdbounds.jobs import durations
from lqdbounds.lp.conventions import check_applies
from lqdbounds.lp.deadline import Deadline
from lqdbounds.lp.optimise import Optimum, solve_variants
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof.certificate import Certificate
from lqdbounds.proof.evidence import certificate_from, claimed_ratios

MOST_WAIVED = 1e-7
"""The share of a claim that may go to make its certificate smaller."""


@dataclass(frozen=True)
class Bounds:
    """The packets that OPT, LQD and the best online policy send in a period, and their ratios.

    These are the optima of a schedule's three LPs. `convention` names the variant of the LP, and
    only for `sound` are the ratios lower bounds on competitive ratios.

    Example:
        >>> import lqdbounds as lb
        >>> bounds = lb.solve(lb.phi(30, 272))
        >>> round(bounds.opt, 3), round(bounds.lqd, 3)
        (1095.667, 784.96)
    """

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

    @property
    def method(self) -> str:
        """What gave the optima: `cbc`, `highs`, `direct`, or several joined by `+`."""
        return "+".join(dict.fromkeys(optimum.method for optimum in self.optima.values()))


def solve(
    schedule: Schedule | Config,
    convention: Convention | str = Convention.SOUND,
    *,
    solver: Solver | str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Bounds:
    """Solve the LPs of OPT, LQD and any online policy.

    Each optimum is confirmed from the schedule, by a feasible point and a dual bound.

    Args:
        schedule: The input whose rates are to be bounded.
        convention: `sound`, or for Φ_k one of the paper's readings, `published` or `printed`.
        solver: `cbc`, `highs` or `direct`. By default CBC solves an LP of up to 300 rows, and a
            larger one only if the direct method leaves a gap.
        gap: The relative distance allowed between the two sides; a wider one is a CheckError.
        time_limit: Seconds after which the LPs end with a CheckError.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> bounds = lb.solve(lb.phi(30, buffer=272))
        >>> bounds.lqd_ratio, bounds.online_ratio
        (1.39582544, 1.28935867)
    """
    schedule = as_schedule(schedule)
    convention = Convention(convention)
    deadline = Deadline(time_limit)
    check_applies(schedule, convention)
    announce(3 * durations.lp(schedule, solver))
    optima = solve_variants(schedule, list(Variant), convention, solver, gap, deadline, progress)
    return bounds_from(schedule, convention, optima)


def bounds_from(
    schedule: Schedule, convention: Convention, optima: dict[Variant, Optimum]
) -> Bounds:
    opt, lqd, online = (optima[variant].value for variant in Variant)
    if convention is Convention.SOUND:
        ratios = claimed_ratios(schedule, optima)
    elif convention is Convention.PUBLISHED:
        # The roundings that give the paper's totals: OPT down, the others to the nearest packet.
        total = floor(opt * (1 + MARGIN))
        ratios = {"lqd": cut(total, round(lqd)), "online": cut(total, round(online))}
    else:
        ratios = {"lqd": safe_ratio(opt, lqd), "online": safe_ratio(opt, online)}
    return Bounds(
        schedule=schedule,
        convention=convention,
        opt=opt,
        lqd=lqd,
        online=online,
        lqd_ratio=ratios["lqd"],
        lqd_any_ties_ratio=ratios.get("lqd_any_ties"),
        online_ratio=ratios["online"],
        gap=max(optimum.gap for optimum in optima.values()),
        optima=optima,
    )


class OneBound(NamedTuple):
    opt: float
    policy: float
    ratio: float


def one_bound(
    schedule: Schedule, objective: Objective, solver: Solver | str | None = None
) -> OneBound:
    """OPT's optimum, the objective's, and their ratio."""
    optima = solve_variants(schedule, [Variant.OPT, Variant(objective)], solver=solver)
    opt, policy = (optimum.value for optimum in optima.values())
    return OneBound(opt, policy, claimed_ratios(schedule, optima)[objective])


def certify(
    schedule: Schedule | Config,
    objectives: Iterable[Objective | str] = tuple(Objective),
    *,
    solver: Solver | str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Solve the `sound` LPs and return a certificate that the exact checker has accepted.

    Args:
        schedule: The input that the claims rest on.
        objectives: `lqd` gives the claims `lqd` and `lqd_any_ties`; `online` gives `online`.
        solver, time_limit, progress: As for `solve`.
        gap: As for `solve`. If it is given, rounding may cost a tenth of it too (at most 1e-7),
            which makes the certificate smaller.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify(lb.phi(30, 272), "online").claims
        {'online': '1.28935867'}
    """
    schedule = as_schedule(schedule)
    deadline = Deadline(time_limit)
    variants = [Variant.OPT, *map(Variant, checked_objectives(objectives))]
    check_applies(schedule)
    announce(len(variants) * durations.lp(schedule, solver))
    optima = solve_variants(schedule, variants, Convention.SOUND, solver, gap, deadline, progress)
    return certificate_from(schedule, optima, min((gap or 0) / 10, MOST_WAIVED))
