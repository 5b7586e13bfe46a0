"""The `lqdbounds draw-...` commands. Each writes a PNG, a PDF and the CSV of what they show."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from lqdbounds.choices import Solver, Ties
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.errors import located


def _checked_name(name: str | None, default: str, out: Path, source: Path | None = None) -> str:
    name = options.file_name(name, default)
    outputs.check(outputs.named(out, name, outputs.PLOT), source)
    return name


def draw_run(
    source: options.SourceFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    cycles: options.FewCycles = None,
    ties: options.TiesOption = Ties.OLDEST,
    policy: options.Policies = None,
    alpha: options.Alpha = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw a small run slot by slot: LateQD, and LQD or other policies.

    \b
    Example:
      lqdbounds draw-run --k 4 --buffer 6 --ties newest
    """
    from lqdbounds.report.grids import run_plot
    from lqdbounds.simulation.slot_by_slot import slot_by_slot

    trace, buffer, title = options.arrivals(source, k, buffer, cycles)
    name = _checked_name(name, f"{title}-run", out, source)
    policies = options.policies(policy or ["lqd"], ties, alpha)
    labelled = {f"LQD ({ties})" if key == "lqd" else key: p for key, p in policies.items()}
    with located(source or title), redirect_stdout(sys.stderr):
        run = slot_by_slot(trace, buffer, labelled)
    outputs.deliver(run_plot(title, run).files(out, name), as_json=as_json)


def draw_schedule(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the queues that are fed and that die in one period.

    \b
    Example:
      lqdbounds draw-schedule configs/burst.yaml
    """
    from lqdbounds.report.curves import schedule_plot

    given, title = options.instance(config, k, buffer)
    name = _checked_name(name, f"{title}-schedule", out, config)
    outputs.deliver(schedule_plot(title, given.schedule).files(out, name), as_json=as_json)


def draw_lp(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    solver: options.SolverOption = Solver.CBC,
    gap: options.Gap = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the a_t of the sound LPs of OPT, LQD and any online policy.

    \b
    Example:
      lqdbounds draw-lp configs/pulse.yaml
    """
    from lqdbounds.lp.bounds import solve
    from lqdbounds.lp.conventions import check_applies
    from lqdbounds.report.curves import solution_plot

    given, title = options.instance(config, k, buffer)
    name = _checked_name(name, f"{title}-lp", out, config)
    with located(config or title):
        check_applies(given.schedule)
    with console.progress_bar(3 * durations.lp(given.schedule.busy_slots)) as progress:
        bounds = solve(given.schedule, solver=solver, gap=gap, progress=progress)
    outputs.deliver(solution_plot(title, bounds).files(out, name), as_json=as_json)


def draw_dying(
    k: Annotated[int, whole("The k of Φ_k.", "--k")] = 30_000,
    buffer: Annotated[int | None, whole("The buffer size B. [default: k² / 3.6]")] = None,
    cycles: Annotated[int, whole("Periods to draw.")] = 3,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the packets accepted and sent for each dying queue of Φ_k.

    \b
    Example:
      lqdbounds draw-dying --k 300 --buffer 27272
    """
    from lqdbounds.report.curves import dying_plot
    from lqdbounds.search.sweep import buffer_for
    from lqdbounds.simulation.dying_queues import dying_queues

    buffer = buffer_for(k, 3.6) if buffer is None else buffer
    name = _checked_name(name, f"{options.instance(None, k, buffer, cycles)[1]}-dying", out)
    outputs.deliver(dying_plot(dying_queues(k, buffer, cycles)).files(out, name), as_json=as_json)
