"""Options that several commands share, and the instance that they name."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lqdbounds.choices import Solver, Ties
from lqdbounds.errors import InputError, located
from lqdbounds.files.numbers import whole_number

if TYPE_CHECKING:
    from lqdbounds.files.config import Config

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
PolicyName = typer.Option(
    metavar="NAME",
    help="lqd, complete-sharing, dynamic-thresholds, module:name or file.py:name.",
)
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


def file_name(name: str | None, default: str) -> str:
    """The value of --name, if it can name a file in the output folder."""
    if name is not None and (not name.strip() or Path(name).name != name):
        raise InputError("--name must be a file name without a folder; choose that with --out")
    return name or default
