"""Finding out whether a policy decides from the queue sizes alone.

A probe can show that it does not. That it does remains an assumption, which each result states.
See docs/reference.md#what-a-claim-assumes.
"""

import random
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import CheckError
from lqdbounds.model.policies.copies import generator_states, pickled
from lqdbounds.model.policies.interface import Policy, View
from lqdbounds.simulation.policy.switch import decide, offer_one

Sizes = tuple[int, ...]

CHANCE = {"urandom", "getrandom", "getrandbits", "random"}
CLOCKS = {"now", "utcnow", "today"}
"""Built-in functions, beside those of the module `time`."""
OPERATORS = "add sub mul truediv floordiv mod divmod pow lshift rshift and or xor"
USES = "bool int float index hash eq ne lt le gt ge neg pos abs round invert repr str format"
ASKED_AGAIN = 2
"""How often each question is repeated, in another order and at other slots."""


class Unsuited(BaseException):
    """The policy's decisions depend on more than the sizes. The message says what was seen.

    It is no Exception, since it must pass through the switch, which blames those on the policy.
    """


class _Slot:
    """Stands in for the slot. It can be unpacked and passed on, but notes any use."""

    used = False

    def _use(self, *_: object) -> Any:
        self.used = True
        raise TypeError


# Each operator has a twin, such as `radd`, for when the slot stands on its right.
for _name in [*USES.split(), *OPERATORS.split(), *(f"r{name}" for name in OPERATORS.split())]:
    setattr(_Slot, f"__{_name}__", _Slot._use)


class Snapshot:
    """The state of a policy and of the global random generators, as far as we can see it."""

    def __init__(self, watched: Callable[[], object]) -> None:
        self.watched = watched
        pickled(watched())  # the first pickling can itself leave marks
        self.state = pickled(watched())
        self.generators = generator_states()

    def check(self) -> None:
        """Raise Unsuited if that state has changed."""
        if generator_states() != self.generators:
            raise Unsuited("the policy draws random numbers")
        if self.state is None:
            raise Unsuited("the policy holds something that cannot be checked for memory")
        if pickled(self.watched()) != self.state:
            raise Unsuited("the policy has memory or a random generator: running changes its state")


class Probe:
    """Asks a policy about single packets, and raises Unsuited at the first sign of more."""

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self.push_out = policy.push_out
        self.answers: list[tuple[View, Ints]] = []
        self.check_unchanged = Snapshot(lambda: policy).check

    def keep(self, view: View) -> Ints:
        """Ask under watch, and then without the slot."""
        kept, seen = self._watched(view)
        if seen:  # a first call may only have loaded a library
            _, seen_again = self._watched(view)
            if seen_again:
                raise Unsuited(f"the policy {min(seen)}")
        self.answers.append((view, kept))
        if len(self.answers).bit_count() == 1:  # ever more rarely, since this is slow
            self.check_unchanged()
        slot: Any = _Slot()
        try:
            again = decide(self.policy, view._replace(slot=slot))
        except (CheckError, TypeError):  # the second from the message, which names the slot
            slot.used = True
        if slot.used:
            raise Unsuited("the policy reads the slot")
        _check_equal(again, kept)
        return kept

    def _watched(self, view: View) -> tuple[Ints, set[str]]:
        seen: set[str] = set()

        def watch(frame: object, event: str, called: Any) -> None:
            if event == "c_call" and called.__name__ in CHANCE:
                seen.add("draws random numbers")
            elif event == "c_call" and (called.__name__ in CLOCKS or called.__module__ == "time"):
                seen.add("reads a clock")

        before = sys.getprofile()
        sys.setprofile(watch)
        try:
            return decide(self.policy, view), seen
        finally:
            sys.setprofile(before)

    def finish(self) -> None:
        """Ask everything again, which shows memory that is kept out of sight."""
        rng = random.Random(0)
        for _ in range(ASKED_AGAIN):
            self.check_unchanged()
            for view, kept in rng.sample(self.answers, len(self.answers)):
                later = view._replace(slot=int(10 ** rng.uniform(0, 12)))
                _check_equal(decide(self.policy, later), kept)
        self.check_unchanged()


def _check_equal(again: Ints, kept: Ints) -> None:
    if not np.array_equal(again, kept):
        raise Unsuited("the policy gave two answers for the same sizes")


class SizesOnly:
    """A `keep` policy as a machine whose state is the queue sizes, and nothing else."""

    def __init__(self, policy: Policy, ports: int, buffer: int) -> None:
        self.policy = policy
        self.start = (0,) * ports
        queues = np.arange(ports)
        self.switch = View(1, buffer, queues, queues, queues, ports)

    def arrive(self, state: Sizes, port: int) -> Sizes:
        held = np.array(state, np.int64)
        return tuple(offer_one(self.policy, self.switch, held, port).tolist())

    def send(self, state: Sizes) -> Sizes:
        return tuple(max(size - 1, 0) for size in state)
