"""Finite runs of OPT and LQD on a schedule."""

from collections.abc import Iterator
from functools import partial
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import together, watched
from lqdbounds.model import rules
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation import port_kernels, queue_kernels
from lqdbounds.simulation import schedule_kernels as kernels
from lqdbounds.simulation.totals import Totals, measured

CHUNK = 1 << 22
"""Slots in one call of a kernel: about a twentieth of a second, so Ctrl-C is prompt."""
RULES = {None: kernels.OPT, Ties.OLDEST: kernels.OLDEST, Ties.NEWEST: kernels.NEWEST}
PORT_RULES = {
    None: queue_kernels.OPT,
    Ties.OLDEST: rules.OLDEST,
    Ties.NEWEST: rules.NEWEST,
}


class Run(NamedTuple):
    """The packets sent while arrivals last, and those left to drain afterwards."""

    sent: int | float
    left: int | float

    @property
    def total(self) -> int | float:
        return self.sent + self.left


def checked_cycles(schedule: Schedule, cycles: int | None) -> int:
    """`cycles` if it is within the limits. The default is about 3 million slots' worth."""
    if cycles is None:
        cycles = min(max(3_000_000 // schedule.period, 100), 10_000)
        if _reuses_ports(schedule, cycles):
            cycles = min(cycles, max(_most_cycles_on_ports(schedule), 1))
    cycles = limits.whole("cycles", cycles, 1, limits.RUN_SLOTS)
    limits.within("the number of slots in the run", cycles * schedule.period, limits.RUN_SLOTS)
    if _reuses_ports(schedule, cycles):
        limits.within("the number of cycles", cycles, _most_cycles_on_ports(schedule))
    return cycles


def _reuses_ports(schedule: Schedule, cycles: int) -> bool:
    return schedule.ports is not None and schedule.base + cycles * schedule.deaths > schedule.ports


def _most_cycles_on_ports(schedule: Schedule) -> int:
    """As many as use no port twice or, if that is more, as keep the counts within int64."""
    assert schedule.ports is not None
    unshared = (schedule.ports - schedule.base) // schedule.deaths
    packets = schedule.period * min(schedule.ports, schedule.buffer)
    return max(unshared, limits.PACKETS // max(packets, schedule.deaths))


def simulate_schedule(
    schedule: Schedule, cycles: int | None, ties: Ties, progress: Progress = silent
) -> Totals:
    cycles = checked_cycles(schedule, cycles)
    opt, lqd = together([partial(run, schedule, cycles, rule) for rule in (None, ties)], progress)
    return measured(int(opt.total), lqd.total, ties)


def run_every_rule(
    schedule: Schedule, cycles: int, progress: Progress = silent
) -> tuple[Run, dict[Ties, Run]]:
    """OPT's run, and LQD's with each tie rule."""
    opt, *lqd = together([partial(run, schedule, cycles, rule) for rule in (None, *Ties)], progress)
    runs = dict(zip(Ties, lqd, strict=True))
    for ties, each in runs.items():
        measured(int(opt.total), each.total, ties)
    return opt, runs


def run(schedule: Schedule, cycles: int, ties: Ties | None, progress: Progress = silent) -> Run:
    """Run LQD with the rule `ties`, or OPT if that is None."""
    if ties is not Ties.FRACTIONAL and _reuses_ports(schedule, cycles):
        return _run_on_ports(schedule, cycles, ties, progress)
    if ties is not Ties.FRACTIONAL:
        return _run_whole(schedule, cycles, RULES[ties], np.empty((0, 2), np.int64), progress)
    dying, live = schedule.per_slot()
    ring, state = _ring(schedule, cycles, np.float64), np.zeros(3, np.int64)
    sent = left = 0.0
    for start, stop in _chunks(schedule, cycles, progress):
        more, left = kernels.run_fractional(
            dying, live, float(schedule.ports or inf), schedule.buffer, start, stop, ring, state
        )
        sent = fsum([sent, more])
    return Run(sent, max(left, 0.0))


def levels(schedule: Schedule, cycles: int, ties: Ties | None) -> Ints:
    """For each slot: the cut level, and how many dead and dying queues keep one packet more."""
    slots = limits.within("the number of slots", cycles * schedule.period, limits.PERIOD)
    found = np.zeros((slots, 2), np.int64)
    _run_whole(schedule, cycles, RULES[ties], found, silent)
    return found


def _run_whole(schedule: Schedule, cycles: int, rule: int, found: Ints, progress: Progress) -> Run:
    phases = np.array(schedule.phases, np.int64)
    ring, state = _ring(schedule, cycles, np.int64), np.zeros(8, np.int64)
    state[kernels.LIVE] = schedule.base
    sent = sum(
        kernels.run_whole(phases, schedule.buffer, rule, start, stop, ring, state, found[start:])
        for start, stop in _chunks(schedule, cycles, progress)
    )
    return Run(sent, int(state[kernels.LEFT]))


def _run_on_ports(schedule: Schedule, cycles: int, ties: Ties | None, progress: Progress) -> Run:
    period, busy, deaths, live = schedule.events()
    time = np.union1d(busy, [0, period - 1])
    born, dying = np.zeros((2, len(time)), np.int64)
    rows = np.searchsorted(time, busy)
    born[rows], dying[rows] = np.diff(live, prepend=schedule.base) + deaths, deaths
    assert schedule.ports is not None
    switch = port_kernels.Switch(schedule.ports, schedule.buffer, schedule.base)
    slots = port_kernels.Period(time, born, dying)
    job = partial(port_kernels.run, PORT_RULES[ties], slots, switch, cycles)
    return Run(*watched(job, cycles, progress))


def _ring(schedule: Schedule, cycles: int, kind: type) -> np.ndarray:
    return np.zeros((kernels.ring_size(schedule.buffer, cycles * schedule.period), 2), kind)


def _chunks(schedule: Schedule, cycles: int, progress: Progress) -> Iterator[tuple[int, int]]:
    """Stretches of slots, each short enough that its packets can be counted in int64."""
    slots = cycles * schedule.period
    most_per_slot = min(schedule.buffer, schedule.base + cycles * schedule.deaths)
    step = min(CHUNK, 2**62 // most_per_slot)
    for start in range(0, slots, step):
        progress(start / slots, "")
        yield start, min(start + step, slots)
