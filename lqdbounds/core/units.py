"""Rates and sizes as people write them, read exactly."""

import re
from fractions import Fraction
from typing import NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import AMBIGUOUS, as_decimal, whole_number

PACKET_BYTES = 1500
"""The default size of a packet: Ethernet's largest payload."""
PER_SECOND = {"s": 1, "ms": 10**3, "µs": 10**6, "ns": 10**9}
SECONDS = {unit: Fraction(1, count) for unit, count in PER_SECOND.items()}
SECONDS |= {"us": SECONDS["µs"], "\u03bcs": SECONDS["µs"], "sec": Fraction(1), "min": Fraction(60)}
SPAN = re.compile(rf"(?P<number>[\d._eE+-]+)\s*(?P<unit>{'|'.join(SECONDS)})?")
QUANTITY = re.compile(r"(?P<number>.*[\d.])\s*(?P<prefix>[kmgt]i?)?(?P<unit>[a-z/ ]*)", re.I)


def _split(text: str) -> tuple[Fraction, str] | None:
    """The number times its prefix, and the rest of the unit."""
    match = QUANTITY.fullmatch(text.strip()) if len(text) < 100 else None
    if not match or (number := as_decimal(match["number"])) is None:
        return None
    if "," in match["number"] and AMBIGUOUS.fullmatch(match["number"]):
        return None
    prefix = (match["prefix"] or "").lower()
    power = "kmgt".index(prefix[0]) + 1 if prefix else 0
    factor = (1024 if "i" in prefix else 1000) ** power
    return Fraction(number) * factor, match["unit"].replace(" ", "")


def bits_per_second(rate: str | float, name: str = "--rate") -> Fraction:
    """Read `10Gbps`, `10 Gbit/s`, `10G`, `1e10` or, in bytes, `1.25GB/s`."""
    value, unit = _split(str(rate)) or (Fraction(0), "")
    if re.fullmatch(r"B(ps|/s|/sec)|(?i:bytes?(/s|/sec|ps))", unit):
        value *= 8
    elif not re.fullmatch(r"|b|bE|(b|(?i:bits?))(?i:ps|/s|/sec)|(?i:bits?)", unit):
        value = Fraction(0)
    if not 1 <= value <= 10**18:
        raise InputError(
            f"{name} must be like 10Gbps, 100 Mbit/s, 1e9 or 1.25GB/s, not {excerpt(rate)}"
        )
    return value


def _bytes(text: str) -> Fraction | None:
    value, unit = _split(text) or (None, "")
    return value if unit == "B" or unit.lower() in ("byte", "bytes") else None


def packet_bytes(size: str | int | None) -> int:
    """Read `1500`, `1500B` or `9kB`; None is the default."""
    with located("--packet-size"):
        return whole_bytes(PACKET_BYTES if size is None else size, 10**9)


def whole_bytes(size: object, most: int) -> int:
    if isinstance(size, str):
        given = _bytes(size)
        size = int(given) if given and given.denominator == 1 else whole_number(size)
    return limits.whole("the size", size, 1, most)


def in_bytes(buffer: str | int) -> bool:
    return isinstance(buffer, str) and _bytes(buffer) is not None


def buffer_packets(buffer: str | int, packet_size: int = PACKET_BYTES) -> int:
    """Read a number of packets, or bytes with a unit such as `9kB` or `12MiB`, rounded down."""
    if isinstance(buffer, str):
        if (size := _bytes(buffer)) is not None:
            if size < packet_size:
                raise InputError(
                    f"--buffer {excerpt(buffer)} holds no packet of {packet_size} bytes"
                )
            buffer = size // packet_size
        elif buffer.strip()[-1:].isalpha():
            raise InputError(
                f"--buffer must be a whole number of packets, or bytes with a unit such as kB, MB, "
                f"KiB or MiB; not {excerpt(buffer)}"
            )
        else:
            with located("--buffer"):
                buffer = whole_number(buffer)
    return limits.whole("--buffer", buffer, 1, limits.BUFFER)


class Span(NamedTuple):
    """A length of time. Without a unit, what it counts is up to the reader."""

    amount: Fraction
    in_seconds: bool


def span(name: str, given: str | float) -> Span:
    """Read `30ms`, `1.5 s`, `20us`, `2min` or a bare number."""
    match = SPAN.fullmatch(str(given).strip())
    number = as_decimal(match["number"]) if match else None
    if not match or number is None or not 0 < number < 10**18:
        raise InputError(f"{name} must be a time above 0, such as 30ms, not {excerpt(given)}")
    return Span(Fraction(number) * SECONDS.get(match["unit"], 1), bool(match["unit"]))


def duration_text(seconds: Fraction) -> str:
    """In the largest unit of which there is at least one."""
    name = next((name for name, count in PER_SECOND.items() if seconds * count >= 1), "ns")
    return f"{float(seconds * PER_SECOND[name]):g} {name}"


def bytes_text(size: int) -> str:
    """In kB, if that is a whole number."""
    return f"{size // 1000} kB" if size % 1000 == 0 else f"{size} bytes"
