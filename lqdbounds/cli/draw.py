"""`lqdbounds draw …`. Each command writes a PNG, a PDF and the CSV of what they show."""

from pathlib import Path
from typing import Annotated

import typer

import lqdbounds as lb
from lqdbounds.cli import console, inputs, options, outputs
from lqdbounds.cli.options import whole
from lqdbounds.cli.reading import DEFAULTS, Reading, with_reading_options
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import located
from lqdbounds.files.names import checked_name, figure_paths


def _name(name: str | None, default: str, out: Path, source: Path | None = None) -> str:
    name = checked_name(name, default)
    outputs.check(figure_paths(out, name), source)
    return name


def _deliver(result: object, out: Path, name: str, as_json: bool) -> None:
    from lqdbounds.report.results import figure_files

    outputs.deliver(figure_files(result, out, name), as_json=as_json)


@with_reading_options()
def run(
    source: options.SourceFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    cycles: options.FewCycles = None,
    ties: options.TiesOption = None,
    policy: options.Policies = None,
    alpha: options.Alpha = None,
    reading: Reading = DEFAULTS,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw a small run slot by slot: OPT, and LQD or other policies.

    \b
    Example:
      lqdbounds draw run --k 4 --buffer 6 --ties newest
    """
    instance, buffer, title = inputs.config_or_trace(source, k, buffer, ports, cycles, reading)
    inputs.check_packet_size(instance, reading.packet_size)
    name = _name(name, f"{title}-run", out, source)
    policies = inputs.policies(policy or ["lqd"], ties, alpha)
    with located(source or title), console.working():
        result = lb.slot_by_slot(instance, policies, buffer=buffer)
    _deliver(result, out, name, as_json)


def schedule(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the queues that are fed and that die in one period.

    \b
    Example:
      lqdbounds draw schedule configs/burst.yaml
    """
    given, title = inputs.config(config, k, buffer, ports)
    _deliver(given, out, _name(name, f"{title}-schedule", out, config), as_json)


def lp(
    config: options.ConfigFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    solver: options.SolverOption = None,
    gap: options.Gap = None,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw what each dying queue sends at the optima of the LPs.

    \b
    Example:
      lqdbounds draw lp configs/pulse.yaml
    """
    given, title = inputs.config(config, k, buffer, ports)
    name = _name(name, f"{title}-lp", out, config)
    with located(config or title), console.working() as progress:
        result = lb.solve(given, solver=solver, gap=gap, progress=progress)
    _deliver(result, out, name, as_json)


def dying(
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
      lqdbounds draw dying --k 300 --buffer 27272
    """
    result = lb.dying_queues(k, buffer, cycles)
    _deliver(result, out, _name(name, f"phi-{k}-{result.buffer}-dying", out), as_json)


@with_reading_options(without="order")  # it changes nothing for OPT and LQD
def prices(
    source: options.SourceFile = None,
    k: options.K = None,
    buffer: options.Buffer = None,
    ports: options.Ports = None,
    cycles: options.FewCycles = None,
    ties: options.TiesOption = None,
    reading: Reading = DEFAULTS,
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the prices and profits that prove LQD's upper bound on a run.

    \b
    Example:
      lqdbounds draw prices --k 4 --buffer 6
    """
    instance, buffer, title = inputs.config_or_trace(source, k, buffer, ports, cycles, reading)
    inputs.check_packet_size(instance, reading.packet_size)
    name = _name(name, f"{title}-prices", out, source)
    with located(source or title), console.working() as progress:
        result = lb.prices(instance, buffer=buffer, ties=ties or Ties.OLDEST, progress=progress)
    _deliver(result, out, name, as_json)


def harmonic(
    q: Annotated[str, typer.Option("--q", help="The factor between ages with deaths.")] = "1.1",
    name: options.Name = None,
    out: options.Out = options.RESULTS,
    as_json: options.AsJson = False,
) -> None:
    """Draw the harmonic schedule, and how its ratios approach their limit.

    \b
    Example:
      lqdbounds draw harmonic --q 1.25
    """
    name = _name(name, "harmonic-approach", out)
    with console.working() as progress:
        result = lb.harmonic_approach(q, progress=progress)
    _deliver(result, out, name, as_json)
