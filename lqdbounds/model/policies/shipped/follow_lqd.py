"""FollowLQD, from arXiv 2401.02801."""

import numpy as np

from lqdbounds.model.policies.rule import Rule, Switch


class FollowLQD(Rule):
    """Accept a packet while its queue is shorter than it would be under LQD. Never push out."""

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
