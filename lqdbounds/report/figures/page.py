"""What all figures share: the page, the colours, the symbols, and their files."""

import io
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle, product
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lqdbounds.core.choices import FigureFormat
from lqdbounds.core.rounding import ratio_text
from lqdbounds.files.names import figure_paths
from lqdbounds.model.policies.interface import without_source
from lqdbounds.model.policies.shipped import SHIPPED
from lqdbounds.report.escape import plain
from lqdbounds.report.table import csv_text


class Line(NamedTuple):
    color: str
    linestyle: Any


WIDTH = 6.5
TALLEST = 8.5
"""Inches: the text block of a journal page, less room for a caption."""
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
}
OPT_LINE = Line("#0072B2", "-")
ONLINE_LINE = Line("#009E73", "-.")
PALETTE = [
    Line("#D55E00", "--"),
    Line("#CC79A7", ":"),
    Line("#56B4E9", (0, (8, 2))),
    Line("#E69F00", (0, (5, 1, 1, 1, 1, 1))),
    Line("#6A3D9A", (0, (2, 2))),
    Line("#117733", (0, (6, 1, 1, 1))),
    Line("#AA4499", (0, (3, 1))),
    Line("#661100", (0, (1, 1))),
    Line("#44AA99", (0, (10, 1))),
]
"""For the shipped policies, in their order. Each has its own dashes, for grey print."""
OTHER_COLOURS = ("#8C564B", "#7F7F00", "#000000", "#882255", "#999999")
"""For any other policy. None is blue, which is OPT's."""
OTHER_DASHES = ((0, (4, 1)), "-", (0, (1, 2)))
MARKERS = "os^vDP"
NEUTRAL = "#333333"
"""For what belongs to no policy."""


def line_of(policy: str) -> dict[str, Any]:
    """The same colour and dashes for a policy in every figure, however its label goes on."""
    word = _word(policy)
    lines = {"opt": OPT_LINE, "online": ONLINE_LINE}
    lines |= dict(zip(map(_word, SHIPPED), PALETTE, strict=False))
    if word in lines:
        return lines[word]._asdict()
    colour = OTHER_COLOURS[zlib.crc32(word.encode(errors="replace")) % len(OTHER_COLOURS)]
    return Line(colour, OTHER_DASHES[0])._asdict()


def marked_lines(policies: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The lines of one figure, with markers. Where two policies would look alike, as with two
    parameters or with and without a guard, the later one gets a line that is still free."""
    spare = [Line(colour, dashes) for dashes, colour in product(OTHER_DASHES, OTHER_COLOURS)]
    lines: dict[str, Line] = {}
    for policy in dict.fromkeys(policies):
        choices = [Line(**line_of(policy)), *spare]
        lines[policy] = next((line for line in choices if line not in lines.values()), choices[0])
    return {
        policy: line._asdict() | {"marker": marker, "mfc": "none"}
        for (policy, line), marker in zip(lines.items(), cycle(MARKERS))
    }


def _word(label: str) -> str:
    """`dynamic-thresholds(alpha=2)` and `DynamicThresholds()` have one word; so has any LQD."""
    name, *_ = re.split("[(,]", label)
    return name.strip().lower().replace("-", "")


def policy_text(label: str, longest: int = 60) -> str:
    """A policy's label for a title or a legend."""
    return literal(without_source(label), longest)


def literal(text: str, longest: int = 60) -> str:
    """A user's text, which matplotlib must not read as a formula."""
    text = plain(text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def number(value: int) -> str:
    """A whole number for use inside a formula: in full up to a million, else as a power of ten."""
    if value < 10**6:
        return f"{value:,}".replace(",", "{,}") if value > 9999 else str(value)
    digits, power = f"{value:.3e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    return rf"{digits}\times 10^{{{int(power)}}}" if digits != "1" else f"10^{{{int(power)}}}"


def short_ratio(ratio: float) -> str:
    """Five decimals, cut and not rounded."""
    return ratio_text(ratio)[:-3]


def switch_text(buffer: int, ports: int | None = None) -> str:
    relation = "=" if buffer < 10**6 or float(f"{buffer:.3e}") == buffer else r"\approx"
    size = f"$B {relation} {number(buffer)}$"
    return f"{size}, $N = {number(ports)}$" if ports else size


def whole_ticks(*axes: Axis) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


class Plot:
    """A figure, and the numbers that it shows."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self.header: Sequence[str] = ()
        self.rows: list[Sequence[object]] = []

    def data(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.header = header
        self.rows = list(rows)

    def files(self, folder: Path, name: str) -> dict[Path, str | bytes]:
        contents: list[str | bytes] = [csv_text(self.header, self.rows)]
        with _styled():
            for form in FigureFormat:
                file = io.BytesIO()
                undated = {"CreationDate": None} if form is FigureFormat.PDF else {}
                self.figure.savefig(file, format=form.value, dpi=150, metadata=undated)
                contents.append(file.getvalue())
        return dict(zip(figure_paths(folder, name), contents, strict=True))


@contextmanager
def drawing(height: float, width: float = WIDTH) -> Iterator[Plot]:
    """A plot of this size in inches."""
    with _styled():
        yield Plot(Figure((width, height), layout="constrained"))


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        yield
