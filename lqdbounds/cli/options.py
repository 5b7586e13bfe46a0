"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from lqdbounds.core.choices import Solver, Ties
from lqdbounds.core.errors import InputError
from lqdbounds.core.numbers import whole_number
from lqdbounds.model.policies.shipped import SHIPPED

RESULTS = Path("results")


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
    typer.Argument(
        metavar="FILE", help="A YAML config or a traffic file; or give --k and --buffer."
    ),
]
K = Annotated[
    int | None,
    whole(
        "Use the paper's Φ_k: k queues start, and one dies in each slot.",
        "--k",
    ),
]
Buffer = Annotated[int | None, whole("The buffer size B; overrides a config's.")]
Ports = Annotated[int | None, whole("The number of ports; overrides a config's. [default: enough]")]
Cycles = Annotated[int | None, whole("Periods to simulate; overrides a config's.")]
FewCycles = Annotated[int | None, whole("Periods of a schedule. [default: the config's, or 2]")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
OptionalOut = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Also write the results to this folder.")
]
Name = Annotated[str | None, typer.Option(help="The name of the result files, without a suffix.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
TiesOption = Annotated[
    Ties | None, typer.Option(help="Which longest queue LQD evicts from. [default: oldest]")
]
SolverOption = Annotated[
    Solver | None,
    typer.Option(help="What solves the LPs. [default: cbc; past 300 rows, direct first]"),
]
Gap = Annotated[
    float | None,
    typer.Option(
        help="The relative gap allowed between a feasible point and its dual bound. "
        "[default: 1e-8; 1e-6 if large]"
    ),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Fail if the LPs take longer.")
]
Workers = Annotated[int | None, whole("Local processes. [default: one per core]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
POLICIES = (
    f"{', '.join(SHIPPED)}, module:name or file.py:name, with any parameters, as in "
    "'dynamic-thresholds(alpha=0.5)'"
)
Policies = Annotated[
    list[str] | None, typer.Option("--policy", metavar="NAME", help=f"{POLICIES}. Repeatable.")
]
Alpha = Annotated[
    str | None, typer.Option(metavar="α", help="The α of dynamic-thresholds. [default: 1]")
]
GuardOption = Annotated[
    str | None,
    typer.Option("--guard", metavar="RATIO", help="Hold each --policy to this competitive ratio."),
]
