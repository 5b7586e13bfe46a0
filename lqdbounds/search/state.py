"""What a search is asked to do, how far it has come, and the checkpoint that holds both."""

import base64
import hashlib
import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from lqdbounds import limits
from lqdbounds.choices import Objective
from lqdbounds.errors import InputError, located
from lqdbounds.files.atomic import write_files
from lqdbounds.files.text import read_bytes
from lqdbounds.schedule import Floats, Schedule

FORMAT = 1
MOST_PHASES = 200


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
class State:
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


def save(path: Path, settings: Settings, state: State) -> None:
    """Write JSON in which arrays are little-endian doubles in base64, under a checksum."""
    stored = {
        name: base64.b64encode(value.astype("<f8").tobytes()).decode()
        if isinstance(value, np.ndarray)
        else value
        for name, value in vars(state).items()
    }
    content = {"format": FORMAT, "settings": settings.as_dict(), "state": stored}
    write_files({path: json.dumps(content | {"sha256": _checksum(content)}) + "\n"})


def load(path: Path, settings: Settings, dimension: int) -> State:
    """Read the checkpoint of a search with these very settings."""
    advice = "it was left as it is; move it away, or choose another --name"
    with located(path):
        data = read_bytes(path, limits.CHECKPOINT_BYTES)
        try:
            content = json.loads(data)
            if content["format"] != FORMAT:
                raise InputError(f"the checkpoint's format is not {FORMAT}; {advice}")
            if content.pop("sha256") != _checksum(content):
                raise ValueError
            for name, value in settings.as_dict().items():
                if content["settings"][name] != value:
                    raise InputError(f"the checkpoint is of a search with another {name}; {advice}")
            return State(
                **{f.name: _value(content["state"], f.name, dimension) for f in fields(State)}
            )
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"the checkpoint is damaged; {advice}") from None


def _value(stored: dict[str, Any], name: str, dimension: int) -> Any:
    if not isinstance(stored[name], str):
        return stored[name]
    shape = (dimension, dimension) if name == "covariance" else (dimension,)
    return np.frombuffer(base64.b64decode(stored[name]), "<f8").reshape(shape).copy()


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
