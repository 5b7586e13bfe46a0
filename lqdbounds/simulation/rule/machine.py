"""A rule as a machine whose state is the queue sizes and its own, and when it truly is one."""

import copy
import pickle
from concurrent.futures import CancelledError
from itertools import combinations
from typing import Any

import numpy as np

from lqdbounds.core.threads import GIVE_UP, new_pulse
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.row_order import Rows
from lqdbounds.simulation.policy.probe import Snapshot, Unsuited
from lqdbounds.simulation.rule import loop
from lqdbounds.simulation.rule.frame import ACTIVE, BUFFER, FREE, SLOT
from lqdbounds.simulation.rule.native.layout import DoesNotFit
from lqdbounds.simulation.rule.running import Running
from lqdbounds.simulation.trace.notes import NO_NOTES

Words = tuple[int, ...]

TELLING_NAMES = {
    "uses the slot": {"slot"},
    "uses the packet's number": {"packet"},
    "draws random numbers": {"random", "urandom", "secrets"},
    "reads a clock": {"time", "datetime"},
}


class LeftToPython(Exception):
    """The machine code has given up, so what it has answered so far must be asked again."""


def beyond_its_state(running: Running) -> str:
    """Words for what the rule reads beside its state, or "".

    The compiler knows that. Of other rules we have the names in their code, and their runs so far.
    """
    prepared = running.prepared
    if prepared.storage:
        used = set().union(*prepared.compiled.uses.values())
    else:
        used = running.used | prepared.description.mentioned
    return next((f"the rule {words}" for words, names in TELLING_NAMES.items() if names & used), "")


class OwnState:
    """A rule's state as whole numbers. In Python, `check` looks for signs that there is more."""

    def __init__(self, running: Running) -> None:
        self.running = running
        self.rule = running.rule
        self.storage = running.prepared.storage
        self.names = running.prepared.state_names
        self.snapshot = None if running.prepared.hooks else Snapshot(self._rest)

    def _rest(self) -> Rule:
        rest = copy.copy(self.rule)
        for name in self.names:
            vars(rest).pop(name, None)
        return rest

    def check(self) -> None:
        if doubt := beyond_its_state(self.running):
            raise Unsuited(doubt)
        if self.snapshot:
            self.snapshot.check()

    def read(self) -> Words:
        if self.storage is None:
            return (int.from_bytes(self._pickled()),)
        try:
            self.storage.read(self.rule)
        except DoesNotFit as name:
            raise Unsuited(f"the rule's `{name}` outgrows its type") from None
        return tuple(self.storage.state.tolist())

    def write(self, words: Words) -> None:
        if self.storage is None:
            (number,) = words
            vars(self.rule).update(pickle.loads(number.to_bytes((number.bit_length() + 7) // 8)))
        else:
            self.storage.state[:] = words
            self.storage.write(self.rule)

    def _pickled(self) -> bytes:
        values: dict[str, Any] = {name: getattr(self.rule, name, None) for name in self.names}
        # A copy would cut the tie between two names for the same entries.
        arrays = [x for x in vars(self.rule).values() if isinstance(x, np.ndarray)]
        pairs = combinations([*arrays, self.running.state.sizes], 2)
        if any(np.may_share_memory(*pair) for pair in pairs):
            raise Unsuited("two of the rule's arrays share their entries")
        try:
            return pickle.dumps(values)
        except Exception:  # a user's object can raise anything
            raise Unsuited("the rule's state holds something that cannot be copied") from None


class RuleMachine:
    """`plain` asks the methods as they were written, even if they have been compiled."""

    def __init__(self, running: Running, *, plain: bool) -> None:
        self.running = running
        self.ports = running.ports
        self.hooks = None if plain else running.prepared.hooks
        self.own = OwnState(running)
        self.start: Words = (0,) * self.ports + self.own.read()
        self.pulse = new_pulse()
        # Each step is a run of one row: a packet in slot 1, or nothing in slot 2.
        self.packets = [Rows(*np.array([[1], [port], [1]])) for port in range(self.ports)]
        self.next_slot = Rows(*np.array([[2], [0], [0]]))

    def arrive(self, state: Words, port: int) -> Words:
        return self._after(state, self.packets[port])

    def send(self, state: Words) -> Words:
        return self._after(state, self.next_slot)

    def _after(self, state: Words, rows: Rows) -> Words:
        if self.pulse[GIVE_UP]:
            raise CancelledError
        run = self.running.state
        run.sizes[:] = state[: self.ports]
        run.active[:] = (-run.sizes).argsort()
        run.listed[:] = 1
        run.frame[ACTIVE] = self.ports
        run.frame[FREE] = run.frame[BUFFER] - sum(state[: self.ports])
        run.frame[SLOT] = 1
        if self.hooks is None:
            self.own.write(state[self.ports :])
            self.running.check(self.running.plain_run(rows, NO_NOTES, self.pulse))
            return (*run.sizes.tolist(), *self.own.read())
        run.memory[:] = state[self.ports :]
        if loop.compiled_run(self.hooks, run, rows, NO_NOTES, self.pulse):
            self.hooks = None
            self._after(state, rows)  # if the rule is at fault, Python says where
            raise LeftToPython
        return (*run.sizes.tolist(), *run.memory.tolist())
