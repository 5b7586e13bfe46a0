"""Calling CBC or HiGHS on a PuLP problem. Callers confirm whatever comes back."""

import os
import shutil
import subprocess
import tempfile
import threading
from concurrent.futures import wait
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pulp

from lqdbounds.core.choices import Solver
from lqdbounds.core.errors import CheckError, writing
from lqdbounds.core.threads import GLANCE, started
from lqdbounds.core.warn import warn
from lqdbounds.lp.deadline import NEVER, Deadline

TOLERANCE = 1e-9
"""The solvers' feasibility tolerance. Their default, 1e-7, would not close a gap of 1e-8."""
_HIGHS_TURN = threading.Lock()
"""highspy keeps its "running" flag in the class, so a process can run one solve at a time."""
MODEL = "model.mps"
STATUS = "status.txt"
VALUES = "values.bin"


@dataclass(frozen=True)
class Solution:
    """What `solver` claims, by variable name."""

    solver: Solver
    values: dict[str, float]
    reduced_costs: dict[str, float]


def cbc_path() -> str:
    """The CBC that PuLP bundles, unless LQDBOUNDS_CBC names another."""
    named = os.environ.get("LQDBOUNDS_CBC")
    if not named:
        bundled = getattr(pulp, "PULP_CBC_CMD", None)  # PuLP 4 has none, and looks for a CBC
        return str(bundled.pulp_cbc_path if bundled else pulp.COIN_CMD().path)
    return os.path.abspath(shutil.which(named) or named)  # CBC starts in another folder


def expression(terms: dict[pulp.LpVariable, float]) -> pulp.LpAffineExpression:
    """The sum of the variables times their factors, in PuLP 3 or 4."""
    kind = pulp.LpAffineExpression
    return kind.from_dict(terms) if hasattr(kind, "from_dict") else kind(terms)


def _write_model(problem: pulp.LpProblem, path: Path) -> list[str]:
    """Write an MPS file, and return the names of its columns."""
    with writing(path):
        written = problem.writeMPS(str(path))
    if isinstance(written, tuple):  # PuLP 4 returns several lists of names, ours last
        return list(written[-1])
    return [variable.name for variable in written]


def run(problem: pulp.LpProblem, solver: Solver | None, deadline: Deadline = NEVER) -> Solution:
    """Minimise `problem`. Anything short of a claimed optimum is a CheckError.

    Without a named solver CBC runs, or HiGHS if CBC cannot start.
    """
    deadline.check(solver or Solver.CBC)
    with tempfile.TemporaryDirectory(prefix="lqdbounds-") as name:
        folder = Path(name)
        names = _write_model(problem, folder / MODEL)
        if solver is not Solver.HIGHS:
            try:
                return _cbc(folder, names, deadline)
            except _CannotStart as error:
                if solver is Solver.CBC:
                    raise CheckError(f"CBC cannot start ({error}); try --solver highs") from None
                warn(f"CBC cannot start ({error}); using HiGHS instead")
        return _highs(folder, deadline)


class _CannotStart(Exception):
    pass


def _run_cbc(options: str, folder: Path, deadline: Deadline) -> int:
    """CBC's exit status. PuLP's own call could not end the child on a signal."""
    quiet = subprocess.DEVNULL
    try:
        child = subprocess.Popen(
            [cbc_path(), *options.split()], cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet
        )
    except OSError as error:
        raise _CannotStart(error.strerror) from None
    try:
        ended = started(child.wait)
        while not wait([ended], GLANCE).done:
            deadline.check(Solver.CBC)
        return ended.result()
    finally:
        child.kill()
        child.wait()


def _cbc(folder: Path, names: list[str], deadline: Deadline) -> Solution:
    # The binary solution has every digit; the text one, which PuLP reads, has 8.
    options = f"{MODEL} -primalT {TOLERANCE} -dualT {TOLERANCE} -initialSolve"
    code = _run_cbc(f"{options} -solution {STATUS} -saveSolution {VALUES}", folder, deadline)
    if code and _run_cbc("-quit", folder, deadline):  # it fails without a model too
        raise _CannotStart(f"exit status {code}; is one of its libraries missing?")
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


def _highs(folder: Path, deadline: Deadline) -> Solution:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    if highs.readModel(str(folder / MODEL)) == highspy.HighsStatus.kError:
        raise CheckError("highs could not read its model; is the temporary folder full?")
    highs.HandleUserInterrupt = True
    while not _HIGHS_TURN.acquire(timeout=GLANCE):
        deadline.check(Solver.HIGHS)
    try:
        thread = highs.startSolve()  # in a thread, so that Ctrl-C reaches this one
        try:
            while thread.is_alive():
                deadline.check(Solver.HIGHS)
                thread.join(GLANCE)
        finally:
            highs.cancelSolve()  # type: ignore[no-untyped-call]
            highs.wait()
    finally:
        _HIGHS_TURN.release()
    status = highs.getModelStatus()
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
