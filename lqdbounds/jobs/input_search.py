"""Running the search for a policy's worst input."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.numbers import switch_words
from lqdbounds.core.progress import Progress
from lqdbounds.core.rounding import run_ratio
from lqdbounds.files.stored_inputs import read_inputs
from lqdbounds.model.policies.copies import code_checksum
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.trace import Trace
from lqdbounds.searching import loop
from lqdbounds.searching.budget import ENDLESS, Budget
from lqdbounds.searching.inputs import candidate, given
from lqdbounds.searching.inputs.candidate import Candidate, Repeated
from lqdbounds.searching.inputs.climber import LONG_SECONDS, Climber, Scored
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.search import InputSearch
from lqdbounds.searching.inputs.tidying import tidied
from lqdbounds.searching.inputs.words import in_words
from lqdbounds.searching.islands import Archipelago, Island
from lqdbounds.searching.pool import open_pool, pool_for

DEFAULT_SECONDS = 60
LONG_RUN = 10
"""In so many times B slots, the start and the drain of a run matter little."""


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
        if not self.replays:
            Budget(self.seconds, self.evaluations)
        limits.whole("the seed", self.seed or 0, 0, 2**32 - 1)

    @property
    def replays(self) -> bool:
        """Whether the start is to be run as it is, without a search."""
        return self.evaluations == 0 and self.start is not None


class Laps(NamedTuple):
    """A trace: so many slots of a `lead`, and then `count` laps of a `period`."""

    trace: Trace
    lead: int
    period: int
    count: int  # type: ignore[assignment]


class Input(NamedTuple):
    """What a search has found. A user's own trace has no `genes`."""

    laps: Laps
    words: str
    genes: Any = None
    evaluations: int = 0
    seconds: float = 0.0


def searched(
    named: NamedPolicy, judge: Judge, options: Options, path: Path | None, progress: Progress
) -> Input:
    """The worst input that the search finds, or the user's start if that is worse still."""
    start = _start(options.start, named, judge)
    if options.replays:
        if start is None:
            switch = switch_words(judge.buffer, judge.ports)
            raise InputError(f"{options.start}: there is no input for {named.call} with {switch}")
        return _described(start, judge)

    budget = Budget.of(options.seconds, options.evaluations, DEFAULT_SECONDS)
    explorer = InputSearch(judge, named.call, int(options.seed or 0))
    islands = Archipelago(explorer, path, code_checksum(named.policy))
    start_ratio = 0.0
    if isinstance(start, Trace):
        start_ratio = run_ratio(*judge.totals(start))
        islands.settle(explorer.island_from(given.patterns_in(start, judge.buffer), budget))
    elif start:
        start_ratio = run_ratio(*judge.totals(start.trace(judge)))
        islands.settle(Island(candidate.genes_of(start), start_ratio))
    promised = max(start_ratio, islands.state.ranked[0].score)  # no result may be below these
    with open_pool(options.workers, options.scheduler) as pool:
        loop.advance(islands, budget, path, pool_for([judge.original], pool), progress)

    state = islands.state
    best = state.ranked[0]
    found: Candidate | Trace = candidate.from_genes(best.genes)
    if start and start_ratio > best.score:
        found = start
    elif isinstance(found, Repeated):
        climber = Climber(min(budget.seconds, LONG_SECONDS) if budget.seconds else ENDLESS, 0)
        found = tidied(judge, Scored(found, best.score), promised, climber)
    return _described(found, judge)._replace(evaluations=state.evaluations, seconds=state.seconds)


def _described(found: Candidate | Trace, judge: Judge) -> Input:
    if isinstance(found, Trace):
        return Input(
            Laps(found, 0, int(found.slot[-1]), 1), "the trace that the search started from"
        )
    trace = found.trace(judge)
    is_long = trace.slot[-1] > LONG_RUN * judge.buffer
    if isinstance(found, Repeated) and (is_long or not found.stops):
        laps = Laps(trace, 0, found.pattern.period, found.laps)
    else:  # its end matters, so it is one lap
        laps = Laps(trace, 0, int(trace.slot[-1]), 1)
    return Input(laps, in_words(found, judge.ports), candidate.genes_of(found))


def _start(
    start: Trace | str | PathLike[str] | None, named: NamedPolicy, judge: Judge
) -> Candidate | Trace | None:
    if start is None:
        return None
    if not isinstance(start, str | PathLike):
        return given.on_ports(start, judge.ports)
    if Path(start).suffix == ".json":
        with located(start):
            for stored in read_inputs(Path(start)):
                if stored[:3] == (named.call, judge.ports, judge.buffer):
                    return candidate.checked(stored.input, judge.ports, judge.buffer)
        return None
    from lqdbounds.files.traffic.reader import load_trace

    trace = load_trace(start, order="file")
    with located(start):
        return given.on_ports(trace, judge.ports)
