"""The search for the input on which a policy does worst. Every score is the ratio of a real run.

See docs/internals/searches.md#the-search-for-an-input.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from math import inf, log
from random import Random
from typing import Any, NamedTuple

from numpy.random import Generator

from lqdbounds.core.choices import Objective
from lqdbounds.core.errors import LqdboundsError
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.policies.shipped import shipped_class
from lqdbounds.searching.inputs import families
from lqdbounds.searching.inputs.judge import RUN_SECONDS, Judge
from lqdbounds.searching.inputs.moves import changed
from lqdbounds.searching.inputs.patterns import LONGEST, Feed, Pattern
from lqdbounds.searching.islands import ISLANDS, Improved, Island, Task
from lqdbounds.searching.ports.search import PortSearch, times_from

SHORT = 6
LONG = 300
"""The length of a run, in units of B slots: to compare neighbours, and to score an island. The
start and the drain cost a share of about 1 / that."""
ROUND_SECONDS = 0.3
LONG_SECONDS = 4
"""For an island's neighbours in one round, and at most for its long run."""
MODEL_PLACES = (16, 64)
"""A smaller switch that stands in for a large one has so many places for each port."""
SLOW_RUN = 3e-3
"""Seconds. A pattern whose short run takes longer is mostly climbed with a stand-in."""
TEACHERS = ("dynamic-thresholds", "lqd", "harmonic")
"""Shipped policies that are quick to attack, and whose worst inputs hurt many others too."""
HOTTEST = 0.01
"""A loss of this share of the ratio is taken now and then, at the start of a round."""
HOPELESS = 0.2
"""An island whose score is this share below the best is given up at once."""
FROM_BEST = 0.5
"""The share of new starts that go on from the best pattern."""
MIXTURES = 150
SMALLEST = Pattern(1, 0, (Feed(0, 0, 1, 1),))


class Climbed(NamedTuple):
    pattern: Pattern
    ratio: float
    laps: int


class Climber:
    """One round of one island. It counts its runs, and the seconds that they should have taken."""

    def __init__(self, seconds: float, seed: int) -> None:
        self.rng = Random(seed)
        self.seconds = seconds
        self.deadline = time.monotonic() + seconds  # for a policy that is far slower than we reckon
        self.runs = 0
        self.spent = 0.0

    def short_run(self, judge: Judge, pattern: Pattern, longest: float) -> Climbed | None:
        self.spent += RUN_SECONDS
        if not judge.fits(pattern, longest):
            return None
        laps = judge.laps(pattern, SHORT, min(longest, self.seconds / 16, ROUND_SECONDS / 4))
        ratio = judge.ratio(pattern, laps)
        self.spent += judge.seconds_taken(pattern, laps)
        self.runs += 1
        return Climbed(pattern, ratio, laps)

    def best_of(self, judge: Judge, patterns: Iterable[Pattern], seconds: float) -> Climbed:
        """Of as many of the patterns as the seconds allow; but of one at least."""
        best = None
        stop = self.spent + seconds
        longest = min(max(self.seconds, 1), 4 * LONG_SECONDS)
        for pattern in patterns:
            new = self.short_run(judge, pattern.within(judge.ports, judge.buffer), longest)
            if new and (best is None or new.ratio > best.ratio):
                best = new
            if best and (self.spent > stop or time.monotonic() > self.deadline):
                break
        return best or Climbed(SMALLEST, judge.ratio(SMALLEST, 1), 1)

    def climb(self, judge: Judge, current: Climbed, seconds: float) -> Climbed:
        """Simulated annealing. Of two equal patterns the simpler wins, which keeps them short."""
        best = current
        stop = self.spent + seconds
        heat = HOTTEST * self.rng.random() ** 2
        # A neighbour that takes far longer would eat the round.
        longest = max(4 * current.laps * judge.lap_seconds(current.pattern), SLOW_RUN)
        while self.spent < stop and time.monotonic() < self.deadline and best.ratio < inf:
            pattern = changed(current.pattern, judge.ports, judge.buffer, self.rng)
            new = self.short_run(judge, pattern, longest)
            if new is None:
                continue
            tolerated = heat * max(stop - self.spent, 0) / seconds * log(1 - self.rng.random())
            if _merit(new) >= _merit(current) * (1 + tolerated):
                current = new
            if _merit(new) > _merit(best):
                best = new
        return best


def _merit(climbed: Climbed) -> float:
    return climbed.ratio * (1 - 1e-5 * len(climbed.pattern.feeds))


