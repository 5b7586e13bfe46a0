"""ρ = e/(e − 1), which no OPT / LQD exceeds. See docs/mathematics/upper-bound.md."""

from fractions import Fraction
from math import factorial

from lqdbounds.core.errors import CheckError
from lqdbounds.core.rounding import upper_text

_E_BELOW = Fraction(sum(Fraction(1, factorial(k)) for k in range(60)))
RHO = _E_BELOW / (_E_BELOW - 1)
"""Above e/(e − 1) by less than 10⁻⁸⁰, which is closer than a ratio of two totals can come."""
RHO_TEXT = upper_text(RHO)
"""Rounded up, the safe side for an upper bound."""


def check_ceiling(opt: int | float, lqd: int | float) -> None:
    """Raise CheckError if a finite run with whole packets, drain included, breaks the theorem."""
    if opt > RHO * Fraction(lqd):
        raise CheckError(
            f"OPT sends {opt} packets and LQD {lqd}, a ratio above e/(e−1): the upper bound "
            "forbids that, so this is a bug in lqdbounds"
        )
