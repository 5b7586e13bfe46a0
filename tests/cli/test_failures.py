"""Whatever goes wrong, earlier results stay whole and nothing is left behind."""

import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from processes import snapshot, start, wait_until

from lqdbounds.lp.solvers import cbc_path

SOLVE = ["solve", "--k", 4, "--buffer", 6, "--name", "t"]


SWEEP = ["sweep", "--k", 9, "--method", "lp", "--workers", 2, "--name", "t"]


@pytest.fixture
def earlier(cli, tmp_path, monkeypatch):
    """A folder with results, and a test that they are untouched and that no file was added."""
    assert cli("solve", "--k", 5, "--buffer", 9, "--name", "t").status == 0
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    before = snapshot(tmp_path)
    return lambda: snapshot(tmp_path) == before and not list((tmp_path / "tmp").iterdir())


@pytest.fixture
def fake_cbc(tmp_path_factory, monkeypatch):
    def install(script):
        path = tmp_path_factory.mktemp("solver") / "cbc"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("LQDBOUNDS_CBC", str(path))
        return path.parent

    return install


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("command", [SOLVE, SWEEP], ids=["solve", "sweep"])
@pytest.mark.slow
def test_a_signal_ends_the_solver(earlier, fake_cbc, command, number):
    folder = fake_cbc('touch "$(dirname "$0")/started"; exec sleep 600')
    # Under `nohup`, the job would inherit that SIGHUP is ignored.
    job = start(*command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    wait_until((folder / "started").exists)
    children = psutil.Process(job.pid).children(recursive=True)
    job.send_signal(number)
    assert "Traceback" not in job.communicate(timeout=60)[1]
    assert job.returncode == 128 + number
    wait_until(lambda: all(map(gone, children)))
    assert children and earlier()


@pytest.mark.parametrize("then", ["time.sleep(600)", "raise RuntimeError", "pass"])
def test_a_signal_that_lands_in_a_finaliser_is_not_lost(then):
    code = f"""
import signal, time
from lqdbounds.core.signals import unwinding_on
class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
with unwinding_on(signal.SIGTERM):
    Doomed()
    {then}
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60)
    assert (result.returncode, result.stderr) == (143, b"")


@pytest.mark.slow
def test_ctrl_c_stops_a_simulation_of_hours(earlier):
    job = start("simulate", "--k", 1000, "--buffer", 300_000, "--cycles", 10**9, "--out", "results")
    assert "hours" in job.stderr.readline()
    assert re.fullmatch(r"\d+% done after \d+ s\n", job.stderr.readline())  # a log has no bar
    job.send_signal(signal.SIGINT)
    job.communicate(timeout=60)
    assert job.returncode == 130 and earlier()


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("kill -9 $$", "stopped without a solution"),
        ("exit 0", "stopped without a solution"),
        ("echo Stopped on time - 0 > status.txt; touch values.bin", "stopped on time"),
        ("echo Optimal - 0 > status.txt; touch values.bin", "incomplete"),
    ],
)
def test_a_solver_that_dies_gives_no_number(cli, earlier, fake_cbc, script, words):
    fake_cbc(f'[ "$1" = -quit ] && exit; {script}')
    assert cli(*SOLVE).refuses(words, status=1) and earlier()


def test_highs_stands_in_for_a_cbc_that_cannot_start(cli, monkeypatch):
    monkeypatch.setenv("LQDBOUNDS_CBC", "absent-solver")
    result = cli(*SOLVE, "--json")
    assert "CBC cannot start" in result.err and result.json["rows"][0]["method"] == "highs"


def test_highs_stands_in_for_a_cbc_without_its_libraries_unless_cbc_is_named(cli, fake_cbc):
    fake_cbc("exit 127")
    result = cli(*SOLVE, "--json")
    assert result.err.count("CBC cannot start") == 1 and result.json["rows"][0]["method"] == "highs"
    assert cli(*SOLVE, "--solver", "cbc").refuses("CBC cannot start", status=1)


def test_a_relative_path_to_cbc(cli, monkeypatch):
    Path("mycbc").symlink_to(cbc_path())
    monkeypatch.setenv("LQDBOUNDS_CBC", "./mycbc")
    assert cli(*SOLVE, "--json").json["rows"][0]["method"] == "cbc"


@pytest.mark.slow
def test_a_workers_warning_is_shown_once_and_in_words(tmp_path, monkeypatch):
    monkeypatch.setenv("LQDBOUNDS_CBC", "absent-solver")
    err = start(*SWEEP, "--points", 4, cwd=tmp_path).communicate()[1]
    assert err.count("CBC cannot start") == err.count("warning: CBC") == 1 and ".py" not in err


@pytest.mark.parametrize("most_bytes", [100, 1000])
def test_a_full_disk(earlier, most_bytes):
    """The smaller limit stops the solver's model file, and the larger one a result file."""
    job = start(
        *["solve", "--k", 1, "--buffer", 1, "--name", "t"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    out, err = job.communicate()
    assert (job.returncode, out) == (1, "") and err.startswith("error:") and earlier()


def test_an_unwritable_folder_is_refused(cli, earlier):
    assert cli(*SOLVE, "--out", "results/t.csv/inside").refuses("cannot be written") and earlier()
