"""The command line: the only code that prints or exits.

Commands import what they need when they run, so that `--help` and `verify` start fast.
"""

import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

from lqdbounds import __version__
from lqdbounds.cli import console, draw, examples, policies, proof, search, simulate, solve, sweep
from lqdbounds.errors import InputError, LqdboundsError
from lqdbounds.signals import unwinding_on

COMMANDS: list[Callable[..., None]] = [
    solve.solve,
    simulate.simulate,
    proof.verify,
    proof.certify,
    proof.records,
    search.search,
    sweep.sweep,
    policies.adversary,
    policies.sqrt2,
    simulate.trace,
    draw.draw_run,
    draw.draw_schedule,
    draw.draw_lp,
    draw.draw_dying,
    examples.examples,
]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in COMMANDS:
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lqdbounds {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compute and prove lower bounds on the competitive ratio of Longest Queue Drop (LQD), and of
    every online policy, in a shared-memory switch.

    Exit status: 0 done, 1 a check or the solver failed, 2 bad input.

    \b
    Example:
      lqdbounds solve --k 300 --buffer 27272
    """


def main() -> None:
    # One BLAS thread: our matrices are small, workers fill the cores, and results must not vary.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: console.say(f"warning: {message}")
    try:
        with unwinding_on(signal.SIGINT, signal.SIGTERM):
            app(prog_name="lqdbounds")
    except LqdboundsError as error:
        console.say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        console.say("error: out of memory")
        sys.exit(1)
    except OSError as error:
        console.say(f"error: {error.filename or 'a system call failed'}: {error.strerror or error}")
        sys.exit(1)
