"""The command line: the only code that prints or exits.

A command parses, calls one job and prints. Jobs are imported at first use, so that `--help` and
`verify` start fast.
"""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from lqdbounds import __version__
from lqdbounds.cli import (
    adversary,
    console,
    draw,
    examples,
    proof,
    search,
    simulate,
    solve,
    sweep,
    worst_case,
)
from lqdbounds.cli.parsing import StrictCommand, TaskGroup
from lqdbounds.core.errors import InputError, LqdboundsError
from lqdbounds.core.signals import STOPPING, unwinding_on

Command = Callable[..., None]
TASKS: dict[str, list[Command]] = {
    "Compute bounds": [solve.solve, sweep.sweep, search.search, adversary.sqrt2],
    "Prove them": [proof.theorems, proof.certify, proof.verify, proof.records],
    "Run policies": [simulate.simulate, adversary.adversary, worst_case.worst_case],
    "Write files": [simulate.trace, examples.examples],
}
DRAWINGS: list[Command] = [draw.run, draw.schedule, draw.lp, draw.dying, draw.prices, draw.harmonic]
"""The commands of `lqdbounds draw`. Each also answers to `draw-NAME`."""
RARE_COLLECTIONS = 500_000
"""New objects between two runs of the garbage collector."""

SETTINGS: dict[str, Any] = {
    "cls": TaskGroup,
    "add_completion": False,
    "no_args_is_help": True,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lqdbounds {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compute and prove bounds on the competitive ratio of Longest Queue Drop (LQD), and of
    every online policy, in a shared-memory switch.

    Exit status: 0 done, 1 a check or the solver failed, 2 bad input.

    \b
    Example:
      lqdbounds solve --k 300 --buffer 27272
    """


def _app(first_word: str) -> typer.Typer:
    """The commands. If the first word names one, the others are not built, which saves time."""
    app = typer.Typer(**SETTINGS)
    app.callback()(_options)
    for commands in TASKS.values():
        for command in commands:
            if command.__name__.replace("_", "-") == first_word:
                app.command(cls=StrictCommand)(command)
                return app

    drawings = typer.Typer(help="Draw a run, a schedule or an LP's solution.", **SETTINGS)
    app.add_typer(drawings, name="draw", rich_help_panel="Write files")
    for task, commands in TASKS.items():
        for command in commands:
            app.command(cls=StrictCommand, rich_help_panel=task)(command)
    app.command("harmonic", cls=StrictCommand, hidden=True)(proof.theorems)  # its first name
    for command in DRAWINGS:
        drawings.command(cls=StrictCommand)(command)
        app.command(f"draw-{command.__name__}", cls=StrictCommand, hidden=True)(command)
    return app


def main() -> None:
    # One BLAS thread: our matrices are small, workers fill the cores, and results must not vary.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # pydantic would look through every installed package for plugins, of which we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Libraries make a million objects as they load, and few are garbage. Looking through them
    # again and again, and once more at the exit, takes a fifth of a short job's time.
    gc.set_threshold(RARE_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    console.show_messages()
    try:
        with unwinding_on(*STOPPING):
            _app("".join(sys.argv[1:2]))(prog_name="lqdbounds")
    except LqdboundsError as error:
        console.say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        console.say("error: out of memory")
        sys.exit(1)
    except OSError as error:
        console.say(f"error: {error.filename or 'a system call failed'}: {error.strerror or error}")
        sys.exit(1)
