"""`lqdbounds adversary` and `lqdbounds sqrt2`."""

from typing import Annotated

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.core.errors import located
from lqdbounds.files.names import checked_name, duel_paths, table_paths


def adversary(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    policy: options.Policies = None,
    ties: options.TiesOption = None,
    alpha: options.Alpha = None,
    guard: options.GuardOption = None,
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

    Without --policy, lqd, complete-sharing and dynamic-thresholds play.

    \b
    Example:
      lqdbounds adversary configs/pulse.yaml --policy dynamic-thresholds --alpha 2 --cycles 10
    """
    from lqdbounds.jobs.adversary import DEFAULT_PLAYERS

    given, title = inputs.config(config, k, buffer, ports)
    name = checked_name(name, f"{title}-adversary")
    players = inputs.policies(policy or ([] if guard else DEFAULT_PLAYERS), ties, alpha, guard)
    traces = duel_paths(out, name, players) if trace else []
    outputs.check(table_paths(out, name) + traces, config)
    with located(config or title), console.working() as progress:
        result = lb.tournament(
            given, players, cycles=cycles, shrink_to=shrink_to, traces=trace, progress=progress
        )
    outputs.deliver_result(result, out, name, title, as_json)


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
    from lqdbounds.jobs.sqrt2 import DEFAULT_BUFFERS

    name = checked_name(name, "approach-to-sqrt2")
    outputs.check(table_paths(out, name))
    with console.working() as progress:
        result = lb.approach_to_sqrt2(
            buffer or DEFAULT_BUFFERS,
            lambda: inputs.policies([policy], None, alpha)[0],
            progress=progress,
        )
    outputs.deliver_result(result, out, name, "", as_json)
