"""The search for the input on which a policy does worst. Every score is the ratio of a real run.

See docs/internals/searches.md#the-search-for-an-input.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain, islice
from math import inf
from random import Random
from typing import Any

from numpy.random import Generator

from lqdbounds.core.choices import Objective
from lqdbounds.core.errors import LqdboundsError
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.policies.shipped import shipped_class
from lqdbounds.searching.budget import ENDLESS, Budget
from lqdbounds.searching.inputs import families
from lqdbounds.searching.inputs.adaptive import Adaptive
from lqdbounds.searching.inputs.candidate import Candidate, Repeated, from_genes, genes_of
from lqdbounds.searching.inputs.climber import (
    LONG_SECONDS,
    ROUND_SECONDS,
    SLOW_RUN,
    Climber,
    Scored,
    growing,
)
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import LONGEST, Pattern
from lqdbounds.searching.islands import Improved, Island, Task
from lqdbounds.searching.ports.search import PortSearch, times_from

MODEL_PLACES = (16, 64)
"""A smaller buffer that stands in for a large one has so many places for each port."""
MODEL_PORTS = (4, 8, 16)
"""A smaller switch that stands in for a large one has so many ports."""
TEACHERS = ("dynamic-thresholds", "lqd", "harmonic")
"""Shipped policies that are quick to attack, and whose worst inputs hurt many others too."""
HOPELESS = 0.2
"""An island whose score is this share below the best is given up at once."""
FROM_BEST = 0.4
"""The share of new starts that go on from the best input."""
MIXTURES = 150
ROUNDS_PER_PORT = 3
"""An adaptive input is first played for so long."""


class Start(Enum):
    """Where an island begins. The first round has one island for each of the first eight."""

    ONE_SLOT = auto()
    FLOODS = auto()
    ADAPTIVE = auto()
    TRICKLES = auto()
    BURSTS = auto()
    TAUGHT_BY_THRESHOLDS = auto()
    SCHEDULES = auto()
    HOGS = auto()
    TAUGHT = auto()
    MIXTURES = auto()
    SMALLER = auto()


LATER_STARTS = [*Start, *[Start.MIXTURES] * 4, *[Start.SMALLER] * 4, Start.ADAPTIVE]


def _endless(patterns: Iterable[Pattern]) -> Iterator[Repeated]:
    return (Repeated(pattern, 1) for pattern in patterns)


@dataclass(frozen=True)
class InputSearch:
    """An `Explorer`. Its genes are those of a `Candidate`."""

    judge: Judge
    label: str
    seed: int
    seconds_each = 1e-3

    def settings(self) -> dict[str, Any]:
        judge = self.judge
        return {
            "policy": self.label,
            "ports": judge.ports,
            "buffer": judge.buffer,
            "seed": self.seed,
        }

    def island_from(self, patterns: Iterable[Pattern], budget: Budget) -> Island:
        both_ways = (Repeated(each, 1, stops) for each in patterns for stops in (False, True))
        # With a budget in evaluations alone, the result must not depend on the machine's speed.
        seconds = 4 * LONG_SECONDS if budget.seconds else ENDLESS
        climber = Climber(seconds, self.seed)
        found = climber.best_of(self.judge, both_ways, 2 * LONG_SECONDS)
        return Island(genes_of(found.candidate), found.ratio)

    def improve(self, task: Task) -> Improved:
        climber = Climber(task.seconds, int(task.rng.integers(2**63)))
        seconds = min(ROUND_SECONDS, task.seconds / 3)
        # An island far behind the best gets less and less of a chance to catch up.
        behind = 1 - task.island.score / task.best.score if 0 < task.best.score < inf else 0
        goes_on = task.island.genes is not None and behind <= HOPELESS * task.rng.random()
        if goes_on:
            start = from_genes(task.island.genes)
        elif task.best.genes is None:
            kind = list(Start)[task.number]
            start = self._new_start(climber, self.judge, kind, seconds, task.rng)
        elif task.rng.random() < FROM_BEST:
            start = from_genes(task.best.genes)
        else:
            kind = climber.rng.choice(LATER_STARTS)
            start = self._new_start(climber, self.judge, kind, seconds, task.rng)

        found: Scored[Any] | None
        if isinstance(start, Adaptive):
            found = climber.adapt(self.judge, start, seconds)
        else:
            found = self._climbed(climber, climber.best_of(self.judge, [start], 0), seconds)
            is_known = goes_on and task.island.score and found.candidate.pattern == start.pattern
            if not is_known:
                found = climber.best_length(self.judge, found)
        found = found or climber.best_of(self.judge, [], 0)
        runs = max(climber.runs, 1)
        if goes_on and found.ratio <= task.island.score:
            return Improved(task.island.genes, task.island.score, runs)
        return Improved(genes_of(found.candidate), found.ratio, runs)

    def _climbed(
        self, climber: Climber, start: Scored[Repeated], seconds: float
    ) -> Scored[Repeated]:
        """Where runs are slow, climb with a smaller buffer, and keep what carries over."""
        judge = self.judge
        model = _smaller_buffer(judge, climber.rng)
        pattern = start.candidate.pattern
        slow = start.candidate.laps * judge.lap_seconds(pattern) * climber.pace > SLOW_RUN
        if slow and model is not judge and climber.rng.random() < 0.6:
            with suppress(LqdboundsError):  # the policy need not work with a smaller buffer
                scaled = start.candidate._replace(
                    pattern=pattern.scaled(model.buffer / judge.buffer)
                )
                small = climber.climb(model, climber.best_of(model, [scaled], 0), seconds)
                lifted = climber.best_of(judge, [_lifted(small.candidate, model, judge)], 0)
                return lifted if lifted.merit > start.merit else start
        return climber.climb(judge, start, seconds)

    def _new_start(
        self, climber: Climber, judge: Judge, kind: Start, seconds: float, rng: Generator
    ) -> Candidate:
        ports = judge.ports
        buffer = judge.buffer
        inputs: Iterable[Repeated]
        if kind is Start.ADAPTIVE:
            share = max(buffer // ports, 1)
            return Adaptive(share, ROUNDS_PER_PORT * ports, share, ports)
        if kind is Start.SMALLER:
            return self._from_a_smaller_switch(climber, seconds, rng)
        if kind is Start.ONE_SLOT:
            inputs = (Repeated(each, 1, stops=True) for each in families.one_slot(ports, buffer))
        elif kind is Start.FLOODS:
            floods = families.floods(ports, buffer)
            inputs = (Repeated(each, laps, True) for each in floods for laps in growing(2 * ports))
        elif kind is Start.SCHEDULES:
            inputs = _endless(_schedules(judge, rng))
        elif kind is Start.TRICKLES:
            inputs = _endless(families.hogs_and_trickles(ports, buffer))
        elif kind is Start.BURSTS:
            single = [families.single_burst(buffer)]
            inputs = _endless(chain(single, families.bursts_alone(ports, buffer)))
        else:
            return _from_a_stand_in(climber, judge, kind, seconds, rng)
        return climber.best_of(judge, inputs, seconds).candidate

    def _from_a_smaller_switch(self, climber: Climber, seconds: float, rng: Generator) -> Candidate:
        """Search on fewer ports with as many places for each, and widen what is found."""
        judge = self.judge
        kind = climber.rng.choice([Start.ONE_SLOT, Start.FLOODS, Start.HOGS, Start.MIXTURES])
        ports = climber.rng.choice(MODEL_PORTS)
        if 2 * ports <= judge.ports:
            model = replace(judge, ports=ports, buffer=max(judge.buffer * ports // judge.ports, 1))
            with suppress(LqdboundsError):  # the policy need not work on another switch
                start = self._new_start(climber, model, kind, seconds / 2, rng)
                assert isinstance(start, Repeated)
                small = climber.climb(model, climber.best_of(model, [start], 0), seconds)
                pattern, laps, stops = climber.best_length(model, small).candidate
                wider = families.widened(pattern, (ports, model.buffer), judge.ports, judge.buffer)
                lengths = {laps, laps * judge.ports // ports} if stops else {1}
                inputs = (Repeated(each, length, stops) for each in wider for length in lengths)
                return climber.best_of(judge, inputs, seconds).candidate
        return self._new_start(climber, judge, kind, seconds, rng)


def _smaller_buffer(judge: Judge, rng: Random) -> Judge:
    buffer = rng.choice(MODEL_PLACES) * judge.ports
    return replace(judge, buffer=buffer) if 2 * buffer <= judge.buffer else judge


def _lifted(found: Repeated, model: Judge, judge: Judge) -> Repeated:
    return found._replace(pattern=found.pattern.scaled(judge.buffer / model.buffer))


def _from_a_stand_in(
    climber: Climber, judge: Judge, kind: Start, seconds: float, rng: Generator
) -> Repeated:
    """Climb where runs are quick: with a smaller buffer, or against a teacher."""

    def climbed(model: Judge) -> Repeated:
        patterns: Iterator[Pattern]
        if kind in (Start.TAUGHT_BY_THRESHOLDS, Start.HOGS):
            patterns = families.hogs_and_bursts(model.ports, model.buffer)
        else:
            patterns = islice(families.mixtures(model.ports, model.buffer, rng), MIXTURES)
        start = climber.best_of(model, _endless(patterns), seconds / 2)
        return _lifted(climber.climb(model, start, seconds / 2).candidate, model, judge)

    model = _smaller_buffer(judge, climber.rng)
    is_slow = judge.runner.call_seconds > SLOW_RUN / 1000
    if kind is Start.TAUGHT_BY_THRESHOLDS:
        model = replace(model, original=Original(shipped_class(TEACHERS[0])()))
    elif kind is Start.TAUGHT or is_slow:
        model = replace(model, original=Original(shipped_class(climber.rng.choice(TEACHERS))()))
    try:
        return climbed(model)
    except LqdboundsError:
        return climbed(judge)


def _schedules(judge: Judge, rng: Generator) -> Iterator[Pattern]:
    """The hardest schedules that a short search finds for LQD, and for every online policy."""
    for objective in Objective:
        search = PortSearch(judge.ports, judge.buffer, objective, 0)
        island = Island()
        for _ in range(2):
            genes, score, _ = search.improve(Task(0, island, Island(), 0, rng))
            island = Island(genes, score)
        times = times_from(island.genes)
        if times.period <= LONGEST * judge.buffer:
            yield families.from_schedule(times, judge.buffer)
