"""A plot as three files: PNG, PDF, and the CSV of what it shows."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from lqdbounds.report.table import csv_text

LINES: list[dict[str, Any]] = [
    {"color": "#0072B2", "linestyle": "-"},
    {"color": "#D55E00", "linestyle": "--"},
    {"color": "#009E73", "linestyle": "-."},
    {"color": "#000000", "linestyle": ":"},
    {"color": "#CC79A7", "linestyle": (0, (5, 1, 1, 1, 1, 1))},
]
"""Colours for colour-blind readers, each with its own dashes for grey print."""


class Plot:
    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._contents: dict[str, str | bytes] = {}

    def data(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self._contents["csv"] = csv_text(header, rows)

    def render(self) -> None:
        for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            file = io.BytesIO()
            self.figure.savefig(file, format=suffix, dpi=150, metadata=metadata)
            self._contents[suffix] = file.getvalue()

    def files(self, folder: Path, name: str) -> dict[Path, str | bytes]:
        return {folder / f"{name}.{suffix}": data for suffix, data in self._contents.items()}


@contextmanager
def drawing(width: float, height: float) -> Iterator[Plot]:
    """A plot of this size in inches, rendered when the block ends. No text is read as a formula."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,
                "font.size": 9,
                "axes.titlesize": 10,
                "axes.formatter.useoffset": False,
                "grid.alpha": 0.3,
                "pdf.fonttype": 42,
            }
        )
        plot = Plot(Figure((width, height), layout="constrained"))
        yield plot
        plot.render()
