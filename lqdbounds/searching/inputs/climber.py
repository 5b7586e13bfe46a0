"""One round of one island: trying inputs, and climbing from the best."""

import time
from collections.abc import Iterable
from math import inf, log
from random import Random
from typing import Generic, NamedTuple, TypeVar

from lqdbounds.core.progress import Overdue
from lqdbounds.core.rounding import run_ratio
from lqdbounds.searching.budget import UNTIMED
from lqdbounds.searching.inputs.adaptive import Adaptive, first_rounds
from lqdbounds.searching.inputs.candidate import Repeated
from lqdbounds.searching.inputs.judge import RUN_SECONDS, Judge
from lqdbounds.searching.inputs.moves import changed
from lqdbounds.searching.inputs.patterns import Feed, Pattern
from lqdbounds.simulation.kinds.kind import Work

C = TypeVar("C", Repeated, Adaptive, Repeated | Adaptive, covariant=True)

SHORT = 6
LONG = 300
"""The length of a run, in units of B slots: to compare neighbours, and to score an island. The
start and the drain cost a share of about 1 / that."""
ROUND_SECONDS = 0.3
LONG_SECONDS = 1
"""For an island's neighbours in one round, and at most for its long run."""
SLOW_RUN = 3e-3
"""Seconds. A pattern whose short run takes longer is mostly climbed with a stand-in."""
GRACE_SECONDS = 1
"""A run that is still going so long after the end of its round is broken off."""
HOTTEST = 0.01
"""A loss of this share of the ratio is taken now and then, at the start of a round."""
OTHER_LAPS = 0.2
"""The share of the moves of a short input that change its length."""
ROUND_OF_FILLING = 1e-3
"""Seconds for a round of an adaptive input, beside its packets."""
SMALLEST = Repeated(Pattern(1, 0, (Feed(0, 0, 1, 1),)), 1)


class Scored(NamedTuple, Generic[C]):
    candidate: C
    ratio: float

    @property
    def merit(self) -> float:
        """Of two equal patterns the simpler wins, which keeps them short."""
        feeds = len(self.candidate.pattern.feeds) if isinstance(self.candidate, Repeated) else 0
        return self.ratio * (1 - 1e-5 * feeds)


def growing(most: int) -> list[int]:
    """Lengths from 1 to `most`, each about half as much again as the one before."""
    return sorted({min(round(1.5**k), most) for k in range(int(log(most, 1.5)) + 2)})


