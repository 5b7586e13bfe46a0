"""Active Buffer Management (SIGCOMM 2022), with one priority."""

from lqdbounds.core import limits
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Switch
from lqdbounds.model.policies.shipped.factor import Alpha, WithFactor


class ABM(WithFactor):
    """Active Buffer Management: Dynamic Thresholds, divided among the congested queues.

    It accepts a packet if its queue then holds at most α · free / n packets, where `free` is the
    free room in the buffer. In n, a queue of `saturation` packets or more counts as one, and a
    shorter one as that share of one; n is at least 1. It never pushes a packet out.

    The source is Addanki et al., SIGCOMM 2022, which we know from its authors' public code. That
    code refreshes n at intervals, and we do so for every packet. Our model has one class of traffic
    and equally fast ports, so there are no priorities, no drain rates, and no favour for a flow's
    first packets.

    Args:
        alpha: The factor α. The default is 0.5.
        saturation: The packets from which a queue counts as fully congested. The default is 20.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.ABM(alpha=2), burst, buffer=12)
        11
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
