"""Options that several commands share, and the instance that they name."""

import os
import sys
from collections.abc import Collection
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lqdbounds import limits
from lqdbounds.choices import Solver, Ties
from lqdbounds.cli import console, durations
from lqdbounds.errors import InputError, located
from lqdbounds.files.numbers import whole_number

if TYPE_CHECKING:
    from lqdbounds.files.config import Config
    from lqdbounds.policies.protocol import Policy
    from lqdbounds.trace import Trace

RESULTS = Path("results")
TRACE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")


def _whole(text: str | int) -> int:
    try:
        return whole_number(str(text))
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def whole(help: str, *names: str) -> Any:
    """An option that takes a whole number in any spelling, such as 2.5e10."""
    return typer.Option(*names, help=help, parser=_whole, metavar="N")


ConfigFile = Annotated[
    Path | None, typer.Argument(metavar="CONFIG", help="A YAML config; or give --k and --buffer.")
]
SourceFile = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help="A YAML config or a CSV trace; or give --k and --buffer."),
]
K = Annotated[int | None, whole("Use the paper's Φ_k instead of a config.", "--k")]
Buffer = Annotated[int | None, whole("The buffer size B; overrides a config's.")]
Cycles = Annotated[int | None, whole("Periods to simulate; overrides a config's.")]
FewCycles = Annotated[int | None, whole("Periods of a schedule. [default: the config's, or 2]")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Name = Annotated[str | None, typer.Option(help="The name of the result files, without a suffix.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
TiesOption = Annotated[Ties, typer.Option(help="Which longest queue LQD evicts from.")]
SolverOption = Annotated[Solver, typer.Option(help="The LP solver.")]
Gap = Annotated[
    float | None,
    typer.Option(help="The relative primal-dual gap allowed. [default: 1e-8; 1e-6 if large]"),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Fail if the LPs take longer.")
]
Workers = Annotated[int | None, whole("Local processes. [default: one per core]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
POLICIES = "lqd, complete-sharing, dynamic-thresholds, module:name or file.py:name"
Policies = Annotated[
    list[str] | None, typer.Option("--policy", metavar="NAME", help=f"{POLICIES}. Repeatable.")
]
Alpha = Annotated[
    str | None, typer.Option(metavar="α", help="The α of dynamic-thresholds. [default: 1]")
]


def is_trace(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in TRACE_SUFFIXES


def instance(
    path: Path | None, k: int | None, buffer: int | None, cycles: int | None = None
) -> tuple["Config", str]:
    """The config that a file or --k describes, with the options laid over it, and its name."""
    from lqdbounds.files.config import load_config, make_config

    if (path is None) == (k is None) or (path is None and buffer is None):
        raise InputError("give either a config file, or --k with --buffer")
    if is_trace(path):
        raise InputError(f"{path}: this command takes a YAML config, not a trace")
    given = {"k": k, "buffer": buffer, "cycles": cycles}
    given = {key: value for key, value in given.items() if value is not None}
    stored = {} if path is None else load_config(path).model_dump(exclude_none=True)
    with located("the command line"):
        config = make_config(stored | given)
    return config, f"phi-{k}-{buffer}" if path is None else path.stem


def short_run(config: "Config", place: Path | str) -> "Trace":
    """The arrivals of the config's cycles, or of two."""
    from lqdbounds.trace import Trace

    with located(place):
        return Trace.from_schedule(config.schedule, config.cycles or 2)


def arrivals(
    path: Path | None, k: int | None, buffer: int | None, cycles: int | None
) -> tuple["Trace", int, str]:
    """The trace in a file or of a schedule's run, the buffer size, and a name."""
    from lqdbounds.files.trace_csv import load_trace

    if path is None or not is_trace(path):
        config, name = instance(path, k, buffer, cycles)
        return short_run(config, path or name), config.buffer, name
    if buffer is None:
        raise InputError(f"{path}: a trace needs --buffer")
    if k is not None or cycles is not None:
        raise InputError(f"{path}: --k and --cycles are for schedules, not for a trace")
    limits.whole("--buffer", buffer, 1, limits.BUFFER)
    if os.path.isfile(path) and (size := path.stat().st_size) <= limits.TRACE_BYTES:
        console.announce(size * durations.TRACE_BYTE)
    return load_trace(path), buffer, path.stem


def policies(names: Collection[str], ties: Ties, alpha: str | None) -> dict[str, "Policy"]:
    """The policies that --policy names."""
    from lqdbounds.policies.loading import load_policy

    if alpha is not None and "dynamic-thresholds" not in names:
        raise InputError("--alpha goes with --policy dynamic-thresholds")
    with redirect_stdout(sys.stderr):  # a user's policy may print
        return {name: load_policy(name, ties, alpha) for name in names}


def file_name(name: str | None, default: str) -> str:
    """The value of --name, if it can name a file in the output folder."""
    if name is not None and (not name.strip() or Path(name).name != name):
        raise InputError("--name must be a file name without a folder; choose that with --out")
    return name or default
