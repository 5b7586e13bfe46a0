"""A time as people write it: a number, a date, or a time of day."""

import re
from datetime import UTC, datetime
from fractions import Fraction
from math import floor

from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import as_decimal

TICKS = 10**18
"""A time is its whole units, and the rest in units of 1 / TICKS."""
LATEST = 4 * 10**18
DAY = 86_400
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905

CLOCK = r"(?P<hour>\d?\d):(?P<minute>\d\d):(?P<second>\d\d)(?P<fraction>[.,]\d{1,30})?"
OFFSET = r"(?: ?(?:Z|UTC|(?P<offset>[+-]\d\d:?\d\d)))?"
TIME_OF_DAY = re.compile(CLOCK + "Z?", re.A)
DATES = [
    re.compile(form, re.A)
    for form in (
        rf"(?P<year>\d{{4}})[-/](?P<month>\d\d)[-/](?P<day>\d\d)[T ]{CLOCK}{OFFSET}",
        # Wireshark's day of the year, and tshark's frame.time, which ends in the zone's name.
        rf"(?P<year>\d{{4}})/(?P<yday>\d{{3}}) {CLOCK}Z?",
        rf"(?P<name>{'|'.join(MONTHS)}) +(?P<day>\d?\d), (?P<year>\d{{4}}) {CLOCK}(?: .{{1,60}})?",
    )
]


def _written_out(text: str) -> re.Match[str] | None:
    """The parts of a date or of a time of day."""
    return next(filter(None, (form.fullmatch(text) for form in (*DATES, TIME_OF_DAY))), None)


def is_moment(text: str) -> bool:
    """Whether a cell could be a time."""
    return as_decimal(text) is not None or _written_out(text) is not None


def read_time(text: str, per_second: int) -> tuple[int, int]:
    """The whole units and the ticks. A number counts units, of which a second has so many."""
    text = text.strip()
    number = as_decimal(text)
    try:
        if number is None and (match := _written_out(text)):
            return _in_ticks(_seconds(match.groupdict()) * per_second)
        if number is not None:
            return _in_ticks(Fraction(number))
    except ValueError:
        pass
    raise InputError(f"time: {excerpt(text)} is not a number, an ISO date, or a time of day")


def _in_ticks(units: Fraction) -> tuple[int, int]:
    """The whole units, and the rest in ticks, rounded down."""
    if abs(units) >= LATEST:
        raise ValueError
    return divmod(floor(units * TICKS), TICKS)


def _seconds(parts: dict[str, str]) -> Fraction:
    """Since the start of 1970. A time of day is on that first day."""
    month = MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts.get("month", 1))
    offset = parts.get("offset")
    moment = datetime(
        int(parts.get("year", 1970)),
        month,
        int(parts.get("day", 1)),
        int(parts["hour"]),
        int(parts["minute"]),
        int(parts["second"]),
        tzinfo=datetime.strptime(offset, "%z").tzinfo if offset else UTC,
    )
    whole = round(moment.timestamp()) + (int(parts.get("yday", 1)) - 1) * DAY
    return whole + Fraction("0" + (parts["fraction"] or "").replace(",", "."))
