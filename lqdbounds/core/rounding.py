"""Rounding a bound the safe way."""

from fractions import Fraction
from math import ceil, floor

DECIMALS = 8
MARGIN = 1e-11
"""Taken off a ratio of floats before it is cut, so that their rounding errors cannot raise it."""


def cut(numerator: float | Fraction, denominator: float | Fraction = 1) -> float:
    """The exact quotient, cut to 8 decimals and never rounded up."""
    scale: int = 10**DECIMALS
    return floor(Fraction(numerator) / Fraction(denominator) * scale) / scale


def safe_ratio(opt: float, policy: float) -> float:
    """Like `cut`, for totals that were computed in floating point."""
    return cut(opt * (1 - MARGIN), policy)


def run_ratio(opt: int, sent: int | float) -> float:
    """OPT's packets over a policy's in one run: 1 if neither sends any, infinite if only OPT does.

    A fractional total that is whole but for rounding errors counts as whole.
    """
    if not sent:
        return float("inf") if opt else 1.0
    if isinstance(sent, int) or abs(sent - round(sent)) <= min(MARGIN * sent, 1e-6):
        return cut(opt, round(sent))
    return safe_ratio(opt, sent)


def ratio_text(ratio: float) -> str:
    """Spell a ratio that has been `cut`."""
    return f"{ratio:.{DECIMALS}f}"


def upper_text(bound: Fraction) -> str:
    """An upper bound to 8 decimals, rounded up. No float is involved, which could be below it."""
    whole, part = divmod(ceil(bound * 10**DECIMALS), 10**DECIMALS)
    return f"{whole}.{part:0{DECIMALS}}"
