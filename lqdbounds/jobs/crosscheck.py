"""Checking the LP's optima against the simulator, which shares no code with it."""

from dataclasses import dataclass, field

from lqdbounds.core.choices import Convention, Ties, Variant
from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import run_ratio
from lqdbounds.jobs.bounds import Bounds
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation.schedule.runs import Run, checked_cycles, run_every_rule

ROUNDING = 1e-10
"""The relative error allowed to floats, in the LP and in fractional LQD."""
SETTLED = 0.01
"""A run has settled if it ends with at most this share of what it has sent still in the buffer.
Those packets are what separates its average from the rate of an endless run."""


@dataclass(frozen=True)
class Simulated:
    """Packets per period while arrivals last, of OPT and of LQD with one rule for ties."""

    ties: Ties
    opt: float
    lqd: float
    lqd_ratio: float
    opt_deviation: float
    lqd_deviation: float
    """Each rate over the `sound` LP's optimum, less 1."""
    settled: bool


@dataclass(frozen=True)
class CrossCheck:
    """Runs of `cycles` periods from an empty buffer, none of which contradicts `bounds`.

    Example:
        >>> import lqdbounds as lb
        >>> check = lb.cross_check(lb.solve(lb.phi(30, 272)), cycles=1000)
        >>> {str(run.ties): run.lqd_ratio for run in check.runs}
        {'oldest': 1.41543152, 'newest': 1.37460033, 'fractional': 1.39567821}
    """

    bounds: Bounds = field(repr=False)
    cycles: int
    runs: list[Simulated]


def cross_check(
    bounds: Bounds, cycles: int | None = None, *, progress: Progress = silent
) -> CrossCheck:
    """Simulate, and raise CheckError if the figures break a proved inequality.

    No fitted tolerance is needed: they hold for runs of any length.
    See docs/mathematics/certificates.md#the-cross-check.

    Args:
        bounds: The result of `solve` in the `sound` convention.
        cycles: Periods to simulate. The default is about 3 million slots' worth.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> check = lb.cross_check(lb.solve(lb.phi(30, 272)))
        >>> all(run.settled for run in check.runs)
        True
    """
    if not isinstance(bounds, Bounds) or bounds.convention is not Convention.SOUND:
        raise InputError("a cross-check needs the result of `solve` in the `sound` convention")
    cycles = checked_cycles(bounds.schedule, cycles)
    return compared(bounds, cycles, *run_every_rule(bounds.schedule, cycles, progress))


def compared(bounds: Bounds, cycles: int, opt: Run, runs: dict[Ties, Run]) -> CrossCheck:
    """`cross_check`, for runs that have been made."""
    schedule = bounds.schedule
    # LQD is an online policy. Its figure is the upper end of a gap, so take the lower one.
    check_at_most(
        "LQD's optimum", bounds.lqd / (1 + bounds.gap), "the online optimum", bounds.online
    )
    check_at_most(
        "simulated OPT", opt.sent / cycles, "its optimum", bounds.optima[Variant.OPT].upper
    )
    check_at_most("OPT's optimum", bounds.opt, "simulated OPT with its drain", opt.total / cycles)
    for ties, run in runs.items():
        extra = 0 if is_covered(schedule, ties) else schedule.deaths
        for name, bound in (("the LP's bound", bounds.lqd), ("the online bound", bounds.online)):
            check_at_most(f"simulated LQD ({ties})", run.sent / cycles, name, bound + extra)
    return CrossCheck(
        bounds, cycles, [_simulated(bounds, cycles, t, opt, r) for t, r in runs.items()]
    )


def is_covered(schedule: Schedule, ties: Ties) -> bool:
    """Whether LQD with these ties keeps to the LP without a further packet for each death.

    With ports, `oldest` means the lowest port, which is not the order in which queues die.
    """
    return ties is Ties.FRACTIONAL or (ties is Ties.OLDEST and schedule.ports is None)


def check_at_most(name: str, rate: float, bound_name: str, bound: float) -> None:
    """Raise CheckError if `rate` is above `bound`, which would be our bug."""
    if rate > bound * (1 + ROUNDING):
        raise CheckError(
            f"the cross-check failed: {name} is {rate:.6f} packets per period, "
            f"above {bound_name} of {bound:.6f}"
        )


def _simulated(bounds: Bounds, cycles: int, ties: Ties, opt: Run, lqd: Run) -> Simulated:
    opt_rate = opt.sent / cycles
    lqd_rate = lqd.sent / cycles
    return Simulated(
        ties=ties,
        opt=opt_rate,
        lqd=lqd_rate,
        lqd_ratio=run_ratio(int(opt.sent), lqd.sent),
        opt_deviation=opt_rate / bounds.opt - 1,
        lqd_deviation=lqd_rate / bounds.lqd - 1,
        settled=all(run.left <= SETTLED * run.sent for run in (opt, lqd)),
    )
