"""Writing files: all of a set, or none."""

import errno
import json
import os
import signal
import tempfile
from pathlib import Path

import pytest
from processes import snapshot, start

from lqdbounds import CheckError, InputError, search
from lqdbounds.files import atomic
from lqdbounds.files.atomic import write_files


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


@pytest.mark.slow
def test_runs_into_one_folder_leave_one_whole_set(tmp_path):
    jobs = [start("solve", "--k", 4, "--buffer", n, "--name", "t", cwd=tmp_path) for n in (6, 7, 8)]
    assert [(job.communicate(), job.returncode)[1] for job in jobs] == [0, 0, 0]
    files = {path.name: data.decode() for path, data in snapshot(tmp_path).items()}
    report = json.loads(files["t.json"])
    assert len(files) == 4 and repr(report["rows"][0]["lqd"]) in files["t.csv"]
    assert all(f"B = {report['buffer']}," in files[name] for name in ("t.md", "t.tex"))


SMALL = {"period": 600, "phases": 6, "batches": 8, "population": 16, "workers": 1}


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
