"""Independent climbers, improved in rounds. The two searches for a given switch share this.

An *island* is a candidate and its score. In a round, each is improved by one task. One that has
stopped gaining gives way to a new start, unless it is the best.
"""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from lqdbounds.core.progress import log
from lqdbounds.searching import checkpoint
from lqdbounds.searching.pool import Pool

FORMAT = 2
"""Of the checkpoint. Format 1 is that of CMA-ES."""
ISLANDS = 8
"""Enough to keep a laptop's cores busy, and few enough that each gets far within a minute."""
PATIENCE = 4
GAIN = 1e-5
"""An island is given up after PATIENCE rounds in which it gained less than GAIN. So is the worst
one, once in so many rounds."""

Genes = Any
"""A candidate as lists and numbers, which JSON can hold."""


@dataclass
class Island:
    genes: Genes = None
    """None asks for a new start."""
    score: float = 0.0
    idle: int = 0
    """Rounds without a gain."""


class Task(NamedTuple):
    """One round of the island with this `number`, which should end within about `seconds`."""

    number: int
    island: Island
    best: Island
    seconds: float
    rng: np.random.Generator


class Improved(NamedTuple):
    genes: Genes
    score: float
    evaluations: int


class Explorer(Protocol):
    """What is searched. It is sent to the workers."""

    @property
    def seconds_each(self) -> float:
        """Roughly what an evaluation takes."""

    def settings(self) -> dict[str, Any]:
        """Everything that the course of the search depends on, the `seed` included."""

    def improve(self, task: Task) -> Improved: ...


@dataclass
class Standings:
    code: str = ""
    """A checksum of the user's code that the scores depend on."""
    rounds: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    islands: list[Island] = field(default_factory=lambda: [Island() for _ in range(ISLANDS)])

    @property
    def ranked(self) -> list[Island]:
        return sorted(self.islands, key=lambda island: -island.score)


class Archipelago:
    """A `Search` of islands. It goes on from the checkpoint at `path`, if there is one."""

    format = FORMAT

    def __init__(self, explorer: Explorer, path: Path | None, code: str | None = None) -> None:
        self.explorer = explorer
        self.seconds_each = explorer.seconds_each
        self.state = Standings(code or "")
        if path is None or not path.exists():
            return
        stored = checkpoint.load(path, FORMAT, explorer.settings(), _read_state)
        if code in (None, stored.code):
            log.info(f"Resuming {path} after {stored.evaluations} evaluations.")
            self.state = stored
        else:
            log.info(f"The policy's code has changed; starting anew from the inputs in {path}.")
            self.state.islands = [Island(each.genes) for each in stored.islands]

    def settle(self, island: Island) -> None:
        """Put a candidate in the place of the worst island."""
        *_, worst = self.state.ranked
        self.state.islands = [island if each is worst else each for each in self.state.islands]

    def settings(self) -> dict[str, Any]:
        return self.explorer.settings()

    def stored(self) -> dict[str, Any]:
        return asdict(self.state)

    def status(self) -> str:
        best = self.state.ranked[0]
        return f"best so far {best.score:.6f}" if best.score else "starting"

    def do_round(self, pool: Pool, seconds_left: float) -> None:
        state = self.state
        best, *_, worst = state.ranked
        if state.rounds % PATIENCE == PATIENCE - 1:
            worst.idle = PATIENCE
        starts = [
            each if each is best or each.idle < PATIENCE else Island() for each in state.islands
        ]

        seconds = seconds_left * min(pool.size / ISLANDS, 1)  # islands queue for the workers
        seed = self.settings()["seed"]
        tasks = [
            Task(number, island, best, seconds, np.random.default_rng([seed, state.rounds, number]))
            for number, island in enumerate(starts)
        ]
        results = list(pool.map(self.explorer.improve, tasks))

        state.islands = []
        for old, new in zip(starts, results, strict=True):
            idle = old.idle + 1 if new.score < old.score + GAIN else 0
            state.islands.append(Island(new.genes, new.score, idle))
            state.evaluations += new.evaluations
        state.rounds += 1


def _read_state(stored: dict[str, Any]) -> Standings:
    islands = [Island(**each) for each in stored.pop("islands")]
    return Standings(**stored, islands=islands)
