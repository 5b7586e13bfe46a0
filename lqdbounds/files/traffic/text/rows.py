"""Lines as rows of cells. A quote that belongs to free text swallows nothing."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from lqdbounds.core.jit import kernel

QUOTE, SPACE, NEWLINE = b'" \n'
MOST_LINES = 100
"""The lines that one quoted cell may span."""
DELIMITERS = "\t;|, "
"""In order of preference: a comma can also mark decimals, and a space can pad."""
TITLE_LINES = 100
LONGEST_HEADER = 100_000
COMMENT_MARK = re.compile(r"^#fields\s|^#+")
"""Which may stand before a header. The first is Zeek's."""


class Row(NamedTuple):
    """The cells of a row that starts in this `line`."""

    line: int
    cells: list[str]
    stray: list[int]
    """The cells that start with a quote, but are not quoted."""


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    """A regular expression for one cell, quoted or plain."""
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


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of one of a file's first lines, without their padding."""
    line = line[:LONGEST_HEADER]
    if delimiter == " ":
        line = " ".join(line.split())
    return [cell.strip() for row in rows_in(line, delimiter, 0) for cell in row.cells]


def names_in(line: str, delimiter: str) -> list[str]:
    """The cells of a line that may be a header."""
    return cells_of(COMMENT_MARK.sub("", line), delimiter)


def first_rows(lines: Sequence[str]) -> str:
    """Words for a message, which show how the file begins."""
    rows = [line.strip() for line in lines if line.strip()][:3]
    shown = [repr(row[:60]) if row.isprintable() else ascii(row)[:64] for row in rows]
    return "the file begins " + ", ".join(shown)
