"""A distribution of flow sizes, in the forms of HPCC, ns3-datacenter, Homa and pFabric."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import as_decimal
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
    for number, line in enumerate(lines, 1):
        cells = _cells(line)
        values = [float(value) for value in map(as_decimal, cells) if value is not None]
        is_title = bool(cells) and cells[0][0].isalpha() and cells[0].lower() not in ("nan", "inf")
        is_mean = len(cells) == len(values) == 1  # as Homa starts
        if not cells or (not points and (is_title or is_mean)):
            continue
        in_packets = len(values) == 3 and values[1] == 1
        fits = len(values) == len(cells) and (in_packets or len(values) == 2)
        if not fits or (points and in_packets != points[0].in_packets):
            raise InputError(f"line {number}: {FORMS}, not {excerpt(line)}")
        if not (0 <= values[0] <= LARGEST and values[-1] >= 0):
            raise InputError(f"line {number}: a size is from 0 to 10^15, and no share is negative")
        points.append(Point(number, values[0], values[-1], in_packets))
    for before, point in pairwise(points):
        if point.size < before.size:
            raise InputError(f"line {point.line}: the sizes must not fall")
        if point.share < before.share:
            raise InputError(f"line {point.line}: the shares are cumulative, so they must not fall")
    return points


def _check_end(points: Sequence[Point]) -> None:
    if not points:
        raise InputError(f"there is no distribution: {FORMS}")
    last = points[-1]
    if not any(abs(last.share / whole - 1) <= NEARLY for whole in (1, 100)):
        raise InputError(f"line {last.line}: the shares must end at 1 or 100, not {last.share:g}")
    if not last.size:
        raise InputError(f"line {last.line}: all sizes are 0")
