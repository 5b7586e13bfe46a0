"""Calling CBC or HiGHS on a PuLP problem. Callers confirm whatever comes back."""

import os
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pulp

from lqdbounds.choices import Solver
from lqdbounds.errors import CheckError

TOLERANCE = 1e-9
MODEL, STATUS, VALUES = "model.mps", "status.txt", "values.bin"


@dataclass(frozen=True)
class Solution:
    """What `solver` claims, by variable name."""

    solver: Solver
    values: dict[str, float]
    reduced_costs: dict[str, float]


def cbc_path() -> str:
    """The CBC that PuLP bundles, unless LQDBOUNDS_CBC names another."""
    return os.environ.get("LQDBOUNDS_CBC") or str(pulp.PULP_CBC_CMD.pulp_cbc_path)


def run(problem: pulp.LpProblem, solver: Solver, seconds: float | None = None) -> Solution:
    """Minimise `problem`. Anything short of a claimed optimum is a CheckError."""
    if seconds is not None and seconds <= 0:
        raise _timed_out(solver)
    with tempfile.TemporaryDirectory(prefix="lqdbounds-") as name:
        folder = Path(name)
        names = [variable.name for variable in problem.writeMPS(str(folder / MODEL))]
        if solver is Solver.CBC:
            try:
                return _cbc(folder, names, seconds)
            except _CannotStart as error:
                warnings.warn(f"CBC cannot start ({error}); using HiGHS instead", stacklevel=2)
        return _highs(folder, seconds)


class _CannotStart(Exception):
    pass


def _timed_out(solver: Solver) -> CheckError:
    return CheckError(f"{solver} reached the time limit before it found the optimum")


def _cbc(folder: Path, names: list[str], seconds: float | None) -> Solution:
    # PuLP's own call cannot end the child, and reads values that are rounded to 8 digits.
    options = f"{MODEL} -primalT {TOLERANCE} -dualT {TOLERANCE} -initialSolve"
    options += f" -solution {STATUS} -saveSolution {VALUES}"
    quiet = subprocess.DEVNULL
    try:
        child = subprocess.Popen(
            [cbc_path(), *options.split()], cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet
        )
    except OSError as error:
        raise _CannotStart(error.strerror) from None
    try:
        code = child.wait(seconds)
    except subprocess.TimeoutExpired:
        raise _timed_out(Solver.CBC) from None
    finally:
        child.kill()
        child.wait()
    if code or not (folder / STATUS).exists() or not (folder / VALUES).exists():
        raise CheckError(f"cbc stopped without a solution (exit status {code}); try --solver highs")
    status = (folder / STATUS).read_text(errors="replace").partition(" - ")[0].strip()[:60]
    if status != "Optimal":
        raise CheckError(f"cbc found no optimum: {status.lower() or 'it gave no status'}")

    # Two int32 (rows, columns), then doubles: the objective, two for each row, two for each column.
    data = (folder / VALUES).read_bytes()
    rows, columns = np.frombuffer(data[:8].ljust(8), np.int32).tolist()
    if columns != len(names) or len(data) != 16 * (1 + rows + columns):
        raise CheckError("cbc wrote an incomplete solution; is the temporary folder full?")
    values, costs = np.frombuffer(data, offset=16 * (1 + rows)).reshape(2, columns).tolist()
    return _solution(Solver.CBC, names, values, costs)


def _highs(folder: Path, seconds: float | None) -> Solution:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    if seconds is not None:
        highs.setOptionValue("time_limit", float(seconds))
    highs.readModel(str(folder / MODEL))
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()  # in a thread, so that Ctrl-C reaches this one
    try:
        while thread.is_alive():
            thread.join(0.05)
    finally:
        highs.cancelSolve()  # type: ignore[no-untyped-call]
        highs.wait()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise _timed_out(Solver.HIGHS)
    if status != highspy.HighsModelStatus.kOptimal:
        raise CheckError(f"highs found no optimum: {highs.modelStatusToString(status).lower()}")
    found = highs.getSolution()
    return _solution(Solver.HIGHS, highs.getLp().col_names_, found.col_value, found.col_dual)


def _solution(
    solver: Solver, names: list[str], values: list[float], costs: list[float]
) -> Solution:
    return Solution(
        solver, dict(zip(names, values, strict=True)), dict(zip(names, costs, strict=True))
    )
