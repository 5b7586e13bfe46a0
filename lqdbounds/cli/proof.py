"""The commands `verify`, `theorems`, `certify` and `records`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.core.choices import Objective
from lqdbounds.core.errors import LqdboundsError, located
from lqdbounds.core.warn import unused
from lqdbounds.files.names import checked_name, picture_paths, table_paths

Objectives = Annotated[
    list[Objective] | None, typer.Option(help="Whose ratio to certify. [default: both]")
]


def verify(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE")],
    as_json: options.AsJson = False,
) -> None:
    """Check a certificate in exact arithmetic, and say what it proves.

    \b
    Example:
      lqdbounds verify results/certificates/lqd.json
    """
    from lqdbounds.proof.certificate import verdict_on
    from lqdbounds.proof.checker import in_words

    try:
        accepted = lb.load_certificate(certificate)
    except LqdboundsError as error:
        if as_json:
            print(json.dumps(asdict(lb.Verdict(False, {}, str(error))), indent=2))
        raise
    print(
        json.dumps(asdict(verdict_on(accepted)), indent=2) if as_json else in_words(accepted.data)
    )


def theorems(
    context: typer.Context,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the lower bound's certificate here.")
    ] = None,
    objective: Objectives = None,
    ports: Annotated[int | None, options.whole("Give the upper bound for so many ports.")] = None,
    buffer: Annotated[int | None, options.whole("With --ports: for this buffer size B.")] = None,
    name: options.Name = None,
    out: options.OptionalOut = None,
    as_json: options.AsJson = False,
) -> None:
    """Print our lower and upper bounds, or the upper one for a switch.

    \b
    Example:
      lqdbounds theorems --certificate lower-bound.json
      lqdbounds theorems --ports 64 --buffer 65536
    """
    from lqdbounds.report.results import files_of

    if out is None:
        unused("without --out", name=name)
    if certificate is None:
        unused("without --certificate", objective=objective)
    name = checked_name(name, context.info_name or "theorems")
    extras = [certificate] if certificate else []
    outputs.check((table_paths(out, name) + picture_paths(out, name) if out else []) + extras)
    result = lb.theorems(objective or Objective, ports=ports, buffer=buffer)
    files = dict.fromkeys(extras, result.certificate.to_json())
    outputs.deliver((files_of(result, out, name) if out else {}) | files, lb.table(result), as_json)


def certify(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    objective: Objectives = None,
    solver: options.SolverOption = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS / "certificates",
    as_json: options.AsJson = False,
) -> None:
    """Write a certificate alone, solving only the LPs that it needs.

    \b
    Example:
      lqdbounds certify configs/pulse.yaml --objective online
    """
    given, title = inputs.config(config, k, buffer, ports)
    path = out / f"{checked_name(name, title)}.json"
    outputs.check([path], config)
    with located(config or title), console.working() as progress:
        result = lb.certify(
            given,
            objective or Objective,
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    table = lb.table(result, title).with_facts(certificate=str(path))
    outputs.deliver({path: result.to_json()}, table, as_json)


def records(
    certificates: Annotated[list[Path], typer.Argument(metavar="CERTIFICATE...")],
    cycles: Annotated[int | None, options.whole("Periods to simulate.")] = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Tabulate certified bounds beside published ones and simulations.

    \b
    Example:
      lqdbounds records results/certificates/simple-lqd.json
    """
    name = checked_name(name, "records")
    for path in certificates:
        outputs.check(table_paths(out, name) + picture_paths(out, name), path)
    with console.working() as progress:
        result = lb.records(certificates, cycles, progress=progress)
    outputs.deliver_result(result, out, name, "", as_json)
