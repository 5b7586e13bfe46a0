"""Dynamic Thresholds, by Choudhury and Hahne; and with a reserve, as switches are configured."""

from fractions import Fraction
from functools import wraps
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision
from lqdbounds.model.policies.rule import Rule, Switch


class DynamicThresholds(BuiltIn):
    """Accept a packet while its queue is shorter than α times the free room (Choudhury, Hahne).

    With packets `reserved` for each port, it is a `Rule`: see `WithReserve`.
    """

    def __init__(self, alpha: float | str | Fraction = 1, reserved: int = 0) -> None:
        if reserved:
            raise InputError("a class derived from DynamicThresholds has no reserve; write a Rule")
        self.alpha = checked_alpha(alpha)

    # It shows the signature of `__init__`, but takes whatever a derived class is given.
    @wraps(__init__, assigned=())  # type: ignore[misc]
    def __new__(cls, *given: Any, **named: Any) -> Any:
        if cls is DynamicThresholds and (any(given[1:]) or named.get("reserved")):
            return WithReserve(*given, **named)
        return super().__new__(cls)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(alpha='{self.alpha}')"

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.THRESHOLD, self.alpha.as_integer_ratio())


class WithReserve(Rule):
    """Each port owns `reserved` places. The rest is a pool, shared by Dynamic Thresholds."""

    def __init__(self, alpha: float | str | Fraction = 1, reserved: int = 1) -> None:
        self.numerator, self.denominator = checked_alpha(alpha).as_integer_ratio()
        self.reserved = limits.whole("reserved", reserved, 1, limits.BUFFER)

    def __repr__(self) -> str:
        alpha = Fraction(self.numerator, self.denominator)
        return f"DynamicThresholds(alpha='{alpha}', reserved={self.reserved})"

    def memory(self, ports: int, buffer: int) -> list[int]:
        """It has none, but this is where a rule first sees its switch."""
        if ports * self.reserved > buffer:
            raise InputError(
                f"{self.reserved} packets reserved for each of {ports} ports do not fit in a "
                f"buffer of {buffer}"
            )
        return []

    def accept(self, switch: Switch, port: int) -> bool:
        in_pool = switch.sizes[port] - self.reserved
        if in_pool < 0:
            return True
        free_in_pool = switch.free
        for size in switch.sizes:
            free_in_pool -= max(self.reserved - size, 0)
        return bool(in_pool * self.denominator < free_in_pool * self.numerator)
