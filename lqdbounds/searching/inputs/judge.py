"""Scoring a pattern: the ratio of a real run against the true OPT, within what the time allows."""

from dataclasses import dataclass, fields
from functools import cached_property
from math import ceil
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.rounding import run_ratio
from lqdbounds.model.policies.built_in import is_built_in
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.patterns import Pattern
from lqdbounds.simulation.rule.running import Running
from lqdbounds.simulation.totals import check_if_lqd
from lqdbounds.simulation.trace.runs import policy_total, run

RUN_SECONDS = 4e-4
ROW_SECONDS = 1e-7
"""What a run costs, and each of its rows. These and the next stand in for a clock, so that a
search with a budget of evaluations takes the same course on any machine."""
RULE_SECONDS = 3e-8
PLAIN_RULE_SECONDS = 1e-5
KEEP_SECONDS = 3e-5
"""For each call of a policy: a compiled rule, a rule in Python, and a `keep` policy."""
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

    @cached_property
    def running(self) -> Running | None:
        """A compiled rule has no state but its memory, so one copy serves for all runs."""
        with self.original.fresh() as policy:
            if not isinstance(policy, Rule):
                return None
            running = Running(policy, self.ports, self.buffer)
            return running if running.compiled.hooks else None

    @cached_property
    def call_seconds(self) -> float:
        with self.original.fresh() as policy:
            if isinstance(policy, Rule):
                return RULE_SECONDS if self.running else PLAIN_RULE_SECONDS
            return 0.0 if is_built_in(policy) else KEEP_SECONDS

    def totals(self, trace: Trace) -> tuple[int, int]:
        """What OPT sends, and what the policy sends from a clean start."""
        opt = int(run(None, trace, self.buffer).sent.sum())
        if self.running and self.running.compiled.hooks:
            self.running.restart()
            self.running.advance(trace.rows)
            return opt, int(self.running.state.sent.sum())
        with self.original.fresh() as policy:
            sent = policy_total(policy, trace, self.buffer)
            check_if_lqd(policy, opt, sent)
        return opt, sent

    def ratio(self, pattern: Pattern, laps: int) -> float:
        return run_ratio(*self.totals(pattern.trace(self.ports, laps)))

    def seconds_taken(self, pattern: Pattern, laps: int) -> float:
        """By the run just made. A compiled rule has counted its calls."""
        if self.running and self.running.compiled.hooks:
            return laps * pattern.rows * ROW_SECONDS + self.running.calls * RULE_SECONDS
        return laps * self.lap_seconds(pattern)

    def lap_seconds(self, pattern: Pattern) -> float:
        return self.seconds_for(pattern.rows, pattern.packets, pattern.period)

    def seconds_for(self, rows: int, packets: int, slots: int) -> float:
        calls = packets
        if self.running and self.running.compiled.pure:  # it skips what a flood cannot change
            calls = min(calls, 2 * (self.ports * slots + rows))
        if self.running and has_method(self.running.rule, "after_slot"):
            calls += slots
        return rows * ROW_SECONDS + calls * self.call_seconds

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
