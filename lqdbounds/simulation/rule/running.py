"""A rule on one switch: its state from one stretch of arrivals to the next, and its faults."""

import copy
from functools import partial

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import CheckError, InputError, describe_failure, excerpt
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.signals import Stopped
from lqdbounds.core.threads import watched
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.interface import View
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import first_packets
from lqdbounds.simulation.rule import loop
from lqdbounds.simulation.rule.compiler import DECIDES_OTHERWISE, Hooks, compiled, plain_hooks
from lqdbounds.simulation.rule.frame import (
    BUFFER,
    CALLS,
    CHANCE,
    FRAME_LENGTH,
    FREE,
    LAST_CALL,
    MEMORY,
    NOT_A_PORT,
    PORT,
    PORTS,
    SLOT,
)
from lqdbounds.simulation.rule.loop import State
from lqdbounds.simulation.trace.notes import NO_NOTES, Notes

SHOWN = 12
"""Numbers of a list that a message shows."""
COMPARED = 1000
"""Packets, and slots, on which a rule's machine code is first compared with its plain methods."""
LONGEST_PAUSE = 10**9
LONGEST_PLAIN_PAUSE = 10**7
"""Slots without arrivals through which `after_slot` is called one by one: ten seconds' worth."""


class Running:
    """Each `advance` goes on from the last. Time starts in slot 1, or in slot 0 if that is used."""

    push_out = True

    def __init__(self, rule: Rule, ports: int, buffer: int) -> None:
        limits.within("the number of ports for a rule", ports, limits.POLICY_QUEUES)
        self.rule = rule
        self.switch = ports, buffer
        self.first_memory = _first_memory(rule, ports, buffer)
        self.compiled = compiled(rule)
        self.restart()

    def restart(self) -> None:
        ports, buffer = self.switch
        frame = np.zeros(FRAME_LENGTH, np.int64)
        frame[PORTS] = ports
        frame[BUFFER] = buffer
        frame[FREE] = buffer
        frame[MEMORY] = len(self.first_memory)
        frame[SLOT] = 1
        frame[CHANCE] = self.rule.seed % 2**63 if isinstance(self.rule.seed, int) else 0
        sizes, active, listed, sent = np.zeros((4, ports), np.int64)
        memory = self.first_memory.copy()
        self.state = State(frame, sizes, memory, memory.copy(), active, listed, sent)

    @property
    def calls(self) -> int:
        """Of the rule's methods, so far."""
        return int(self.state.frame[CALLS])

    def advance(self, rows: Rows, notes: Notes = NO_NOTES, progress: Progress = silent) -> None:
        """Offer rows, none in a slot that has ended. A row of no packets just lets time pass."""
        if len(rows.slot) and not self.calls:
            self.state.frame[SLOT] = min(self.state.frame[SLOT], rows.slot[0])
        if self.compiled.hooks and self.switch not in self.compiled.checked and rows.packets.any():
            self._compare(self.compiled.hooks, rows)
        if self.compiled.hooks is None:
            limits.within(
                "the number of packets to offer one by one",
                int(rows.packets.sum()),
                limits.POLICY_SLOTS,
            )
            job = partial(self.in_python, plain_hooks(self.rule), self.state, rows, notes)
            self.check(self.state, watched(job, len(rows.slot), progress))
            return
        before = _copied(self.state)
        fault = _in_machine_code(self.compiled.hooks, self.state, rows, notes, progress)
        if fault in (loop.IN_ACCEPT, loop.IN_EVICT, loop.IN_AFTER_SLOT):
            self._find_line(self.compiled.hooks, before, rows, fault)
        self.check(self.state, fault)

    def keep(self, view: View) -> Ints:
        """Serve as a `keep` policy, for the adversary, which decides slot by slot what arrives."""
        (fed,) = view.arriving.nonzero()
        self.advance(Rows(np.full(len(fed), view.slot), view.queues[fed], view.arriving[fed]))
        return self.state.sizes[view.queues]

    def in_python(self, hooks: Hooks, state: State, rows: Rows, notes: Notes, pulse: Ints) -> int:
        try:
            return loop.run(hooks, state, rows, notes, LONGEST_PLAIN_PAUSE, pulse)
        except (Exception, SystemExit) as error:
            if isinstance(error, Stopped):
                raise
            raise _blame(state, f"failed: {describe_failure(error)}") from error

    def check(self, state: State, fault: int) -> None:
        port = int(state.frame[PORT])
        if fault == loop.LONG_PAUSE:
            raise InputError(
                f"slot {state.frame[SLOT]}: the rule's `after_slot` cannot be skipped in so long a "
                "pause, since it uses the slot or its memory does not settle; shorten the pause"
            )
        if fault == loop.NO_SUCH_PORT:
            answer = "something else" if port == NOT_A_PORT else port
            last = state.frame[PORTS] - 1
            raise _blame(state, f"must evict from a port 0 to {last}, or None; not from {answer}")
        if fault == loop.EMPTY_QUEUE:
            cause = (
                f"evicts from the empty queue of port {port}; `evict` must end by returning None"
            )
            raise _blame(state, cause)
        if fault == loop.OVERFULL:
            raise _blame(state, "overfills the buffer: `evict` returned None while `free` was -1")
        if fault != loop.NO_FAULT:
            raise _blame(state, "failed when compiled, but not in plain Python")

    def _find_line(self, hooks: Hooks, state: State, rows: Rows, fault: int) -> None:
        """Machine code keeps no traceback. Run up to the call that failed; make it in Python."""
        state.frame[LAST_CALL] = self.calls
        _in_machine_code(hooks, state, rows, NO_NOTES, silent)
        plain = plain_hooks(self.rule)
        hook = {
            loop.IN_ACCEPT: plain.accept,
            loop.IN_EVICT: plain.evict,
            loop.IN_AFTER_SLOT: plain.after_slot,
        }[fault]
        before = _copied(state)
        try:
            with np.errstate(divide="raise", invalid="raise"):  # as compiled code does
                loop.call(hook, state, int(state.frame[PORT]))
        except Exception as error:
            raise _blame(before, f"failed: {describe_failure(error)}") from error

    def _compare(self, hooks: Hooks, rows: Rows) -> None:
        """Compiled arithmetic is not quite Python's: there, 2 ** -1 is 0. Python's was meant."""
        self.compiled.checked.add(self.switch)
        start = first_packets(rows, COMPARED)
        pause_ends = int(self.state.frame[SLOT]) + COMPARED
        if has_method(self.rule, "after_slot"):
            start = Rows(*(column[start.slot <= pause_ends] for column in start))
        fast = _copied(self.state)
        plain = _copied(self.state)
        if _in_machine_code(hooks, fast, start, NO_NOTES, silent):
            return  # the run itself will report it
        job = partial(self.in_python, plain_hooks(copy.deepcopy(self.rule)), plain, start, NO_NOTES)
        self.check(plain, watched(job, len(start.slot), silent))
        same = np.array_equal(fast.sent, plain.sent) and np.array_equal(fast.memory, plain.memory)
        if not same:
            self.compiled.give_up(self.rule, DECIDES_OTHERWISE)
            warn(self.compiled.problem)