class Climber:
    """It counts its runs, and the seconds that they should have taken.

    With a budget in seconds it also learns its `pace`: how much slower the policy is than reckoned.
    """

    def __init__(self, seconds: float, seed: int) -> None:
        self.rng = Random(seed)
        self.seconds = seconds
        self.deadline = time.monotonic() + seconds
        self.runs = 0
        self.spent = 0.0
        self.pace = 1.0

    def _in_time(self, share: float, status: str) -> None:
        if time.monotonic() > self.deadline + GRACE_SECONDS:
            raise Overdue

    def goes_on(self, stop: float) -> bool:
        return self.spent < stop and time.monotonic() < self.deadline

    def run(self, judge: Judge, candidate: Repeated) -> Scored[Repeated] | None:
        began = time.monotonic()
        try:
            ratio = run_ratio(*judge.totals(candidate.trace(judge), self._in_time))
        except Overdue:
            return None
        reckoned = RUN_SECONDS + judge.seconds_taken(candidate.pattern, candidate.laps)
        if self.seconds < UNTIMED and self.runs:  # the first run may have to load and compile
            slower = (time.monotonic() - began) / reckoned
            # A long run says more about the policy than a short one, which is mostly overhead.
            self.pace += (max(slower, 1) - self.pace) * min(reckoned * slower / SLOW_RUN / 10, 0.5)
        self.spent += reckoned * self.pace
        self.runs += 1
        return Scored(candidate, ratio)

    def short_run(
        self, judge: Judge, candidate: Repeated, longest: float
    ) -> Scored[Repeated] | None:
        """None if it would take longer than so many seconds."""
        pattern = candidate.pattern.within(judge.ports, judge.buffer)
        longest /= self.pace
        if not judge.fits(pattern, longest):
            self.spent += RUN_SECONDS
            return None
        if candidate.stops:
            laps = min(candidate.laps, judge.laps(pattern, LONG, longest))
        else:
            seconds = min(self.seconds / 16, ROUND_SECONDS / 4) / self.pace
            laps = judge.laps(pattern, SHORT, min(longest, seconds))
        return self.run(judge, Repeated(pattern, laps, candidate.stops))

    def best_of(self, judge: Judge, inputs: Iterable[Repeated], seconds: float) -> Scored[Repeated]:
        """Of as many of the inputs as the seconds allow; but of one at least."""
        best = None
        stop = self.spent + seconds
        for candidate in inputs:
            new = self.short_run(judge, candidate, 2 * LONG_SECONDS)
            if new and (best is None or new.ratio > best.ratio):
                best = new
            if (best and self.spent > stop) or time.monotonic() > self.deadline:
                break
        return best or Scored(SMALLEST, run_ratio(*judge.totals(SMALLEST.trace(judge))))

    def climb(self, judge: Judge, current: Scored[Repeated], seconds: float) -> Scored[Repeated]:
        """Simulated annealing."""
        best = current
        stop = self.spent + seconds
        heat = HOTTEST * self.rng.random() ** 2
        # A neighbour that takes far longer would eat the round.
        own = current.candidate.laps * judge.lap_seconds(current.candidate.pattern)
        longest = max(4 * own * self.pace, SLOW_RUN)
        while self.goes_on(stop) and best.ratio < inf:
            new = self.short_run(judge, self._neighbour(judge, current.candidate), longest)
            if new is None:
                continue
            tolerated = heat * max(stop - self.spent, 0) / seconds * log(1 - self.rng.random())
            if new.merit >= current.merit * (1 + tolerated):
                current = new
            if new.merit > best.merit:
                best = new
        return best

    def _neighbour(self, judge: Judge, old: Repeated) -> Repeated:
        if old.stops and self.rng.random() < OTHER_LAPS:
            step = self.rng.choice((-1, 1)) * int((old.laps / 3 + 2) ** self.rng.random())
            return old._replace(laps=max(old.laps + step, 1))
        return old._replace(pattern=changed(old.pattern, judge.ports, judge.buffer, self.rng))

    def best_length(self, judge: Judge, found: Scored[Repeated]) -> Scored[Repeated]:
        """Stop the input early, or let it run long: whichever is worse for the policy."""
        pattern = found.candidate.pattern
        seconds = min(LONG_SECONDS, self.seconds / 3) / self.pace
        longest = judge.laps(pattern, LONG, seconds)
        best = found
        since_best = 0
        for laps in growing(max(longest // 4, 1)):
            new = self.run(judge, Repeated(pattern, laps, stops=True))
            since_best += 1
            if new and new.ratio > best.ratio:
                best = new
                since_best = 0
            if not new or (since_best > 2 and laps > found.candidate.laps):
                break
        if since_best <= 2 or not best.candidate.stops:
            new = self.run(judge, Repeated(pattern, longest))
            if new and new.ratio >= best.ratio:
                best = new
        return best

    def adapt(self, judge: Judge, start: Adaptive, seconds: float) -> Scored[Adaptive] | None:
        """Climb among adaptive inputs."""
        stop = self.spent + seconds
        best = self._best_rounds(judge, start)
        while best and self.goes_on(stop) and best.ratio < inf:
            other = best.candidate.changed(judge.ports, judge.buffer, self.rng)
            new = self._best_rounds(judge, other._replace(rounds=other.rounds * 3 // 2 + 1))
            if new and new.ratio > best.ratio:
                best = new
        return best

    def _best_rounds(self, judge: Judge, longest: Adaptive) -> Scored[Adaptive] | None:
        """A shorter input is the start of a longer one, so one game gives them all."""
        each = Work(2 * longest.width, judge.buffer + longest.width * longest.share, longest.every)
        round_seconds = (ROUND_OF_FILLING + judge.seconds_for(each)) * self.pace
        round_seconds += longest.width * judge.runner.filling_seconds
        rounds = min(longest.rounds, int(min(LONG_SECONDS, self.seconds) / 4 / round_seconds))
        self.spent += max(rounds, 1) * round_seconds
        if not rounds:
            return None
        scores = []
        try:
            trace = longest._replace(rounds=rounds).trace(judge, self._in_time)
            for done in growing(rounds):
                totals = judge.totals(first_rounds(trace, done * longest.every), self._in_time)
                scores.append(Scored(longest._replace(rounds=done), run_ratio(*totals)))
                self.spent += RUN_SECONDS + done * judge.seconds_for(each) * self.pace
                self.runs += 1
        except Overdue:
            pass
        return max(scores, key=lambda scored: scored.ratio, default=None)
