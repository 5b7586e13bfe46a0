"""A text file's layout: from its first lines, and from what the user has said."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lqdbounds.core.choices import Format
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import as_decimal
from lqdbounds.files.traffic import unread
from lqdbounds.files.traffic.tables import roles as known
from lqdbounds.files.traffic.tables.layout import NATIVE, Layout
from lqdbounds.files.traffic.tables.roles import Columns
from lqdbounds.files.traffic.text import flow_lists, positions, tshark_summary
from lqdbounds.files.traffic.text.rows import (
    DELIMITERS,
    TITLE_LINES,
    cells_of,
    first_rows,
    names_in,
)
from lqdbounds.model.trace import COLUMNS


class Header(NamedTuple):
    """One way to read a line as a header."""

    line: int
    delimiter: str
    names: list[str]

    def has(self, wanted: set[str]) -> set[str]:
        """Those of the `wanted` names that it holds."""
        return wanted & {name.lower() for name in self.names}

    def layout(self, kind: str, columns: Columns) -> Layout:
        """The layout of a table with this header."""
        with located(f"line {self.line}"):
            roles = known.resolve(columns, self.names, len(self.names))
        return Layout(kind, self.line, self.delimiter, len(self.names), roles, self.names)


def layout_of(lines: Sequence[str], path: Path, columns: Columns, form: Format | None) -> Layout:
    """The layout of the file at `path`, which starts with `lines`."""
    if form in (None, Format.LOG) and not columns and (native := _native(lines)):
        return native
    unread.refuse_text(lines, path, has_columns=bool(columns))
    if form is Format.WIDE:
        return _by_columns(lines, columns or {"slot": 1}).as_wide()
    if listed := _flow_list(lines):
        if columns:
            roles = known.resolve(columns, listed.names, listed.width)
            return replace(listed, kind="a flow list", roles=roles, names=())
        return listed
    if form is Format.HPCC:
        forms = " or ".join(f"`{' '.join(form.names)}`" for form in flow_lists.FORMS)
        raise InputError(
            f"a flow list has the number of flows in its first line, and then rows of {forms}"
        )
    layout = _by_columns(lines, columns) if columns else _packet_log(lines)
    return replace(layout, numbered=_is_numbered(lines[layout.skip :], layout))


def _headers(lines: Sequence[str]) -> Iterator[Header]:
    """Each of the first lines, split at each delimiter."""
    for number, line in enumerate(lines[:TITLE_LINES], 1):
        for delimiter in DELIMITERS:
            # Text past the last name is a sign of a split cell.
            yield Header(number, delimiter, _trimmed(names_in(line, delimiter)))


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end, with which a spreadsheet pads a row."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_data(cells: Sequence[str]) -> bool:
    """Whether these cells look like a row, rather than a title."""
    return len(cells) >= 3 and sum(as_decimal(cell) is not None for cell in cells) >= 2


def _native(lines: Sequence[str]) -> Layout | None:
    """The first line that names slot, queue and packets. What stands above it is a title."""
    found = [header for header in _headers(lines) if header.has(set(COLUMNS)) == set(COLUMNS)]
    if not found:
        return None
    header = min(found, key=lambda header: header.delimiter == " ")
    for above, line in enumerate(lines[: header.line - 1], 1):
        if any(_is_data(cells_of(line, each)) for each in DELIMITERS[:-1]):
            raise InputError(f"line {above}: data stands above the header")
    return header.layout(NATIVE, dict(zip(COLUMNS, COLUMNS, strict=True)))


def _packet_log(lines: Sequence[str]) -> Layout:
    """A table whose header we know, or tshark's summary lines."""
    for line, delimiter, names in _headers(lines):
        if roles := known.recognise(names):
            return Layout("a packet log", line, delimiter, len(names), roles, names)
    if any(tshark_summary.LINE.match(line.replace("\t", " ")) for line in lines[:TITLE_LINES]):
        skip = next(
            i for i, line in enumerate(lines) if re.match(tshark_summary.START, line.expandtabs())
        )
        return Layout(
            tshark_summary.KIND,
            skip,
            "\t",
            len(tshark_summary.NAMES),
            tshark_summary.ROLES,
            tshark_summary.NAMES,
        )
    raise _unclear(lines)


def _is_numbered(rows: Sequence[str], layout: Layout) -> bool:
    """Whether a column of row numbers rises in the first rows."""
    if layout.kind == tshark_summary.KIND:
        return True
    lower = [name.lower() for name in layout.names]
    column = next((lower.index(name) for name in known.ROW_NUMBERS if name in lower), None)
    if column is None:
        return False
    table = (cells_of(row, layout.delimiter) for row in rows[:TITLE_LINES])
    cells = [row[column] for row in table if len(row) == layout.width]
    numbers = [number for number in map(as_decimal, cells) if number is not None]
    return all(one < other for one, other in pairwise(numbers))


def _flow_list(lines: Sequence[str]) -> Layout | None:
    """A line with a count alone, and under it rows of a known flow list; or else None."""
    for number, line in enumerate(lines[:TITLE_LINES], 1):
        if count := re.fullmatch(r"\s*([0-9]{1,15})[\s,;|]*", line):
            below = [row for row in lines[number:] if row.strip() and not row.startswith("#")]
            for delimiter in DELIMITERS:
                rows = _rows_of_numbers(below[:TITLE_LINES], delimiter)
                if rows and (form := flow_lists.form_of(rows)):
                    shape = number, delimiter, len(form.names)
                    return Layout(form.kind, *shape, form.roles, form.names, flows=int(count[1]))
        if any(_is_data(cells_of(line, each)) for each in DELIMITERS):
            break
    return None


def _rows_of_numbers(lines: Sequence[str], delimiter: str) -> list[flow_lists.Numbers]:
    """The lines up to the first that holds anything else, or another number of cells."""
    rows: list[flow_lists.Numbers] = []
    for line in lines:
        cells = _trimmed(cells_of(line, delimiter))
        numbers = [number for number in map(as_decimal, cells) if number is not None]
        if len(numbers) < len(cells) or (rows and len(numbers) != len(rows[0])):
            break
        rows.append(numbers)
    return rows


def _by_columns(lines: Sequence[str], columns: Columns) -> Layout:
    """The header is the first line with the most of the names that `columns` gives."""
    wanted = {name.lower() for name in columns.values() if isinstance(name, str)}
    if not wanted:
        return positions.layout_of(lines, columns)
    header = max(_headers(lines), key=lambda header: len(header.has(wanted)))
    if not header.has(wanted):
        raise InputError(f"no header has the column {excerpt(min(wanted))}; {first_rows(lines)}")
    return header.layout("a log", columns)


def _unclear(lines: Sequence[str]) -> InputError:
    """The error for a file without a known header, with the flags that would explain it."""
    advice = (
        f"{first_rows(lines)}. If each row is one arrival, name the columns by header or "
        f"position, as in --columns {known.EXAMPLE} or slot=1,queue=2,packets=3; add --flows if "
        "a row is a flow; or give --format wide if each queue has a column"
    )
    for header in _headers(lines):
        lower = {name.lower()[:40] for name in header.names}
        if len(missing := set(COLUMNS) - lower) == 1:
            close = get_close_matches(min(missing), lower - set(COLUMNS), 1)
            hint = f" (is {excerpt(close[0])} meant for it?)" if close else ""
            return InputError(
                f"line {header.line}: the column `{min(missing)}` is missing{hint}; {advice}"
            )
    return InputError(f"line 1: there is no header of a known form; {advice}")
