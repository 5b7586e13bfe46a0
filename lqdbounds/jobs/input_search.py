"""Running the search for a policy's worst input."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import located
from lqdbounds.core.progress import Progress
from lqdbounds.core.rounding import run_ratio
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.copies import Original, code_checksum
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.trace import Trace
from lqdbounds.searching import loop
from lqdbounds.searching.budget import Budget
from lqdbounds.searching.inputs import given
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import Pattern
from lqdbounds.searching.inputs.search import InputSearch
from lqdbounds.searching.islands import Archipelago
from lqdbounds.searching.pool import InProcess, open_pool

DEFAULT_SECONDS = 60


@dataclass(frozen=True)
class Options:
    """The arguments of `worst_case` that matter only to a search."""

    seconds: float | None
    evaluations: int | None
    seed: int | None
    start: Trace | str | PathLike[str] | None
    workers: int | None
    scheduler: str | None

    def __post_init__(self) -> None:
        Budget(self.seconds, self.evaluations)
        limits.whole("the seed", self.seed or 0, 0, 2**32 - 1)


class Laps(NamedTuple):
    """A trace: so many slots of a `lead`, and then `count` laps of a `period`."""

    trace: Trace
    lead: int
    period: int
    count: int  # type: ignore[assignment]


def searched(
    named: NamedPolicy, judge: Judge, options: Options, path: Path | None, progress: Progress
) -> tuple[Laps, loop.Effort]:
    """The worst input that the search finds, or the user's start if that is worse still."""
    explorer = InputSearch(judge, named.call, int(options.seed or 0))
    start = _start(options.start, judge.ports)
    islands = Archipelago(explorer, path, code_checksum(named.policy))
    if start:
        islands.settle(explorer.island_from(given.patterns_in(start, judge.buffer)))
    budget = Budget.of(options.seconds, options.evaluations, DEFAULT_SECONDS)
    with open_pool(options.workers, options.scheduler) as pool:
        if not all(pool.map(Original.travels, [judge.original])):
            warn("the policy cannot be sent to other processes, so one core does the search")
            pool = InProcess()
        loop.advance(islands, budget, path, pool, progress)

    best = islands.state.ranked[0]
    if start and run_ratio(*judge.totals(start)) > best.score:
        return Laps(start, 0, int(start.slot[-1]), 1), islands.state
    pattern = Pattern.from_genes(best.genes)
    *_, laps = best.genes
    return Laps(pattern.trace(judge.ports, laps), 0, pattern.period, laps), islands.state


def _start(start: Trace | str | PathLike[str] | None, ports: int) -> Trace | None:
    if start is None:
        return None
    if not isinstance(start, str | PathLike):
        return given.on_ports(start, ports)
    from lqdbounds.files.traffic.reader import load_trace

    trace = load_trace(start, order="file")
    with located(start):
        return given.on_ports(trace, ports)
