"""A distribution of flow sizes, in the forms of HPCC, ns3-datacenter, Homa and pFabric."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import AMBIGUOUS, as_decimal
from lqdbounds.files.text import read_text
from lqdbounds.model.flows import Sizes

NEARLY = 1e-4
"""By this share, the last point may miss the whole."""
LARGEST = 1e15
FORMS = "a row is `bytes share`, `bytes percent` or `packets 1 share`"


class Point(NamedTuple):
    line: int
    size: float
    share: float
    in_packets: bool


def load_sizes(path: Path, packet_size: int) -> Sizes:
    with located(path):
        points = _points(read_text(path, limits.CONFIG_BYTES).splitlines())
        _check_end(points)
    sizes = np.array([point.size for point in points])
    shares = np.array([point.share for point in points])
    return Sizes(sizes if points[0].in_packets else sizes / packet_size, shares / shares[-1])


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
    return cells[0][0].isalpha() and cells[0].lower() not in ("nan", "inf")


def _point(number: int, line: str) -> Point:
    cells = _cells(line)
    values = [float(value) for value in map(as_decimal, cells) if value is not None]
    in_packets = len(values) == 3 and values[1] == 1
    if len(values) < len(cells) or not (in_packets or len(values) == 2):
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
    return Point(number, size, share, in_packets)


def _is_ambiguous(size: str, share: str) -> bool:
    """A size like 3.000 is, unless the share beside it marks its decimals in the same way."""
    separator = "," if "," in size else "."
    return bool(AMBIGUOUS.fullmatch(size)) and separator not in share


def _check_step(before: Point, point: Point) -> None:
    if point.in_packets != before.in_packets:
        raise InputError(f"line {point.line}: it has another form than line {before.line}: {FORMS}")
    if point.size < before.size:
        raise InputError(f"line {point.line}: the sizes must not fall")
    if point.share < before.share:
        raise InputError(f"line {point.line}: the shares are cumulative, so they must not fall")


def _check_end(points: Sequence[Point]) -> None:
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
