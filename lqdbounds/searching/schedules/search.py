"""The search over a shape's genes. See docs/internals/searches.md."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import log
from lqdbounds.model.schedule import Schedule
from lqdbounds.searching import checkpoint
from lqdbounds.searching.pool import Pool
from lqdbounds.searching.schedules.estimate import estimate_all
from lqdbounds.searching.schedules.shape import Shape
from lqdbounds.searching.schedules.state import FORMAT, CmaState, Settings
from lqdbounds.searching.schedules.strategy import Strategy

CANDIDATES_PER_TASK = 4
"""About 10 ms of work, which hides the cost of sending it to a worker."""
NEGLIGIBLE = 1e-5
"""A gain in the estimate that is not worth a larger certificate."""


class ScheduleSearch:
    """A `Search` whose round is a generation. It goes on from `path`, if there is such a file."""

    format = FORMAT
    seconds_each = 2.7e-3

    def __init__(self, settings: Settings, path: Path | None) -> None:
        self.given = settings
        self.shape = Shape.around(settings.start, settings.period, settings.phases)
        self.evaluate = partial(estimate_all, self.shape, settings.objective, settings.batches)
        if path is not None and path.exists():
            read = partial(CmaState.from_dict, dimension=self.shape.dimension)
            self.state = checkpoint.load(path, FORMAT, self.settings(), read)
            log.info(f"Resuming {path} after {self.state.evaluations} evaluations.")
        else:
            self.state = self._first_state()
        self.strategy = Strategy(settings, self.state)

    def _first_state(self) -> CmaState:
        genes = np.zeros(self.shape.dimension)
        (ratio,) = self.evaluate(genes[None])
        if not ratio:
            raise InputError(
                "the start cannot be searched from: it has more live queues than buffer, "
                "or its queues outlive its period many times over (lengthen its phases)"
            )
        return CmaState.around(genes, ratio, self.given.sigma)

    def settings(self) -> dict[str, Any]:
        return self.given.as_dict()

    def stored(self) -> dict[str, Any]:
        return self.state.as_dict()

    def status(self) -> str:
        return f"best estimate {self.state.best_ratio:.6f}"

    def do_round(self, pool: Pool, seconds_left: float) -> None:
        genes = self.strategy.ask()
        tasks = np.array_split(genes, self.given.population // CANDIDATES_PER_TASK)
        ratios = [ratio for some in pool.map(self.evaluate, tasks) for ratio in some]
        self.strategy.tell(genes, ratios)

    def best_schedule(self) -> Schedule:
        """Without the deaths that gain nothing, since a certificate lists every such slot."""
        genes = self.state.best
        for phase in range(len(self.shape.dying)):
            quieter = self.shape.without_deaths(genes, phase)
            (ratio,) = self.evaluate(quieter[None])
            if ratio > self.state.best_ratio - NEGLIGIBLE:
                genes = quieter
        return self.shape.schedule(genes)
