"""The loop that every search runs: round after round on the workers, each saved, to a budget."""

import time
from pathlib import Path
from typing import Any, Protocol

from lqdbounds.core.progress import Progress
from lqdbounds.searching import checkpoint
from lqdbounds.searching.budget import Budget
from lqdbounds.searching.pool import Pool


class Effort(Protocol):
    """The work so far, that of earlier runs on the same checkpoint included."""

    evaluations: int
    seconds: float


class Search(Protocol):
    """A search between two rounds."""

    format: int
    """Of its checkpoint."""
    seconds_each: float
    """Roughly what an evaluation takes, to announce a long search."""

    @property
    def state(self) -> Effort: ...

    def settings(self) -> dict[str, Any]:
        """Everything that the course of the search depends on, as JSON can hold it."""

    def stored(self) -> dict[str, Any]:
        """The state, as JSON can hold it."""

    def status(self) -> str:
        """How good the best candidate is, for a progress bar."""

    def do_round(self, pool: Pool, seconds_left: float) -> None:
        """Move the state on, and count the evaluations in it."""


def advance(
    search: Search, budget: Budget, path: Path | None, pool: Pool, progress: Progress
) -> None:
    """Go on until the budget is spent. Only a limit in seconds makes the result vary."""
    state = search.state
    budget.announce(budget.spent(state.seconds, state.evaluations), search.seconds_each / pool.size)
    began = time.monotonic() - state.seconds
    while (spent := budget.spent(state.seconds, state.evaluations)) < 1:
        progress(spent, search.status())
        search.do_round(pool, budget.seconds_left(state.seconds))
        state.seconds = time.monotonic() - began
        checkpoint.save(path, search.format, search.settings(), search.stored())
