"""The guard around each kind of policy, against the plain one; and the oracle `opt_drops`."""

import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import plain_guard
import pytest
import reference
from instances import named, seeds

import lqdbounds as lb
from lqdbounds.model.policies.guarantee import guarantee


def random_case(seed):
    """Rows in the order of their slots, their trace, a buffer, and a ratio that it allows."""
    rng = random.Random(seed)
    ports = rng.randint(2, 5)
    buffer = rng.randint(2 * ports, 40)
    slots = sorted(rng.randint(1, 25) for _ in range(40))
    rows = [(slot, rng.randrange(ports), rng.choice([1, 2, 7, buffer])) for slot in slots]
    trace = lb.Trace(*map(np.array, zip(*rows, strict=True)), range(ports), "file", ports)
    least = guarantee(lb.Profile().steps(ports, buffer), buffer).bound
    return rows, trace, buffer, least + rng.choice([0, 1, 3, 10])


def outcome(policy, trace, buffer):
    last = lb.compare(trace, [policy], buffer=buffer).outcomes[-1]
    return last.sent, last.overruled


class Counting(lb.Rule):
    """It rejects every third packet that it is asked about."""

    def start(self, ports, buffer):
        self.asked = 0

    def accept(self, switch, port):
        self.asked += 1
        return self.asked % 3 != 0


class Short(lb.Rule):
    def accept(self, switch, port):
        return switch.sizes[port] < 3


class ShortKeep:
    push_out = False

    def keep(self, view):
        wanted = np.minimum(view.arriving, np.maximum(3 - view.held, 0))
        return view.held + np.minimum(wanted, view.buffer - view.held.sum())


class InPython(lb.Rule):
    def accept(self, switch, port):
        return {"size": switch.sizes[port]}["size"] < 3


class Advised(lb.Rule):
    def __init__(self, drops):
        self.drops = drops

    def accept(self, switch, port):
        return not self.drops[switch.packet]


class Coin(lb.Rule):
    def accept(self, switch, port):
        return switch.random() < 0.1


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("seed", seeds(40))
@pytest.mark.parametrize(
    "name", ["complete-sharing", "complete-partitioning", "dynamic-thresholds", "harmonic", "abm"]
)
def test_a_shipped_policy(name, seed):
    rows, trace, buffer, ratio = random_case(seed)
    guarded = lb.Guarded(name, ratio)

    def wants(sizes, port):
        return reference.one_packet(name, sizes, port, buffer) != list(sizes)

    steps = guarded.reserve(trace.ports, buffer).steps
    assert outcome(guarded, trace, buffer) == plain_guard.run(wants, steps, rows, buffer)


@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("policy", [Short, ShortKeep, InPython])
def test_a_users_policy(policy, seed):
    rows, trace, buffer, ratio = random_case(seed)
    guarded = lb.Guarded(policy(), ratio)
    steps = guarded.reserve(trace.ports, buffer).steps
    plain = plain_guard.run(lambda sizes, port: sizes[port] < 3, steps, rows, buffer)
    assert outcome(guarded, trace, buffer) == plain


@pytest.mark.parametrize("seed", seeds(20))
@pytest.mark.filterwarnings("error")  # it stays compiled
def test_the_policy_is_asked_about_every_packet(seed):
    rows, trace, buffer, ratio = random_case(seed)
    rule = Counting()
    guarded = lb.Guarded(rule, ratio)
    plain = Counting()
    plain.start(trace.ports, buffer)
    steps = guarded.reserve(trace.ports, buffer).steps
    sent, _ = plain_guard.run(lambda sizes, port: plain.accept(None, port), steps, rows, buffer)
    assert lb.policy_total(guarded, trace, buffer) == sent
    assert rule.asked == trace.packets.sum()


@pytest.mark.parametrize("seed", seeds(40))
def test_the_packets_that_opt_keeps_fit_and_are_as_many_as_any_run_sends(seed):
    rows, trace, buffer, _ = random_case(seed)
    drops = lb.opt_drops(trace, buffer)
    kept = (~drops).sum()
    assert kept == round(reference.flow_optimum(rows, buffer))
    assert lb.policy_total(Advised(drops), trace, buffer) == kept


