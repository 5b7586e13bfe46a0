"""The LPs of schedules on a given number of ports."""

from dataclasses import replace
from pathlib import Path

import pytest
import reference
from instances import config, with_ports
from textbook_lp import textbook_optimum

import lqdbounds as lb
from lqdbounds.core.choices import Convention, Variant
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import program_for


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


def test_ports_that_never_bind_change_nothing(cli):
    free, many = (
        cli("solve", config("pulse"), *flag, "--json").json for flag in ([], ["--ports", 1e12])
    )
    assert (free["ports"], many["ports"]) == (None, 10**12)
    assert many["rows"][0]["online"] == pytest.approx(free["rows"][0]["online"])
    assert many["simulation"][0]["lqd"] == free["simulation"][0]["lqd"]


def test_the_papers_conventions_know_no_ports(cli):
    line = ["solve", "--k", 4, "--buffer", 6, "--ports", 4]
    assert cli(*line, "--convention", "published").refuses("ports")
    Path("c.yaml").write_text("k: 4\nbuffer: 6\nports: 4\nconventions: [published, sound]\n")
    assert "left out" in cli("solve", "c.yaml").err
