"""Schedules on a switch with a given number of ports."""

import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import reference
from instances import ROOT, config, named, random_schedule

import lqdbounds as lb
from lqdbounds.core.choices import Convention, Objective, Ties, Variant
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.textbook import textbook_optimum
from lqdbounds.model.shipped import SHIPPED
from lqdbounds.searching.islands import Island
from lqdbounds.searching.port_search import PortSearch, times_of
from lqdbounds.simulation import schedules
from lqdbounds.simulation.traces import lqd_total, opt_total


def with_ports(seed, crowded=False):
    schedule = random_schedule(seed, crowded)
    return replace(schedule, ports=schedule.peak + random.Random(seed).choice([0, 0, 1, 2, 5, 17]))


@pytest.mark.parametrize(("period", "opt", "online"), [(1000, 1999, 1500), (400, 800, 800)])
def test_two_ports(period, opt, online):
    result = lb.analyse(lb.Schedule(1000, [(1, 1, 1), (period - 1, 0, 0)], 1, 2), certificate=True)
    assert (result.sound.opt, result.sound.online) == pytest.approx((opt, online))
    assert float(result.certificate.claims["online"]) == pytest.approx(opt / online, abs=1e-8)


@pytest.mark.parametrize("seed", range(50))
def test_the_lps_equal_plain_ones_and_their_claims_are_just_below(seed):
    schedule = with_ports(seed)
    result = lb.analyse(
        schedule, cycles=30, certificate=True, solver="highs" if seed % 4 else "cbc"
    )
    plain = {variant: reference.port_optimum(schedule, variant) for variant in Variant}
    for variant in Variant:
        assert getattr(result.sound, variant) == pytest.approx(plain[variant], rel=1e-7)
        if seed < 15:
            assert textbook_optimum(schedule, variant, solver="highs") == pytest.approx(
                plain[variant]
            )
    for name in ("lqd", "online"):
        assert -1e-9 <= plain["opt"] / plain[name] - float(result.certificate.claims[name]) < 1e-6


def test_the_direct_methods_equal_the_textbook_lp_where_caps_bind():
    closed = dict.fromkeys(Variant, 0)
    binding = [each for each in map(with_ports, range(100, 160)) if caps_bind(each)][:30]
    for schedule in binding:
        for variant in Variant:
            bracket = direct(program_for(schedule, variant, Convention.SOUND), 1e-8, 200)
            expected = textbook_optimum(schedule, variant, solver="highs")
            assert bracket.lower <= expected * (1 + 1e-7) and expected <= bracket.upper * (1 + 1e-7)
            closed[variant] += bracket.gap <= 1e-8
    assert closed[Variant.OPT] == len(binding) == 30 and min(closed.values()) >= 28


def caps_bind(schedule):
    capped, free = (
        direct(program_for(each, Variant.OPT, Convention.SOUND), 0, 1).lower
        for each in (schedule, replace(schedule, ports=None))
    )
    return capped < free - 1e-6


@pytest.mark.parametrize(
    ("k", "buffer", "ports"), [(12, 50, 20), (1000, 303030, 1300), (3000, 2727272, 4000)]
)
def test_the_direct_methods_alone_solve_phi_with_ports(k, buffer, ports):
    result = lb.analyse(lb.phi(k, buffer, ports), solver="direct")
    assert result.sound.gap <= 1e-8 and result.claims


