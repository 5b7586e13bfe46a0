"""A distribution of flow sizes, in the forms of HPCC, ns3-datacenter, Homa and pFabric."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import AMBIGUOUS, as_decimal
from lqdbounds.core.warn import warn
from lqdbounds.files.text import read_text
from lqdbounds.model.flows import Sizes

NEARLY = 1e-4
"""By this share, the last point may miss the whole."""
LARGEST = 1e15
FORMS = "a row is `size share`, `size percent` or `size 1 share`"
UNITS = ("bytes", "kB", "packets")
UNIT_WORDS = {
    "bytes": "bytes",
    **dict.fromkeys(("kb", "kbytes", "kilobytes"), "kB"),
    **dict.fromkeys(("packets", "pkts", "segments"), "packets"),
    **dict.fromkeys(("mb", "mbytes", "megabytes"), "MB"),
    "kib": "KiB",
    "mib": "MiB",
    "bits": "bits",
}
"""The words by which a title may name a unit."""
ADVICE = "say which it is beside `sizes`, with `unit: bytes`, `unit: kB` or `unit: packets`"


class Point(NamedTuple):
    """A row: so large a `share` of the flows have at most this `size`."""

    line: int
    size: float
    share: float
    has_three_columns: bool


def load_sizes(path: Path, packet_size: int, unit: str | None = None) -> Sizes:
    """Without a `unit`, two columns are taken for bytes and three for packets, with a warning."""
    with located(path):
        lines = read_text(path, limits.CONFIG_BYTES).splitlines()
        points = _points(lines)
        _check_end(points)
        guess = "packets" if points[0].has_three_columns else "bytes"
        doubt = _doubt_of_title(lines[: points[0].line - 1], unit or guess)
        if doubt and not unit:
            raise InputError(f"{doubt}; {ADVICE}")
    bytes_each = {"bytes": 1, "kB": 1000, "packets": packet_size}[unit or guess]
    sizes = np.array([point.size for point in points])
    shares = np.array([point.share for point in points])
    is_whole = (unit or guess) == "packets"
    in_packets = sizes if is_whole else sizes * bytes_each / packet_size
    found = Sizes(in_packets, shares / shares[-1], is_whole)
    if doubt:
        warn(f"{path}: {doubt}, as the config's `unit` says")
    elif not unit:
        mean = found.mean()
        warn(
            f"{path}: by its columns we guess that the sizes are in {guess}, so that a flow has "
            f"{mean:,.1f} packets ({mean * packet_size / 1000:,.1f} kB) on average; {ADVICE}"
        )
    return found


def _doubt_of_title(lines: Sequence[str], unit: str) -> str:
    """Words for a title or a comment that names only other units. "1.6 MB" names none."""
    named: dict[str, int] = {}  # the line of each
    for number, line in enumerate(lines, 1):
        without_figures = re.sub(r"\d\s*[a-z]+", "", line.lower())
        for word in re.findall("[a-z]+", without_figures):
            if word in UNIT_WORDS:
                named.setdefault(UNIT_WORDS[word], number)
    if not named or unit in named:
        return ""
    other, number = next(iter(named.items()))
    return f"line {number}: the title speaks of {other}, but the columns are read as {unit}"


def looks_like_one(lines: Sequence[str]) -> bool:
    """Whether these are a whole distribution, and unlikely to be anything else."""
    try:
        points = _points(lines)
        _check_end(points)
    except InputError:
        return False
    return len({point.share for point in points}) > 2


def _cells(line: str) -> list[str]:
    """Commas separate, unless semicolons or spaces do; then they mark decimals."""
    line = line.partition("#")[0].replace('"', "").strip()
    separator = r"[\s;]+" if re.search(r";|\d\s+\d", line) else r"[\s,]+"
    return [cell.rstrip("%") for cell in re.split(separator, line) if cell]


def _points(lines: Sequence[str]) -> list[Point]:
    """The rows under any title, each checked against the one before."""
    points: list[Point] = []
    means: dict[int, float] = {}  # by line; Homa starts with one
    for number, line in enumerate(lines, 1):
        cells = _cells(line)
        if not cells or (not points and _is_title(cells)):
            continue
        if not points and len(cells) == 1 and (alone := as_decimal(cells[0])) is not None:
            means[number] = float(alone)
            continue
        point = _point(number, line)
        if points:
            _check_step(points[-1], point)
        points.append(point)
    for number, mean in means.items():
        if points and mean < points[0].size:  # no mean is below the smallest size
            raise InputError(f"line {number}: this size has no share")
    return points


def _is_title(cells: Sequence[str]) -> bool:
    """Whether a line starts with a word."""
    return cells[0][0].isalpha() and cells[0].lower() not in ("nan", "inf")


def _point(number: int, line: str) -> Point:
    """One line as a row."""
    cells = _cells(line)
    values = [float(value) for value in map(as_decimal, cells) if value is not None]
    has_three_columns = len(values) == 3 and values[1] == 1
    if len(values) < len(cells) or not (has_three_columns or len(values) == 2):
        raise InputError(f"line {number}: {FORMS}, not {excerpt(line)}")
    size_text, *_, share_text = cells
    if _is_ambiguous(size_text, share_text):
        raise InputError(
            f"line {number}: {excerpt(size_text)} is ambiguous: its separator may mark decimals "
            "or thousands; write the sizes without one"
        )
    size, *_, share = values
    if not (0 <= size <= LARGEST and share >= 0):
        raise InputError(f"line {number}: a size is from 0 to 10^15, and no share is negative")
    return Point(number, size, share, has_three_columns)


def _is_ambiguous(size: str, share: str) -> bool:
    """A size like 3.000 is, unless the share beside it marks its decimals in the same way."""
    separator = "," if "," in size else "."
    return bool(AMBIGUOUS.fullmatch(size)) and separator not in share


def _check_step(before: Point, point: Point) -> None:
    """Neither the sizes nor the shares may fall."""
    if point.has_three_columns != before.has_three_columns:
        raise InputError(f"line {point.line}: it has another form than line {before.line}: {FORMS}")
    if point.size < before.size:
        raise InputError(f"line {point.line}: the sizes must not fall")
    if point.share < before.share:
        raise InputError(f"line {point.line}: the shares are cumulative, so they must not fall")


def _check_end(points: Sequence[Point]) -> None:
    """The shares must end at 1, or at 100 percent."""
    if not points:
        raise InputError(f"there is no distribution: {FORMS}")
    last = points[-1]
    if not any(abs(last.share / whole - 1) <= NEARLY for whole in (1, 100)):
        raise InputError(
            f"line {last.line}: the shares, in the last column, must end at 1 or 100, "
            f"not {last.share:g}"
        )
    if not last.size:
        raise InputError(f"line {last.line}: all sizes are 0")
