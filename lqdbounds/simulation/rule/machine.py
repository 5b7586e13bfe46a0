"""A rule as a machine whose state is the queue sizes and its memory, and when it truly is one."""

from contextlib import suppress

import numpy as np

from lqdbounds.core.threads import new_pulse
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.policies.variables import names_used_by
from lqdbounds.model.row_order import Rows
from lqdbounds.simulation.rule import loop
from lqdbounds.simulation.rule.compiler import plain_hooks
from lqdbounds.simulation.rule.frame import ACTIVE, BUFFER, FREE, SLOT
from lqdbounds.simulation.rule.running import LONGEST_PAUSE, Running
from lqdbounds.simulation.rule.world import World
from lqdbounds.simulation.trace.notes import NO_NOTES

State = tuple[int, ...]

TELLING_NAMES = {
    "uses the slot": {"slot"},
    "uses the packet's number": {"packet"},
    "draws random numbers": {"random", "default_rng", "urandom", "secrets", "rng"},
    "reads a clock": {"time", "datetime"},
}


def beyond_its_state(rule: Rule) -> str:
    """Words for what a rule that is not surely pure seems to use; "" if no name tells."""
    used = names_used_by(rule)
    return next((f"the rule {words}" for words, names in TELLING_NAMES.items() if names & used), "")


def is_surely_pure(running: Running) -> bool:
    """Whether the rule was compiled in the pure world, and its first memory can be made there."""
    if not running.compiled.pure:
        return False
    if not has_method(running.rule, "memory"):
        return True
    with suppress(Exception):  # whatever it lacks there
        again = World(running.rule, pure=True, compiled=False).self.memory(*running.switch)
        return np.array_equal(np.atleast_1d(again), running.first_memory)
    return False


class RuleMachine:
    """`plain` asks the methods as they were written, even if they have been compiled."""

    def __init__(self, rule: Rule, ports: int, buffer: int, *, plain: bool) -> None:
        self.running = Running(rule, ports, buffer)
        self.ports = ports
        self.hooks = None if plain else self.running.compiled.hooks
        self.plain_hooks = plain_hooks(rule)
        self.start: State = (0,) * ports + tuple(self.running.first_memory.tolist())
        self.pulse = new_pulse()
        # Each step is a run of one row: a packet in slot 1, or nothing in slot 2.
        self.packets = [Rows(*np.array([[1], [port], [1]])) for port in range(ports)]
        self.next_slot = Rows(*np.array([[2], [0], [0]]))

    def arrive(self, state: State, port: int) -> State:
        return self._after(state, self.packets[port])

    def send(self, state: State) -> State:
        return self._after(state, self.next_slot)

    def _after(self, state: State, rows: Rows) -> State:
        own = self.running.state
        own.sizes[:] = state[: self.ports]
        own.memory[:] = state[self.ports :]
        own.active[:] = range(self.ports)
        own.listed[:] = 1
        own.frame[ACTIVE] = self.ports
        own.frame[FREE] = own.frame[BUFFER] - sum(state[: self.ports])
        own.frame[SLOT] = 1
        if self.hooks is None:
            self.running.check(
                own, self.running.in_python(self.plain_hooks, own, rows, NO_NOTES, self.pulse)
            )
        elif loop.compiled_run(self.hooks, own, rows, NO_NOTES, LONGEST_PAUSE, self.pulse):
            self.hooks = None  # Python can say where it went wrong
            return self._after(state, rows)
        return (*own.sizes.tolist(), *own.memory.tolist())
