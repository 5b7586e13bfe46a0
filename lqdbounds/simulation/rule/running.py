"""A rule on one switch, from one stretch of arrivals to the next."""

import copy
from collections.abc import Callable
from functools import partial

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import describe_failure
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.signals import Stopped
from lqdbounds.core.threads import watched
from lqdbounds.model.policies.decisions import NO_GUARD, Limits
from lqdbounds.model.policies.interface import View
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import first_packets
from lqdbounds.simulation.rule import faults, loop
from lqdbounds.simulation.rule.frame import (
    BUFFER,
    CALLS,
    CHANCE,
    FIELDS,
    FRAME_LENGTH,
    FREE,
    LAST_CALL,
    PORT,
    PORTS,
    SIZES,
    SLOT,
)
from lqdbounds.simulation.rule.loop import Run
from lqdbounds.simulation.rule.plain import PlainSwitch, plain_hooks
from lqdbounds.simulation.rule.prepared import Prepared
from lqdbounds.simulation.trace.notes import NO_NOTES, Notes

COMPARED = 1000
"""Packets, and slots, on which new machine code is compared with the plain methods. Nothing rests
on this: it is a cheap alarm for a fault in the compiler."""
NO_WORDS = np.zeros(0, np.int64)


class Running:
    """Each `advance` goes on from the last. Time starts in slot 1, or in slot 0 if that is used.

    Machine code works on a copy of the rule's state, which is written back after each `advance`.
    Where that code is unsure, the whole run is made again in Python.
    """

    push_out = True

    def __init__(self, rule: Rule, ports: int, buffer: int, guard: Limits = NO_GUARD) -> None:
        limits.within("the number of ports for a rule", ports, limits.POLICY_QUEUES)
        self.rule = rule
        self.ports = ports
        self.buffer = buffer
        self.guard = guard
        self.prepared = Prepared(rule, ports, buffer)
        self.used: set[str] = set()
        """What the plain methods have read of the switch, beside its state."""
        self._begin()

    def _begin(self) -> None:
        frame = np.zeros(FRAME_LENGTH, np.int64)
        frame[PORTS] = self.ports
        frame[BUFFER] = self.buffer
        frame[FREE] = self.buffer
        frame[SLOT] = 1
        frame[CHANCE] = int(self.rule.seed) % 2**63 if _is_whole(self.rule.seed) else 0
        sizes, active, listed, sent = np.zeros((4, self.ports), np.int64)
        frame[SIZES] = sizes.ctypes.data
        memory = NO_WORDS
        if storage := self.prepared.storage:
            frame[FIELDS] = storage.table.ctypes.data
            memory = storage.state
        self.state = Run(frame, sizes, memory, memory.copy(), active, listed, sent, self.guard)
        self.history: list[Rows] = []

    def restart(self) -> None:
        """Go back to the start. Only of a rule that compiles do we know the whole state."""
        self.prepared.restore()
        self._begin()

    @property
    def calls(self) -> int:
        """Of the rule's methods, so far."""
        return int(self.state.frame[CALLS])

    def advance(self, rows: Rows, notes: Notes = NO_NOTES, progress: Progress = silent) -> None:
        """Offer rows, none in a slot that has ended. A row of no packets just lets time pass."""
        is_new = not self.history and rows.packets.any()
        if self.prepared.hooks and not self.prepared.is_compared and is_new:
            self._compare(rows)
        if self.prepared.hooks is None:
            limits.within(
                "the number of packets to offer one by one",
                int(rows.packets.sum()),
                limits.POLICY_SLOTS,
            )
            self._in_python(rows, notes, progress)
            return
        fault = self._in_machine_code(rows, notes, progress)
        if fault in faults.IN_METHOD:
            earlier = self.history[:-1]
            self.prepared.give_up(self._why_unsure(fault))
            self.restart()
            for each in earlier:
                self.advance(each)
            notes.clear()
            self.advance(rows, notes, progress)
        else:
            self.check(fault)

    def keep(self, view: View) -> Ints:
        """Serve as a `keep` policy, for the adversary, which decides slot by slot what arrives."""
        (fed,) = view.arriving.nonzero()
        self.advance(Rows(np.full(len(fed), view.slot), view.queues[fed], view.arriving[fed]))
        return self.state.sizes[view.queues]

    def sizes_in(self, slot: int) -> Ints:
        """With the next two methods, this makes it a `Watched`."""
        if slot > self.state.frame[SLOT]:
            self.advance(Rows(*np.array([[slot], [0], [0]])))
        return self.state.sizes

    def offer(self, ports: Ints, packets: Ints) -> None:
        self.advance(Rows(np.full(len(ports), self.state.frame[SLOT]), ports, packets))

    def fill(self, ports: Ints) -> Ints:
        packets = np.full(len(ports), loop.UNTIL_REJECTED)
        self.offer(ports, packets)
        return packets

    def check(self, fault: int) -> None:
        if fault != loop.NO_FAULT:
            raise faults.error_for(fault, self.state, self.prepared)

    def _watched(self, job: Callable[[Ints], int], rows: Rows, progress: Progress) -> int:
        """Always in a thread, so that Ctrl-C works even if a method never returns."""
        if len(rows.slot) and not self.calls:
            self.state.frame[SLOT] = min(self.state.frame[SLOT], rows.slot[0])
        return watched(job, len(rows.slot), faults.StallWatch(self, progress))

    def _in_machine_code(self, rows: Rows, notes: Notes, progress: Progress) -> int:
        self.history.append(rows)
        fault = self._watched(partial(self._compiled_run, rows, notes), rows, progress)
        self.prepared.write_back()
        return fault

    def _compiled_run(self, rows: Rows, notes: Notes, pulse: Ints) -> int:
        """The loop knows the rule's code and attributes by their addresses alone. Through `self`,
        a thread that Ctrl-C has left behind keeps them from being freed."""
        assert self.prepared.hooks
        return loop.compiled_run(self.prepared.hooks, self.state, rows, notes, pulse)

    def _in_python(self, rows: Rows, notes: Notes, progress: Progress) -> None:
        self.check(self._watched(partial(self.plain_run, rows, notes), rows, progress))

    def plain_run(self, rows: Rows, notes: Notes, pulse: Ints) -> int:
        """The loop with the plain methods, in this thread."""
        state = self.state
        self.state = state._replace(frame=state.frame.tolist())
        switch = PlainSwitch(self.rule, self.state.frame, state.sizes, self.used)
        try:
            return loop.run(plain_hooks(self.rule, switch), self.state, rows, notes, pulse)
        except (Exception, SystemExit) as error:
            if isinstance(error, Stopped):
                raise
            raise faults.failure(error, self.state, self.prepared) from error
        finally:
            state.frame[:] = self.state.frame
            self.state = state

    def _why_unsure(self, fault: int) -> str:
        """Run up to the call that failed, and make it in Python. An error there is the rule's."""
        history = self.history
        last_call = self.calls
        self.restart()
        self.state.frame[LAST_CALL] = last_call
        for rows in history:
            self._in_machine_code(rows, NO_NOTES, silent)
        frame = self.state.frame.tolist()
        hooks = plain_hooks(self.rule, PlainSwitch(self.rule, frame, self.state.sizes, self.used))
        try:
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                getattr(hooks, faults.IN_METHOD[fault])(frame[PORT])
        except FloatingPointError as error:  # by default numpy only warns of these, and goes on
            return describe_failure(error).partition(": ")[2]
        except Exception as error:
            raise faults.failure(error, self.state, self.prepared) from error
        return f"in `{faults.IN_METHOD[fault]}`: a negative power, or a very large whole number?"

    def _compare(self, rows: Rows) -> None:
        start = first_packets(rows._replace(packets=np.abs(rows.packets)), COMPARED)
        if has_method(self.rule, "after_slot"):
            start = Rows(*(column[start.slot <= COMPARED] for column in start))
        self.prepared.mark_compared()
        fault = self._in_machine_code(start, NO_NOTES, silent)
        fast = copy.deepcopy(self.state)
        self.restart()
        if fault:  # the run itself will come to it
            return
        self._in_python(start, NO_NOTES, silent)
        if not np.array_equal(fast.sent, self.state.sent) or not self.prepared.holds(fast.memory):
            self.prepared.give_up("please report this as a fault of lqdbounds")
        self.restart()


def _is_whole(seed: object) -> bool:
    return isinstance(seed, int | np.integer)