def _in_machine_code(
    hooks: Hooks, state: State, rows: Rows, notes: Notes, progress: Progress
) -> int:
    """Always in a thread, so that Ctrl-C works even if a method never returns."""
    job = partial(loop.compiled_run, hooks, state, rows, notes, LONGEST_PAUSE)
    return watched(job, len(rows.slot), progress)


def _copied(state: State) -> State:
    return State(*(array.copy() for array in state))


def _first_memory(rule: Rule, ports: int, buffer: int) -> Ints:
    try:
        given = rule.memory(ports, buffer)
    except InputError:
        raise
    except Exception as error:
        raise CheckError(f"the rule's `memory` failed: {describe_failure(error)}") from error
    try:
        memory = np.atleast_1d(np.asarray(given))
        if memory.ndim == 1 and memory.dtype.kind in "biuf":
            with np.errstate(invalid="ignore"):
                whole = memory.astype(np.int64)
            if (whole == memory).all():
                return whole
    except (TypeError, ValueError):
        pass
    raise CheckError(
        f"the rule's `memory` must return a list of whole numbers, not {excerpt(given)}"
    )


def _blame(state: State, cause: str) -> CheckError:
    """An error that names the state in which the rule went wrong."""

    def listed(numbers: Ints) -> str:
        more = ", ..." if len(numbers) > SHOWN else ""
        return f"[{', '.join(map(str, numbers[:SHOWN]))}{more}]"

    frame = state.frame
    seen = f"buffer {frame[BUFFER]}, sizes {listed(state.sizes)}"
    if len(state.memory):
        seen += f", memory {listed(state.memory)}"
    return CheckError(f"slot {frame[SLOT]}: the rule {cause}; it saw {seen}")