@pytest.mark.parametrize("ties", [None, *Ties])
def test_long_runs_on_ports_equal_those_of_their_traces(ties):
    for seed in range(100):
        rng = random.Random(seed)
        k = rng.randint(2, 70)
        schedule = lb.phi(k, rng.randint(k // 2, k * k), k + rng.choice([0, 1, 3, k // 2]))
        trace = lb.arrivals(schedule, 9)
        if ties is None:
            expected = opt_total(trace, schedule.buffer)
        else:
            expected = lqd_total(trace, schedule.buffer, ties)
        assert schedules.run(schedule, 9, ties).total == pytest.approx(expected, rel=1e-12), seed


@pytest.mark.parametrize("seed", range(80))
def test_the_simulator_equals_the_plain_one_on_the_trace(seed):
    schedule, cycles = with_ports(seed, seed % 4 == 0), 1 + seed % 6
    rows, trace = reference.arrivals_of(schedule, cycles), lb.arrivals(schedule, cycles)
    assert sorted(rows) == list(zip(trace.slot, trace.queue, trace.packets, strict=True))
    assert len(trace.labels) <= schedule.ports == trace.ports
    for ties in Ties:
        totals = lb.simulate(schedule, cycles=cycles, ties=ties)
        assert totals.lqd == pytest.approx(float(reference.lqd(rows, schedule.buffer, ties)))
    assert totals.opt == opt_total(trace, schedule.buffer)


@pytest.mark.parametrize("seed", range(25))
def test_against_the_adversary_opt_reaches_its_rate_and_no_policy_passes_its_bound(seed):
    schedule = with_ports(seed)
    bounds = lb.solve(schedule, solver="highs")
    for make in SHIPPED.values():
        duel = lb.adversary(schedule, make(), 20)
        trace = duel.trace()
        assert len(trace.labels) <= schedule.ports and trace.packets.max() == schedule.buffer
        assert duel.opt == opt_total(trace, schedule.buffer) >= 20 * bounds.opt - 1e-6
        assert duel.sent == lb.policy_total(make(), trace, schedule.buffer)
        assert duel.rate <= bounds.online + 1e-6


def test_a_certificate_with_other_ports_is_accepted_only_if_it_is_true():
    outcomes = set()
    for seed in range(30):
        schedule = with_ports(seed)
        data = lb.certify(schedule, solver="highs").data
        for ports in range(max(schedule.ports - 3, 1), schedule.ports + 2):
            valid = lb.verify(data | {"ports": ports}).valid
            outcomes.add((ports < schedule.ports, valid))
            if valid and ports != schedule.ports:
                opt, online = (
                    reference.port_optimum(replace(schedule, ports=ports), v)
                    for v in ("opt", "online")
                )
                assert float(data["claims"]["online"]) <= opt / online + 1e-9
    assert outcomes >= {(True, False), (False, True)}


def test_oldest_ties_are_not_covered_once_ports_are_used_again():
    def exceeds(schedule):
        return (
            schedules.run(schedule, 200, Ties.OLDEST).sent
            > 200 * lb.solve(schedule, solver="highs").lqd + 1
        )

    assert any(map(exceeds, map(with_ports, range(60))))
    assert "oldest" not in lb.table(lb.solve(lb.phi(4, 6, ports=4))).notes[0]


def test_ports_that_never_bind_change_nothing(cli):
    free, many = (
        cli("solve", config("pulse"), *flag, "--json").json for flag in ([], ["--ports", 1e12])
    )
    assert (free["ports"], many["ports"]) == (None, 10**12)
    assert many["rows"][0]["online"] == pytest.approx(free["rows"][0]["online"])
    assert many["simulation"][0]["lqd"] == free["simulation"][0]["lqd"]


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "certify",
        "simulate",
        "adversary",
        "trace",
        "draw run",
        "draw lp",
        "draw schedule",
        "draw prices",
    ],
)
def test_every_command_takes_ports(cli, command):
    line = [*command.split(), "--k", 4, "--buffer", 6, "--json", "--ports"]
    assert cli(*line, 3).refuses("slot 1", "4 queues", "3 ports")
    assert cli(*line, 5).json.get("ports", 5) == 5


def test_a_schedule_is_refused_at_the_first_slot_that_needs_too_many_ports():
    with pytest.raises(lb.InputError, match=r"slot 6: 9 queues .* 8 ports; the schedule needs 11"):
        lb.Schedule(50, [(2,), (5, 3, 1), (10, 0, 1)], ports=8)


def test_the_papers_conventions_know_no_ports(cli):
    line = ["solve", "--k", 4, "--buffer", 6, "--ports", 4]
    assert cli(*line, "--convention", "published").refuses("ports")
    Path("c.yaml").write_text("k: 4\nbuffer: 6\nports: 4\nconventions: [published, sound]\n")
    assert "left out" in cli("solve", "c.yaml").err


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
def test_a_search_is_for_exactly_its_switch(cli, ports, buffer, least, most):
    found = port_search(cli, ports, buffer, 1e6 if ports == 8 else 1, "--workers", 1).json
    verdict, schedule = lb.verify(found["certificate"]), lb.load_config(found["config"]).schedule
    assert {(x.ports, x.buffer) for x in (verdict, schedule)} == {(ports, buffer)}
    assert verdict.claims == found["claims"] and least <= float(found["claims"]["online"]) <= most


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
    genes, score, _ = explorer.improve(seed, Island(), Island(), 0, np.random.default_rng(seed))
    schedule = explorer.schedule(genes)
    assert explorer.estimate(times_of(schedule)) == score
    assert score == pytest.approx(lb.solve(schedule, solver="highs").online_ratio, rel=4e-3)


TARGETS = {
    2: 1.333,
    3: 1.333,
    4: 1.333,
    8: 1.374,
    16: 1.406,
    32: 1.435,
    64: 1.453,
    128: 1.47,
    256: 1.48,
    1024: 1.49,
}


@pytest.mark.parametrize("ports", TARGETS)
def test_a_stored_certificate(cli, ports):
    path = ROOT / "results" / "certificates" / "ports" / f"{ports}.json"
    verdict, stored = cli("verify", path, "--json").json, json.loads(path.read_text())
    assert verdict["ports"] == ports and verdict["buffer"] <= 10**6
    assert TARGETS[ports] <= float(verdict["claims"]["online"]) <= (4 / 3 if ports == 2 else 1.55)
    assert f"{ports} ports" in cli("verify", path).prose
    assert stored.items() >= named(f"ports/{ports}").as_dict().items()
    assert not lb.verify(stored | {"ports": ports - 1 if ports > 4 else 1}).valid
    assert verdict["claims"]["online"] in (ROOT / "results" / "ports.md").read_text()
