"""The names of output files."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lqdbounds.core.choices import FigureFormat, TableFormat
from lqdbounds.core.errors import InputError

if TYPE_CHECKING:
    from lqdbounds.model.policies.interface import NamedPolicy


def checked_name(name: str | None, default: str) -> str:
    """`name`, if it can name a file in the output folder."""
    if name is not None and (not name.strip() or Path(name).name != name):
        raise InputError("--name must be a file name without a folder; choose that with --out")
    return name or default


def with_suffixes(folder: Path, name: str, suffixes: Iterable[str]) -> list[Path]:
    return [folder / f"{name}.{suffix}" for suffix in suffixes]


def table_paths(folder: Path, name: str) -> list[Path]:
    return with_suffixes(folder, name, TableFormat)


def picture_paths(folder: Path, name: str) -> list[Path]:
    return with_suffixes(folder, name, FigureFormat)


def figure_paths(folder: Path, name: str) -> list[Path]:
    """The CSV of what a figure shows, and then the figure in each format."""
    return with_suffixes(folder, name, [TableFormat.CSV, *FigureFormat])


class SearchPaths(NamedTuple):
    config: Path
    certificate: Path
    checkpoint: Path


def search_paths(folder: Path, name: str) -> SearchPaths:
    return SearchPaths(
        *with_suffixes(folder, name, ["yaml", "certificate.json", "checkpoint.json"])
    )


def duel_paths(folder: Path, name: str, policies: Sequence["NamedPolicy"]) -> list[Path]:
    """The trace of each policy's duel. Parameters are named only if they tell two apart."""
    names = [policy.name for policy in policies]
    labels = [each.call if names.count(each.name) > 1 else each.name for each in policies]
    return [folder / f"{name}-{policy_word(label)}-trace.csv" for label in labels]


def policy_word(label: str) -> str:
    """A policy's label as part of a file name, without the folder of its source."""
    source, colon, rest = label.partition(".py:")
    if colon:
        label = Path(source).name + colon + rest
    return re.sub(r"[^\w-]+", "-", label).strip("-")
