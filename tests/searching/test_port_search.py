"""The search for a hard schedule on a given switch."""

from pathlib import Path

import numpy as np
import pytest
from instances import named

import lqdbounds as lb
from lqdbounds.core.choices import Objective
from lqdbounds.searching.islands import Island, Task
from lqdbounds.searching.ports.search import PortSearch, times_of


def port_search(cli, ports, buffer, evaluations, *options):
    switch = ["--ports", ports, "--buffer", buffer]
    return cli("search", *switch, "--evaluations", evaluations, "--json", *options)


@pytest.mark.parametrize(
    ("ports", "buffer", "least", "most"),
    [
        (1, 50, 0, 1),
        (2, 1000, 1.332, 4 / 3),
        (8, 4096, 1.37, 1.55),
        (5, 1, 0, 1),
        (10**9, 40, 1, 2),
    ],
)
@pytest.mark.slow
def test_a_search_is_for_exactly_its_switch(cli, ports, buffer, least, most):
    found = port_search(cli, ports, buffer, 1e6 if ports == 8 else 1, "--workers", 1).json
    verdict, schedule = lb.verify(found["certificate"]), lb.load_config(found["config"]).schedule
    assert {(x.ports, x.buffer) for x in (verdict, schedule)} == {(ports, buffer)}
    assert verdict.claims == found["claims"] and least <= float(found["claims"]["online"]) <= most


@pytest.mark.slow
def test_a_search_takes_one_course_with_any_workers_and_after_a_resume(cli):
    first = port_search(cli, 12, 500, 1, "--workers", 1).json["evaluations"]
    resumed = port_search(cli, 12, 500, first + 1, "--workers", 1, "--period", 9)
    assert f"after {first} evaluations" in resumed.err and "--period has no effect" in resumed.err
    whole = port_search(cli, 12, 500, first + 1, "--workers", 2, "--out", "whole").json
    assert Path(whole["config"]).read_text() == Path(resumed.json["config"]).read_text()
    assert port_search(cli, 12, 500, 1, "--seed", 1).refuses("another seed")
    assert cli("search", "--ports", 4).refuses("--buffer")


def test_a_search_loses_nothing_of_its_start():
    start = named("ports/32")
    found = lb.search(start, evaluations=1, workers=1)
    assert float(found.certificate.claims["online"]) >= lb.solve(start).online_ratio - 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_the_estimate_is_close_to_the_lp(seed):
    explorer = PortSearch(5 + 3 * seed, 10**5, Objective.ONLINE, 0)
    genes, score, _ = explorer.improve(
        Task(seed, Island(), Island(), 0, np.random.default_rng(seed))
    )
    schedule = explorer.schedule(genes)
    assert explorer.estimate(times_of(schedule)) == score
    assert score == pytest.approx(lb.solve(schedule, solver="highs").online_ratio, rel=4e-3)
