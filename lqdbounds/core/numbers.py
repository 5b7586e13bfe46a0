"""Whole numbers as people write them, read exactly."""

import re
from decimal import Decimal
from fractions import Fraction

from lqdbounds.core.errors import InputError, excerpt

NUMBER = re.compile(r"[+-]?([0-9]+(_[0-9]+)*([.,][0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,.'\u2019\u00a0\u202f])[0-9]{3}(\1[0-9]{3})*")
LONGEST = 100
ALPHA_TERMS = 10_000
"""The largest numerator and denominator of α; times the largest buffer, they fit in int64."""


def as_decimal(text: str) -> Decimal | None:
    """The number that `text` spells, if any. A comma may stand for the decimal point."""
    if len(text) <= LONGEST and NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return None


def whole_number(text: str) -> int:
    """Read `6`, `6.0`, `2.5e10`, `27_272`, `27 272` or `1,000,000`. `010` is ten."""
    text = text.strip().replace("\u2212", "-")
    if AMBIGUOUS.fullmatch(text):
        raise InputError(
            f"{excerpt(text)} is ambiguous: its separator may mark decimals or thousands; "
            "write a whole number without one"
        )
    if grouped := GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    number = as_decimal(text)
    if number is None or number != number.to_integral_value():
        raise InputError(f"{excerpt(text)} is not a whole number" if text else "the value is empty")
    return int(number)


def as_fraction(text: str, longest: int) -> Fraction | None:
    """Read `1.1` or `11/10`. An exponent is refused, since it could ask for endless digits."""
    if len(text) > longest or "e" in text.lower():
        return None
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        return None


def checked_alpha(alpha: float | str | Fraction) -> Fraction:
    """The factor α of a policy's threshold, as it is written: 0.1 is one tenth."""
    value = as_fraction(str(alpha), 19)
    if value is None or value <= 0 or max(value.as_integer_ratio()) > ALPHA_TERMS:
        raise InputError(
            "α must be a positive decimal or fraction, such as 0.5 or 1/3, whose numerator "
            f"and denominator are at most {ALPHA_TERMS:,}; not {excerpt(alpha)}"
        )
    return value


def switch_words(buffer: int, ports: int | None) -> str:
    """A switch, as every table and message names it."""
    return f"B = {buffer}, " + (f"N = {ports}" if ports else "enough ports")
