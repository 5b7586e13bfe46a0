"""`lqdbounds solve`."""

from pathlib import Path
from typing import Annotated

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.core.choices import Convention, ModelFormat
from lqdbounds.core.errors import located
from lqdbounds.files.names import checked_name, table_paths


def solve(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    cycles: options.Cycles = None,
    convention: Annotated[
        list[Convention] | None, typer.Option(help="Overrides a config's. Repeatable.")
    ] = None,
    solver: options.SolverOption = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write an exact certificate here.")
    ] = None,
    export: Annotated[
        ModelFormat | None, typer.Option(help="Also write the textbook LPs in this format.")
    ] = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Bound the ratios by LP, and cross-check them by simulation.

    \b
    Example:
      lqdbounds solve --k 300 --buffer 27272 --certificate phi.certificate.json
    """
    from lqdbounds.report.own_files import analysis_files

    given, title = inputs.config(config, k, buffer, ports, cycles)
    name = checked_name(name, title)
    extras = [certificate] if certificate else []
    outputs.check(table_paths(out, name) + extras, config)
    with located(config or title), console.working() as progress:
        result = lb.analyse(
            given,
            conventions=convention,
            certificate=bool(certificate),
            export=export,
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    outputs.check([*(out / f"{name}-{ending}" for ending in result.models), *extras], config)
    outputs.deliver(
        analysis_files(result, out, name, name, certificate), lb.table(result, name), as_json
    )
