"""Any result as a table, as a figure, or as files."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from lqdbounds.core.errors import InputError
from lqdbounds.files.atomic import write_files
from lqdbounds.files.names import checked_name
from lqdbounds.report.makers import FIGURES, OWN_FILES, TABLES, Contents
from lqdbounds.report.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Saved:
    """The `files` that `save` has written.

    Example:
        >>> import lqdbounds as lb
        >>> saved = lb.save(lb.arrivals(lb.phi(4, 6)), "results", "mine")
        >>> [path.name for path in saved.files]
        ['mine.csv']
    """

    files: list[Path]


def table(result: object, title: str = "") -> Table:
    """The table that the command line shows for a result.

    Args:
        result: What a job has returned.
        title: A name for the input, such as that of its file.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> print(lb.table(lb.loss_curve(trace, [6])).markdown().splitlines()[0])
        **Loss against the buffer size B, in packets (N = 2)**
    """
    return TABLES.make(result, title)


def draw(result: object) -> "Figure":
    """The figure of a result or of a schedule, as a matplotlib figure that fits a page.

    Args:
        result: What a job has returned, or a schedule.

    Example:
        >>> import lqdbounds as lb
        >>> figure = lb.draw(lb.phi(30, 272))
        >>> figure.savefig("schedule.pdf")
    """
    return FIGURES.make(result).figure


def save(result: object, folder: str | PathLike[str] = "results", name: str | None = None) -> Saved:
    """Write a result's files as its command does: all of them or, on a failure, none.

    Args:
        result: What a job has returned, a schedule (for its figure) or a trace.
        folder: Where the files go. It is created if need be.
        name: The name of the files, without a suffix. The default is the kind of result.

    Example:
        >>> import lqdbounds as lb
        >>> saved = lb.save(lb.analyse(lb.phi(30, 272)), "results", "phi")
        >>> sorted(path.name for path in saved.files)
        ['phi.csv', 'phi.json', 'phi.md', 'phi.tex']
    """
    name = checked_name(name, type(result).__name__.lower())
    contents = files_of(result, Path(folder), name, name)
    write_files(contents)
    return Saved(list(contents))


def files_of(result: object, folder: Path, name: str, title: str = "") -> Contents:
    """What `save` writes. Where a result has a table and a figure, the CSV is the table's."""
    if result in OWN_FILES:
        return OWN_FILES.make(result, folder, name, title)
    files: Contents = {}
    if result in FIGURES:
        files |= figure_files(result, folder, name)
    if result in TABLES:
        files |= table(result, title).files(folder, name)
    if not files:
        raise InputError(f"a {type(result).__name__} cannot be saved")
    return files


def figure_files(result: object, folder: Path, name: str) -> Contents:
    """The figure in each format, and the CSV of what it shows."""
    return FIGURES.make(result).files(folder, name)
