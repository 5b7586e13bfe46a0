"""The named options. This module imports nothing heavy, so that `--help` can use it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NoReturn

from lqdbounds.core.errors import InputError, excerpt


class Choice(StrEnum):
    """A string option whose constructor refuses an unknown name with an InputError."""

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError(
            f"{cls.__name__.lower()} must be one of {', '.join(cls)}, not {excerpt(value)}"
        )


class Convention(Choice):
    """A reading of the paper's LP. Only `sound` gives bounds."""

    SOUND = "sound"
    PUBLISHED = "published"
    PRINTED = "printed"

    def check_applies(self, is_phi: bool) -> None:
        if self is not Convention.SOUND and not is_phi:
            raise InputError(f"the `{self}` convention applies only to Φ_k, given by `k`")


class Variant(Choice):
    """Whose packets an LP counts."""

    OPT = "opt"
    LQD = "lqd"
    ONLINE = "online"


class Objective(Choice):
    """Whose competitive ratio a search raises."""

    LQD = "lqd"
    ONLINE = "online"


class Solver(Choice):
    """What solves an LP: one of two simplex solvers, or this package's own direct methods."""

    CBC = "cbc"
    HIGHS = "highs"
    DIRECT = "direct"


class Ties(Choice):
    """Which of several longest queues LQD evicts from."""

    OLDEST = "oldest"
    NEWEST = "newest"
    FRACTIONAL = "fractional"


class Order(Choice):
    """How a slot's packets are offered: together, oldest queue first, or one by one as listed."""

    QUEUE = "queue"
    FILE = "file"


class Format(Choice):
    """The form of a traffic file: a row for each arrival, a flow list, a wide table, a capture."""

    LOG = "log"
    HPCC = "hpcc"
    WIDE = "wide"
    PCAP = "pcap"


class Method(Choice):
    """How a sweep finds each ratio."""

    LP = "lp"
    SIMULATION = "simulation"


class TableFormat(Choice):
    """The suffixes of the files that a table is saved as."""

    CSV = "csv"
    JSON = "json"
    MARKDOWN = "md"
    LATEX = "tex"


class FigureFormat(Choice):
    """The suffixes of the files that a figure is saved as, beside the CSV of what it shows."""

    PNG = "png"
    PDF = "pdf"


class ModelFormat(Choice):
    """The suffixes of the files that an LP can be exported as."""

    LP = "lp"
    MPS = "mps"


def checked_objectives(objectives: Iterable[Objective | str]) -> list[Objective]:
    found = sorted(set(map(Objective, [objectives] if isinstance(objectives, str) else objectives)))
    if not found:
        raise InputError("name at least one objective: lqd or online")
    return found
