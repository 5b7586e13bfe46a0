"""Dynamic Thresholds, by Choudhury and Hahne; and with a reserve, as switches are configured."""

from abc import ABCMeta
from functools import wraps
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision
from lqdbounds.model.policies.rule import Switch
from lqdbounds.model.policies.shipped.factor import Alpha, WithFactor


class DynamicThresholds(BuiltIn, metaclass=ABCMeta):
    """Dynamic Thresholds, by Choudhury and Hahne (1998), which many real switches use.

    It accepts a packet if its queue holds fewer than α times the free room in the buffer, and never
    pushes one out.

    Args:
        alpha: The factor α. The default is 1.
        reserved: Places that each of the N ports owns. With r of them, a queue of q packets accepts
            if q < r, or if q − r is less than α times the free room in a shared pool of B − N r.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.DynamicThresholds(alpha=1), burst, buffer=12)
        9
    """

    alpha: Any = 1
    reserved = 0

    def __init__(self, alpha: Alpha | None = None, reserved: int = 0) -> None:
        self.alpha = checked_alpha(self.alpha if alpha is None else alpha)
        self._refuse_reserve(reserved or self.reserved)

    # It shows the signature of `__init__`, but takes whatever a derived class is given.
    @wraps(__init__, assigned=())  # type: ignore[misc]
    def __new__(cls, *given: Any, **named: Any) -> Any:
        if cls is DynamicThresholds and (any(given[1:]) or named.get("reserved")):
            return WithReserve(*given, **named)
        return super().__new__(cls)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(alpha='{self.alpha}')"

    def decision(self, ports: int, buffer: int) -> Decision:
        self._refuse_reserve(self.reserved)
        return Decision.of(Code.THRESHOLD, checked_alpha(self.alpha).as_integer_ratio())

    @staticmethod
    def _refuse_reserve(reserved: int) -> None:
        if reserved:
            raise InputError(
                "only DynamicThresholds(reserved=…) itself takes a reserve; write a Rule"
            )


@DynamicThresholds.register
class WithReserve(WithFactor):
    """Each port owns `reserved` places. The rest is a pool, shared by Dynamic Thresholds."""

    def __init__(self, alpha: Alpha | None = None, reserved: int = 1) -> None:
        super().__init__(alpha)
        self.reserved = limits.whole("reserved", reserved, 1, limits.BUFFER)

    def __repr__(self) -> str:
        return f"DynamicThresholds(alpha='{checked_alpha(self.alpha)}', reserved={self.reserved})"

    def start(self, ports: int, buffer: int) -> None:
        super().start(ports, buffer)
        if ports * self.reserved > buffer:
            raise InputError(
                f"{self.reserved} packets reserved for each of {ports} ports do not fit in a "
                f"buffer of {buffer}"
            )

    def accept(self, switch: Switch, port: int) -> bool:
        in_pool = switch.sizes[port] - self.reserved
        if in_pool < 0:
            return True
        free_in_pool = switch.free
        for size in switch.sizes:
            free_in_pool -= max(self.reserved - size, 0)
        return bool(in_pool * self.denominator < free_in_pool * self.numerator)
