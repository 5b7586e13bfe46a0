"""What a search is asked to do, how far it has come, and the checkpoint that holds both."""

import base64
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats
from lqdbounds.core.choices import Objective
from lqdbounds.core.errors import InputError
from lqdbounds.model.schedule import Schedule

FORMAT = 1
MOST_PHASES = 200
"""CMA-ES slows down with the cube of its genes, of which a phase has up to three."""


@dataclass(frozen=True)
class Settings:
    """Everything that the course of a search depends on. The budget only says where it stops."""

    start: Schedule
    objective: Objective
    seed: int
    period: int
    phases: int
    batches: int
    population: int
    sigma: float

    def __post_init__(self) -> None:
        limits.whole("the seed", self.seed, 0, 2**32 - 1)
        limits.whole("the number of phases", self.phases, 1, MOST_PHASES)
        limits.within("the number of phases of the start", len(self.start.phases), MOST_PHASES)
        fewest = 2 * max(self.phases, len(self.start.phases) + 1)
        limits.whole("the period", self.period, fewest, limits.LP_ROWS)
        limits.whole("the number of batches", self.batches, 1, 1000)
        limits.whole("the population", self.population, 4, 1000)
        if not 1e-6 <= self.sigma <= 5:
            raise InputError(f"sigma must be from 1e-6 to 5, not {self.sigma}")

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"start": self.start.as_dict(), "objective": self.objective.value}


@dataclass
class CmaState:
    """The search between two generations: the best genes so far, and CMA-ES's distribution."""

    evaluations: int
    seconds: float
    best_ratio: float
    best: Floats
    age: int
    sigma: float
    mean: Floats
    covariance: Floats
    path: Floats
    sigma_path: Floats

    @staticmethod
    def around(genes: Floats, ratio: float, sigma: float) -> "CmaState":
        """A distribution that has learnt nothing yet."""
        return CmaState(
            evaluations=0,
            seconds=0.0,
            best_ratio=ratio,
            best=genes,
            age=0,
            sigma=sigma,
            mean=genes,
            covariance=np.eye(len(genes)),
            path=np.zeros(len(genes)),
            sigma_path=np.zeros(len(genes)),
        )

    def as_dict(self) -> dict[str, Any]:
        """Arrays become little-endian doubles in base64."""
        stored = dict(vars(self))
        for name, value in stored.items():
            if isinstance(value, np.ndarray):
                stored[name] = base64.b64encode(value.astype("<f8").tobytes()).decode()
        return stored

    @staticmethod
    def from_dict(stored: dict[str, Any], dimension: int) -> "CmaState":
        values = {each.name: stored[each.name] for each in fields(CmaState)}
        for name, value in values.items():
            if isinstance(value, str):
                shape = (dimension, dimension) if name == "covariance" else (dimension,)
                values[name] = np.frombuffer(base64.b64decode(value), "<f8").reshape(shape).copy()
        return CmaState(**values)
