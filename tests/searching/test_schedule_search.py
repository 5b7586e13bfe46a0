import json
from pathlib import Path

import numpy as np
import pytest
from instances import config, named, random_schedule
from processes import snapshot, start, wait_until

from lqdbounds import Schedule, load_certificate, load_config, phi, simulate, solve
from lqdbounds.core.choices import Objective
from lqdbounds.searching.schedules.estimate import coarse_events, estimate
from lqdbounds.searching.schedules.shape import Shape

SEARCH = [
    "search",
    "--period",
    600,
    "--phases",
    6,
    "--batches",
    8,
    "--population",
    16,
    "--name",
    "s",
]


def search(cli, evaluations, *options):
    return cli(*SEARCH, "--evaluations", evaluations, "--workers", 1, "--json", *options)


@pytest.mark.parametrize("objective", Objective)
def test_a_search_improves_and_certifies(cli, objective):
    first, later = (search(cli, n, "--objective", objective).json for n in (16, 640))
    assert float(later["claims"][objective]) > float(first["claims"][objective]) + 0.005
    certificate, schedule = (
        load_certificate(later["certificate"]),
        load_config(later["config"]).schedule,
    )
    assert certificate.claims == later["claims"]
    assert schedule.as_dict().items() <= certificate.data.items()


def test_a_killed_search_resumes_to_the_same_result(cli):
    job = start(*SEARCH, "--evaluations", 10**7, "--workers", 2, "--out", "killed")
    checkpoint = Path("killed/s.checkpoint.json")
    wait_until(checkpoint.exists)
    job.kill()
    job.communicate()
    done = json.loads(checkpoint.read_text())["state"]["evaluations"]
    resumed = search(cli, done + 160, "--out", "killed")
    assert f"after {done} evaluations" in resumed.err
    assert resumed.json["claims"] == search(cli, done + 160).json["claims"]
    assert Path("killed/s.yaml").read_text() == Path("results/s.yaml").read_text()


def test_a_time_budget_stops_the_search(cli):
    report = cli(*SEARCH, "--seconds", 0.01, "--workers", 1, "--json").json
    assert report["seconds"] >= 0.01 and float(report["claims"]["lqd"]) > 1.4


@pytest.mark.parametrize(
    ("damage", "options", "words"),
    [
        (lambda text: text[:-40], [], "damaged"),
        (lambda text: text.replace('"evaluations": 16', '"evaluations": 32'), [], "damaged"),
        (lambda text: "[]", [], "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), [], "format"),
        (str, ["--seed", 5], "another seed"),
        (str, [config("pulse")], "another start"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_kept(cli, tmp_path, damage, options, words):
    assert search(cli, 16).status == 0
    checkpoint = Path("results/s.checkpoint.json")
    checkpoint.write_text(damage(checkpoint.read_text()))
    before = snapshot(tmp_path)
    assert search(cli, 64, *options).refuses(checkpoint, words)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("seed", range(8))
def test_the_estimate_is_close_to_the_lp(seed):
    shape = Shape.around(named(["burst", "pulse"][seed % 2]), 6000, 8)
    schedule = shape.schedule(np.random.default_rng(seed).normal(0, 0.2, shape.dimension))
    assert len(coarse_events(schedule, 40).time) < schedule.busy_slots / 8
    bounds = solve(schedule, gap=1e-4)
    for objective, ratio in (("lqd", bounds.lqd_any_ties_ratio), ("online", bounds.online_ratio)):
        assert estimate(schedule, Objective(objective), 40) == pytest.approx(ratio, rel=3e-3)


def test_a_batch_stands_in_the_middle_of_its_slots():
    events = coarse_events(Schedule(99, [(1, 18, 0), (9, 0, 2), (5, 0, 0)], base=1), 3)
    assert [x.tolist() for x in events[1:]] == [[0, 2, 5, 8], [0, 6, 6, 6], [19, 13, 7, 1]]


def test_a_search_names_the_buffer_of_its_bound(cli):
    result = cli(*SEARCH, "--k", 32, "--buffer", 300, "--evaluations", 16, "--workers", 1)
    buffer = load_config("results/s.yaml").buffer
    assert f"B = {buffer}" in result.prose and f"the result is for B = {buffer}" in result.err


@pytest.mark.parametrize("seed", range(30))
def test_any_start_and_any_genes_give_a_schedule(seed):
    shape = Shape.around(random_schedule(seed), 500, 8)
    genes = np.random.default_rng(seed).normal(0, 1, shape.dimension)
    assert shape.schedule(genes).period == 500


@pytest.mark.parametrize("method", ["lp", "simulation"])
def test_a_sweep_reports_each_point_and_the_best(cli, method):
    grid = ["--k", 20, "--k", 30, "--low", 2, "--high", 5, "--points", 4, "--workers", 2]
    report = cli("sweep", *grid, "--method", method, "--json").json
    assert [row["buffer"] for row in report["rows"]] == [200, 133, 100, 80, 450, 300, 225, 180]
    for row in report["rows"]:
        schedule = phi(row["k"], row["buffer"])
        alone = (
            solve(schedule).lqd_ratio if method == "lp" else simulate(schedule, cycles=100).ratio
        )
        assert row["ratio"] == alone
    for best in report["best"]:
        assert best["ratio"] == max(r["ratio"] for r in report["rows"] if r["k"] == best["k"])
