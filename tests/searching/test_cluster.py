"""A real Dask scheduler with two worker processes, all started here, on the loopback address."""

import json
import os
import signal
import socket
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from instances import ROOT
from processes import snapshot, start, wait_until

from lqdbounds import __version__
from lqdbounds.searching import pool  # noqa: F401 (it must note the true version first)

pytestmark = pytest.mark.slow
OPTIONS = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
SEARCH = ["search", "--period", 600, "--phases", 6, "--batches", 8, "--evaluations", 1600, "--json"]


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, **OPTIONS) as cluster:
        yield cluster


def test_a_sweep_is_the_same_on_a_cluster(cli, cluster):
    sweep = ["sweep", "--k", 30, "--points", 5, "--method", "lp", "--json"]
    local = cli(*sweep, "--workers", 1).json
    assert cli(*sweep, "--scheduler", cluster.scheduler_address).json == local


def test_a_search_is_the_same_on_a_cluster_that_loses_a_worker(cli, cluster):
    with Client(cluster) as client:
        workers = client.run(os.getpid)
    job = start(*SEARCH, "--scheduler", cluster.scheduler_address, "--out", "remote")
    checkpoint = Path("remote/search-lqd.checkpoint.json")
    wait_until(checkpoint.exists)
    os.kill(min(workers.values()), signal.SIGKILL)
    assert len(workers) == 2 and json.loads(checkpoint.read_text())["state"]["evaluations"] < 1600
    out, err = job.communicate()
    assert job.returncode == 0, err
    assert json.loads(out)["claims"] == cli(*SEARCH, "--workers", 2).json["claims"]
    assert Path("remote/search-lqd.yaml").read_text() == Path("results/search-lqd.yaml").read_text()


@pytest.mark.parametrize("name", ["Cap", "CapRule"])
def test_a_users_policy_travels_to_the_cluster(cli, cluster, name):
    Path("own.py").write_text((ROOT / "configs/policies/cap.py").read_text())
    line = [
        "worst-case",
        "--policy",
        f"own.py:{name}",
        "--ports",
        9,
        "--buffer",
        40,
        "--seconds",
        1,
    ]
    result = cli(*line, "--scheduler", cluster.scheduler_address, "--json")
    assert result.json["ratio"] >= 4 and "warning" not in result.err


def test_an_unreachable_scheduler_destroys_nothing(cli, tmp_path):
    assert cli(*SEARCH, "--workers", 1).status == 0
    before = snapshot(tmp_path)
    with socket.socket() as ours:  # bound but not listening, so the port is closed and stays ours
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert cli(*SEARCH, "--scheduler", address).refuses("no Dask scheduler", address)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("where", ["run", "run_on_scheduler"])
def test_another_version_on_the_cluster_is_named(cli, where):
    pretend = "import lqdbounds; lqdbounds.__version__ = {!r}".format

    with LocalCluster(n_workers=1, **OPTIONS) as cluster, Client(cluster) as client:
        getattr(client, where)(exec, pretend("0.9"))
        try:
            result = cli("sweep", "--k", 9, "--scheduler", cluster.scheduler_address)
        finally:
            getattr(client, where)(exec, pretend(__version__))
    machine = "worker" if where == "run" else "scheduler"
    assert result.refuses(f"Dask {machine}", "has lqdbounds 0.9", status=1)


def test_a_worker_without_the_package_is_named(cli):
    with LocalCluster(n_workers=1, **OPTIONS) as cluster, Client(cluster) as client:
        client.run(exec, "import sys; sys.modules['lqdbounds'] = None")
        result = cli("sweep", "--k", 9, "--scheduler", cluster.scheduler_address)
    assert result.refuses("does not have lqdbounds", status=1)
