"""`lqdbounds sweep`."""

from typing import Annotated

import typer

from lqdbounds.choices import Method, Solver, Ties
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.cli.options import whole


def sweep(
    k: Annotated[list[int] | None, whole("A value of k. Repeatable. [default: 300]", "--k")] = None,
    method: Annotated[Method, typer.Option(help="How to find each ratio.")] = Method.SIMULATION,
    low: Annotated[float, typer.Option(help="The smallest k²/B.")] = 1,
    high: Annotated[float, typer.Option(help="The largest k²/B.")] = 8,
    points: Annotated[int, whole("Values of k²/B for each k.")] = 29,
    cycles: Annotated[int, whole("Periods in each simulation.")] = 100,
    ties: options.TiesOption = Ties.OLDEST,
    solver: options.SolverOption = Solver.CBC,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Measure LQD's ratio on Φ_k against k²/B, and find the best B for each k.

    \b
    Example:
      lqdbounds sweep --k 30 --k 100 --method lp --low 2 --high 5 --points 7
    """
    from lqdbounds.report.curves import sweep_plot
    from lqdbounds.report.search import sweep_tables
    from lqdbounds.search.pool import open_pool
    from lqdbounds.search.sweep import Sweep, grid, run_sweep

    job, name = Sweep(method, cycles, ties, solver), options.file_name(name, "sweep")
    schedules = grid(k or [300], low, high, points, job)
    paths = outputs.named(out, name, outputs.TABLE) + outputs.named(
        out, f"{name}-best", outputs.TABLE
    )
    outputs.check(paths + outputs.named(out, name, ("png", "pdf")))
    ks = [schedule.period for schedule in schedules]
    seconds = 2 * (
        sum(map(durations.lp, ks)) if method is Method.LP else sum(ks) * cycles * durations.SLOT
    )
    with (
        open_pool(workers, scheduler) as pool,
        console.progress_bar(seconds / pool.size) as progress,
    ):
        measured = run_sweep(job, schedules, pool, progress)
    every, best = sweep_tables(job, measured)
    plot = sweep_plot(measured, "LP" if method is Method.LP else f"simulation of {cycles} periods")
    files = {**plot.files(out, name), **every.files(out, name), **best.files(out, f"{name}-best")}
    outputs.deliver(files, every if as_json else best, as_json)
