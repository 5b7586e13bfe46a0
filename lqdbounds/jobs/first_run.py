"""Compiling the kernels of the main job on two cores, the first time that it runs.

numba compiles one function at a time in a process. So a second process compiles about half of
them, and hands those over through the cache on disk. If it fails, each is compiled at
its first use.
"""

import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from lqdbounds.core.choices import Convention, Ties, Variant
from lqdbounds.core.jit_cache import cache_folder, needs_compiling
from lqdbounds.core.progress import log
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.direct.sweeps import online_points
from lqdbounds.model.schedule import phi
from lqdbounds.simulation.schedule import whole
from lqdbounds.simulation.schedule.runs import run

TINY = phi(4, 6)
"""Its arrays have the types of any other schedule's, and so it needs the same machine code."""


def compile_if_first_run() -> None:
    """Say so, and compile, unless that has been done."""
    if not needs_compiling(whole.run):
        return
    if cache_folder(whole.run) is None:
        log.info("Compiling, which takes some seconds. No folder is writable to keep the result.")
        return
    log.info("Compiling, which takes some seconds. Later runs start at once.")
    with ExitStack() as stack, suppress(OSError):  # a process may fail to start
        helper = stack.enter_context(_started_helper())
        stack.callback(helper.kill)
        direct(program_for(TINY, Variant.OPT, Convention.SOUND), 0, 1)
        run(TINY, 1, Ties.FRACTIONAL)
        helper.wait()


def _started_helper() -> "subprocess.Popen[bytes]":
    """It imports this very package, and nothing from the user's folder."""
    folders = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)


def _compile_the_rest() -> None:
    run(TINY, 1, Ties.OLDEST)
    points = online_points(program_for(TINY, Variant.ONLINE, Convention.SOUND))
    next(points)  # LQD's
    next(points)


if __name__ == "__main__":
    _compile_the_rest()
