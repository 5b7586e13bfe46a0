"""Checking the LP's optima against the simulator, which shares no code with it."""

from dataclasses import dataclass

from lqdbounds.choices import Ties, Variant
from lqdbounds.errors import CheckError, InputError
from lqdbounds.lp.bounds import Bounds, solve_variants
from lqdbounds.lp.conventions import check_applies
from lqdbounds.progress import Progress, silent
from lqdbounds.rounding import safe_ratio
from lqdbounds.schedule import Schedule
from lqdbounds.simulation.adversary import Duel
from lqdbounds.simulation.schedules import run_every_rule

ROUNDING = 1e-10
"""The relative error allowed to floats, in the LP and in fractional LQD."""


@dataclass(frozen=True)
class Rates:
    """Packets sent per period while arrivals last, over `cycles` periods from an empty buffer."""

    cycles: int
    opt: float
    lqd: dict[Ties, float]


def cross_check(sound: Bounds, cycles: int, progress: Progress = silent) -> Rates:
    """Simulate, and raise CheckError if a run breaks an inequality of docs/proofs.md.

    No fitted tolerance is needed. While arrivals last, each of OPT and LQD sends at most `cycles`
    times its optimum; with the final drain, OPT sends at least that.
    """
    schedule, optimum = sound.schedule, sound.optima[Variant.OPT]
    opt, runs = run_every_rule(schedule, cycles, progress)
    low, high = opt.sent / cycles, opt.total / cycles
    if low > optimum.upper * (1 + ROUNDING) or high < sound.opt * (1 - ROUNDING):
        raise CheckError(
            f"the cross-check failed: simulated OPT sends from {low:.6f} to {high:.6f} packets "
            f"per period, but the LP's optimum is {sound.opt:.6f}"
        )
    lqd = {ties: run.sent / cycles for ties, run in runs.items()}
    for ties, rate in lqd.items():
        bound = sound.lqd + (schedule.deaths if ties is Ties.NEWEST else 0)
        if rate > bound * (1 + ROUNDING):
            raise CheckError(
                f"the cross-check failed: simulated LQD ({ties}) sends {rate:.6f} packets "
                f"per period, above the LP's bound of {bound:.6f}"
            )
    return Rates(cycles, low, lqd)


def online_bound(schedule: Schedule) -> tuple[float, float] | tuple[None, None]:
    """The `online` optimum and its ratio, if the LP describes the schedule."""
    try:
        check_applies(schedule)
    except InputError:
        return None, None
    opt, online = solve_variants(schedule, [Variant.OPT, Variant.ONLINE]).values()
    return online.value, safe_ratio(opt.value, online.value)


def check_duel(duel: Duel, online: float | None) -> None:
    """Raise CheckError if a policy has beaten the `online` optimum, which would be our bug."""
    if online is not None and duel.rate > online * (1 + ROUNDING):
        raise CheckError(
            f"the cross-check failed: the policy sends {duel.rate:.6f} packets per period, "
            f"above the online bound of {online:.6f}"
        )
