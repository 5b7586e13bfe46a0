"""Whatever goes wrong, earlier results stay whole and nothing is left behind."""

import errno
import gzip
import json
import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import captures
import psutil
import pytest
from processes import snapshot, start, wait_until

from lqdbounds import CheckError
from lqdbounds.files.atomic import write_files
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
def test_a_signal_ends_the_solver(earlier, fake_cbc, command, number):
    folder = fake_cbc('touch "$(dirname "$0")/started"; exec sleep 600')
    job = start(*command)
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


def test_a_failure_at_the_last_file_replaces_none(tmp_path, monkeypatch):
    paths = [tmp_path / name for name in "abc"]
    write_files(dict.fromkeys(paths, "old"))
    calls = iter([False, False, True])

    def fsync(_):
        if next(calls):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(CheckError, match="c: cannot be written: No space"):
        write_files(dict.fromkeys(paths, "new"))
    assert snapshot(tmp_path) == dict.fromkeys(paths, b"old")


def test_ctrl_c_waits_for_the_last_rename(tmp_path, monkeypatch):
    paths, rename = [tmp_path / name for name in "abc"], Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *a: (rename(*a), signal.raise_signal(signal.SIGINT))
    )
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_files(dict.fromkeys(paths, "new"))
    signal.signal(signal.SIGINT, handler)
    assert snapshot(tmp_path) == dict.fromkeys(paths, b"new")


def test_an_unwritable_folder_is_refused(cli, earlier):
    assert cli(*SOLVE, "--out", "results/t.csv/inside").refuses("cannot be written") and earlier()


def test_runs_into_one_folder_leave_one_whole_set(tmp_path):
    jobs = [start("solve", "--k", 4, "--buffer", n, "--name", "t", cwd=tmp_path) for n in (6, 7, 8)]
    assert [(job.communicate(), job.returncode)[1] for job in jobs] == [0, 0, 0]
    files = {path.name: data.decode() for path, data in snapshot(tmp_path).items()}
    report = json.loads(files["t.json"])
    assert len(files) == 4 and repr(report["rows"][0]["lqd"]) in files["t.csv"]
    assert all(f"B = {report['buffer']}," in files[name] for name in ("t.md", "t.tex"))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    "command",
    [
        "solve --k 1e9 --buffer 1e12",
        "solve --k 9e6 --buffer 1e14",
        "solve --k 4 --buffer 1e19",
        "simulate --k 1e6 --buffer 1e12 --cycles 1e12",
        "trace --k 300000 --buffer 2.5e10",
        "adversary --k 1e6 --buffer 1e12 --cycles 1000",
        "draw-run --k 300 --buffer 27272",
        "draw-dying --k 1e7",
        "sweep --points 1e9",
        "search --period 1e9",
        "sqrt2 --buffer 1e18",
        "verify huge.json",
        "solve huge.json",
        "simulate huge.csv --buffer 6",
        "simulate rows.gz --buffer 6",
        "simulate line.gz --buffer 6",
        "simulate capture.gz --buffer 6 --rate 1G",
        "simulate flows.txt --buffer 6 --rate 1G",
        "worst-case --policy lqd --ports 1e9 --buffer 9",
    ],
)
def test_what_is_past_a_limit_is_refused_under_a_cap_on_memory_and_time(tmp_path, command):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    for name in ("huge.json", "huge.csv"):
        with (tmp_path / name).open("wb") as file:
            file.truncate(2**31)
    (tmp_path / "flows.txt").write_text("2\n0 1 3 100 9e12 0\n0 2 3 100 9e12 0\n")
    bombs = {
        "rows.gz": (b"slot,queue,packets\n", b"1,a,1\n"),
        "line.gz": (b"", b"aaaaaa"),
        "capture.gz": (captures.pcap([]), bytes(6)),
    }
    for name in bombs.keys() & set(command.split()):
        first, row = bombs[name]
        (tmp_path / name).write_bytes(gzip.compress(first) + gzip.compress(row * 10**6) * 2000)
    job = start(*command.split(), cwd=tmp_path, preexec_fn=cap)
    err = job.communicate()[1]
    (message,) = [line for line in err.splitlines() if "% done after" not in line]
    assert job.returncode == 2 and "past the limit" in message
