"""Active Buffer Management (SIGCOMM 2022), with one priority."""

from lqdbounds.core import limits
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Switch
from lqdbounds.model.policies.shipped.factor import Alpha, WithFactor


class ABM(WithFactor):
    """Accept a packet if its queue then holds at most α · free / n, for n congested queues.

    A queue of `saturation` packets or more counts as one, and a shorter one as that share of one.
    n is at least 1.
    """

    alpha = 0.5
    saturation = 20

    def __init__(self, alpha: Alpha | None = None, saturation: int | None = None) -> None:
        super().__init__(alpha)
        given = self.saturation if saturation is None else saturation
        self.saturation = limits.whole("saturation", given, 1, limits.POLICY_QUEUES)

    def __repr__(self) -> str:
        alpha = checked_alpha(self.alpha)
        return f"{type(self).__name__}(alpha='{alpha}', saturation={self.saturation})"

    def accept(self, switch: Switch, port: int) -> bool:
        congested = 0  # n times the saturation
        for size in switch.sizes:
            congested += min(size, self.saturation)
        # As Python's own integers, these products cannot overflow.
        queue = int(switch.sizes[port]) + 1
        wanted = self.denominator * queue * int(max(congested, self.saturation))
        return wanted <= self.numerator * switch.free * self.saturation
