"""docs/mathematics/lower-bound.md, step by step in exact arithmetic, and what is built on it."""

import json
import random
from fractions import Fraction
from pathlib import Path

import pytest
from instances import ROOT, config, named

import lqdbounds as lb
from lqdbounds.proof import checker


def bound(q, n, p):
    return q**p * (1 + n * (q - 1)) / (1 + (p * (q - 1) - 1) * q**p + q**n)


@pytest.mark.parametrize(("q", "n", "p"), [(Fraction(11, 10), 7, 11), (Fraction(21, 20), 13, 21)])
@pytest.mark.parametrize("policy", ["greedy", "random"])
def test_each_count_and_inequality_of_the_proof(q, n, p, policy):
    steps, rng, e, (u, v) = 150, random.Random(1), q - 1, q.as_integer_ratio()
    t = [1000 * v ** (steps + p) * q**i for i in range(steps + p + 1)]
    b = [u**steps / q ** (i + 1) for i in range(steps)]
    m = [e * live for live in b]
    ports, scale, c = u**steps, b[0] * t[0], e * sum(q**p - q**k for k in range(p))
    buffer = c * scale + ports
    assert c == 1 + (p * e - 1) * q**p and m[0] + b[0] == ports
    assert all(x.denominator == 1 for x in [*t, *b, *m, buffer])
    assert all(b[i] - m[i + 1] == b[i + 1] and b[i] * t[i] == scale for i in range(steps - 1))

    # OPT plays from one death to the next, with its dead queues as [count, size].
    dead, sent = [], ports * t[0]
    for i in range(steps):
        dead.append([m[i], t[i + p] - t[i]])
        held = sum(count * size for count, size in dead)
        assert held + b[i] <= buffer and (held == c * scale) == (i >= p - 1)
        gap = t[i + 1] - t[i]
        sent += b[i] * gap + sum(count * min(size, gap) for count, size in dead)
        dead = [[count, size - gap] for count, size in dead if size > gap]
    sent += sum(count * size for count, size in dead)
    assert sent == steps * e * scale * q**p + q * scale

    # A policy gives the live queues equal shares of what its dead queues leave free.
    a = []
    for i in range(steps):
        free = buffer - sum(m[j] * max(a[j] - (t[i] - t[j]), 0) for j in range(i))
        share = 1 if policy == "greedy" else Fraction(rng.randint(0, 100), 100)
        a.append(share * free // (b[i] + m[i]))
    x, most = [1 + size / age for size, age in zip(a, t, strict=False)], buffer / scale + q**n
    assert all(x[i] + e * sum(x[max(i - n + 1, 0) : i + 1]) <= most for i in range(steps))
    assert (1 + n * e) * sum(x) <= (steps + e * n * n) * most
    assert sum(m[j] * (t[j] + a[j]) for j in range(steps)) == e * scale * sum(x)
    if policy == "greedy":  # in the middle of the round it attains R, so no step is slack
        assert q**p / x[-1] == pytest.approx(bound(q, n, p), rel=1e-9)


@pytest.mark.parametrize("seed", range(50))
def test_powers_are_rounded_outwards(seed):
    rng = random.Random(seed)
    q, n, p = 1 + Fraction(rng.randint(1, 9), rng.randint(30, 999)), *rng.sample(range(1, 300), 2)
    assert checker.power(q, n, round_up=False) <= q**n <= checker.power(q, n, round_up=True)
    opt, sends = checker.harmonic_totals({"q": str(q), "n": n, "p": p})
    assert 0 <= bound(q, n, p) - opt / sends < 1e-50


@pytest.mark.parametrize(("name", "claim"), [("lqd", "lqd_any_ties"), ("online", "online")])
def test_a_stored_certificate(cli, name, claim):
    path = ROOT / "results" / "certificates" / f"{name}.json"
    verdict, data = cli("verify", path, "--json").json, json.loads(path.read_text())
    assert path.stat().st_size < 2000 and verdict["claims"][claim] == "1.54221141"
    assert verdict["buffer"] is verdict["ports"] is None
    assert "supremum" in cli("verify", path).prose
    assert not lb.verify(data | {"claims": {claim: "1.54221141974"}}).valid
    assert cli("records", path, "--json").json["rows"][0]["certified"] == 1.54221141
    with pytest.raises(lb.InputError, match="limit"):
        lb.verify(data | {"n": 10**100_000})


@pytest.mark.parametrize("command", ["theorems", "harmonic"])
def test_the_command(cli, command):
    assert "harmonic" not in cli("--help").out
    result = cli(command, "--certificate", "h.json", "--json").json
    assert (result["lower"], result["upper"]) == ("1.54221141", "1.57400000")
    rows = [(row["n"], row["p"], row["ratio"]) for row in result["rows"][:3]]
    assert rows == [(7, 11, 1.49976971), (62, 105, 1.53748699), (613, 1046, 1.54173365)]
    assert bound(Fraction("1.001"), 613, 1046) > bound(Fraction("1.001"), 612, 1046)
    assert lb.verify("h.json").claims.keys() == checker.MEANINGS.keys()


def test_finite_schedules_head_for_the_limit():
    result = lb.harmonic_approach("1.1")
    (x, low), (y, high) = ((1 / (r.steps + 11), r.online_ratio) for r in result.rows[-2:])
    assert (
        low < high < result.limit.ratio == pytest.approx((high * x - low * y) / (x - y), abs=2e-3)
    )
    assert [r.simulated_ratio for r in result.rows] == pytest.approx(
        [r.online_ratio for r in result.rows]
    )


def test_a_config_names_a_harmonic_schedule(cli):
    assert named("harmonic") == lb.harmonic_schedule("5/4", 20, 20000)
    assert cli("simulate", config("harmonic"), "--buffer", 9000, "--json").json["ratio"] > 1.3
    quick = "--evaluations 32 --period 2000 --workers 1 --objective online --json"
    assert float(cli("search", config("harmonic"), *quick.split()).json["claims"]["online"]) > 1.3
    for text, cause in [
        ("{q: 1, steps: 3}", "harmonic: q: q must be"),
        ("{q: 1.1, step: 3}", "did you mean `steps`"),
        ("{q: 1.1, steps: 300}", "past the limit"),
        ("{q: 1.0001, steps: 1}", "too small"),
    ]:
        Path("c.yaml").write_text(f"buffer: 100\nharmonic: {text}\n")
        assert cli("solve", "c.yaml").refuses("c.yaml", cause)
