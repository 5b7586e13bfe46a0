"""Dynamic Thresholds, by Choudhury and Hahne."""

from fractions import Fraction

from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class DynamicThresholds(BuiltIn):
    """Accept a packet while its queue is shorter than α times the free room (Choudhury, Hahne)."""

    def __init__(self, alpha: float | str | Fraction = 1) -> None:
        self.alpha = checked_alpha(alpha)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(alpha='{self.alpha}')"

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.THRESHOLD, self.alpha.as_integer_ratio())
