"""Independent annealing runs, in checkpointed rounds. The searches for a given switch share it.

An *island* is a candidate and its score. In a round, each is improved by one task. One that has
stopped gaining gives way to a new start, unless it is the best.
"""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from lqdbounds.core.progress import Progress, log
from lqdbounds.searching import checkpoint
from lqdbounds.searching.budget import ENDLESS, Budget
from lqdbounds.searching.pool import Pool

FORMAT = 2
"""Of the checkpoint. Format 1 is that of CMA-ES."""
ISLANDS = 8
"""Enough to keep a laptop's cores busy, and few enough that each gets far within a minute."""
PATIENCE, GAIN = 4, 1e-5
"""An island is given up after this many rounds in which it gained less than this. So is the
worst one, once in so many rounds."""

Genes = Any
"""A candidate as lists and numbers, which JSON can hold."""


@dataclass
class Island:
    genes: Genes = None
    score: float = 0.0
    idle: int = 0


class Explorer(Protocol):
    """What is searched. It is sent to the workers."""

    def settings(self) -> Mapping[str, Any]:
        """Everything that the course of the search depends on, as JSON can hold it."""

    def improve(
        self, index: int, island: Island, best: Island, seconds: float, rng: np.random.Generator
    ) -> tuple[Genes, float, int]:
        """One round of an island, within about `seconds`: its genes, their score, the evaluations.

        An island without genes needs a new start.
        """


@dataclass
class Archipelago:
    """The search between two rounds."""

    code: str = ""
    """A checksum of the user's code that the scores depend on."""
    rounds: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    islands: list[Island] = field(default_factory=lambda: [Island() for _ in range(ISLANDS)])

    @property
    def ranked(self) -> list[Island]:
        return sorted(self.islands, key=lambda island: -island.score)


def resume(explorer: Explorer, path: Path | None, code: str = "") -> Archipelago:
    """The state that the checkpoint holds or, if there is no such file, that of a new search."""
    if path is None or not path.exists():
        return Archipelago(code)

    def read(stored: dict[str, Any]) -> Archipelago:
        islands = [Island(**each) for each in stored.pop("islands")]
        return Archipelago(**stored, islands=islands)

    state = checkpoint.load(path, FORMAT, explorer.settings(), read)
    if state.code != code:
        log.info(f"The policy's code has changed; starting anew from the inputs in {path}.")
        return Archipelago(code, islands=[Island(each.genes) for each in state.islands])
    log.info(f"Resuming {path} after {state.evaluations} evaluations.")
    return state


def advance(
    explorer: Explorer,
    state: Archipelago,
    budget: Budget,
    path: Path | None,
    pool: Pool,
    progress: Progress,
) -> None:
    """Move `state` on until the budget is spent. Only a limit in seconds makes it vary."""
    began, settings = time.monotonic() - state.seconds, explorer.settings()
    while (spent := budget.spent(state.seconds, state.evaluations)) < 1:
        best, *_, worst = state.ranked
        if state.rounds % PATIENCE == PATIENCE - 1:
            worst.idle = PATIENCE
        progress(spent, f"best so far {best.score:.6f}" if best.score else "starting")
        starts = [e if e is best or e.idle < PATIENCE else Island() for e in state.islands]
        left = ((budget.seconds or ENDLESS) - state.seconds) * min(pool.size / ISLANDS, 1)
        task = partial(_improve, explorer, best, left, [settings["seed"], state.rounds])
        results = list(pool.map(task, list(enumerate(starts))))
        state.islands = [
            Island(genes, score, (old.idle + 1) * (score < old.score + GAIN))
            for old, (genes, score, _) in zip(starts, results, strict=True)
        ]
        state.evaluations += sum(evaluations for _, _, evaluations in results)
        state.rounds, state.seconds = state.rounds + 1, time.monotonic() - began
        checkpoint.save(path, FORMAT, settings, asdict(state))


def _improve(
    explorer: Explorer, best: Island, seconds: float, seed: list[int], task: tuple[int, Island]
) -> tuple[Genes, float, int]:
    return explorer.improve(*task, best, seconds, np.random.default_rng([*seed, task[0]]))
