"""`lqdbounds search`."""

from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.choices import Objective
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.cli.options import whole

DEFAULT_SECONDS = 120
DEFAULT_K = 300


def search(
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="The start. [default: Φ_300]")
    ] = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    objective: Annotated[Objective, typer.Option(help="Whose ratio to raise.")] = Objective.LQD,
    seconds: Annotated[
        float | None, typer.Option(help="Stop after this time. [default: 120, if no budget]")
    ] = None,
    evaluations: Annotated[
        int | None, whole("Stop after this many candidates; such a run is repeatable.")
    ] = None,
    seed: Annotated[int, whole("The random seed.")] = 0,
    period: Annotated[int, whole("The period of the candidates, in slots.")] = 50_000,
    phases: Annotated[int, whole("Split the start into at least this many phases.")] = 24,
    batches: Annotated[int, whole("Steps per phase in an estimate.")] = 30,
    population: Annotated[int, whole("Candidates in a generation.")] = 32,
    sigma: Annotated[float, typer.Option(help="The first step size, as a logarithm.")] = 0.3,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Search for a harder schedule, and certify it.

    The same command resumes a stopped search from its checkpoint, and a larger budget extends it.

    \b
    Example:
      lqdbounds search configs/pulse.yaml --objective online --evaluations 320 --period 2000
    """
    from lqdbounds.files.config import config_text
    from lqdbounds.report.search import found_table
    from lqdbounds.search import optimiser
    from lqdbounds.search.pool import open_pool
    from lqdbounds.search.state import Settings
    from lqdbounds.search.sweep import buffer_for

    if config is None:
        k = DEFAULT_K if k is None else k
        buffer = buffer_for(k, 3.3) if buffer is None else buffer
    start = options.instance(config, k, buffer)[0].schedule
    settings = Settings(start, objective, seed, period, phases, batches, population, sigma)
    if seconds is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    budget = optimiser.Budget(seconds, evaluations)
    name = options.file_name(name, f"search-{objective}")
    paths = outputs.named(out, name, ("yaml", "certificate.json", "checkpoint.json"))
    outputs.check(paths, config)
    best, certificate, checkpoint = paths

    resumed = optimiser.resume(settings, checkpoint)
    if resumed.evaluations:
        console.say(f"Resuming {checkpoint} after {resumed.evaluations} evaluations.")
    with open_pool(workers, scheduler) as pool:
        length = min(seconds or 1e15, (evaluations or 1e18) * durations.EVALUATION / pool.size)
        with console.progress_bar(length * (1 - budget.spent(resumed))) as progress:
            found = optimiser.search(settings, resumed, budget, checkpoint, pool, progress)
    comment = f"Found by `lqdbounds search`: objective {objective}, seed {seed}, "
    comment += f"{found.evaluations} evaluations."
    files = {best: config_text(found.schedule, comment), certificate: found.certificate.to_json()}
    outputs.deliver(files, found_table(found, settings, best, certificate), as_json)
