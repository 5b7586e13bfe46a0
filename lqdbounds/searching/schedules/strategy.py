"""CMA-ES, one generation at a time, in a form that a checkpoint can hold.

`cmaes` can save itself only by pickling, which another version could not read. So this module, and
no other, touches its private attributes. If a version lacks them, the search still runs, and a
resumed one starts afresh from its best genes.
"""

import numpy as np
from cmaes import CMA

from lqdbounds.core.arrays import Floats
from lqdbounds.core.warn import warn
from lqdbounds.searching.schedules.state import CmaState, Settings

PRIVATE = {
    "_pc": "path",
    "_p_sigma": "sigma_path",
    "_g": "age",
    "_sigma": "sigma",
    "_C": "covariance",
}
"""The attributes of a CMA object that a checkpoint holds, and their names there."""
CONVERGED = 1e-4
DIVERGED = 1e3
"""CMA-ES starts afresh once its steps fall to this share of the first ones, or grow this large."""


class Strategy:
    """Asks for candidates, and moves `state` on by their ratios."""

    def __init__(self, settings: Settings, state: CmaState) -> None:
        self.settings = settings
        self.state = state
        self.optimiser = self._new()
        self.restorable = all(hasattr(self.optimiser, name) for name in PRIVATE)
        if not self.restorable and state.evaluations:
            warn("this version of cmaes cannot be resumed; starting from the best schedule so far")
            self._restart()

    def ask(self) -> Floats:
        """A generation starts from the state alone, so a resumed run takes the same course."""
        if self.restorable:
            self.optimiser = self._new()
            for name, stored in PRIVATE.items():
                setattr(self.optimiser, name, getattr(self.state, stored))
        return np.array([self.optimiser.ask() for _ in range(self.settings.population)])

    def tell(self, genes: Floats, ratios: list[float]) -> None:
        state = self.state
        optimiser = self.optimiser
        optimiser.tell([(row, -ratio) for row, ratio in zip(genes, ratios, strict=True)])
        state.evaluations += len(ratios)
        if max(ratios) > state.best_ratio:
            state.best_ratio = max(ratios)
            state.best = genes[np.argmax(ratios)]
        if self.restorable:
            for name, stored in PRIVATE.items():
                setattr(state, stored, getattr(optimiser, name))
            state.mean = optimiser.mean
            state.sigma = float(state.sigma)
            step = state.sigma * np.sqrt(state.covariance.diagonal().max())
            if not CONVERGED * self.settings.sigma < step < DIVERGED:
                self._restart()
        elif optimiser.should_stop():
            self._restart()
        else:
            state.mean = state.best

    def _restart(self) -> None:
        state = self.state
        fresh = CmaState.around(state.best, state.best_ratio, self.settings.sigma)
        for name in ("age", "sigma", "mean", "covariance", "path", "sigma_path"):
            setattr(state, name, getattr(fresh, name))
        self.optimiser = self._new()

    def _new(self) -> CMA:
        settings = self.settings
        state = self.state
        seed = np.random.SeedSequence([settings.seed, state.evaluations]).generate_state(1)[0]
        return CMA(
            state.mean,
            state.sigma,
            cov=state.covariance,
            population_size=settings.population,
            seed=int(seed),
        )
