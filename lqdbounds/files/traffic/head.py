"""The first lines of a text file, as cells and as words for a message."""

import re
from collections.abc import Sequence

from lqdbounds.files.traffic.cells import rows_in

DELIMITERS = "\t;|, "
"""In order of preference: a comma can also mark decimals, and a space can pad."""
TITLE_LINES = 100
LONGEST_HEADER = 100_000
COMMENT_MARK = re.compile(r"^#fields\s|^#+")
"""Which may stand before a header. The first is Zeek's."""


def cells_of(line: str, delimiter: str) -> list[str]:
    line = line[:LONGEST_HEADER]
    if delimiter == " ":
        line = " ".join(line.split())
    return [cell.strip() for row in rows_in(line, delimiter, 0) for cell in row.cells]


def names_in(line: str, delimiter: str) -> list[str]:
    """The cells of a line that may be a header."""
    return cells_of(COMMENT_MARK.sub("", line), delimiter)


def first_rows(lines: Sequence[str]) -> str:
    rows = [line.strip() for line in lines if line.strip()][:3]
    shown = [repr(row[:60]) if row.isprintable() else ascii(row)[:64] for row in rows]
    return "the file begins " + ", ".join(shown)
