"""An input of the search, of either kind, and how it is stored."""

from typing import Any, NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.adaptive import ORDERS, Adaptive
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import Pattern


class Repeated(NamedTuple):
    """So many `laps` of a pattern. Unless it `stops` there on purpose, more would do as well."""

    pattern: Pattern
    laps: int
    stops: bool = False

    def trace(self, judge: Judge, progress: Progress = silent) -> Trace:
        return self.pattern.trace(judge.ports, self.laps)


Candidate = Repeated | Adaptive


def genes_of(candidate: Candidate) -> Any:
    """As JSON can hold it."""
    if isinstance(candidate, Adaptive):
        return {"adaptive": list(candidate)}
    genes = candidate.pattern.genes(candidate.laps)
    return {"short": genes} if candidate.stops else genes


def from_genes(genes: Any) -> Candidate:
    if not isinstance(genes, dict):
        return Repeated(Pattern.from_genes(genes), genes[-1])
    if "adaptive" in genes:
        return Adaptive(*genes["adaptive"])
    return Repeated(Pattern.from_genes(genes["short"]), genes["short"][-1], stops=True)


def checked(genes: Any, ports: int, buffer: int) -> Candidate:
    """Genes from a file, which the kernels must not be given unless every number is in range."""
    try:
        candidate = from_genes(genes)
    except (TypeError, ValueError, LookupError):
        raise InputError("this is not an input as `worst-case` stores them") from None
    if isinstance(candidate, Adaptive):
        most = (buffer, limits.TRACE_ROWS // (2 * ports), buffer, ports)
        for name, limit in zip(Adaptive._fields, most, strict=False):
            _whole(name, getattr(candidate, name), 1, limit)
        _whole("order", candidate.order, 0, ORDERS[-1])
        return candidate
    pattern = candidate.pattern
    for number in (pattern.period, pattern.shift, *(x for feed in pattern.feeds for x in feed)):
        _whole("each number", number, 0, limits.SLOT)
    if not pattern.feeds or pattern != pattern.within(ports, buffer):
        raise InputError("the input does not fit its switch")
    most_laps = min(
        limits.TRACE_ROWS // pattern.rows,
        limits.PACKETS // pattern.packets,
        limits.SLOT // 2 // pattern.period,
    )
    _whole("laps", candidate.laps, 1, most_laps)
    return candidate


def _whole(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, float):
        raise InputError(f"{name} must be written without a point")
    limits.whole(name, value, low, high)
