"""`lqdbounds solve`."""

from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.choices import Convention, ModelFormat, Solver, Variant
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.errors import located
from lqdbounds.progress import part


def solve(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    cycles: options.Cycles = None,
    convention: Annotated[
        list[Convention] | None, typer.Option(help="Overrides a config's. Repeatable.")
    ] = None,
    solver: options.SolverOption = Solver.CBC,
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
    from lqdbounds.crosscheck import cross_check
    from lqdbounds.lp import bounds, textbook
    from lqdbounds.lp.conventions import check_applies
    from lqdbounds.proof.certify import certificate_from
    from lqdbounds.report.bounds import bounds_table
    from lqdbounds.simulation.schedules import checked_cycles

    given, default_name = options.instance(config, k, buffer, cycles)
    schedule, name = given.schedule, options.file_name(name, default_name)
    shown = dict.fromkeys(
        (convention or given.conventions) + [Convention.SOUND] * bool(certificate)
    )
    needed = list(dict.fromkeys([*shown, Convention.SOUND]))
    with located(config or default_name):
        cycles = checked_cycles(schedule, given.cycles)
        for each in needed:
            check_applies(schedule, each)
    models = {(c, v): out / f"{name}-{c}-{v}.{export}" for c in shown for v in Variant if export}
    extras = [*models.values(), *filter(None, [certificate])]
    outputs.check(outputs.named(out, name, outputs.TABLE) + extras, config)

    seconds = 3 * len(needed) * durations.lp(schedule.busy_slots)
    seconds += 4 * cycles * schedule.period * durations.SLOT
    files: dict[Path, str | bytes] = {}
    solved, steps = {}, len(needed) + 1
    with console.progress_bar(seconds) as progress:
        for done, each in enumerate(needed):
            step = part(progress, done, steps, "")
            solved[each] = bounds.solve(
                schedule, each, solver=solver, gap=gap, time_limit=time_limit, progress=step
            )
        for (each, variant), path in models.items():
            horizon = textbook.horizon_above(solved[each].optima[variant])
            with located("--export"):
                model = textbook.build(schedule, variant, each, horizon)
            files[path] = model.file_content(ModelFormat(path.suffix[1:]))
        sound = solved[Convention.SOUND]
        rates = cross_check(sound, cycles, part(progress, steps - 1, steps, ""))
        claims = {}
        if certificate:
            proof = certificate_from(schedule, sound.optima)
            files[certificate], claims = proof.to_json(), proof.claims
    table = bounds_table(name, [solved[each] for each in shown], rates, claims)
    outputs.deliver({**table.files(out, name), **files}, table, as_json)
