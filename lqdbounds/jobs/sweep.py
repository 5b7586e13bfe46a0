"""LQD's ratio on Φ_k against k²/B."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from lqdbounds.core import limits
from lqdbounds.core.choices import Method, Objective, Solver, Ties
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.progress import Progress, announce, silent
from lqdbounds.core.warn import unused
from lqdbounds.jobs import durations
from lqdbounds.jobs.bounds import one_bound
from lqdbounds.lp.conventions import check_applies
from lqdbounds.model.schedule import Schedule, buffer_for, phi
from lqdbounds.searching.pool import open_pool
from lqdbounds.simulation.schedule.runs import checked_cycles, simulate_schedule

MOST_POINTS = 10_000
DEFAULT_CYCLES = 100


@dataclass(frozen=True)
class SweepPoint:
    """`opt` and `lqd` are per period by LP, and totals by simulation."""

    k: int
    buffer: int
    opt: float
    lqd: float
    ratio: float

    @property
    def load(self) -> float:
        """k²/B."""
        return self.k**2 / self.buffer


@dataclass(frozen=True)
class Sweep:
    """LQD's ratio at each of `points`. `cycles` and `ties` apply to a simulation only.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.sweep([30], low=2, high=4, points=3, cycles=100, workers=1)
        >>> [point.buffer for point in result.points]
        [450, 300, 225]
    """

    method: Method
    cycles: int
    ties: Ties
    points: list[SweepPoint] = field(repr=False)

    @property
    def best(self) -> list[SweepPoint]:
        """The point of highest ratio for each k."""
        ks = dict.fromkeys(point.k for point in self.points)
        return [max((p for p in self.points if p.k == k), key=lambda p: p.ratio) for k in ks]


def sweep(
    ks: Iterable[int] = (300,),
    method: Method | str = Method.SIMULATION,
    *,
    low: float = 1,
    high: float = 8,
    points: int = 29,
    cycles: int | None = None,
    ties: Ties | str | None = None,
    solver: Solver | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Measure LQD's ratio on Φ_k over a grid of buffer sizes.

    Args:
        ks: The values of k.
        method: `simulation` or `lp`.
        low, high, points: The grid has `points` evenly spaced values of k²/B from `low` to `high`.
        cycles, ties: For a simulation: its periods (default 100) and LQD's ties (`oldest`).
        solver: For an LP: as for `solve`.
        workers, scheduler, progress: As for `search`.

    Example:
        >>> import lqdbounds as lb
        >>> (best,) = lb.sweep([30], low=2, high=4, points=3, cycles=100, workers=1).best
        >>> best.buffer, best.ratio
        (225, 1.40620557)
    """
    method = Method(method)
    if method is Method.LP:
        unused("with --method lp", cycles=cycles, ties=ties)
    else:
        unused("without --method lp", solver=solver)
    cycles = DEFAULT_CYCLES if cycles is None else cycles
    ties = Ties(ties or Ties.OLDEST)
    schedules = _grid(ks, low, high, points)
    seconds = 0.0
    for schedule in schedules:
        with located(f"k={schedule.period}"):
            if method is Method.LP:
                check_applies(schedule)
                seconds += 2 * durations.lp(schedule, solver)
            else:
                seconds += 2 * checked_cycles(schedule, cycles) * schedule.period * durations.SLOT
    measure = partial(_by_lp, solver) if method is Method.LP else partial(_simulated, cycles, ties)
    measured = []
    done = 0
    work = sum(schedule.period for schedule in schedules)
    with open_pool(workers, scheduler) as pool:
        announce(seconds / pool.size)
        for point in pool.map(measure, schedules):
            measured.append(point)
            done += point.k
            progress(done / work, f"k={point.k}")
    return Sweep(method, cycles, ties, measured)


def _grid(ks: Iterable[int], low: float, high: float, points: int) -> list[Schedule]:
    points = limits.whole("the number of points", points, 1, MOST_POINTS)
    if not 1e-6 <= low <= high <= 1e9:
        raise InputError(f"k²/B must run upwards, within 1e-6 to 1e9, not from {low} to {high}")
    loads = [low + (high - low) * i / max(points - 1, 1) for i in range(points)]
    schedules = []
    for k in dict.fromkeys(ks):
        with located(f"k={k}"):
            schedules += [phi(k, size) for size in dict.fromkeys(buffer_for(k, x) for x in loads)]
    if not schedules:
        raise InputError("name at least one value of k")
    return schedules


def _by_lp(solver: Solver | str | None, schedule: Schedule) -> SweepPoint:
    return SweepPoint(schedule.period, schedule.buffer, *one_bound(schedule, Objective.LQD, solver))


def _simulated(cycles: int, ties: Ties, schedule: Schedule) -> SweepPoint:
    totals = simulate_schedule(schedule, cycles, ties)
    return SweepPoint(schedule.period, schedule.buffer, totals.opt, totals.lqd, totals.ratio)
