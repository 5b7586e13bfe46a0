"""LQD's ratio on Φ_k against k²/B."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from lqdbounds import limits
from lqdbounds.choices import Convention, Method, Solver, Ties, Variant
from lqdbounds.errors import InputError, located
from lqdbounds.lp.bounds import solve_variants
from lqdbounds.lp.conventions import check_applies
from lqdbounds.progress import Progress, silent
from lqdbounds.rounding import safe_ratio
from lqdbounds.schedule import Schedule, phi
from lqdbounds.search.pool import Pool
from lqdbounds.simulation.schedules import checked_cycles, simulate_schedule

MOST_POINTS = 10_000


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
    """What to measure at each point. `cycles` and `ties` are for simulation, `solver` for LP."""

    method: Method
    cycles: int
    ties: Ties
    solver: Solver


def buffer_for(k: int, load: float) -> int:
    """The largest B with k²/B at least `load`, a decimal such as 3.3."""
    return max(int(k * k / Fraction(f"{load:.12g}")), 1)


def grid(ks: Sequence[int], low: float, high: float, points: int, sweep: Sweep) -> list[Schedule]:
    """For each k, Φ_k at `points` evenly spaced values of k²/B."""
    points = limits.whole("the number of points", points, 1, MOST_POINTS)
    if not 1e-6 <= low <= high <= 1e9:
        raise InputError(f"k²/B must run upwards, within 1e-6 to 1e9, not from {low} to {high}")
    loads = [low + (high - low) * i / max(points - 1, 1) for i in range(points)]
    schedules = []
    for k in dict.fromkeys(ks):
        with located(f"k={k}"):
            for buffer in dict.fromkeys(buffer_for(k, load) for load in loads):
                schedules.append(phi(k, buffer))
                if sweep.method is Method.LP:
                    check_applies(schedules[-1], Convention.SOUND)
                else:
                    checked_cycles(schedules[-1], sweep.cycles)
    return schedules


def measure(sweep: Sweep, schedule: Schedule) -> SweepPoint:
    if sweep.method is Method.SIMULATION:
        totals = simulate_schedule(schedule, sweep.cycles, sweep.ties)
        return SweepPoint(schedule.period, schedule.buffer, totals.opt, totals.lqd, totals.ratio)
    optima = solve_variants(schedule, [Variant.OPT, Variant.LQD], solver=sweep.solver)
    opt, lqd = (optimum.value for optimum in optima.values())
    return SweepPoint(schedule.period, schedule.buffer, opt, lqd, safe_ratio(opt, lqd))


def run_sweep(
    sweep: Sweep, schedules: Sequence[Schedule], pool: Pool, progress: Progress = silent
) -> list[SweepPoint]:
    points: list[SweepPoint] = []
    done, work = 0, sum(schedule.period for schedule in schedules)
    for point in pool.map(partial(measure, sweep), schedules):
        points.append(point)
        done += point.k
        progress(done / work, f"k={point.k}")
    return points


def best_points(points: Sequence[SweepPoint]) -> list[SweepPoint]:
    """The point of highest ratio for each k."""
    ks = dict.fromkeys(point.k for point in points)
    return [max((p for p in points if p.k == k), key=lambda p: p.ratio) for k in ks]
