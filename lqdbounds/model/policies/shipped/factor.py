"""The factor α, which the shipped rules with a threshold share."""

from fractions import Fraction
from typing import Any

from lqdbounds.core.code import assigned_in
from lqdbounds.core.errors import InputError
from lqdbounds.core.numbers import checked_alpha
from lqdbounds.model.policies.rule import Rule

Alpha = float | str | Fraction


class WithFactor(Rule):
    """`alpha` is an argument or a class attribute. A run reads it once, as an exact fraction."""

    alpha: Any = 1

    def __init__(self, alpha: Alpha | None = None) -> None:
        if alpha is not None:
            self.alpha = alpha
        self._read_alpha()

    def start(self, ports: int, buffer: int) -> None:
        self._read_alpha()

    def _read_alpha(self) -> None:
        self.numerator, self.denominator = checked_alpha(self.alpha).as_integer_ratio()

    def __init_subclass__(cls) -> None:
        for name in ("accept", "evict", "after_slot"):
            code = getattr(vars(cls).get(name), "__code__", None)
            if code and "alpha" in assigned_in(code):
                raise InputError(
                    f"{cls.__name__}.{name} changes `alpha`, which its base class reads only at "
                    "the start of a run; change `numerator` and `denominator` instead"
                )
