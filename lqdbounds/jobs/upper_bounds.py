"""What our theorems prove of a policy from above, on one switch."""

from fractions import Fraction
from typing import NamedTuple

from lqdbounds.core.ceiling import RHO
from lqdbounds.core.errors import CheckError
from lqdbounds.core.rounding import upper_text
from lqdbounds.model.policies.built_in import BuiltIn, is_built_in
from lqdbounds.model.policies.guarantee import guarantee
from lqdbounds.model.policies.interface import AnyPolicy
from lqdbounds.simulation.totals import is_lqd


class UpperBound(NamedTuple):
    """It holds on every finite input. A `profile` and `theta` mean that Theorem C gives it."""

    bound: Fraction
    profile: tuple[int, ...] | None = None
    theta: int | None = None

    def check(self, opt: int, sent: int) -> None:
        """Raise CheckError if a run, or a cycle, with these totals contradicts it."""
        if opt > self.bound * sent:
            raise CheckError(
                f"OPT sends {opt} packets and the policy {sent}, a ratio above the proved bound of "
                f"{upper_text(self.bound)}: this is a bug in lqdbounds"
            )


def upper_bound(policy: AnyPolicy, ports: int, buffer: int) -> UpperBound | None:
    """Only of a shipped policy do we know what it does."""
    if is_lqd(policy):
        return UpperBound(RHO)
    if not isinstance(policy, BuiltIn) or not is_built_in(policy):
        return None
    steps = policy.steps(ports, buffer)
    proved = guarantee(steps, buffer) if steps else None
    return UpperBound(proved.bound, steps, proved.theta) if proved else None
