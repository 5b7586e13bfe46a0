"""`lqdbounds worst-case`."""

from itertools import cycle, islice
from pathlib import Path
from typing import Annotated, Any

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.core.errors import InputError
from lqdbounds.files.names import (
    checked_name,
    figure_paths,
    picture_paths,
    policy_word,
    table_paths,
)


def worst_case(
    policy: Annotated[list[str], typer.Option(metavar="NAME", help=f"{options.POLICIES}.")],
    ports: Annotated[list[int], whole("The number of ports N.")],
    buffer: Annotated[list[int], whole("The buffer size B.")],
    guard: options.GuardOption = None,
    seconds: Annotated[
        float | None, typer.Option(help="Stop a search after about this time. [default: 60]")
    ] = None,
    evaluations: Annotated[
        int | None,
        whole("Stop a search after this many inputs; such a run is repeatable. 0 replays --start."),
    ] = None,
    seed: Annotated[int | None, whole("The random seed of a search. [default: 0]")] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A trace, or stored inputs, to start from.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Find a policy's worst input: exactly on a small switch, else by search.

    It writes the input as a trace, and draws the run. The same command resumes a stopped search.
    With several policies, or several pairs of --ports and --buffer, it writes one table instead;
    and with one buffer for several ports, a figure of the ratios.

    \b
    Example:
      lqdbounds worst-case --policy lqd --ports 2 --buffer 8
      lqdbounds worst-case --policy harmonic --policy lqd --ports 3 --buffer 4 --buffer 5
    """
    from lqdbounds.report.results import files_of

    policies = inputs.policies(policy, None, None, guard)
    count = max(len(ports), len(buffer))
    if {len(ports), len(buffer)} - {1, count}:
        raise InputError("give --ports and --buffer equally often, or one of them once")
    switches = list(islice(zip(cycle(ports), cycle(buffer)), count))
    search: dict[str, Any] = {"seconds": seconds, "evaluations": evaluations, "seed": seed}
    search |= {"start": start, "workers": workers, "scheduler": scheduler}
    if len(policies) * count > 1:
        name = checked_name(name, "worst-cases")
        outputs.check(
            table_paths(out, name) + picture_paths(out, name) + [out / f"{name}-inputs.json"]
        )
        with console.working() as progress:
            cases = lb.worst_cases(policies, switches, progress=progress, **search)
        outputs.deliver_result(cases, out, name, "", as_json)
        return
    name = checked_name(name, f"worst-{policy_word(policies[0].call)[:100]}-{ports[0]}-{buffer[0]}")
    trace = out / f"{name}-trace.csv"
    checkpoint = out / f"{name}.checkpoint.json"
    outputs.check([*table_paths(out, name), *figure_paths(out, f"{name}-run"), trace, checkpoint])
    with console.working() as progress:
        result = lb.worst_case(
            policies[0], *switches[0], checkpoint=checkpoint, progress=progress, **search
        )
    table = lb.table(result).with_facts(trace=str(trace))
    outputs.deliver(files_of(result, out, name), table, as_json)
