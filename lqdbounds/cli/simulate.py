"""`lqdbounds simulate` and `lqdbounds trace`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.cli.reading import DEFAULTS, Reading, with_reading_options
from lqdbounds.core import units
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.warn import unused
from lqdbounds.files.kinds import is_workload, start_of
from lqdbounds.files.names import checked_name, figure_paths, picture_paths, table_paths

SHOWN_QUEUES = 5
"""In the terminal."""


@with_reading_options()
def simulate(
    source: options.SourceFile = None,
    k: options.K = None,
    buffer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SIZE",
            help="The buffer B, in packets or as in 9kB. Repeat it for loss against size.",
        ),
    ] = None,
    ports: options.Ports = None,
    cycles: options.Cycles = None,
    ties: options.TiesOption = None,
    policy: options.Policies = None,
    alpha: options.Alpha = None,
    guard: options.GuardOption = None,
    reading: Reading = DEFAULTS,
    name: options.Name = None,
    out: options.OptionalOut = None,
    as_json: options.AsJson = False,
) -> None:
    """Run OPT, LQD and other policies on a schedule or on real traffic.

    It reads workloads, traces, packet logs, flow lists, wide tables, Parquet, pcap and pcapng; and
    standard input as -. With --out it also draws the occupancy or, for several buffers, the loss.
    A workload with lists is run for each seed and value, on all cores, and its mean loss is drawn.

    \b
    Example:
      lqdbounds simulate configs/burst.yaml --ties newest
      lqdbounds simulate configs/traces/comparison.csv --buffer 6 --policy complete-sharing
      lqdbounds simulate configs/traces/incast.pcap --rate 1Gbps --buffer 30kB --buffer 60kB
      lqdbounds simulate configs/workloads/mixed.yaml --buffer 1MB --until 5ms --policy abm
    """
    from lqdbounds.report.tables.traffic import queues_table

    policies = inputs.policies(policy or [], None, alpha, guard)
    sizes = [
        units.buffer_packets(each, units.packet_bytes(reading.packet_size)) for each in buffer or []
    ]
    if out is None:
        unused("without --out", name=name)
    if source and _has_lists(source):
        if k is not None or cycles is not None:
            raise InputError(f"{source}: --k and --cycles are for schedules, not for a workload")
        name = checked_name(name, f"{source.stem}-loss")
        if out:
            means = table_paths(out, f"{name}-means")
            outputs.check(table_paths(out, name) + picture_paths(out, name) + means, source)
        runs = _swept(source, policies, sizes, ties, ports, reading)
        outputs.deliver_result(runs, out, name, source.stem, as_json)
        return

    with console.working():
        first = sizes[0] if sizes else None
        instance, size, title = inputs.config_or_trace(source, k, first, ports, cycles, reading)
    if not any(map(units.in_bytes, buffer or [])):
        inputs.check_packet_size(instance, reading.packet_size)
    name = checked_name(name, f"{title}-{'loss' if len(sizes) > 1 else 'simulated'}")
    if out:
        extras = table_paths(out, f"{name}-queues") + figure_paths(out, f"{name}-occupancy")
        outputs.check(table_paths(out, name) + picture_paths(out, name) + extras, source)
    with located(source or title), console.working() as progress:
        given: dict[str, Any] = {"ties": ties or Ties.OLDEST, "progress": progress}
        if len(sizes) > 1:
            result: object = lb.loss_curve(instance, sizes, policies, **given)  # type: ignore[arg-type]
        else:
            result = lb.compare(instance, policies, buffer=size, **given)
    outputs.deliver_result(result, out, name, title, as_json)
    if isinstance(result, lb.Comparison) and result.details and not as_json:
        print(f"\n{queues_table(result, title, SHOWN_QUEUES)}")


def _has_lists(source: Path) -> bool:
    """Whether the file is a workload that asks for several runs."""
    if not is_workload(start_of(source)):
        return False
    from lqdbounds.jobs.workload_sweep import load_plan

    return load_plan(source, None).has_lists


def _swept(
    source: Path,
    policies: list["lb.NamedPolicy"],
    buffers: list[int],
    ties: Ties | None,
    ports: int | None,
    reading: Reading,
) -> "lb.WorkloadSweep":
    """All runs of a workload with lists."""
    if not buffers:
        raise InputError(f"{source}: a workload needs --buffer")
    if len(set(buffers)) > 1:
        raise InputError(
            f"{source}: a workload with lists takes one --buffer; run it once for each buffer"
        )
    given = reading.given()
    used = {key: given.pop(key) for key in ("packet_size", "order", "until") if key in given}
    unused("on a workload", **given)
    with located(source), console.working() as progress:
        return lb.sweep_workload(
            source,
            policies,
            buffer=buffers[0],
            ties=ties or Ties.OLDEST,
            ports=ports,
            progress=progress,
            **used,
        )


def trace(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    cycles: options.FewCycles = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Write the arrivals of a schedule or a workload as a trace.

    \b
    Example:
      lqdbounds trace --k 4 --buffer 6 --cycles 2
      lqdbounds trace configs/workloads/mixed.yaml
    """
    from lqdbounds.report.results import files_of

    given: lb.Trace | lb.Config
    if config and is_workload(start_of(config)):
        unused("on a workload", buffer=buffer)
        with console.working():
            given, title = inputs.traffic(config, k, ports, cycles, DEFAULTS)
    else:
        given, title = inputs.config(config, k, buffer, ports, cycles)
    name = checked_name(name, f"{title}-trace")
    outputs.check([out / f"{name}.csv"], config)
    with located(config or title), console.working():
        files = files_of(given if isinstance(given, lb.Trace) else lb.arrivals(given), out, name)
    outputs.deliver(files, as_json=as_json)
