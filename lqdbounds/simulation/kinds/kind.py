"""What jobs and searches may ask of any policy."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from lqdbounds.core.errors import CheckError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import upper_text
from lqdbounds.model.policies.decisions import NO_GUARD, Limits
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.interface import Policy
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.policy.watching import Watched
from lqdbounds.simulation.trace.notes import Notes, blank_notes

T = TypeVar("T")
Machine = Any
"""A policy as a function of its state, as proof/ratio/checker.py describes it."""


class Standing(NamedTuple):
    """What is known of a policy before it is run."""

    doubt: str = ""
    """Why it gets no claim about its competitive ratio."""
    assumes: str | None = None


class UpperBound(NamedTuple):
    """It holds on every finite input. Theorems C and E also need a `profile` and `theta`."""

    bound: Fraction
    theorem: str
    profile: tuple[int, ...] | None = None
    theta: int | None = None

    def check(self, opt: int, sent: int) -> None:
        """Raise CheckError if a run, or a cycle, with these totals contradicts it."""
        if opt > self.bound * sent:
            raise CheckError(
                f"OPT sends {opt} packets and the policy {sent}, a ratio above "
                f"{upper_text(self.bound)}: Theorem {self.theorem} forbids that, so this is a bug "
                "in lqdbounds"
            )


class Work(NamedTuple):
    """The size of an input."""

    rows: int
    packets: int
    slots: int


class Lasting(NamedTuple):
    """If an input is repeated for ever, the policy comes to send `sent` in every so many `runs`."""

    runs: int
    sent: int


class Runner(ABC):
    """For the many runs of a search, on one switch, each from the policy's first state."""

    call_seconds: float
    """For each call of the policy. These costs stand in for a clock, so that a search with a
    budget of evaluations takes the same course on any machine."""
    filling_seconds = 0.0
    """For each port in a round of an adaptive input."""

    @abstractmethod
    def total(self, trace: Trace, progress: Progress) -> int:
        """The packets that the policy sends."""

    def calls_for(self, work: Work) -> int:
        """About how often a run will call the policy."""
        return work.packets

    def calls_made(self, work: Work) -> int:
        """By the run just made."""
        return self.calls_for(work)


Fresh = Callable[[], Any]
"""Gives a context in which there is a new copy of the policy, as a `Kind`."""


class FreshRunner(Runner):
    """Each run takes a new copy of the policy."""

    filling_seconds = 5e-5

    def __init__(self, fresh: Fresh, buffer: int, call_seconds: float) -> None:
        self.fresh = fresh
        self.buffer = buffer
        self.call_seconds = call_seconds

    def total(self, trace: Trace, progress: Progress) -> int:
        with self.fresh() as kind:
            sent: int = kind.total(trace, self.buffer, progress)
        return sent


class Kind(ABC):
    """One policy object. `choosing.kind_of` decides which subclass it gets."""

    is_ours = False
    """Whether the decisions are those of our own kernels. Then runs can share the cores, and an
    answer that contradicts another is our fault, and no sign of hidden state."""
    guard: Guard | None = None

    def limits(self, ports: int, buffer: int) -> Limits:
        return self.guard.limits(ports, buffer) if self.guard else NO_GUARD

    @abstractmethod
    def run(self, trace: Trace, buffer: int, notes: Notes, progress: Progress) -> None:
        """Fill in the notes."""

    def total(self, trace: Trace, buffer: int, progress: Progress = silent) -> int:
        """The packets that the policy sends, the final drain included."""
        notes = blank_notes(trace)
        self.run(trace, buffer, notes, progress)
        return int(notes.sent.sum())

    @abstractmethod
    def seconds(self, trace: Trace, visits: int) -> float:
        """Roughly what a run takes beyond its rows, if it visits so many queues."""

    @abstractmethod
    def player(self, ports: int, buffer: int) -> Policy:
        """The policy for the adversary, which decides slot by slot what arrives."""

    @abstractmethod
    def watched(self, ports: int, buffer: int) -> Watched:
        """The policy for an input that adapts to it packet by packet."""

    @abstractmethod
    def runner(self, fresh: Fresh, ports: int, buffer: int) -> Runner:
        """For a search."""

    @abstractmethod
    def standing(self, fresh: Fresh, ports: int, buffer: int) -> Standing:
        """Whether its competitive ratio can be bounded from below, and under which condition."""

    @abstractmethod
    def explored(self, ports: int, buffer: int, explore: Callable[[Machine], T]) -> T:
        """Apply `explore` to the policy as a machine. Unsuited says why it is none."""

    @abstractmethod
    def plain_machine(self, ports: int, buffer: int) -> Machine:
        """The same machine for the checker, which must not rest on a compiler."""

    @abstractmethod
    def lasting(self, fresh: Fresh, trace: Trace, buffer: int, sent: int, most: int) -> Lasting:
        """Repeat a trace, on which the policy has `sent` so much, at `most` so often.

        Unsuited says why its totals are not known to repeat.
        """

    def upper_bound(self, ports: int, buffer: int) -> UpperBound | None:
        """What our theorems prove of the competitive ratio on this switch."""
        if self.guard is None:
            return None
        steps, bound, theta = self.guard.reserve(ports, buffer)
        return UpperBound(bound, "E", steps, theta)

    def check(self, opt: int, sent: int, ports: int, buffer: int) -> None:
        """Raise CheckError if the totals of a run contradict a bound that is quick to work out."""
        if self.guard and (upper := self.upper_bound(ports, buffer)):
            upper.check(opt, sent)
