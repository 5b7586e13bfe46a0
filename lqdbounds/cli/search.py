"""`lqdbounds search`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.core.choices import Objective
from lqdbounds.core.warn import warn
from lqdbounds.files.names import checked_name, search_paths


def search(
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="The start. [default: Φ_300]")
    ] = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: Annotated[int | None, whole("Search for exactly this many ports, and --buffer.")] = None,
    objective: Annotated[
        Objective | None,
        typer.Option(help="Whose ratio to raise. [default: lqd; with ports, online]"),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(help="Stop after this time. [default: 120; with ports, 30]")
    ] = None,
    evaluations: Annotated[
        int | None, whole("Stop after this many candidates; such a run is repeatable.")
    ] = None,
    seed: Annotated[int, whole("The random seed.")] = 0,
    period: Annotated[int | None, whole("The period of the candidates. [default: 50000]")] = None,
    phases: Annotated[
        int | None, whole("Split the start into so many phases. [default: 24]")
    ] = None,
    batches: Annotated[int | None, whole("Steps per phase in an estimate. [default: 30]")] = None,
    population: Annotated[int | None, whole("Candidates in a generation. [default: 32]")] = None,
    sigma: Annotated[
        float | None, typer.Option(help="The first step size, as a logarithm. [default: 0.3]")
    ] = None,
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
      lqdbounds search --ports 8 --buffer 4096 --evaluations 1e5 --workers 1
    """
    from lqdbounds.jobs.search import default_objective, default_start
    from lqdbounds.report.results import files_of

    start = None
    if config:
        given, _ = inputs.config(config, k, buffer, ports)
        start = given.schedule
    elif k is not None or ports is None:
        start = replace(default_start(k, buffer), ports=ports)
    size = start.buffer if start else buffer
    ports = start.ports if start else ports
    objective = objective or default_objective(ports)
    switch = f"-{ports}-{size}" if ports else ""
    name = checked_name(name, f"search-{objective}{switch}")
    paths = search_paths(out, name)
    outputs.check(paths, config)
    with console.working() as progress:
        result = lb.search(
            start,
            objective,
            ports=ports,
            buffer=size,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
            period=period,
            phases=phases,
            batches=batches,
            population=population,
            sigma=sigma,
            checkpoint=paths.checkpoint,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if buffer not in (None, result.schedule.buffer):
        warn(f"--buffer only shaped the start; the result is for {result.schedule.switch}")
    table = lb.table(result).with_facts(
        config=str(paths.config), certificate=str(paths.certificate)
    )
    outputs.deliver(files_of(result, out, name), table, as_json)
