"""FollowLQD, from arXiv 2401.02801."""

from lqdbounds.model.policies.rule import Rule, Switch


class FollowLQD(Rule):
    """Accept a packet while its queue is shorter than it would be under LQD. Never push out."""

    def memory(self, ports: int, buffer: int) -> list[int]:
        """The sizes of a shadow switch that runs LQD."""
        return [0] * ports

    def accept(self, switch: Switch, port: int) -> bool:
        shadow = switch.memory
        if shadow.sum() == switch.buffer:
            shadow[shadow.argmax()] -= 1
        shadow[port] += 1
        return bool(switch.sizes[port] < shadow[port])

    def after_slot(self, switch: Switch) -> None:
        for port in range(switch.ports):
            switch.memory[port] = max(switch.memory[port] - 1, 0)
