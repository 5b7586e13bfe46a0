"""`lqdbounds adversary` and `lqdbounds sqrt2`."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from lqdbounds.choices import Ties
from lqdbounds.cli import console, durations, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.errors import located
from lqdbounds.progress import part


def adversary(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    policy: options.Policies = None,
    ties: options.TiesOption = Ties.OLDEST,
    alpha: options.Alpha = None,
    cycles: Annotated[
        int | None, whole("Periods to play. [default: a trace of at most a million rows]")
    ] = None,
    shrink_to: Annotated[
        int | None, whole("Scale the buffer down to this size, and the counts of queues with it.")
    ] = None,
    trace: Annotated[bool, typer.Option(help="Write each policy's arrivals.")] = True,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Play policies against the adversary that kills their shortest queues.

    Without --policy, the three shipped policies play.

    \b
    Example:
      lqdbounds adversary configs/pulse.yaml --policy dynamic-thresholds --alpha 2 --cycles 10
    """
    from lqdbounds.crosscheck import check_duel, online_bound
    from lqdbounds.files.trace_csv import trace_text
    from lqdbounds.policies.loading import SHIPPED
    from lqdbounds.report.runs import adversary_table
    from lqdbounds.simulation.adversary import adversary, checked_cycles
    from lqdbounds.trace import check_exportable, rows_per_cycle

    given, title = options.instance(config, k, buffer)
    name = options.file_name(name, f"{title}-adversary")
    with located(config or title):
        with located("--shrink-to"):
            schedule = given.schedule if shrink_to is None else given.schedule.scaled(shrink_to)
        cycles = checked_cycles(schedule, cycles)
        if trace:
            with located("try --no-trace"):
                check_exportable(schedule, cycles)
    policies = options.policies(policy or SHIPPED, ties, alpha)
    traces = {label: out / f"{name}-{_word(label)}-trace.csv" for label in policies if trace}
    outputs.check([*outputs.named(out, name, outputs.TABLE), *traces.values()], config)

    seconds = (
        schedule.period * durations.POLICY_SLOT + rows_per_cycle(schedule) * durations.POLICY_ROW
    )
    seconds = seconds * cycles * len(policies) + 2 * durations.lp(schedule.busy_slots)
    duels = {}
    with console.progress_bar(seconds) as progress, redirect_stdout(sys.stderr):
        online, ratio = online_bound(schedule)
        for done, (label, each) in enumerate(policies.items()):
            step = part(progress, done, len(policies), label)
            duels[label] = adversary(schedule, each, cycles, progress=step)
            check_duel(duels[label], online)
    table = adversary_table(title, duels, online, ratio)
    files = {path: trace_text(duels[label].trace()) for label, path in traces.items()}
    outputs.deliver(table.files(out, name) | files, table, as_json)


def _word(policy: str) -> str:
    return re.sub(r"[^\w-]+", "-", Path(policy).name)


def sqrt2(
    buffer: Annotated[
        list[int] | None, whole("A buffer size. Repeatable. [default: 50, 500, ... 5000000]")
    ] = None,
    policy: Annotated[
        str, typer.Option(metavar="NAME", help=f"The adversary's opponent: {options.POLICIES}.")
    ] = "lqd",
    alpha: options.Alpha = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Tabulate how the paper's construction approaches √2.

    \b
    Example:
      lqdbounds sqrt2 --buffer 5000 --buffer 5e5
    """
    from lqdbounds.report.runs import sqrt2_table
    from lqdbounds.sqrt2 import measure, parameters

    name, buffers = (
        options.file_name(name, "approach-to-sqrt2"),
        buffer or [50 * 10**n for n in range(6)],
    )
    for size in buffers:
        parameters(size)
    outputs.check(outputs.named(out, name, outputs.TABLE))
    measured = []
    with console.progress_bar() as progress, redirect_stdout(sys.stderr):
        for done, size in enumerate(buffers):
            progress(done / len(buffers), f"B={size}")
            measured.append(
                measure(size, lambda: options.policies([policy], Ties.OLDEST, alpha)[policy])
            )
    table = sqrt2_table(measured, policy)
    outputs.deliver(table.files(out, name), table, as_json)
