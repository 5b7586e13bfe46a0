"""The search for a hard schedule on exactly N ports and a buffer of B."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.choices import Objective
from lqdbounds.model.schedule import Phase, Schedule, joined_phases
from lqdbounds.searching.islands import Genes, Improved, Task
from lqdbounds.searching.ports import starts
from lqdbounds.searching.ports.estimate import Times, estimate
from lqdbounds.searching.ports.moves import MOST_DEATHS, anneal

WORK = 3_000_000
"""Steps times deaths in a task, which then takes about a quarter of a second."""
FEWEST_STEPS = 500
MOST_STEPS = 40_000
FREE_COST = 4
"""Free births make queues outlive their period, and so an estimate about this much dearer."""
DRAWS = 300
VARIANTS = 30
"""A new start is the best of so many random schedules, or of so many variants of the best one."""
HOTTEST = 0.5
COLDEST = 1e-4
"""The range of a round's heat, times deaths^1.5: a move changes few of a period's deaths."""
SECONDS_PER_DEATH = 1e-7
"""Of an estimate."""


@dataclass(frozen=True)
class PortSearch:
    """An `Explorer`. Even islands keep all births in one slot; odd ones move them freely."""

    ports: int
    buffer: int
    objective: Objective
    seed: int
    start: Schedule | None = None

    def __post_init__(self) -> None:
        limits.whole("ports", self.ports, 1, limits.QUEUES)
        limits.whole("buffer", self.buffer, 1, limits.BUFFER)
        limits.whole("the seed", self.seed, 0, 2**32 - 1)
        if self.start:
            limits.within("the number of deaths in the start", self.start.deaths, MOST_DEATHS)

    @property
    def seconds_each(self) -> float:
        return SECONDS_PER_DEATH * min(self.ports, MOST_DEATHS)

    def settings(self) -> dict[str, Any]:
        start = self.start and self.start.as_dict()
        return vars(self) | {"objective": self.objective.value, "start": start}

    def improve(self, task: Task) -> Improved:
        free = task.number % 2 == 1
        times = self._first_times(task, free)
        deaths = len(times.deaths)
        cost = deaths * FREE_COST if free else deaths
        steps = int(np.clip(WORK / cost, FEWEST_STEPS, MOST_STEPS))
        heat = HOTTEST * (COLDEST / HOTTEST) ** task.rng.random() / deaths**1.5
        lqd = self.objective is Objective.LQD
        seed = int(task.rng.integers(2**32))
        times, score = anneal(times, self.ports, self.buffer, lqd, free, steps, heat, seed)
        genes = [times.births.tolist(), times.deaths.tolist(), times.period, times.base]
        return Improved(genes, score, steps)

    def _first_times(self, task: Task, free: bool) -> Times:
        rng = task.rng
        if task.island.genes is not None:
            return times_from(task.island.genes)
        if task.best.genes is None and task.number < 2 and self.start:  # an island of each kind
            return times_of(self.start)
        if task.best.genes is not None and rng.random() < 0.5:
            drawn = [starts.variant(times_from(task.best.genes), rng) for _ in range(VARIANTS)]
        else:
            draw = starts.several_bursts if free and rng.random() < 0.6 else starts.burst
            most_live = min(self.ports, self.buffer, MOST_DEATHS)
            drawn = [draw(most_live, self.buffer, rng) for _ in range(DRAWS)]
        return max([starts.single(self.buffer), *drawn], key=self.estimate)

    def estimate(self, times: Times) -> float:
        return estimate(times, self.ports, self.buffer, self.objective is Objective.LQD)

    def schedule(self, genes: Genes) -> Schedule:
        times = times_from(genes)
        busy = np.union1d(np.append(times.births, 0), times.deaths)
        born = np.bincount(busy.searchsorted(times.births), minlength=len(busy))
        dying = np.bincount(busy.searchsorted(times.deaths), minlength=len(busy))
        gaps = np.diff(busy, append=times.period)
        phases = []
        for gap, births, deaths in np.column_stack([gaps, born, dying]).tolist():
            phases += [Phase(1, births, deaths), Phase(gap - 1)]
        return Schedule(self.buffer, joined_phases(phases), times.base, self.ports)


def times_of(schedule: Schedule) -> Times:
    events = schedule.events()
    born = events.dying + np.diff(events.live, prepend=schedule.base)
    return Times(
        events.time.repeat(born), events.time.repeat(events.dying), schedule.period, schedule.base
    )


def times_from(genes: Genes) -> Times:
    births, deaths, period, base = genes
    return Times(np.array(births, np.int64), np.array(deaths, np.int64), period, base)
