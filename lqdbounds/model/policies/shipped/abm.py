"""Active Buffer Management (SIGCOMM 2022), with one priority."""

from fractions import Fraction

from lqdbounds.core import limits
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Rule, Switch


class ABM(Rule):
    """Accept a packet if its queue then holds at most α · free / n, for n congested queues.

    A queue of `saturation` packets or more counts as one, and a shorter one as that share of one.
    n is at least 1.
    """

    def __init__(self, alpha: float | str | Fraction = 0.5, saturation: int = 20) -> None:
        # Floats cannot overflow, and their products of whole numbers are exact up to 2^53.
        self.numerator, self.denominator = map(float, checked_alpha(alpha).as_integer_ratio())
        self.saturation = limits.whole("saturation", saturation, 1, limits.POLICY_QUEUES)

    def accept(self, switch: Switch, port: int) -> bool:
        congested = 0  # n times the saturation
        for size in switch.sizes:
            congested += min(size, self.saturation)
        wanted = self.denominator * (switch.sizes[port] + 1) * max(congested, self.saturation)
        return bool(wanted <= self.numerator * switch.free * self.saturation)
