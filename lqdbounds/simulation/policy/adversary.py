"""The paper's adaptive adversary: it follows a schedule, but kills the policy's shortest queues."""

from dataclasses import dataclass, field

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import run_ratio
from lqdbounds.model.policies.interface import View
from lqdbounds.model.schedule import Schedule
from lqdbounds.model.trace import Trace, check_exportable, rows_per_cycle
from lqdbounds.simulation.kinds.kind import Kind
from lqdbounds.simulation.policy.switch import decide
from lqdbounds.simulation.schedule.runs import Run, run

DEFAULT_ROWS = 1_000_000
DEFAULT_SLOTS = 20_000
"""A default game has at most so many rows in its trace, and so many slots."""
REPORT_EVERY = 16
"""Slots."""


@dataclass(frozen=True)
class Duel:
    """A policy against the adversary. `opt` and `sent` are totals, the final drain included.

    Example:
        >>> import lqdbounds as lb
        >>> duel = lb.adversary(lb.phi(4, 6), lb.LQD(), cycles=2)
        >>> duel.opt, duel.sent, len(duel.trace())
        (32, 29, 20)
    """

    schedule: Schedule = field(repr=False)
    cycles: int
    opt: int
    sent: int
    rate: float
    """The policy's packets per period while arrivals last. It is at most the `online` optimum."""
    last_slots: Ints = field(repr=False, compare=False)
    ports_used: Ints | None = field(default=None, repr=False, compare=False)
    """The port of each queue, in the order of their births."""
    ratio: float = field(init=False)
    """OPT / policy on this run, cut to 8 decimals."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "ratio", run_ratio(self.opt, self.sent))

    def trace(self) -> Trace:
        """The arrivals that the adversary chose."""
        check_exportable(self.schedule, self.cycles)
        first_slots, _ = self.schedule.lifetimes(self.cycles)
        return Trace.from_lifetimes(
            first_slots, self.last_slots, self.schedule.buffer, self.ports_used, self.schedule.ports
        )


def checked_cycles(schedule: Schedule, cycles: int | None) -> int:
    """`cycles` if it is within the limits. The default keeps the trace to about a million rows."""
    if cycles is None:
        fitting = min(DEFAULT_ROWS // rows_per_cycle(schedule), DEFAULT_SLOTS // schedule.period)
        cycles = max(fitting, 1)
    cycles = limits.whole("cycles", cycles, 1, limits.POLICY_SLOTS)
    limits.within("the number of slots in the run", cycles * schedule.period, limits.POLICY_SLOTS)
    queues = schedule.base + cycles * schedule.deaths
    limits.within("the number of queues in the run", queues, limits.POLICY_QUEUES)
    return cycles


def duel(schedule: Schedule, policy: Kind, cycles: int, progress: Progress = silent) -> Duel:
    """Play `cycles` periods. Of equally short live queues, the lowest port's dies first."""
    game = play(schedule, policy, cycles, progress)
    opt = int(run(schedule, cycles, None).total)
    sent = int(game.run.total)
    policy.check(opt, sent, game.ports, schedule.buffer)
    return Duel(schedule, cycles, opt, sent, game.run.sent / cycles, game.last_slots, game.port)


def play(schedule: Schedule, policy: Kind, cycles: int, progress: Progress = silent) -> "Game":
    game = Game(schedule, cycles)
    player = policy.player(game.ports, schedule.buffer)
    phases = (phase for _ in range(cycles) for phase in schedule.phases for _ in range(phase.slots))
    for slot, phase in enumerate(phases, 1):
        if phase.born:
            game.start(phase.born)
        if np.count_nonzero(game.live):
            arriving = game.live * schedule.buffer
            view = View(slot, schedule.buffer, game.in_use, game.held, arriving, game.ports)
            game.held = decide(player, view)
        if phase.dying:
            game.kill(phase.dying, slot)
        game.send()
        if slot % REPORT_EVERY == 0:
            progress(slot / (cycles * schedule.period), "")
    return game


class Game:
    """The adversary's records. Queues are numbered in the order of their births."""

    def __init__(self, schedule: Schedule, cycles: int) -> None:
        everyone = schedule.base + cycles * schedule.deaths
        self.ports = schedule.ports or everyone
        self.born = schedule.base
        self.died = 0
        self.sent = 0
        # By queue. One that is never killed is fed to the end.
        self.last_slots = np.full(everyone, cycles * schedule.period)
        self.port = np.arange(everyone)
        # By port: the queue that was last born there.
        self.tenant = np.arange(everyone)
        # The ports that are fed or hold packets, in rising order; and for each of those:
        self.in_use = np.arange(schedule.base)
        self.held = np.zeros(schedule.base, np.int64)
        self.live = np.ones(schedule.base, bool)

    @property
    def run(self) -> Run:
        return Run(self.sent, int(self.held.sum()))

    def start(self, count: int) -> None:
        """A new queue takes over whatever its port still holds."""
        new = self.port[self.born : self.born + count]
        self.tenant[new] = np.arange(self.born, self.born + count)
        self.born += count
        if self.born > self.ports:
            in_use = np.union1d(self.in_use, new)
        else:  # no port has been used twice, so the new ones are the highest
            in_use = np.append(self.in_use, new)
        places = np.searchsorted(in_use, self.in_use)
        held = np.zeros(len(in_use), np.int64)
        held[places] = self.held
        live = np.zeros(len(in_use), bool)
        live[places] = self.live
        live[np.searchsorted(in_use, new)] = True
        self.in_use = in_use
        self.held = held
        self.live = live

    def kill(self, count: int, slot: int) -> None:
        """The shortest live queues die. The j-th to die hands its port to queue j + N."""
        alive = np.flatnonzero(self.live)
        killed = alive[np.argsort(self.held[alive], kind="stable")[:count]]
        self.live[killed] = False
        freed = self.in_use[killed]
        self.last_slots[self.tenant[freed]] = slot
        heirs = self.port[self.died + self.ports : self.died + self.ports + count]
        heirs[:] = freed[: len(heirs)]
        self.died += count

    def send(self) -> None:
        self.sent += int(np.count_nonzero(self.held))
        stay = self.live | (self.held > 1)
        self.in_use = self.in_use[stay]
        self.held = np.maximum(self.held[stay] - 1, 0)
        self.live = self.live[stay]
