"""The kernels' cache on disk."""

import subprocess
import sys

import pytest

from lqdbounds.core import jit_cache
from lqdbounds.core.jit import kernel


@pytest.mark.parametrize("damage", ["nbi", "nbc", "full"])
@pytest.mark.slow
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


def run_kernel(folder, first=""):
    code = "import mine; print(mine.outer(20), sum(mine.outer.stats.cache_hits.values()))"
    return subprocess.check_output([sys.executable, "-B", "-c", first + code], cwd=folder).split()


@pytest.mark.parametrize("form", ["from constants import STEP", "import constants"])
@pytest.mark.slow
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
