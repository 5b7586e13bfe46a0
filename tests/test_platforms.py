"""Faults of libraries, and of Windows (mocked)."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pulp
import pytest
from processes import snapshot

from lqdbounds import CheckError, InputError, phi, search, solve
from lqdbounds.core import jit_cache
from lqdbounds.core.jit import kernel
from lqdbounds.files import atomic
from lqdbounds.lp import solvers
from lqdbounds.searching import pool

SMALL = {"period": 600, "phases": 6, "batches": 8, "population": 16, "workers": 1}


def test_highs_solves_in_several_threads():
    schedules = [phi(k, 3000) for k in range(100, 104)]
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(lambda s: solve(s, solver="highs").online, schedules))
    assert found == pytest.approx([solve(s).online for s in schedules])


@pytest.mark.parametrize("damage", ["nbi", "nbc", "full"])
def test_a_damaged_or_full_cache_costs_only_a_compilation(tmp_path, damage):
    (tmp_path / "mine.py").write_text(
        "from lqdbounds.core.jit import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    code = "import mine; print(mine.twice(21), sum(mine.twice.stats.cache_hits.values()))"

    def run(first=""):
        command = [sys.executable, "-B", "-c", first + code]
        return subprocess.check_output(command, cwd=tmp_path).split()

    if damage == "full":
        assert run("from resource import *; setrlimit(RLIMIT_FSIZE, (50, 50)); ") == [b"42", b"0"]
    else:
        run()
        (path,) = tmp_path.rglob(f"*.{damage}")
        path.write_bytes(path.read_bytes()[:40])
    assert [run(), run()] == [[b"42", b"0"], [b"42", b"1"]]


def test_windows_gets_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(128), raising=False)
    monkeypatch.setattr(pool, "sys", type("sys", (), {"platform": "win32"}))
    with pool.open_pool() as workers:
        assert workers.size == 61
    with pytest.warns(UserWarning, match="61"), pool.open_pool(100) as workers:
        assert workers.size == 61


@pytest.fixture
def refuse(monkeypatch):
    """Make the next renames to a file fail, as on Windows when another program has it open."""
    monkeypatch.setattr(atomic, "PAUSES", (0, 0))
    left, rename = {}, Path.replace

    def replace(source, target):
        if left.get(target.name, 0):
            left[target.name] -= 1
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    return left


def test_a_refused_rename_is_tried_again_and_then_undone(tmp_path, refuse):
    paths = [tmp_path / name for name in "abc"]
    refuse["b"] = 2
    atomic.write_files(dict.fromkeys(paths[1:], "old"))
    refuse["c"] = 99
    with pytest.raises(CheckError, match="c: cannot be written"):
        atomic.write_files(dict.fromkeys(paths, "new"))
    assert snapshot(tmp_path) == dict.fromkeys(paths[1:], b"old")


def test_a_search_outlives_a_locked_checkpoint(tmp_path, refuse):
    refuse["c.json"] = 3
    with pytest.warns(UserWarning, match="goes on"):
        assert search(evaluations=32, checkpoint=tmp_path / "c.json", **SMALL).evaluations == 32


def test_a_folder_that_denies_writing_is_probed_once(tmp_path, monkeypatch):
    def deny(*_, **__):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(tempfile, "_mkstemp_inner", None)  # on Windows, it would try for ever
    monkeypatch.setattr(Path, "open", deny)
    with pytest.raises(InputError, match="Access is denied"):
        atomic.check_folder(tmp_path)


def test_a_cmaes_without_the_known_state_restarts_from_the_best(tmp_path, monkeypatch):
    first = search(evaluations=64, checkpoint=tmp_path / "c.json", **SMALL)
    monkeypatch.setattr("lqdbounds.searching.strategy.PRIVATE", {"_renamed": "path"})
    with pytest.warns(UserWarning, match="best schedule so far"):
        later = search(evaluations=480, checkpoint=tmp_path / "c.json", **SMALL)
    assert later.evaluations == 480 and later.estimate > first.estimate


def run_kernel(folder, first=""):
    code = "import mine; print(mine.outer(20), sum(mine.outer.stats.cache_hits.values()))"
    return subprocess.check_output([sys.executable, "-B", "-c", first + code], cwd=folder).split()


@pytest.mark.parametrize("form", ["from constants import STEP", "import constants"])
def test_the_cache_notices_a_constant_that_a_callee_takes_from_another_file(tmp_path, form):
    start = "from lqdbounds.core.jit import kernel\n"
    step = "STEP" if "STEP" in form else "constants.STEP"
    (tmp_path / "callee.py").write_text(f"{start}{form}\n@kernel\ndef inner(x): return x + {step}")
    (tmp_path / "mine.py").write_text(
        f"{start}from callee import inner\n@kernel\ndef outer(x): return inner(x)"
    )
    (tmp_path / "constants.py").write_text("STEP = 1")
    assert [run_kernel(tmp_path), run_kernel(tmp_path)] == [[b"21", b"0"], [b"21", b"1"]]
    (tmp_path / "constants.py").write_text("STEP = 2")
    assert run_kernel(tmp_path) == [b"22", b"0"]


def test_a_numba_without_the_known_cache_only_costs_the_cache(monkeypatch):
    assert jit_cache._cache_class() is not None  # the installed numba has it
    monkeypatch.setattr(jit_cache, "NEEDED", ("_renamed",))
    monkeypatch.setattr(jit_cache, "_cache_class", jit_cache._cache_class.__wrapped__)
    twice = kernel(lambda x: 2 * x)
    assert twice(21) == 42 and twice.stats.cache_path is None


def test_the_calls_that_pulp_4_has_changed(monkeypatch):
    """PuLP 4 needs a newer Python, so its side of each call is mocked."""
    write, make = pulp.LpProblem.writeMPS, pulp.LpAffineExpression
    monkeypatch.setenv("LQDBOUNDS_CBC", solvers.cbc_path())
    monkeypatch.setattr(make, "from_dict", make, raising=False)
    monkeypatch.setattr(
        pulp.LpProblem, "writeMPS", lambda *given: ([], [], "", [x.name for x in write(*given)])
    )
    assert solve(phi(4, 6)).lqd == pytest.approx(13.65625)
    monkeypatch.delenv("LQDBOUNDS_CBC")
    monkeypatch.delattr(pulp, "PULP_CBC_CMD")
    assert "cbc" in solvers.cbc_path()
