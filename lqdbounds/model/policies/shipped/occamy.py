"""Occamy (EuroSys 2025), with no limit on how fast it may evict."""

from fractions import Fraction

from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Rule, Switch


class Occamy(Rule):
    """Accept as Dynamic Thresholds does. Then evict, round-robin, from queues above α · free."""

    def __init__(self, alpha: float | str | Fraction = 8) -> None:
        self.numerator, self.denominator = checked_alpha(alpha).as_integer_ratio()

    def memory(self, ports: int, buffer: int) -> list[int]:
        """The port whose turn it is."""
        return [0]

    def accept(self, switch: Switch, port: int) -> bool:
        return bool(switch.sizes[port] * self.denominator < switch.free * self.numerator)

    def evict(self, switch: Switch) -> int | None:
        threshold = switch.free * self.numerator
        port = int(switch.memory[0])
        for _ in range(switch.ports):
            following = port + 1 if port + 1 < switch.ports else 0
            if switch.sizes[port] * self.denominator > threshold:
                switch.memory[0] = following
                return port
            port = following
        return None
