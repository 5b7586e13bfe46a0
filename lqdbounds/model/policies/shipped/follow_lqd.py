"""FollowLQD, from arXiv 2401.02801."""

import numpy as np

from lqdbounds.model.policies.rule import Rule, Switch


class FollowLQD(Rule):
    """FollowLQD, from the paper on Credence (arXiv 2401.02801): LQD's queue sizes as thresholds.

    It simulates LQD on the same arrivals, and accepts a packet if there is room and its queue is
    shorter than the simulated one. It never pushes a packet out, and has no parameters. As in that
    paper, a simulated buffer that is full shortens its longest queue before it takes the packet.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.FollowLQD(), burst, buffer=12)
        12
    """

    _memory_name = "shadow"

    def start(self, ports: int, buffer: int) -> None:
        self.shadow = np.zeros(ports, int)  # the sizes of a switch that runs LQD

    def accept(self, switch: Switch, port: int) -> bool:
        shadow = self.shadow
        if shadow.sum() == switch.buffer:
            shadow[shadow.argmax()] -= 1
        shadow[port] += 1
        return bool(switch.sizes[port] < shadow[port])

    def after_slot(self, switch: Switch) -> None:
        for port in range(switch.ports):
            self.shadow[port] = max(self.shadow[port] - 1, 0)