@pytest.mark.parametrize("seed", seeds(20))
def test_true_predictions_are_followed_and_others_do_no_harm(seed):
    rows, trace, buffer, ratio = random_case(seed)
    ratio += 3
    rest = buffer - sum(lb.Guarded(Short(), ratio).reserve(trace.ports, buffer).steps)
    drops = lb.opt_drops(trace, rest)
    opt = round(reference.flow_optimum(rows, buffer))
    assert lb.policy_total(lb.Guarded(Advised(drops), ratio), trace, buffer) * buffer >= opt * rest
    for policy in (Advised(~drops), Advised(drops | True), Coin()):
        assert lb.policy_total(lb.Guarded(policy, ratio), trace, buffer) * ratio >= opt


@pytest.mark.parametrize(
    ("ports", "shares"), [(16, (0.577, 0.314, 0.103)), (64, (0.745, 0.398, 0.126))]
)
def test_the_reserve_is_small_and_has_its_guarantee(ports, shares):
    for ratio, share in zip((5, 8, 20), shares, strict=True):
        steps = lb.Guarded("complete-sharing", ratio).reserve(ports, 65536).steps
        assert sum(steps) / 65536 == pytest.approx(share, abs=0.002)
        assert guarantee(steps, 65536).bound <= ratio


def test_the_exact_ratio_is_that_of_the_plain_guard():
    case = lb.worst_case(lb.Guarded("complete-sharing", 4), 3, 5)

    def step(sizes, port, buffer):
        taken = plain_guard.takes(case.profile, buffer, sizes, port, True)
        return plain_guard.one_more(sizes, port) if taken else sizes

    assert case.exact == pytest.approx(reference.largest_cycle_ratio(step, 3, 5))
    assert case.exact <= Fraction(case.upper) <= 4


@pytest.mark.slow
def test_a_search_says_between_and_assumes_nothing_of_the_upper_end(cli):
    Path("coin.py").write_text(
        "import lqdbounds as lb\nclass Coin(lb.Rule):\n"
        "    def accept(self, switch, port):\n        return switch.random() < 0.1\n"
    )
    line = ["worst-case", "--ports", 8, "--buffer", 64, "--guard", 6, "--seconds", 0.2]
    line += ["--workers", 1, "--policy"]
    report = cli(*line, "complete-sharing", "--json").json
    assert report["ratio"] < float(report["upper"]) <= 6
    assert guarantee(report["profile"], 64).theta == report["theta"]
    assert "between" in cli(*line, "complete-sharing").prose
    assert "of one run; at most" in cli(*line, "coin.py:Coin").prose


def test_simulate_says_how_often_the_guard_overruled(cli):
    Path("burst.csv").write_text("slot,queue,packets\n1,a,30\n1,b,2\n")
    line = ["simulate", "burst.csv", "--buffer", 20, "--guard", 10, "--policy"]
    assert "never overruled" in cli(*line, "dynamic-thresholds").prose
    assert cli(*line, "complete-sharing", "--json").json["rows"][-1]["overruled"] > 0


def test_the_adversary_plays_against_a_guarded_policy():
    schedule = named("pulse")
    duel = lb.adversary(schedule, lb.Guarded("complete-sharing", 6), cycles=3)
    again = lb.compare(duel.trace(), [lb.Guarded("complete-sharing", 6)], buffer=schedule.buffer)
    assert again.outcomes[-1].sent == duel.sent


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--policy", "lqd", "--guard", 8], ["pushes packets out", "LQD"]),
        (["--policy", "occamy", "--guard", 8], ["pushes packets out", "LQD"]),
        (["--policy", "abm", "--guard", 3], ["N = 64", "least ratio", "4.04403920"]),
        (["--policy", "abm", "--guard", "nan"], ["positive number"]),
        (["--policy", "abm", "--guard", "-1"], ["positive number"]),
    ],
)
def test_refusals(cli, arguments, words):
    assert cli("worst-case", "--ports", 64, "--buffer", 65536, *arguments).refuses(*words)


def test_the_least_ratio_that_is_named_is_allowed():
    assert lb.Guarded("abm", "4.04403920").reserve(64, 65536).bound <= Fraction("4.04403920")