@dataclass(frozen=True)
class InputSearch:
    """An `Explorer`. Its genes are a `Pattern`, and the laps for which it gave the score."""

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

    def island_from(self, patterns: Iterable[Pattern]) -> Island:
        found = Climber(LONG_SECONDS, self.seed).best_of(self.judge, patterns, LONG_SECONDS)
        return Island(found.pattern.genes(found.laps), found.ratio)

    def improve(self, task: Task) -> Improved:
        climber = Climber(task.seconds, int(task.rng.integers(2**63)))
        seconds = min(ROUND_SECONDS, task.seconds / 3)
        # An island far behind the best gets less and less of a chance to catch up.
        behind = 1 - task.island.score / task.best.score if 0 < task.best.score < inf else 0
        goes_on = task.island.genes is not None and behind <= HOPELESS * task.rng.random()
        if goes_on:
            start = climber.best_of(self.judge, [Pattern.from_genes(task.island.genes)], 0)
        elif task.best.genes is not None and task.rng.random() < FROM_BEST:
            start = climber.best_of(self.judge, [Pattern.from_genes(task.best.genes)], 0)
        else:
            kind = task.number if task.best.genes is None else int(task.rng.integers(2 * ISLANDS))
            start = self._new_start(climber, kind, seconds, task.rng)
        found = self._climbed(climber, start, seconds)

        if goes_on and task.island.score and found.pattern == start.pattern:
            return Improved(task.island.genes, task.island.score, climber.runs)
        laps = self.judge.laps(found.pattern, LONG, min(LONG_SECONDS, task.seconds / 3))
        if laps > found.laps:
            ratio = self.judge.ratio(found.pattern, laps)
            found = max(found, Climbed(found.pattern, ratio, laps), key=_merit)
        if goes_on and found.ratio <= task.island.score:
            return Improved(task.island.genes, task.island.score, climber.runs)
        return Improved(found.pattern.genes(found.laps), found.ratio, climber.runs)

    def _climbed(self, climber: Climber, start: Climbed, seconds: float) -> Climbed:
        """Where runs are slow, climb on a smaller switch, and keep what carries over."""
        judge = self.judge
        model = self._model(judge, climber.rng)
        slow = start.laps * judge.lap_seconds(start.pattern) > SLOW_RUN
        if slow and model is not judge and climber.rng.random() < 0.75:
            with suppress(LqdboundsError):  # the policy need not work with a smaller buffer
                small = climber.best_of(
                    model, [start.pattern.scaled(model.buffer / judge.buffer)], 0
                )
                lifted = self._lifted(climber, model, climber.climb(model, small, seconds))
                return max(start, lifted, key=_merit)
        return climber.climb(judge, start, seconds)

    def _model(self, judge: Judge, rng: Random) -> Judge:
        buffer = rng.choice(MODEL_PLACES) * judge.ports
        return replace(judge, buffer=buffer) if 2 * buffer <= judge.buffer else judge

    def _lifted(self, climber: Climber, model: Judge, found: Climbed) -> Climbed:
        """What was found for another policy or a smaller buffer, tried in earnest."""
        scaled = found.pattern.scaled(self.judge.buffer / model.buffer)
        return climber.best_of(self.judge, [scaled], 0)

    def _new_start(self, climber: Climber, kind: int, seconds: float, rng: Generator) -> Climbed:
        """The first round has one island of each of the first kinds."""
        ports = self.judge.ports
        buffer = self.judge.buffer
        if kind == 0:
            return climber.best_of(self.judge, self._schedules(rng), seconds)
        if kind == 1:
            return climber.best_of(self.judge, families.hogs_and_trickles(ports, buffer), seconds)
        if kind == 2:
            patterns = chain([families.single_burst(buffer)], families.bursts_alone(ports, buffer))
            return climber.best_of(self.judge, patterns, seconds)

        # The others are sought where runs are quick: on a smaller switch, or against a teacher.
        model = self._model(self.judge, climber.rng)
        taught = kind in (3, 4) or self.judge.runner.call_seconds > SLOW_RUN / 1000
        if taught:
            name = TEACHERS[0] if kind == 3 else climber.rng.choice(TEACHERS)
            model = Judge(Original(shipped_class(name)()), ports, model.buffer)
        try:
            return self._lifted(climber, model, _first_climb(climber, model, kind, seconds, rng))
        except LqdboundsError:
            return _first_climb(climber, self.judge, kind, seconds, rng)

    def _schedules(self, rng: Generator) -> Iterator[Pattern]:
        """The hardest schedules that a short search finds for LQD, and for every online policy."""
        buffer = self.judge.buffer
        for objective in Objective:
            search = PortSearch(self.judge.ports, buffer, objective, 0)
            island = Island()
            for _ in range(2):
                genes, score, _ = search.improve(Task(0, island, Island(), 0, rng))
                island = Island(genes, score)
            times = times_from(island.genes)
            if times.period <= LONGEST * buffer:
                yield families.from_schedule(times, buffer)


def _first_climb(
    climber: Climber, judge: Judge, kind: int, seconds: float, rng: Generator
) -> Climbed:
    patterns: Iterator[Pattern] = islice(
        families.mixtures(judge.ports, judge.buffer, rng), MIXTURES
    )
    if kind in (3, 5):
        patterns = families.hogs_and_bursts(judge.ports, judge.buffer)
    return climber.climb(judge, climber.best_of(judge, patterns, seconds / 2), seconds / 2)
