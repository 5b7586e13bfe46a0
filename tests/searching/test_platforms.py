"""Searches under another library, and on Windows (mocked)."""

import os

import pytest

from lqdbounds import search
from lqdbounds.searching import pool

SMALL = {"period": 600, "phases": 6, "batches": 8, "population": 16, "workers": 1}


def test_windows_gets_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(128), raising=False)
    monkeypatch.setattr(pool, "sys", type("sys", (), {"platform": "win32"}))
    with pool.open_pool() as workers:
        assert workers.size == 61
    with pytest.warns(UserWarning, match="61"), pool.open_pool(100) as workers:
        assert workers.size == 61


def test_a_cmaes_without_the_known_state_restarts_from_the_best(tmp_path, monkeypatch):
    first = search(evaluations=64, checkpoint=tmp_path / "c.json", **SMALL)
    monkeypatch.setattr("lqdbounds.searching.schedules.strategy.PRIVATE", {"_renamed": "path"})
    with pytest.warns(UserWarning, match="best schedule so far"):
        later = search(evaluations=480, checkpoint=tmp_path / "c.json", **SMALL)
    assert later.evaluations == 480 and later.estimate > first.estimate
