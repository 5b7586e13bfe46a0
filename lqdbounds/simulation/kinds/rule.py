"""A `Rule`: compiled if it can be, and else run in Python."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import watched
from lqdbounds.model.policies.copies import generator_states
from lqdbounds.model.policies.interface import Policy
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.kind import (
    Fresh,
    FreshRunner,
    Kind,
    Lasting,
    Machine,
    Runner,
    Standing,
    T,
    Work,
)
from lqdbounds.simulation.policy.probe import Unsuited
from lqdbounds.simulation.policy.watching import Watched
from lqdbounds.simulation.rule.faults import StallWatch
from lqdbounds.simulation.rule.frame import OVERRULED
from lqdbounds.simulation.rule.machine import LeftToPython, OwnState, RuleMachine, beyond_its_state
from lqdbounds.simulation.rule.running import Running
from lqdbounds.simulation.rule.starting import set_up
from lqdbounds.simulation.trace import runs
from lqdbounds.simulation.trace.notes import NO_NOTES, Notes

NO_OTHER_MEMORY = "it has no other memory"
"""No probe can establish this of a rule that runs in Python."""
COMPILED_CALL_SECONDS = 3e-8
PLAIN_CALL_SECONDS = 1e-5


class RuleKind(Kind):
    def __init__(self, policy: Rule) -> None:
        self.policy = policy

    def running(self, ports: int, buffer: int) -> Running:
        return Running(self.policy, ports, buffer, self.limits(ports, buffer))

    def run(self, trace: Trace, buffer: int, notes: Notes, progress: Progress) -> None:
        running = self.running(trace.ports, buffer)
        running.advance(trace.rows, notes, progress)
        notes.sent[:] = running.state.sent[: len(notes.sent)]
        notes.overruled[:] = running.state.frame[OVERRULED]

    def seconds(self, trace: Trace, visits: int) -> float:
        """At least. How many of its packets can be skipped is not known."""
        return runs.VISIT_SECONDS * visits

    def player(self, ports: int, buffer: int) -> Policy:
        return self.running(ports, buffer)

    def watched(self, ports: int, buffer: int) -> Watched:
        return self.running(ports, buffer)

    def runner(self, fresh: Fresh, ports: int, buffer: int) -> Runner:
        afresh = FreshRunner(fresh, buffer, PLAIN_CALL_SECONDS)
        running = self.running(ports, buffer)
        return _CompiledRunner(running, afresh) if running.prepared.hooks else afresh

    def standing(self, fresh: Fresh, ports: int, buffer: int) -> Standing:
        running = self.running(ports, buffer)
        doubt = beyond_its_state(running)
        if not doubt and not _starts_alike(fresh, ports, buffer):
            doubt = "the rule draws random numbers at its start, or starts differently each time"
        return Standing(doubt, None if running.prepared.hooks else NO_OTHER_MEMORY)

    def explored(self, ports: int, buffer: int, explore: Callable[[Machine], T]) -> T:
        running = self.running(ports, buffer)
        try:
            return _explored(running, explore)
        except LeftToPython:
            running.prepared.give_up("a negative power, a division by zero or an overflow?")
            running.restart()
            return _explored(running, explore)

    def plain_machine(self, ports: int, buffer: int) -> Machine:
        return RuleMachine(self.running(ports, buffer), plain=True)

    def lasting(self, fresh: Fresh, trace: Trace, buffer: int, sent: int, most: int) -> Lasting:
        """A pause that empties both buffers follows each run, until the state comes round."""
        running = self.running(trace.ports, buffer)
        state = OwnState(running)
        length = int(trace.slot[-1]) + buffer + 1  # slots, from the start of one run to the next
        so_far = {state.read(): Lasting(0, 0)}
        for done in range(1, most + 1):
            running.advance(trace.rows._replace(slot=trace.slot + (done - 1) * length))
            running.advance(Rows(*np.array([[done * length + 1], [0], [0]])))
            state.check()
            total = int(running.state.sent.sum())
            if (now := state.read()) in so_far:
                return Lasting(done - so_far[now].runs, total - so_far[now].sent)
            so_far[now] = Lasting(done, total)
        floats = ", which holds floats," if running.prepared.has_floats else ""
        raise Unsuited(f"the rule's state{floats} does not come back to where it was")


def _explored(running: Running, explore: Callable[[Machine], T]) -> T:
    """In a thread, so that Ctrl-C works even if a method never returns."""
    machine = RuleMachine(running, plain=False)

    def job(pulse: Ints) -> T:
        machine.pulse = pulse
        return explore(machine)

    reached = watched(job, 1, StallWatch(running, silent))
    machine.own.check()
    return reached


def _starts_alike(fresh: Fresh, ports: int, buffer: int) -> bool:
    """`start` runs in Python and may do anything. A claim is about the state that it gives."""
    states: list[Any] = []
    for _ in range(2):
        with fresh() as kind:
            before = generator_states()
            names = set_up(kind.policy, ports, buffer)
            if generator_states() != before:
                return False
            with suppress(Exception):  # a state that cannot be copied gets no claim later on
                states.append(cloudpickle.dumps([vars(kind.policy)[x] for x in sorted(names)]))
    return len(set(states)) <= 1


class _CompiledRunner(Runner):
    """The whole state of a compiled rule is known, so one copy serves for all runs."""

    def __init__(self, running: Running, afresh: Runner) -> None:
        self.running = running
        self.afresh = afresh

    @property
    def call_seconds(self) -> float:  # type: ignore[override]
        return PLAIN_CALL_SECONDS if self.running.prepared.is_given_up else COMPILED_CALL_SECONDS

    def total(self, trace: Trace, progress: Progress) -> int:
        """Whatever calls the plain methods must have the policy's variables from a clean start."""
        prepared = self.running.prepared
        if prepared.is_compared and not prepared.is_given_up:
            self.running.restart()
            self.running.advance(trace.rows, NO_NOTES, progress)
            if not prepared.is_given_up:
                return int(self.running.state.sent.sum())
        return self.afresh.total(trace, progress)

    def calls_for(self, work: Work) -> int:
        prepared = self.running.prepared
        calls = work.packets
        if prepared.hooks and prepared.hooks.packets_repeat and not prepared.is_given_up:
            # It skips what a flood cannot change.
            calls = min(
                calls, 2 * (self.running.ports * work.slots + work.rows) + self.running.buffer
            )
        if has_method(self.running.rule, "after_slot"):
            calls += work.slots
        return calls

    def calls_made(self, work: Work) -> int:
        if self.running.prepared.is_given_up:
            return self.calls_for(work)
        return self.running.calls
