"""`lqdbounds simulate` and `lqdbounds trace`."""

import sys
from contextlib import redirect_stdout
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
    from lqdbounds import simulate
    from lqdbounds.report.runs import totals_table
    from lqdbounds.schedule import Schedule
    from lqdbounds.simulation import adversary, schedules
    from lqdbounds.simulation.switch import policy_total
    from lqdbounds.trace import Trace

    with redirect_stdout(sys.stderr):  # a user's policy may print
        policies = options.policies(policy or [], ties, alpha)
    instance: Schedule | Trace
    if options.is_trace(source):
        instance, buffer, title = options.arrivals(source, k, buffer, cycles)
        trace, facts, seconds = instance, {"buffer": buffer}, 0.0
    else:
        config, title = options.instance(source, k, buffer, cycles)
        instance, buffer = config.schedule, config.buffer
        with located(source or title):
            cycles = (adversary if policies else schedules).checked_cycles(instance, config.cycles)
            with located("--policy needs fewer --cycles"):
                trace = Trace.from_schedule(instance, cycles) if policies else Trace.from_rows([])
        facts = {"buffer": buffer, "cycles": cycles}
        seconds = 2 * cycles * instance.period * durations.SLOT
    name = options.file_name(name, f"{title}-simulated")
    outputs.check(outputs.named(out, name, outputs.TABLE) if out else [], source)

    if policies:
        seconds += len(policies) * len(trace.slot_starts()) * durations.POLICY_SLOT
    others, steps = {}, len(policies) + 1
    with console.progress_bar(seconds) as progress, redirect_stdout(sys.stderr):
        size = {"cycles": cycles} if cycles else {"buffer": buffer}
        totals = simulate(instance, ties=ties, progress=part(progress, 0, steps, ""), **size)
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

    title = options.instance(config, k, buffer)[1]
    path = out / f"{options.file_name(name, f'{title}-trace')}.csv"
    outputs.check([path], config)
    arrivals = options.arrivals(config, k, buffer, cycles)[0]
    console.announce(len(arrivals) * durations.TRACE_ROW)
    outputs.deliver({path: trace_text(arrivals)}, as_json=as_json)
