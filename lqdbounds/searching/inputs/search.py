"""The search for the input on which a policy does worst. Every score is the ratio of a real run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.choices import Objective
from lqdbounds.core.rounding import run_ratio
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.built_in import is_built_in
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs import patterns as feeds
from lqdbounds.searching.inputs.patterns import Pattern
from lqdbounds.searching.islands import Improved, Island, Task
from lqdbounds.searching.ports.search import PortSearch, times_from
from lqdbounds.simulation.totals import check_if_lqd
from lqdbounds.simulation.trace import runs as queues

SHORT = 6
LONG = 300
"""The length of a run, in units of B slots: to compare neighbours, and to score an island. The
start and the drain cost a share of about 1 / that."""
ROW_SECONDS = 1e-7
PACKET_SECONDS = 3e-5
RUN_SECONDS = 4e-4
"""What a row costs if the policy is compiled, a packet if it is not, and a run besides."""
ROUND_SECONDS = 0.3
LONG_SECONDS = 4
"""For an island's neighbours in one round, and at most for its long run."""
LONG_ROWS = 200_000
FEW_LAPS = 10
LAP_ROWS = 2_000_000
"""A long run has this many rows, a file of 3 MB, or else that many laps. The most rows in a lap."""


@dataclass(frozen=True)
class InputSearch:
    """An `Explorer`. Its genes are a `Pattern`, and the laps for which it gave the score."""

    original: Original
    label: str
    ports: int
    buffer: int
    seed: int

    def settings(self) -> dict[str, Any]:
        return {"policy": self.label, "ports": self.ports, "buffer": self.buffer, "seed": self.seed}

    @cached_property
    def by_packet(self) -> bool:
        with self.original.fresh() as policy:
            return not is_built_in(policy)

    seconds_each = 2e-3

    def improve(self, task: Task) -> Improved:
        """Climb from the island's pattern, or from the best of some new ones."""
        index, island, best, seconds, rng = task
        if island.genes is not None:
            candidates = iter([Pattern.of(*island.genes[:3])])
        elif best.genes is not None and rng.random() < 0.3:
            candidates = iter([Pattern.of(*best.genes[:3])])
        else:
            candidates = self._starts(index if best.genes is None else int(rng.integers(8)), rng)
        allowed = min(ROUND_SECONDS, seconds / 2)
        spent = 0.0
        runs = 0
        pattern = feeds.family(self.buffer, 0, 1, 0)
        ratio = -1.0
        laps = 1
        if not self._fits(pattern, seconds):
            pattern = Pattern.of(1, 0, [(0, 0, 1, 1)])
        while spent < allowed or not runs:
            new = next(candidates, None) or feeds.changed(pattern, self.ports, self.buffer, rng)
            spent += RUN_SECONDS
            if self._fits(new, seconds):
                short = self._laps(new, SHORT, min(LONG_SECONDS / 4, seconds / 4))
                measured = self.ratio(new, short)
                spent = spent + short * self._seconds(new)
                runs = runs + 1
                if (measured, -new.cost(True)) >= (ratio, -pattern.cost(True)):
                    pattern = new
                    ratio = measured
                    laps = short
            elif ratio < 0:
                warn("inputs that would take too long on so large a switch are not tried")
        long = self._laps(pattern, LONG, min(LONG_SECONDS, seconds / 2))
        if long > laps and (measured := self.ratio(pattern, long)) > ratio:
            ratio = measured
            laps = long
        if island.genes is not None and ratio <= island.score:
            return Improved(island.genes, island.score, runs)
        return Improved([pattern.period, pattern.shift, pattern.feeds.tolist(), laps], ratio, runs)

    def ratio(self, pattern: Pattern, laps: int) -> float:
        return run_ratio(*self.totals(pattern.trace(self.ports, laps)))

    def totals(self, trace: Trace) -> tuple[int, int]:
        """What OPT and a fresh copy of the policy send."""
        opt = int(queues.run(None, trace, self.buffer).sent.sum())
        with self.original.fresh() as policy:
            sent = queues.policy_total(policy, trace, self.buffer)
            check_if_lqd(policy, opt, sent)
        return opt, sent

    def _seconds(self, pattern: Pattern) -> float:
        """For a lap."""
        return pattern.cost(self.by_packet) * (PACKET_SECONDS if self.by_packet else ROW_SECONDS)

    def _fits(self, pattern: Pattern, seconds: float) -> bool:
        within = pattern.cost(False) <= LAP_ROWS and pattern.cost(True) <= limits.PACKETS / 2
        return within and self._seconds(pattern) <= min(max(seconds, 1), 4 * LONG_SECONDS)

    def _laps(self, pattern: Pattern, length: int, seconds: float) -> int:
        rows = pattern.cost(False)
        most = [
            ceil(length * self.buffer / pattern.period),
            max(LONG_ROWS / rows, min(FEW_LAPS, 2 * LAP_ROWS / rows)),
            seconds / self._seconds(pattern),
            limits.PACKETS / 2 / pattern.cost(True),
        ]
        return max(int(min(most)), 1)

    def _starts(self, kind: int, rng: np.random.Generator) -> Iterator[Pattern]:
        """The islands share out the families, so that the first round tries each."""
        ports = self.ports
        buffer = self.buffer
        if kind < 2:
            search = PortSearch(ports, buffer, Objective(("lqd", "online")[kind]), 0)
            island = Island()
            for _ in range(2):
                island = Island(*search.improve(Task(0, island, Island(), 0, rng))[:2])
            if (times := times_from(island.genes))[2] <= feeds.LONGEST * buffer:
                yield feeds.from_schedule(times, buffer)
        elif kind < 4:  # one hog beside trickles, and one burst
            yield feeds.family(buffer, *((1, 0, ports - 1), (0, 1, 0))[kind - 2])
        for _ in range(0 if kind < 4 else 8):
            hogs = int(rng.integers(ports) if kind % 2 else ports ** rng.random()) % ports
            bursts = int((ports - hogs + 1) ** rng.random()) * (kind < 7)
            yield feeds.family(buffer, hogs, bursts, (ports - hogs - bursts) * (kind > 5))
