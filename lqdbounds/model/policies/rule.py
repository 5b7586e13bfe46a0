"""A policy that is written packet by packet, and declares its memory."""

from collections.abc import Sequence
from typing import Protocol

from lqdbounds.core.arrays import Ints


class Switch(Protocol):
    """What the methods of a `Rule` see. They may change only the entries of `memory`."""

    @property
    def ports(self) -> int:
        """N."""

    @property
    def buffer(self) -> int:
        """B."""

    @property
    def free(self) -> int:
        """B less the packets held. In `evict` it may be -1."""

    @property
    def sizes(self) -> Ints:
        """The packets in the queue of each port."""

    @property
    def memory(self) -> Ints:
        """What `Rule.memory` gave, as it has been changed since."""

    @property
    def slot(self) -> int:
        """The present slot. A rule that uses this gets no exact ratio."""

    @property
    def packet(self) -> int:
        """The packet's number in the input, from 0. A rule that uses this gets no exact ratio."""

    def random(self) -> float:
        """A seeded number from 0 up to 1. A rule that uses this gets no exact ratio."""


class Rule:
    """A policy in plain Python, which lqdbounds compiles. See docs/using/policies.md.

    Write `accept`, and perhaps `evict`, `after_slot` and `memory`. Parameters are numbers and
    arrays, set in `__init__` or on the class.
    """

    seed: int = 0
    """Of `switch.random()`."""

    def accept(self, switch: Switch, port: int) -> bool:
        """Whether to take a packet for `port`. It is asked even when the buffer is full.

        Without `evict`, a packet that does not fit is dropped.
        """
        raise NotImplementedError

    def evict(self, switch: Switch) -> int | None:
        """A port that loses a packet, or None to stop. It is asked after every packet."""
        return None

    def after_slot(self, switch: Switch) -> None:
        """Called after the sending of every slot, idle ones too."""

    def memory(self, ports: int, buffer: int) -> Sequence[int] | Ints:
        """The whole numbers that `switch.memory` holds at the start."""
        return ()


def has_method(rule: Rule, name: str) -> bool:
    """Whether a rule has its own `accept`, `evict`, `after_slot` or `memory`."""
    return name in vars(rule) or getattr(type(rule), name) is not getattr(Rule, name)
