"""`lqdbounds simulate` and `lqdbounds trace`."""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.choices import Ties
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.errors import located
from lqdbounds.progress import part


def simulate(
    source: options.SourceFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    cycles: options.Cycles = None,
    ties: options.TiesOption = Ties.OLDEST,
    policy: options.Policies = None,
    alpha: options.Alpha = None,
    name: options.Name = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the table to this folder.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Run OPT (LateQD), LQD and other policies on a schedule or a trace.

    \b
    Example:
      lqdbounds simulate configs/burst.yaml --ties newest
      lqdbounds simulate configs/traces/comparison.csv --buffer 6 --policy complete-sharing
    """
    from lqdbounds.report.runs import totals_table
    from lqdbounds.simulation import adversary, schedules
    from lqdbounds.simulation.switch import policy_total
    from lqdbounds.simulation.traces import simulate_trace
    from lqdbounds.trace import Trace

    policies = options.policies(policy or [], ties, alpha)
    if options.is_trace(source):
        trace, buffer, title = options.arrivals(source, k, buffer, cycles)
        job = partial(simulate_trace, trace, buffer, ties)
        facts, seconds = {"buffer": buffer}, 0.0
    else:
        config, title = options.instance(source, k, buffer, cycles)
        schedule, buffer = config.schedule, config.buffer
        with located(source or title):
            cycles = (adversary if policies else schedules).checked_cycles(schedule, config.cycles)
            if policies:
                with located("--policy needs fewer --cycles"):
                    trace = Trace.from_schedule(schedule, cycles)
        job = partial(schedules.simulate_schedule, schedule, cycles, ties)
        facts = {"buffer": buffer, "cycles": cycles}
        seconds = 2 * cycles * schedule.period * durations.SLOT
    name = options.file_name(name, f"{title}-simulated")
    outputs.check(outputs.named(out, name, outputs.TABLE) if out else [], source)

    if policies:
        seconds += len(policies) * len(trace.slot_starts()) * durations.POLICY_SLOT
    others, steps = {}, len(policies) + 1
    with console.progress_bar(seconds) as progress, redirect_stdout(sys.stderr):
        totals = job(part(progress, 0, steps, ""))
        for done, (label, each) in enumerate(policies.items(), 1):
            others[label] = policy_total(each, trace, buffer, part(progress, done, steps, label))
    table = totals_table(title, facts, totals, others)
    outputs.deliver(table.files(out, name) if out else {}, table, as_json)


def trace(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    cycles: options.FewCycles = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Write a schedule's arrivals as a trace.

    \b
    Example:
      lqdbounds trace --k 4 --buffer 6 --cycles 2
    """
    from lqdbounds.files.trace_csv import trace_text

    given, title = options.instance(config, k, buffer, cycles)
    path = out / f"{options.file_name(name, f'{title}-trace')}.csv"
    outputs.check([path], config)
    arrivals = options.short_run(given, config or title)
    console.announce(len(arrivals) * durations.TRACE_ROW)
    outputs.deliver({path: trace_text(arrivals)}, as_json=as_json)
