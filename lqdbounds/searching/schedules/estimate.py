"""A quick estimate of a schedule's ratio, to rank candidates by. It is not a bound."""

import numpy as np

from lqdbounds.core.arrays import Floats, ranges
from lqdbounds.core.choices import Objective, Variant
from lqdbounds.core.errors import InputError
from lqdbounds.lp.direct.cheapest_cycle import opt_point
from lqdbounds.lp.direct.sweeps import lqd_points, online_points
from lqdbounds.lp.program import Program
from lqdbounds.model.schedule import Events, Schedule
from lqdbounds.searching.schedules.shape import Shape

LONGEST_LIFE = 50
"""In periods. Beyond it a schedule is as good as constant, and slow to evaluate."""


def coarse_events(schedule: Schedule, batches: int) -> Events:
    """Gather each phase's births and deaths into at most `batches` evenly spaced slots."""
    slots, born, dying = np.array(schedule.phases, dtype=np.int64).T
    count = np.where(born + dying > 0, np.minimum(slots, batches), 0)
    # For each batch: its phase, its number within that, and the slots of the phase that it gathers.
    phase = np.repeat(np.arange(len(slots)), count)
    index = ranges(np.zeros_like(count), count)
    first = slots[phase] * index // count[phase]
    stop = slots[phase] * (index + 1) // count[phase]
    time = (np.cumsum(slots) - slots)[phase] + (first + stop - 1) // 2
    live = schedule.base + np.cumsum((born - dying)[phase] * (stop - first))
    return Events(schedule.period, time, dying[phase] * (stop - first), live)


def estimate(schedule: Schedule, objective: Objective, batches: int) -> float:
    """The `online` or `lqd_any_ties` ratio of the schedule in batches; 0 if it has no LP."""
    if schedule.peak > schedule.buffer:
        return 0.0
    events = coarse_events(schedule, batches)
    offline = Program.sound(Variant.OPT, events, schedule.buffer)
    if offline.typical_life > LONGEST_LIFE * schedule.period:
        return 0.0
    policy = Program.sound(Variant(objective.value), events, schedule.buffer)
    if objective is Objective.LQD:
        sends = policy.value(next(lqd_points(policy)).a) + schedule.deaths
    else:
        points = online_points(policy)
        next(points)  # that is LQD's own
        point = next(points)
        sends = policy.upper_bound(point.y, point.chain)
    return offline.value(opt_point(offline).a) / sends


def estimate_all(shape: Shape, objective: Objective, batches: int, genes: Floats) -> list[float]:
    """The estimate for each row of `genes`; 0 for genes that give no schedule."""
    ratios = []
    for row in genes:
        try:
            ratios.append(estimate(shape.schedule(row), objective, batches))
        except InputError:
            ratios.append(0.0)
    return np.nan_to_num(ratios, posinf=0).tolist()  # type: ignore[no-any-return]
