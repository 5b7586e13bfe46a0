"""One table, written for the terminal and as CSV, JSON, Markdown and LaTeX."""

import csv
import io
import json
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from tabulate import tabulate

from lqdbounds.report import escape

Row = Mapping[str, Any]
RATIO, PACKETS = ".8f", ".3f"


class Column(NamedTuple):
    """A column for readers. `spec` formats floats; CSV and JSON keep every digit."""

    key: str
    heading: str
    spec: str = "g"


@dataclass(frozen=True)
class Table:
    """`facts` describe the whole table. In JSON they stand beside `rows`, or replace it."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    facts: Row = field(default_factory=dict)

    def files(self, folder: Path, name: str) -> dict[Path, str]:
        forms = {"csv": self.csv(), "json": self.json(), "md": self.markdown(), "tex": self.latex()}
        return {folder / f"{name}.{suffix}": text for suffix, text in forms.items()}

    def text(self) -> str:
        notes = [textwrap.fill(escape.plain(note), 100) for note in self.notes]
        blocks = [escape.plain(self.title), self._grid("simple", escape.plain), "\n".join(notes)]
        return "\n\n".join(blocks).rstrip()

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

    def _grid(self, form: str, escaped: Callable[[str], str]) -> str:
        cells = [
            [escaped(_cell(row.get(c.key), c.spec)) for c in self.columns] for row in self.rows
        ]
        words = [any(isinstance(row.get(c.key), str) for row in self.rows) for c in self.columns]
        return tabulate(
            cells,
            [escaped(column.heading) for column in self.columns],
            form,
            disable_numparse=True,
            colalign=["left" if is_text else "right" for is_text in words],
        )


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
    writer.writerows([escape.spreadsheet(x) if isinstance(x, str) else x for x in r] for r in rows)
    return file.getvalue()


def json_text(data: Row) -> str:
    """Strict JSON: an infinite ratio is null."""
    return json.dumps(_finite(data), indent=2, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value
