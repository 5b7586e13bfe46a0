"""The search for a harder schedule."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.choices import Objective, Solver
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.warn import unused, warn
from lqdbounds.files.config import Config, as_schedule
from lqdbounds.jobs.bounds import certify
from lqdbounds.model.schedule import Schedule, buffer_for, phi
from lqdbounds.proof.certificate import Certificate
from lqdbounds.searching import loop
from lqdbounds.searching.budget import Budget
from lqdbounds.searching.islands import Archipelago
from lqdbounds.searching.pool import open_pool
from lqdbounds.searching.ports.search import PortSearch
from lqdbounds.searching.schedules.search import ScheduleSearch
from lqdbounds.searching.schedules.state import Settings

DEFAULT_SECONDS = 120
PORT_SECONDS = 30
TUNING = {"period": 50_000, "phases": 24, "batches": 30, "population": 32, "sigma": 0.3}
"""The defaults of CMA-ES."""
PORT_GAP = 1e-7
NO_GAIN = 1e-5
"""With ports: the gap of a certificate, and a gain in the estimate that is not worth another."""
DEFAULT_K = 300
DEFAULT_LOAD = 3.3
"""The default start is the instance of the paper's LP: Φ_300 with k²/B = 3.3."""
FINAL_GAP = 0.01
"""The gap is far smaller as a rule. A wide one must not cost the result, which is sound anyway."""


@dataclass(frozen=True)
class Found:
    """The best schedule of a search. Only the certificate's claims are bounds.

    Example:
        >>> import lqdbounds as lb
        >>> found = lb.search(ports=2, buffer=100, evaluations=1, workers=1)
        >>> found.schedule.ports, lb.verify(found.certificate).valid
        (2, True)
    """

    schedule: Schedule = field(repr=False)
    objective: Objective
    seed: int
    estimate: float
    evaluations: int
    seconds: float
    certificate: Certificate


def default_start(k: int | None = None, buffer: int | None = None) -> Schedule:
    k = DEFAULT_K if k is None else k
    return phi(k, buffer_for(k, DEFAULT_LOAD) if buffer is None else buffer)


def search(
    start: Schedule | Config | None = None,
    objective: Objective | str | None = None,
    *,
    ports: int | None = None,
    buffer: int | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    period: int | None = None,
    phases: int | None = None,
    batches: int | None = None,
    population: int | None = None,
    sigma: float | None = None,
    checkpoint: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Found:
    """Search for a schedule with a higher ratio, and certify it.

    With `ports`, or a start that has them, the result is for exactly that switch. Otherwise the
    search chooses its own buffer size, large enough to hide all rounding.

    Args:
        start: A schedule to begin with. Without ports the default is Φ_300.
        objective: Whose ratio to raise: `lqd` or `online`. The default is `online` with ports,
            where both are certified, and `lqd` without.
        ports, buffer: The switch, in place of that of `start`.
        seconds: Stop after this time. The default is 30 with ports and 120 without, unless
            `evaluations` is given.
        evaluations: Stop after this many candidates. Such a run is repeatable.
        seed: The random seed.
        period: Without ports, the period of the candidates, in slots (50000).
        phases: Without ports, the start is split into at least this many phases (24).
        batches: Without ports, the steps that a phase is gathered into for ranking (30).
        population: Without ports, the candidates in a generation (32).
        sigma: Without ports, the first step size, as a logarithm (0.3).
        checkpoint: A file that the search is saved to as it goes, and that it resumes from.
        workers: Local processes. The default is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> found = lb.search(ports=2, buffer=100, evaluations=1, workers=1)
        >>> float(found.certificate.claims["online"]) > 1.3
        True
    """
    first = None if start is None else as_schedule(start)
    path = None if checkpoint is None else Path(checkpoint)
    tuning = dict(zip(TUNING, (period, phases, batches, population, sigma), strict=True))
    if first:
        first = replace(
            first,
            buffer=first.buffer if buffer is None else buffer,
            ports=first.ports if ports is None else ports,
        )
        ports = first.ports
        buffer = first.buffer
    objective = default_objective(ports) if objective is None else Objective(objective)
    if ports is not None:
        if buffer is None:
            raise InputError("a search with --ports needs --buffer")
        unused("with a number of ports", **tuning)
        explorer = PortSearch(ports, buffer, objective, seed, first)
        budget = Budget.of(seconds, evaluations, PORT_SECONDS)
        islands = Archipelago(explorer, path)
        with open_pool(workers, scheduler) as pool:
            loop.advance(islands, budget, path, pool, progress)
        progress(1, "certifying")
        return _best_certified(explorer, islands)

    given: dict[str, Any] = TUNING | {k: value for k, value in tuning.items() if value is not None}
    settings = Settings(first or default_start(None, buffer), objective, seed, **given)
    budget = Budget.of(seconds, evaluations, DEFAULT_SECONDS)
    generations = ScheduleSearch(settings, path)
    with open_pool(workers, scheduler) as pool:
        loop.advance(generations, budget, path, pool, progress)
    progress(1, "certifying")
    best = generations.best_schedule()
    state = generations.state
    proof = certify(best, [objective], gap=FINAL_GAP)
    return Found(best, objective, seed, state.best_ratio, state.evaluations, state.seconds, proof)


def default_objective(ports: int | None) -> Objective:
    return Objective.LQD if ports is None else Objective.ONLINE


def _best_certified(explorer: PortSearch, islands: Archipelago) -> Found:
    """Estimates can be too high, so certify the islands in turn while one could still win."""
    state = islands.state
    claim = "online" if explorer.objective is Objective.ONLINE else "lqd_any_ties"
    found = None
    proved = -1.0
    for island in state.ranked:
        if island.score <= proved + NO_GAIN:
            break
        schedule = explorer.schedule(island.genes)
        proof = certify(schedule, solver=Solver.HIGHS, gap=PORT_GAP)
        if float(proof.claims[claim]) > proved:
            proved = float(proof.claims[claim])
            found = Found(
                schedule=schedule,
                objective=explorer.objective,
                seed=explorer.seed,
                estimate=island.score,
                evaluations=state.evaluations,
                seconds=state.seconds,
                certificate=proof,
            )
    assert found
    if explorer.buffer > 2 * limits.PERIOD:  # the hardest periods last from B/5 to B slots
        warn(
            f"so large a buffer may need a period past the limit of {limits.PERIOD:,} slots; a "
            "smaller one may give a higher bound"
        )
    return found
