"""Scoring a pattern: the ratio of a real run against the true OPT, within what the time allows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property
from math import ceil
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.progress import Progress, silent
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.patterns import Pattern
from lqdbounds.simulation.kinds.choosing import kind_of
from lqdbounds.simulation.kinds.kind import Kind, Runner, Standing, UpperBound, Work
from lqdbounds.simulation.trace.notes import blank_notes
from lqdbounds.simulation.trace.runs import run_opt

RUN_SECONDS = 4e-4
ROW_SECONDS = 1e-7
"""What a run costs, and each of its rows, beside the calls of the policy."""
LONG_ROWS = 200_000
FEW_LAPS = 10
"""A long run has so many rows, a file of 3 MB, or else so many laps."""
LAP_ROWS = 2_000_000
"""The most in one lap."""


@dataclass(frozen=True)
class Judge:
    """A policy on a switch."""

    original: Original
    ports: int
    buffer: int

    def __getstate__(self) -> dict[str, Any]:
        """Machine code does not travel, so a worker works out the cached properties anew."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @contextmanager
    def fresh(self) -> Iterator[Kind]:
        with self.original.fresh() as policy:
            yield kind_of(policy)

    @cached_property
    def runner(self) -> Runner:
        with self.fresh() as kind:
            return kind.runner(self.fresh, self.ports, self.buffer)

    @cached_property
    def upper(self) -> UpperBound | None:
        with self.fresh() as kind:
            return kind.upper_bound(self.ports, self.buffer)

    def standing(self) -> Standing:
        with self.fresh() as kind:
            return kind.standing(self.fresh, self.ports, self.buffer)

    def totals(self, trace: Trace, progress: Progress = silent) -> tuple[int, int]:
        """What OPT sends, and what the policy sends from a clean start."""
        notes = blank_notes(trace)
        run_opt(trace, self.buffer, notes)
        return int(notes.sent.sum()), self.runner.total(trace, progress)

    def seconds_taken(self, pattern: Pattern, laps: int) -> float:
        """By the run just made."""
        work = Work(laps * pattern.rows, laps * pattern.packets, laps * pattern.period)
        return work.rows * ROW_SECONDS + self.runner.calls_made(work) * self.runner.call_seconds

    def lap_seconds(self, pattern: Pattern) -> float:
        return self.seconds_for(Work(pattern.rows, pattern.packets, pattern.period))

    def seconds_for(self, work: Work) -> float:
        return work.rows * ROW_SECONDS + self.runner.calls_for(work) * self.runner.call_seconds

    def fits(self, pattern: Pattern, seconds: float) -> bool:
        """Whether one lap is within the limits, and takes no longer than this."""
        within = pattern.rows <= LAP_ROWS and pattern.packets <= limits.PACKETS / 2
        return within and self.lap_seconds(pattern) <= seconds

    def laps(self, pattern: Pattern, length: int, seconds: float) -> int:
        """For a run of `length` times B slots, or as much of that as is allowed."""
        most = [
            ceil(length * self.buffer / pattern.period),
            max(LONG_ROWS / pattern.rows, min(FEW_LAPS, 2 * LAP_ROWS / pattern.rows)),
            seconds / self.lap_seconds(pattern),
            limits.PACKETS / 2 / pattern.packets,
        ]
        return max(int(min(most)), 1)
