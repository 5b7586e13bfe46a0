"""The numbers and labels in a column of cells: one by one, or all at once from Arrow's buffers."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.jit import kernel
from lqdbounds.core.numbers import whole_number
from lqdbounds.files.traffic.times import read_time

Mask = NDArray[np.bool_]
SPACE, PLUS, MINUS, POINT, ZERO, SMALL_E, CAPITAL_E = b" +-.0eE"
DIGITS = 18
"""That fit in an int64, whatever they are."""
LONGEST_PLAIN = 60


class BadCell(Exception):
    """The `row` within its batch, and the `cause`."""

    def __init__(self, row: int, cause: str) -> None:
        self.row = row
        self.cause = cause


class Cells:
    """A column of a batch of rows, as a list of texts."""

    def __init__(self, texts: Any) -> None:
        self.texts = texts

    def labels(self) -> tuple[Ints, list[str]]:
        """The distinct texts, and for each row which of them it has."""
        index: dict[str, int] = {}
        codes = [index.setdefault(text, len(index)) for text in self.texts]
        return np.array(codes, np.int64), list(index)

    def plain(self, decimals: bool) -> tuple[Ints, Mask]:
        """Rows of (whole units, ticks), and which cells were too odd for that."""
        return np.zeros((len(self.texts), 2), np.int64), np.ones(len(self.texts), np.bool_)

    def at(self, rows: Ints) -> list[str]:
        """The texts of these rows."""
        return [self.texts[row] for row in rows.tolist()]

    def counts(self, role: str, rows: Mask, blank: str = "") -> Ints:
        """The whole numbers in `rows`. An empty cell is read as `blank`."""
        return self._read(rows, False, lambda text: (_count(role, text.strip() or blank), 0))[:, 0]

    def times(self, rows: Mask, per_second: int) -> Ints:
        """The times in `rows`, each as its whole units and its ticks."""
        return self._read(rows, True, partial(read_time, per_second=per_second))

    def _read(self, rows: Mask, decimals: bool, read: Callable[[str], tuple[int, int]]) -> Ints:
        """Plain cells are read at once. `read` is called for the others, once for each text."""
        values, odd = self.plain(decimals)
        places = np.flatnonzero(odd & rows)
        seen: dict[str, tuple[int, int]] = {}
        texts = self.at(places) if len(places) else []
        for text in dict.fromkeys(texts):
            try:
                seen[text] = read(text)
            except InputError as error:
                raise BadCell(int(places[texts.index(text)]), str(error)) from None
        values[places] = np.array([seen[text] for text in texts], np.int64).reshape(-1, 2)
        return values if rows.all() else values[rows]


class ArrowCells(Cells):
    """The same for an Arrow array of strings without nulls.

    Its buffers are read directly, since Arrow's own conversions would import pandas. The answers
    are kept, so that another thread can work them out beforehand.
    """

    _labels: tuple[Ints, list[str]] | None = None
    _plain: tuple[Ints, Mask] | None = None

    def labels(self) -> tuple[Ints, list[str]]:
        if self._labels is None:
            coded = self.texts.dictionary_encode()
            codes: Any = np.frombuffer(coded.indices.buffers()[1], np.int32, len(self.texts))
            self._labels = codes, coded.dictionary.to_pylist()
        return self._labels

    def may_be_blank(self) -> bool:
        """Whether some cell is empty, or starts with a space."""
        ends, data = self._buffers()
        empty = (ends[1:] == ends[:-1]).any()
        return bool(empty or (np.frombuffer(data, np.uint8)[ends[:-1]] <= SPACE).any())

    def _buffers(self) -> tuple[Any, Any]:
        """Arrow's layout: where each cell ends, and the bytes of all cells."""
        _, ends, data = self.texts.buffers()
        first = 4 * self.texts.offset
        return np.frombuffer(ends, np.int32, len(self.texts) + 1, first), memoryview(data or b"")

    def plain(self, decimals: bool) -> tuple[Ints, Mask]:
        ends, data = self._buffers()
        self._plain = self._plain or _parse(ends, np.frombuffer(data, np.uint8), decimals)
        return self._plain

    def at(self, rows: Ints) -> list[str]:
        ends, data = self._buffers()
        spans = zip(ends[rows].tolist(), ends[rows + 1].tolist(), strict=True)
        return [str(data[start:stop], "utf-8") for start, stop in spans]


class Batch(NamedTuple):
    """Some rows of a table: the cells of each column that is read."""

    columns: dict[int, Cells]
    place: Callable[[int], str]
    """Where a row of the batch stands in its source."""


def _count(role: str, text: str) -> int:
    """A cell as a whole number, in any spelling."""
    if text.isdigit() and text.isascii() and len(text) <= DIGITS:
        return int(text)
    with located(role):
        number = whole_number(text)
    return limits.whole(role, number, 0, limits.PACKETS)


@kernel
def _parse(ends: Ints, data: Any, decimals: bool) -> tuple[Ints, Mask]:
    """Read digits and, for `decimals`, a point and an exponent. Mark all other cells as odd."""
    values = np.zeros((len(ends) - 1, 2), np.int64)
    odd = np.zeros(len(ends) - 1, np.bool_)
    powers = 10 ** np.arange(DIGITS + 1)
    largest_first_digit = 3 if decimals else 0  # of 19 digits: times in nanoseconds need them
    for row in range(len(ends) - 1):
        start = ends[row]
        stop = ends[row + 1]
        while start < stop and data[start] == SPACE:
            start += 1
        power = 0
        if decimals:
            stop, power = _without_exponent(data, start, stop)
        point = start
        while point < stop and data[point] != POINT:
            point += 1
        power += point - start - 1  # of the first digit
        too_long = power > DIGITS or stop - start > LONGEST_PLAIN
        if point == start or too_long or (point < stop and not decimals):
            odd[row] = True
            continue

        whole = 0
        ticks = 0
        bad = False
        for at in range(start, stop):
            if at != point:
                digit = int(data[at]) - ZERO
                bad |= not 0 <= digit <= (9 if power < DIGITS else largest_first_digit)
                if power >= 0:
                    whole += digit * powers[power]
                elif power >= -DIGITS:
                    ticks += digit * powers[DIGITS + power]
                power -= 1
        values[row, 0] = whole
        values[row, 1] = ticks
        odd[row] = bad
    return values, odd


@kernel(inline=True)
def _without_exponent(data: Any, start: int, stop: int) -> tuple[int, int]:
    """Where the digits end, and the exponent, if it is written as in 1.5e-05."""
    if stop - start > 4 and (data[stop - 4] == SMALL_E or data[stop - 4] == CAPITAL_E):
        tens = int(data[stop - 2]) - ZERO
        ones = int(data[stop - 1]) - ZERO
        if 0 <= tens <= 9 and 0 <= ones <= 9:
            if data[stop - 3] == PLUS:
                return stop - 4, 10 * tens + ones
            if data[stop - 3] == MINUS:
                return stop - 4, -10 * tens - ones
    return stop, 0
