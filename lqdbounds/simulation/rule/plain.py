"""A rule's methods as they were written, for the loop to call in Python."""

from numbers import Integral
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.simulation.rule import frame
from lqdbounds.simulation.rule.loop import Hooks

NO_MEMORY = np.zeros(0, np.int64)


class PlainSwitch:
    """The `Switch` of a run in Python. It notes in `used` what a rule reads beside its state."""

    __slots__ = ("_frame", "_rule", "_sizes", "used")

    def __init__(self, rule: Rule, numbers: list[int], sizes: Ints, used: set[str]) -> None:
        self._rule = rule
        self._frame = numbers
        self._sizes = sizes.view()
        self._sizes.flags.writeable = False
        self.used = used

    @property
    def ports(self) -> int:
        return self._frame[frame.PORTS]

    @property
    def buffer(self) -> int:
        return self._frame[frame.BUFFER]

    @property
    def free(self) -> int:
        return int(self._frame[frame.FREE])

    @property
    def sizes(self) -> Ints:
        return self._sizes

    @property
    def memory(self) -> Any:
        return getattr(self._rule, self._rule._memory_name, NO_MEMORY)

    @property
    def slot(self) -> int:
        self.used.add("slot")
        return int(self._frame[frame.SLOT])

    @property
    def packet(self) -> int:
        self.used.add("packet")
        return int(self._frame[frame.PACKET])

    def random(self) -> float:
        self.used.add("random")
        chance = np.array([self._frame[frame.CHANCE]])
        drawn = frame.next_random(chance)
        self._frame[frame.CHANCE] = int(chance[0])
        return drawn


def plain_hooks(rule: Rule, switch: PlainSwitch) -> Hooks:
    """Exceptions of the methods pass through the loop."""

    def accept(port: int) -> int:
        return 1 if rule.accept(switch, int(port)) else 0

    def evict(port: int) -> int:
        return _as_port(rule.evict(switch))

    def after_slot(port: int) -> int:
        rule.after_slot(switch)
        return 0

    return Hooks(
        accept,
        evict if has_method(rule, "evict") else 0,
        after_slot if has_method(rule, "after_slot") else 0,
        packets_repeat=False,
        slots_repeat=False,
    )


def _as_port(answer: Any) -> int:
    """False is no way to say None, since it would mean port 0."""
    if answer is None:
        return frame.NO_PORT
    if isinstance(answer, bool) or not isinstance(answer, Integral):
        return frame.NOT_A_PORT
    if abs(int(answer)) > 2**62:  # past an int64, or among our codes
        return frame.NOT_A_PORT
    return int(answer)
