"""Lines as rows of cells. A quote that belongs to free text swallows nothing."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from lqdbounds.core.jit import kernel

QUOTE, SPACE, NEWLINE = b'" \n'
MOST_LINES = 100
"""That one quoted cell may span."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    stray: list[int]
    """The cells that start with a quote, but are not quoted."""


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    other = re.escape(delimiter)
    padding = "" if delimiter == " " else " *"
    quoted = rf'{padding}"(?P<quoted>(?:[^"]|"")*+)"{padding}(?={other}|\n|\Z)'
    return re.compile(rf"{quoted}|(?P<plain>[^{other}\n]*)")


def rows_in(text: str, delimiter: str, width: int, line: int = 1) -> Iterator[Row]:
    """A quoted cell may span lines, unless one of those has the cells of a whole row."""
    at = 0
    while at < len(text):
        end = text.find("\n", at)
        end = len(text) if end < 0 else end
        if '"' not in text[at:end]:
            yield Row(line, text[at:end].split(delimiter), [])
        else:
            row, end = _quoted_row(text, at, delimiter, width, line)
            yield row
        line += 1 + text.count("\n", at, end)
        at = end + 1


def _quoted_row(text: str, at: int, delimiter: str, width: int, line: int) -> tuple[Row, int]:
    """The row that starts at `at`, and where it ends."""
    row = Row(line, [], [])
    while True:
        match = _cell(delimiter).match(text, at)
        assert match
        further_lines = match[0].split("\n")[1:]
        swallows = any(each.count(delimiter) >= width - 1 for each in further_lines)
        if swallows or len(further_lines) > MOST_LINES:
            match = _cell(delimiter).match(text, at, text.index("\n", at))
            assert match
        if match["quoted"] is not None:
            row.cells.append(match["quoted"].replace('""', '"'))
        else:
            if match["plain"].lstrip(" ").startswith('"'):
                row.stray.append(len(row.cells))
            row.cells.append(match["plain"])
        if not text.startswith(delimiter, match.end()):
            return row, match.end()
        at = match.end() + 1


@kernel
def has_plain_quotes(data: Any, delimiter: int) -> bool:
    """Whether each quoted cell is closed on its line, and not padded. Then Arrow reads it as we do.

    The data ends in a newline.
    """
    at = 0
    while at < len(data):  # at the start of a cell
        if data[at] == QUOTE:
            at += 1
            while data[at] != QUOTE or data[at + 1] == QUOTE:
                if data[at] == NEWLINE:
                    return False
                at += 2 if data[at] == QUOTE else 1
            at += 1
            if data[at] != delimiter and data[at] != NEWLINE:
                return False
        else:
            while data[at] == SPACE and delimiter != SPACE:
                at += 1
            if data[at] == QUOTE:
                return False
            while data[at] != delimiter and data[at] != NEWLINE:
                at += 1
        at += 1
    return True
