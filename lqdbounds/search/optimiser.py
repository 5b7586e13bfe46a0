"""CMA-ES over a shape's genes, one checkpointed generation at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from cmaes import CMA

from lqdbounds.errors import InputError
from lqdbounds.progress import Progress, silent
from lqdbounds.proof.certificate import Certificate
from lqdbounds.proof.certify import certify
from lqdbounds.schedule import Floats, Schedule
from lqdbounds.search import state as checkpoints
from lqdbounds.search.estimate import estimate_all
from lqdbounds.search.pool import Pool
from lqdbounds.search.shape import Shape
from lqdbounds.search.state import Settings, State

CANDIDATES_PER_TASK = 4
NEGLIGIBLE = 1e-5
FINAL_GAP = 0.01
"""The gap is far smaller as a rule. A wide one must not cost the result, which is sound anyway."""
CONVERGED = 1e-4
"""Once steps are this small a share of the first ones, CMA-ES starts afresh from the best genes."""


@dataclass(frozen=True)
class Budget:
    """Where to stop, counting the work of earlier runs on the same checkpoint."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if not all(limit is None or 0 < limit < 1e15 for limit in (self.seconds, self.evaluations)):
            raise InputError("a budget of seconds or evaluations must be a positive number")

    def spent(self, state: State) -> float:
        by_time = state.seconds / self.seconds if self.seconds else 0
        return max(by_time, state.evaluations / self.evaluations if self.evaluations else 0)


@dataclass(frozen=True)
class Found:
    """The best schedule of a search. Only the certificate's claims are bounds."""

    schedule: Schedule
    estimate: float
    evaluations: int
    seconds: float
    certificate: Certificate


def resume(settings: Settings, checkpoint: Path) -> State:
    """The state that `checkpoint` holds or, if there is no such file, that of a new search."""
    shape = Shape.around(settings.start, settings.period, settings.phases)
    if checkpoint.exists():
        return checkpoints.load(checkpoint, settings, shape.dimension)
    genes = np.zeros(shape.dimension)
    (ratio,) = estimate_all(shape, settings.objective, settings.batches, genes[None])
    if not ratio:
        raise InputError(
            "the start cannot be searched from: it has more live queues than buffer, "
            "or its queues outlive its period many times over (lengthen its phases)"
        )
    return State(0, 0.0, ratio, genes, 0, settings.sigma, *_fresh(genes))


def search(
    settings: Settings,
    state: State,
    budget: Budget,
    checkpoint: Path,
    pool: Pool,
    progress: Progress = silent,
) -> Found:
    """Advance `state` until the budget is spent, and certify the best schedule."""
    shape = Shape.around(settings.start, settings.period, settings.phases)
    evaluate = partial(estimate_all, shape, settings.objective, settings.batches)
    began = time.monotonic() - state.seconds
    while budget.spent(state) < 1:
        progress(budget.spent(state), f"best estimate {state.best_ratio:.6f}")
        optimiser = _optimiser(settings, state)
        genes = np.array([optimiser.ask() for _ in range(settings.population)])
        tasks = np.array_split(genes, settings.population // CANDIDATES_PER_TASK)
        ratios = [ratio for some in pool.map(evaluate, tasks) for ratio in some]
        optimiser.tell([(row, -ratio) for row, ratio in zip(genes, ratios, strict=True)])
        _advance(state, optimiser, genes, ratios, settings.sigma)
        state.seconds = time.monotonic() - began
        checkpoints.save(checkpoint, settings, state)

    progress(1, f"best estimate {state.best_ratio:.6f}, certifying")
    best = shape.schedule(_quietened(shape, state, evaluate))
    certificate = certify(best, [settings.objective], gap=FINAL_GAP)
    return Found(best, state.best_ratio, state.evaluations, state.seconds, certificate)


def _quietened(shape: Shape, state: State, evaluate: Callable[[Floats], list[float]]) -> Floats:
    """The best genes without the deaths that gain nothing: a certificate lists every such slot."""
    genes = state.best
    for phase in range(len(shape.dying)):
        quieter = shape.without_deaths(genes, phase)
        if evaluate(quieter[None])[0] > state.best_ratio - NEGLIGIBLE:
            genes = quieter
    return genes


def _fresh(mean: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    return mean, np.eye(len(mean)), 0 * mean, 0 * mean


def _optimiser(settings: Settings, state: State) -> CMA:
    """Every generation starts from the state alone, so a resumed run takes the same course.

    The library offers no way to save itself but pickling, which another version could not read.
    """
    seed = np.random.SeedSequence([settings.seed, state.evaluations]).generate_state(1)[0]
    optimiser = CMA(
        state.mean,
        state.sigma,
        cov=state.covariance,
        population_size=settings.population,
        seed=int(seed),
    )
    optimiser._pc, optimiser._p_sigma, optimiser._g = state.path, state.sigma_path, state.age
    return optimiser


def _advance(
    state: State, optimiser: CMA, genes: Floats, ratios: list[float], sigma: float
) -> None:
    state.evaluations += len(ratios)
    if max(ratios) > state.best_ratio:
        state.best_ratio, state.best = max(ratios), genes[np.argmax(ratios)]
    state.age, state.sigma = optimiser.generation, float(optimiser._sigma)
    state.mean, state.covariance = optimiser.mean, optimiser._C
    state.path, state.sigma_path = optimiser._pc, optimiser._p_sigma
    if not CONVERGED * sigma < state.sigma * np.sqrt(state.covariance.diagonal().max()) < 1e3:
        state.age, state.sigma = 0, sigma
        state.mean, state.covariance, state.path, state.sigma_path = _fresh(state.best)
