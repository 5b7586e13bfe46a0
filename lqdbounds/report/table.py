"""One table, written for the terminal and as CSV, JSON, Markdown and LaTeX."""

import csv
import io
import json
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from tabulate import tabulate

from lqdbounds.core.choices import TableFormat
from lqdbounds.report import escape

Row = Mapping[str, Any]
RATIO = ".8f"
PACKETS = ".3f"
"""The formats of numbers in a cell."""
WIDTH = 80
WIDEST_TEXT = 40
NARROW_HEADING = 8
"""Characters in a terminal; in a cell of text, which is more than any number has; and in a heading
of a table that would not fit otherwise."""


class Column(NamedTuple):
    """A column for readers. `spec` formats floats; CSV and JSON keep every digit."""

    key: str
    heading: str
    spec: str = "g"


@dataclass(frozen=True)
class Table:
    """A result for readers: see `text`, `markdown`, `latex`, `csv` and `json`.

    `facts` describe the whole table. In JSON they stand beside `rows`, or replace it.

    Example:
        >>> import lqdbounds as lb
        >>> table = lb.table(lb.worst_case("lqd", ports=2, buffer=4))
        >>> table.title, table.rows[0]["exact"]
        ('The worst case for B = 4, N = 2', '6/5')
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    facts: Row = field(default_factory=dict)
    keys: int = 1
    fold: int = 0
    """In a terminal, a wide table is best cut before column `fold`. Each block repeats the first
    `keys` columns."""
    lead: Sequence[str] = ()
    """Lines that stand between the title and the columns in a terminal."""
    brief: "Table | None" = None
    """What a terminal shows in place of this table."""

    def with_facts(self, **facts: object) -> "Table":
        return replace(self, facts={**self.facts, **facts})

    def files(self, folder: Path, name: str) -> dict[Path, str | bytes]:
        """The content of the table's file in each format."""
        return {
            folder / f"{name}.{form}": getattr(self, form.name.lower())() for form in TableFormat
        }

    def __str__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def text(self) -> str:
        """For a terminal of 80 columns. Columns that do not fit go on in a block below."""
        if self.brief is not None:
            return self.brief.text()
        keys = list(self.columns[: self.keys])
        too_wide = _width(self._narrow(self.columns)) > WIDTH
        blocks = [keys.copy()]
        for index, column in enumerate(self.columns[self.keys :], self.keys):
            at_fold = too_wide and index == self.fold
            full = _width(self._narrow([*blocks[-1], column])) > WIDTH
            if (at_fold or full) and len(blocks[-1]) > self.keys:
                blocks.append(keys.copy())
            blocks[-1].append(column)
        notes = "\n".join(map(wrapped, self.notes))
        heading = "\n".join([wrapped(self.title), *self.lead])
        return "\n\n".join([heading, *map(self._narrow, blocks), notes]).rstrip()

    def _narrow(self, columns: Sequence[Column]) -> str:
        """Long texts are wrapped between words, and headings too if the table needs it."""

        def folded(text: str) -> str:
            return textwrap.fill(
                escape.plain(text), WIDEST_TEXT, break_long_words=False, break_on_hyphens=False
            )

        grid = self._grid("simple", folded, columns)
        if _width(grid) > WIDTH:
            headings = [
                textwrap.fill(c.heading, NARROW_HEADING, break_long_words=False) for c in columns
            ]
            grid = self._grid("simple", folded, columns, headings)
        return grid

    def csv(self) -> str:
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        return csv_text(keys, ([row.get(key) for key in keys] for row in self.rows))

    def json(self) -> str:
        return json_text({"rows": self.rows, **self.facts, "notes": self.notes})

    def markdown(self) -> str:
        title = f"**{escape.markdown(self.title)}**"
        notes = map(escape.markdown, self.notes)
        return "\n\n".join([title, self._grid("pipe", escape.markdown), *notes]) + "\n"

    def latex(self) -> str:
        """A `table` environment that needs no package."""
        lines = [
            r"\begin{table}[htbp]\centering\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{escape.latex(self.title)}}}",
            r"\centerline{" + self._grid("latex_raw", escape.latex) + "}",
            *(rf"\par\smallskip\parbox{{\linewidth}}{{{escape.latex(n)}}}" for n in self.notes),
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def _grid(
        self,
        form: str,
        escaped: Callable[[str], str],
        columns: Sequence[Column] = (),
        headings: Sequence[str] = (),
    ) -> str:
        columns = columns or self.columns
        cells = [[escaped(_cell(row.get(c.key), c.spec)) for c in columns] for row in self.rows]
        words = [any(isinstance(row.get(c.key), str) for row in self.rows) for c in columns]
        return tabulate(
            cells,
            headings or [escaped(column.heading) for column in columns],
            form,
            disable_numparse=True,
            colalign=["left" if is_text else "right" for is_text in words] if cells else None,
        )


def titled(name: str, subject: str) -> str:
    """A title, after the name of the input if there is one."""
    return f"{name}: {subject}" if name else subject[0].upper() + subject[1:]


def wrapped(text: str) -> str:
    """A paragraph for a terminal, broken between words only, and not at an equals sign."""
    bound = escape.plain(text).replace(" = ", "\0=\0")
    lines = textwrap.fill(bound, WIDTH, break_long_words=False, break_on_hyphens=False)
    return lines.replace("\0", " ")


def _width(grid: str) -> int:
    return max(map(len, grid.splitlines()))


def _cell(value: object, spec: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, spec)
    return "" if value is None else str(value)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_csv_cell, row) for row in rows)
    return file.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, Mapping):
        value = json.dumps(_finite(value), default=repr) if value else ""
    return escape.spreadsheet(value) if isinstance(value, str) else value


def json_text(data: Row) -> str:
    """Strict JSON: an infinite ratio is null."""
    return json.dumps(_finite(data), indent=2, allow_nan=False, default=repr) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value
