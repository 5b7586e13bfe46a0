"""A policy under a guard, which holds it to a ratio. See docs/mathematics/guard.md."""

from fractions import Fraction
from typing import Any

import numpy as np

from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import as_fraction
from lqdbounds.model.policies.decisions import Limits
from lqdbounds.model.policies.guarantee import Reserve, least_reserve
from lqdbounds.model.policies.rule import Rule, has_method

LONGEST_RATIO = 30
"""Characters."""


class Guard:
    """The simulators know this class. Users make its subclass `Guarded`, which takes names too."""

    naming: Any
    """A `NamedPolicy` without its policy, for reports."""
    is_loaded = False
    """Whether we have loaded the policy, so that each run must start from a fresh copy."""

    def __init__(self, policy: Any, ratio: float | str | Fraction, label: str) -> None:
        if isinstance(policy, Guard):
            raise InputError(f"{label} has a guard already")
        if has_method(policy, "evict") if isinstance(policy, Rule) else policy.push_out:
            raise InputError(
                f"{label} pushes packets out, and a guard is for policies that do not; with "
                "push-out, LQD has a ratio of at most 1.574"
            )
        exact = as_fraction(str(ratio), LONGEST_RATIO)
        if exact is None or exact <= 0:
            raise InputError(
                f"a guard's ratio must be a positive number, such as 8 or 5.5; not {excerpt(ratio)}"
            )
        self.policy = policy
        self.ratio = exact

    def reserve(self, ports: int, buffer: int) -> Reserve:
        """The profile that the guard keeps free on a switch, with its guarantee."""
        return least_reserve(ports, buffer, self.ratio)

    def limits(self, ports: int, buffer: int) -> Limits:
        sums = np.cumsum(self.reserve(ports, buffer).steps)
        return Limits(sums, buffer - int(sums[-1]))
