"""Rough seconds per unit of work on one core of a laptop, to announce long jobs."""

from math import sqrt

from lqdbounds.core.choices import Solver
from lqdbounds.lp.optimise import SOLVER_ROWS
from lqdbounds.model.schedule import Schedule

SLOT = 1e-8
"""For each slot of a schedule's run, and each policy."""
SOLVER_ROW = 1.2e-3
DIRECT_ROW = 1.5e-5
"""For each row of an LP."""
LONG_LIVED_ROW = 6e-3
"""For each row of an LP whose queues last LONG_LIFE periods or more; less for shorter lives."""
LONG_LIFE = 300


def run(schedule: Schedule, cycles: int) -> float:
    """For one policy."""
    return cycles * SLOT * schedule.period


def lp(schedule: Schedule, solver: Solver | str | None = None) -> float:
    """For one LP."""
    rows = schedule.busy_slots
    by_solver = rows <= SOLVER_ROWS if solver is None else solver != Solver.DIRECT
    periods_of_life = sqrt(2 * schedule.buffer / schedule.deaths / schedule.period)
    slow_settling = LONG_LIVED_ROW * min(periods_of_life / LONG_LIFE, 1) * min(rows, 3000)
    return rows * (SOLVER_ROW if by_solver else DIRECT_ROW) + slow_settling
