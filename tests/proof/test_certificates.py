import json
import random
from copy import deepcopy
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
import reference
from instances import ROOT, named, random_schedule
from textbook_lp import textbook_optimum

from lqdbounds import (
    CheckError,
    InputError,
    Schedule,
    analyse,
    certify,
    load_certificate,
    phi,
    solve,
    verify,
)
from lqdbounds.core.choices import Variant
from lqdbounds.proof import checker


@cache
def textbook_ratios(schedule):
    opt, lqd, online = (textbook_optimum(schedule, variant) for variant in Variant)
    return {"lqd": opt / lqd, "lqd_any_ties": opt / (lqd + schedule.deaths), "online": opt / online}


def test_the_claims_at_k_300():
    bounds = solve(named("k300"))
    for name, claim in certify(named("k300")).claims.items():
        assert getattr(bounds, f"{name}_ratio") == float(claim)


@pytest.mark.parametrize("seed", range(300, 340))
def test_a_bound_is_one_figure_with_and_without_a_certificate(seed):
    result = analyse(random_schedule(seed), cycles=1, certificate=True)
    for name, claim in result.certificate.claims.items():
        assert getattr(result.sound, f"{name}_ratio") == float(claim)


def test_a_large_k_proves_more_than_the_paper_simulates():
    assert float(certify(named("k30000"), "lqd").claims["lqd_any_ties"]) > 1.44546086


@pytest.mark.parametrize("seed", range(40))
def test_claims_are_just_below_the_textbook_ratios(seed):
    schedule = random_schedule(seed)
    claims = certify(schedule).claims
    for name, ratio in textbook_ratios(schedule).items():
        assert -1e-10 <= ratio - float(claims[name]) < 1e-6


def integer_places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from integer_places(value)
        elif isinstance(value, int) and key != "format":
            yield data, key


@pytest.mark.parametrize("seed", range(25))
def test_whatever_survives_random_changes_is_true(seed):
    rng, accepted = random.Random(seed), 0
    good = certify(random_schedule(seed), solver="highs").data
    for _ in range(400):
        data = deepcopy(good)
        for place, key in rng.sample(list(integer_places(data)), rng.randint(1, 3)):
            old = place[key]
            place[key] = rng.choice([old + 1, old - 1, 0, -old, 2 * old, old * 9 // 10])
        name = rng.choice(list(good["claims"]))
        factor = rng.choice([0.6, 0.9, 0.99, 1, 1.00001, 1.01])
        data["claims"] = {name: f"{float(good['claims'][name]) * factor:.8f}"}
        if verify(data).valid:
            phases = [tuple(phase.values()) for phase in data["phases"]]
            ratios = textbook_ratios(Schedule(data["buffer"], phases, data["base"]))
            assert float(data["claims"][name]) <= ratios[name] + 1e-10
            accepted += 1
    assert 0 < accepted < 400


@pytest.mark.parametrize("seed", range(100))
def test_the_checkers_sums_equal_plain_ones(seed):
    rng, schedule = random.Random(seed), random_schedule(seed)
    instance, period = checker.read_instance(schedule.as_dict()), schedule.period
    m, b = (counts.tolist() for counts in schedule.per_slot())
    slots = [t for t in range(period) if m[t]]

    # The point is accepted with exactly the buffer that it needs, and not with one packet less.
    a = [Fraction(rng.randint(0, 12 * period), 3) for _ in range(period)]
    need = -(-max(map(sum, zip(b, reference.occupancy(m, a), strict=True))) // 1)
    point = {"scale": 3, "a": [int(3 * a[t]) for t in slots]}
    value = checker.primal_value(instance._replace(buffer=need), point)
    assert value == sum(b) + sum(m[t] * a[t] for t in slots)
    with pytest.raises(checker.Rejected, match="overfills"):
        checker.primal_value(instance._replace(buffer=need - 1), point)

    # The Lagrangian has its breakpoints at whole numbers, so walking up to each peak finds it.
    y = {t: rng.choice([0, 1, 4]) for t in slots} | {rng.choice(slots): 2}
    chain, following = {t: rng.randint(0, 9) for t in slots}, [*slots[1:], slots[0] + period]
    total = sum(y.values()) * schedule.buffer
    total += sum(chain[t] * (u - t) for t, u in zip(slots, following, strict=True))
    for i, t in enumerate(slots):
        slope, row = 20 * m[t] - b[t] * y[t] - chain[t] + chain[slots[i - 1]], t
        while (slope := slope - m[t] * y.get(row % period, 0)) > 0:
            total, row = total + slope, row + 1
    evidence = {"scale": 20, "y": list(y.values()), "chain": list(chain.values())}
    assert checker.dual_value(instance, evidence, "lqd") == sum(b) + Fraction(total, 20)


def test_a_claim_above_the_upper_bound_is_an_error(monkeypatch):
    monkeypatch.setattr("lqdbounds.core.ceiling.EVERY_SWITCH", Fraction("1.05"))
    with pytest.raises(CheckError, match="bug"):
        certify(phi(4, 6))


def test_a_certificate_survives_a_file_and_verify_reports_each_outcome(cli):
    certificate = certify(phi(4, 6), "online")
    certificate.save("c.json")
    assert load_certificate("c.json") == certificate
    assert "every online policy" in cli("verify", "c.json").prose
    Path("c.json").write_text(certificate.to_json().replace('"1.04', '"1.05'))
    result = cli("verify", "c.json", "--json")
    report = json.loads(result.out)
    assert (result.status, report["valid"], report["claims"]) == (1, False, {})
    assert cli("records", "c.json").refuses("c.json", "above what", status=1)
    assert cli("verify", "absent.json").refuses("absent.json", "cannot be read")
    assert not json.loads(cli("verify", "absent.json", "--json").out)["valid"]
    with pytest.raises(InputError, match="format"):
        verify({})


@pytest.mark.parametrize(
    ("name", "claim", "above"),
    [
        ("finite-lqd", "lqd_any_ties", 1.475),
        ("finite-online", "online", 1.45),
        ("simple-lqd", "lqd", 1.44546086),
        ("simple-online", "online", 2**0.5),
    ],
)
@pytest.mark.slow
def test_a_record_is_proved_and_simulation_agrees(cli, name, claim, above):
    path = ROOT / "results" / "certificates" / f"{name}.json"
    assert path.stat().st_size < 5_000_000
    row = next(r for r in cli("records", path, "--json").json["rows"] if r["claim"] == claim)
    assert above < row["certified"] < 1.582
    stored, schedule = json.loads(path.read_text()), named(f"records/{name}").as_dict()
    assert {key: stored[key] for key in schedule} == schedule
    assert f"{stored['claims'][claim]}" in (ROOT / "results" / "records.md").read_text()
