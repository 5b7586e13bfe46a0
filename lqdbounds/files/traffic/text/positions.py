"""The layout of a table whose columns are given by position, so that it needs no header.

The rows begin with the first line that looks like one, even a bad one: taken for a header, a bad
row would be lost in silence.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product, zip_longest

from lqdbounds.core.errors import InputError
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.tables import roles as known
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.files.traffic.tables.roles import Columns
from lqdbounds.files.traffic.text.rows import (
    DELIMITERS,
    TITLE_LINES,
    cells_of,
    first_rows,
    names_in,
)
from lqdbounds.files.traffic.times import is_moment

NO_NAME = re.compile(r"[+-]?\.?\d.*|(?i:[+-]?(nan|inf)|n/?a|null|none|nat)|#N/A|#[A-Z/0]+[!?]")
"""What starts like a number, or stands for a missing one, is a cell of a row and not a header."""
UNIT = re.compile(r"\W*(|s|[muµμn]s|b|bytes|packets)\W*", re.I)
"""A line of these under a header gives its units, and belongs to it."""


class Table:
    """What most of the first lines agree on."""

    def __init__(self, lines: Sequence[str], columns: Columns) -> None:
        self.delimiter, self.width = _shape(lines)
        self.roles = known.resolve(columns, (), self.width)
        self.clock = self.roles[known.clock(self.roles)]
        split = (cells_of(line, self.delimiter) for line in lines)
        self.timed_rows = [cells for cells in split if self._has_moment(cells)]
        self.labels = {self._label(cells) for cells in self.timed_rows} - {""}

    def _has_moment(self, cells: Sequence[str]) -> bool:
        return len(cells) > self.clock and is_moment(cells[self.clock])

    def _label(self, cells: Sequence[str]) -> str:
        column = self.roles.get("queue")
        if column is None or column >= len(cells):
            return ""
        return cells[column]

    def is_tshark_header(self, cells: Sequence[str]) -> bool:
        """Whether the clock's cell is one of tshark's field names."""
        return len(cells) > self.clock and bool(known.TSHARK_FIELD.fullmatch(cells[self.clock]))

    def is_comment(self, line: str) -> bool:
        """Whether the line starts with a `#` that belongs to no cell."""
        starts_with_label = self.roles.get("queue") == 0  # which may be any text
        return line.startswith("#") and not (starts_with_label or NO_NAME.match(line))

    def is_row(self, line: str, line_below: str) -> bool:
        """Whether the line holds data, good or bad, and is no title or header."""
        cells = cells_of(line, self.delimiter)
        if self.is_comment(line):
            return False
        if self._has_moment(cells):
            return len(cells) > 1 or self.width == 1  # a number alone is a count or a date
        if len(cells) != self.width or self._is_header(line_below):
            return False
        return self._has_values(cells)

    def _is_header(self, line: str) -> bool:
        cells = cells_of(line, self.delimiter)
        if self.is_comment(line) or len(cells) != self.width:
            return False
        return all(cells[column] for column in self.roles.values()) and not self._has_values(cells)

    def _has_values(self, cells: Sequence[str]) -> bool:
        """Whether a cell that we read has a number, a time or one of the known labels."""
        read = [cells[column] for column in self.roles.values()]
        has_number = any(NO_NAME.fullmatch(cell) or is_moment(cell) for cell in read)
        return has_number or self._label(cells) in self.labels


def layout_of(lines: Sequence[str], columns: Columns) -> Layout:
    """The layout of a file that starts with `lines`."""
    table = Table(lines, columns)
    below = [*lines[1:], ""]
    numbers = range(min(len(lines), TITLE_LINES + 1))
    first = next((i for i in numbers if table.is_row(lines[i], below[i])), None)
    if first is None or not table.timed_rows:
        raise InputError(f"column {table.clock + 1} holds no slots or times; {first_rows(lines)}")
    if _numbers_its_columns(cells_of(lines[first], table.delimiter)):
        warn(f"line {first + 1} is read as a row; if it only numbers the columns, remove it")
    names = _header(lines[:first], table)
    # tshark's rows can have more cells than fields.
    width = len(names) if table.is_tshark_header(names) else table.width
    return Layout("a log", first, table.delimiter, width, table.roles, names)


def _shape(lines: Sequence[str]) -> tuple[str, int]:
    """The delimiter and the width that most lines agree on; of several, that with most numbers."""
    votes = defaultdict(list)
    for delimiter, line in product(DELIMITERS, lines[: 2 * TITLE_LINES]):
        cells = cells_of(line, delimiter)
        if len(cells) > 1 and (numbers := sum(map(is_moment, cells))):
            votes[delimiter, len(cells)].append(numbers)
    return max(votes, key=lambda shape: (len(votes[shape]), sum(votes[shape])), default=(",", 1))


def _numbers_its_columns(cells: Sequence[str]) -> bool:
    """As pandas heads columns that have no names: 0, 1, 2. Its index has an empty header."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and filled == [str(column) for column in range(len(filled))]


def _header(lines_above: Sequence[str], table: Table) -> list[str]:
    """The names in the last line of the right width, unless a title follows it."""
    names: list[str] = []
    for line in lines_above:
        cells = names_in(line, table.delimiter)
        if table.is_tshark_header(cells):
            names = _padded(cells, max(table.roles.values()) + 1)
        elif names and any(cells) and all(map(UNIT.fullmatch, cells)):
            with_units = zip_longest(names, cells, fillvalue="")
            names = [f"{name} {unit}".strip() for name, unit in with_units]
        elif table.width - 1 <= len(cells) <= table.width and any(cells):
            names = _padded(cells, table.width)
        elif any(cells) and not table.is_comment(line):
            names = []
    return names


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))
