"""`lqdbounds verify`, `lqdbounds certify` and `lqdbounds records`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.choices import Objective, Solver
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.errors import LqdboundsError, located
from lqdbounds.progress import part


def verify(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE")],
    as_json: options.AsJson = False,
) -> None:
    """Check a certificate in exact arithmetic, and say what it proves.

    \b
    Example:
      lqdbounds verify results/certificates/lqd.json
    """
    from lqdbounds.proof import checker
    from lqdbounds.proof.certificate import Verdict, load_certificate

    try:
        claims = load_certificate(certificate).claims
    except LqdboundsError as error:
        if as_json:
            print(json.dumps(asdict(Verdict(False, {}, str(error))), indent=2))
        raise
    print(
        json.dumps(asdict(Verdict(True, claims)), indent=2) if as_json else checker.in_words(claims)
    )


def certify(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    objective: Annotated[
        list[Objective] | None, typer.Option(help="Whose ratio to certify. [default: both]")
    ] = None,
    solver: options.SolverOption = Solver.CBC,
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
    from lqdbounds.lp.conventions import check_applies
    from lqdbounds.proof.certify import certify
    from lqdbounds.report.claims import claims_table

    given, title = options.instance(config, k, buffer)
    path, objectives = out / f"{options.file_name(name, title)}.json", set(objective or Objective)
    with located(config or title):
        check_applies(given.schedule)
    outputs.check([path], config)
    seconds = (len(objectives) + 1) * durations.lp(given.schedule.busy_slots)
    with console.progress_bar(seconds) as progress:
        proof = certify(
            given.schedule,
            objectives,
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    table = claims_table(title, proof.claims, {"certificate": str(path)})
    outputs.deliver({path: proof.to_json()}, table, as_json)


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
    from lqdbounds.records import check_record
    from lqdbounds.report.claims import records_table

    name = options.file_name(name, "records")
    for path in certificates:
        outputs.check(outputs.named(out, name, outputs.TABLE), path)
    with console.progress_bar() as progress:
        checked = [
            check_record(path, cycles, part(progress, done, len(certificates), path.name))
            for done, path in enumerate(certificates)
        ]
    table = records_table(checked)
    outputs.deliver(table.files(out, name), table, as_json)
