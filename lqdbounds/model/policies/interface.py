"""What a policy sees and what it must answer."""

import re
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.rule import Rule


class _Fields(NamedTuple):
    slot: int
    buffer: int
    queues: Ints
    held: Ints
    arriving: Ints


class View(_Fields):
    """A slot with arrivals. The read-only arrays cover the queues that hold or receive packets.

    It unpacks as (slot, buffer, queues, held, arriving). `queues` numbers them by age, oldest
    first; a queue keeps its number for the whole run. `held` is the packets that each has, and
    `arriving` those that it is offered. `ports` is the switch's number of ports, `port` is each
    queue's port from 0, and `labels` each queue's label in the trace.

    Example:
        >>> import lqdbounds as lb
        >>> class Reporter:
        ...     push_out = False
        ...
        ...     def keep(self, view):
        ...         print(view.slot, view.labels, view.arriving.tolist())
        ...         return view.held
        >>> lb.policy_total(Reporter(), lb.Trace.from_rows([(7, "a", 3)]), buffer=4)
        7 ['a'] [3]
        0
    """

    ports: int
    _names: Sequence[object] | None

    def __new__(
        cls,
        slot: int,
        buffer: int,
        queues: Ints,
        held: Ints,
        arriving: Ints,
        ports: int | None = None,
        names: Sequence[object] | None = None,
    ) -> Self:
        view = tuple.__new__(cls, (slot, buffer, queues, held, arriving))
        view.ports = int(max(queues, default=0)) + 1 if ports is None else ports
        view._names = names
        return view

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*iterable)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes, ports=self.ports, names=self._names)

    @property
    def port(self) -> Ints:
        """Each queue's port, from 0 to `ports` - 1. A port has one queue, so this is `queues`."""
        return self.queues

    @property
    def labels(self) -> list[str]:
        """Each queue's label in the trace; in a schedule, its port counted from 1."""
        return [str(self._names[q] if self._names else q + 1) for q in self.queues.tolist()]


@runtime_checkable
class Policy(Protocol):
    """An online policy that decides on a whole slot at once. It may keep state between calls.

    Any object with a flag `push_out` and a method `keep` is one.

    Example:
        >>> import lqdbounds as lb
        >>> class AtMostTwo:
        ...     push_out = False
        ...
        ...     def keep(self, view):
        ...         return (view.held + view.arriving).clip(max=2)
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(AtMostTwo(), burst, buffer=12)
        4
    """

    @property
    def push_out(self) -> bool:
        """Whether the policy may drop packets that it accepted in an earlier slot."""

    def keep(self, view: View) -> Ints | Sequence[int]:
        """The size of each queue of `view` after the arrivals and before it sends."""


AnyPolicy = Policy | Rule | Guard
"""A policy in any form: one that decides slot by slot, or packet by packet, or under a guard."""


@dataclass(frozen=True)
class NamedPolicy:
    """A policy, with the name and the parameters that reports show.

    Example:
        >>> import lqdbounds as lb
        >>> named = lb.NamedPolicy("mine", lb.DynamicThresholds(2), {"alpha": 2})
        >>> named.label
        'mine(alpha=2)'
    """

    name: str
    policy: AnyPolicy = field(repr=False)
    parameters: dict[str, Any] = field(default_factory=dict)
    original: Original | None = field(default=None, repr=False, compare=False)
    """Set for a policy that we have loaded. Each of its runs starts from the state it had then."""
    title: str = ""
    """What the policy calls itself, in its attribute `name`."""
    guard: float | None = None
    """The ratio to which a guard holds it."""

    @property
    def call(self) -> str:
        """The name with its parameters, such as `dynamic-thresholds(alpha=0.5)`."""
        return self._with_parameters(self.name)

    @property
    def label(self) -> str:
        """Like `call`, but with the policy's own name, if it has one."""
        return self._with_parameters(self.title or self.name)

    def with_clean_starts(self) -> Self:
        """For a job of many runs, each of which must find the policy as it is now."""
        return self if self.original else replace(self, original=Original(self.policy))

    def started(self) -> AbstractContextManager[AnyPolicy]:
        """The policy for one run. An object that the caller has handed us is run as it is."""
        return self.original.fresh() if self.original else nullcontext(self.policy)

    def _with_parameters(self, name: str) -> str:
        given = ", ".join(f"{key}={value!r}" for key, value in self.parameters.items())
        call = f"{name}({given})" if given else name
        return call if self.guard is None else f"{call}, guarded to {self.guard}"


def title_of(policy: object) -> str:
    name = getattr(policy, "name", "")
    return name.strip() if isinstance(name, str) else ""


def without_source(label: str) -> str:
    """`Mine(cap=3)` for `folder/mine.py:Mine(cap=3)`."""
    return re.sub(r"^(.*?\.py|[\w.]+):(?=\w)", "", label)
