"""A policy that is written packet by packet, and names its state."""

import inspect
from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from lqdbounds.core.arrays import Ints

METHODS = ("accept", "evict", "after_slot")
"""Those that a run calls again and again, and that are compiled."""
SET_UP = ("start", "memory")
"""Those that are called once before a run, always in Python."""


class Switch(Protocol):
    """What the methods of a `Rule` see. They may change only the entries of `memory`.

    Example:
        >>> import lqdbounds as lb
        >>> class EqualShares(lb.Rule):
        ...     def accept(self, switch, port):
        ...         return switch.sizes[port] < switch.buffer // switch.ports
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(EqualShares(), burst, buffer=8)
        8
    """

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
    def memory(self) -> NDArray[Any]:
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
    """A per-packet admission policy in plain Python, which lqdbounds compiles.

    Write `accept`, and perhaps `start`, `evict` and `after_slot`. Parameters and state are numbers
    and arrays on `self`. See docs/using/policies.md.

    Example:
        >>> import lqdbounds as lb
        >>> class Thresholds(lb.Rule):
        ...     def accept(self, switch, port):
        ...         return switch.sizes[port] < switch.free
        >>> lb.worst_case(Thresholds(), ports=2, buffer=8).exact
        Fraction(2, 1)
    """

    seed: int = 0
    """Of `switch.random()`."""
    _memory_name = "_memory"
    """The attribute that `switch.memory` stands for. A shipped rule names its own state here, for
    subclasses that read it as `switch.memory`."""

    def start(self, ports: int, buffer: int) -> None:
        """Called before each run. What it assigns to `self` is the rule's state."""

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

    def memory(self, ports: int, buffer: int) -> Sequence[float] | NDArray[Any]:
        """State without names: the numbers that `switch.memory` holds at the start."""
        own = getattr(self, self._memory_name, None)
        return () if own is None or self._memory_name == Rule._memory_name else own.tolist()


def has_method(rule: Rule, name: str) -> bool:
    """Whether a rule has its own version of one of the methods of `Rule`."""
    return inspect.getattr_static(rule, name) is not getattr(Rule, name)
