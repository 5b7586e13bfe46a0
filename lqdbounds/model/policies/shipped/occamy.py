"""Occamy (EuroSys 2025), with no limit on how fast it may evict."""

import numpy as np

from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Switch
from lqdbounds.model.policies.shipped.factor import WithFactor


class Occamy(WithFactor):
    """Occamy: Dynamic Thresholds that also pushes packets out of queues above the threshold.

    It accepts a packet if its queue holds fewer than α times the free room in the buffer. Then the
    queues that hold more than that lose packets in turn, until none does.

    The source is Shan et al., EuroSys 2025, which we know from its authors' public code. Ours
    pushes out at once, where a real switch must wait for spare memory bandwidth.

    Args:
        alpha: The factor α. The default is 8.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.Occamy(alpha=2), burst, buffer=12)
        9
    """

    alpha = 8
    _memory_name = "turn"

    def __repr__(self) -> str:
        return f"{type(self).__name__}(alpha='{checked_alpha(self.alpha)}')"

    def start(self, ports: int, buffer: int) -> None:
        super().start(ports, buffer)
        self.turn = np.zeros(1, int)  # the port that is next to lose a packet

    def accept(self, switch: Switch, port: int) -> bool:
        return bool(switch.sizes[port] * self.denominator < switch.free * self.numerator)

    def evict(self, switch: Switch) -> int | None:
        threshold = switch.free * self.numerator
        port = int(self.turn[0])
        for _ in range(switch.ports):
            following = port + 1 if port + 1 < switch.ports else 0
            if switch.sizes[port] * self.denominator > threshold:
                self.turn[0] = following
                return port
            port = following
        return None
