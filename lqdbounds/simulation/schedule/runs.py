"""Finite runs of OPT and LQD on a schedule."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import together, watched
from lqdbounds.model.policies.decisions import Code
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation.schedule import fractional, ports, whole
from lqdbounds.simulation.totals import Totals, measured

CHUNK = 1 << 22
"""Slots in one call of a kernel: about a twentieth of a second, so Ctrl-C is prompt."""
DEFAULT_SLOTS = 3_000_000
FEWEST_CYCLES = 100
MOST_CYCLES = 10_000
"""A default run has about so many slots, within these numbers of periods."""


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
        cycles = min(max(DEFAULT_SLOTS // schedule.period, FEWEST_CYCLES), MOST_CYCLES)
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
    return measured(int(opt.total), lqd.total, ties, schedule.ports, schedule.buffer)


def run_every_rule(
    schedule: Schedule, cycles: int, progress: Progress = silent
) -> tuple[Run, dict[Ties, Run]]:
    """OPT's run, and LQD's with each tie rule."""
    opt, *lqd = together([partial(run, schedule, cycles, rule) for rule in (None, *Ties)], progress)
    runs = dict(zip(Ties, lqd, strict=True))
    for ties, each in runs.items():
        measured(int(opt.total), each.total, ties, schedule.ports, schedule.buffer)
    return opt, runs


def run(schedule: Schedule, cycles: int, ties: Ties | None, progress: Progress = silent) -> Run:
    """Run LQD with the rule `ties`, or OPT if that is None."""
    if ties is Ties.FRACTIONAL:
        return _run_fractional(schedule, cycles, progress)
    if _reuses_ports(schedule, cycles):
        return _run_on_ports(schedule, cycles, Code.of(ties), progress)
    return _run_whole(schedule, cycles, Code.of(ties), np.empty((0, 2), np.int64), progress)


def levels(schedule: Schedule, cycles: int, ties: Ties | None) -> Ints:
    """For each slot: the cut level, and how many dead and dying queues keep one packet more."""
    slots = limits.within("the number of slots", cycles * schedule.period, limits.PERIOD)
    found = np.zeros((slots, 2), np.int64)
    _run_whole(schedule, cycles, Code.of(ties), found, silent)
    return found


def _run_whole(schedule: Schedule, cycles: int, code: Code, found: Ints, progress: Progress) -> Run:
    phases = np.array(schedule.phases, np.int64)
    ring = _ring(schedule, cycles, np.int64)
    state = whole.State(now=0, live=schedule.base, head=0, tail=0, queues=0, held=0, left=0)
    place = whole.Place(phase=0, done=0)
    sent = 0
    for _, stop in _chunks(schedule, cycles, progress):
        state, place, more = whole.run(
            code.value, phases, schedule.buffer, ring, state, place, stop, found
        )
        sent += more
    return Run(sent, state.left)


def _run_fractional(schedule: Schedule, cycles: int, progress: Progress) -> Run:
    dying, live = schedule.per_slot()
    most_queues = float(schedule.ports or inf)
    ring = _ring(schedule, cycles, np.float64)
    stretch = fractional.Stretch(head=0, tail=0, sent=0.0, left=0.0)
    sent = 0.0
    for start, stop in _chunks(schedule, cycles, progress):
        stretch = fractional.run(
            dying, live, most_queues, schedule.buffer, ring, stretch, start, stop
        )
        sent += stretch.sent
    return Run(sent, max(stretch.left, 0.0))


def _run_on_ports(schedule: Schedule, cycles: int, code: Code, progress: Progress) -> Run:
    events = schedule.events()
    time = np.union1d(events.time, [0, events.period - 1])
    period = ports.Period(time, born=np.zeros_like(time), dying=np.zeros_like(time))
    rows = np.searchsorted(time, events.time)
    period.born[rows] = np.diff(events.live, prepend=schedule.base) + events.dying
    period.dying[rows] = events.dying
    assert schedule.ports is not None
    switch = ports.Switch(schedule.ports, schedule.buffer, schedule.base)
    return Run(*watched(partial(ports.run, code.value, period, switch, cycles), cycles, progress))


def _ring(schedule: Schedule, cycles: int, kind: type) -> np.ndarray:
    return np.zeros((whole.ring_size(schedule.buffer, cycles * schedule.period), 2), kind)


def _chunks(schedule: Schedule, cycles: int, progress: Progress) -> Iterator[tuple[int, int]]:
    """Stretches of slots, each short enough that its packets can be counted in int64."""
    slots = cycles * schedule.period
    most_per_slot = min(schedule.buffer, schedule.base + cycles * schedule.deaths)
    step = min(CHUNK, 2**62 // most_per_slot)
    for start in range(0, slots, step):
        progress(start / slots, "")
        yield start, min(start + step, slots)
