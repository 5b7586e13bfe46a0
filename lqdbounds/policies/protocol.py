"""What a policy sees and what it must answer."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from lqdbounds.schedule import Ints


class View(NamedTuple):
    """A slot with arrivals. The read-only arrays cover the queues that hold or receive packets.

    `queues` numbers them by age, oldest first; a queue keeps its number for the whole run.
    """

    slot: int
    buffer: int
    queues: Ints
    held: Ints
    arriving: Ints


@runtime_checkable
class Policy(Protocol):
    """An online policy. It may keep state between calls."""

    @property
    def push_out(self) -> bool:
        """Whether the policy may drop packets that it accepted in an earlier slot."""

    def keep(self, view: View) -> Ints | Sequence[int]:
        """The size of each queue of `view` after the arrivals and before it sends."""
