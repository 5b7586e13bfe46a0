"""Rules: compiled against plain Python, what cannot be compiled, and what can go wrong."""

import math
import random
import signal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import reference
from instances import ROOT, random_rows
from plain_rules import by_the_manual
from processes import start, wait_until

import lqdbounds as lb
from lqdbounds.simulation.rule.running import Running

WEIGHTS = [1, 2, 3]


def halved(number, by=2):
    return math.floor(number / by)


class Everything(lb.FollowLQD):
    """It uses a parent, a helper, a global, an array, a float and all three methods."""

    share = 0.75

    def __init__(self):
        self.bonus = np.arange(4)

    def limit(self, switch, port):
        return halved(switch.buffer) + WEIGHTS[port % 3] + self.bonus[port % 4]

    def accept(self, switch, port):
        return super().accept(switch, port) and switch.sizes[port] < self.limit(switch, port)

    def evict(self, switch):
        if switch.free < 0 or switch.sizes.max() > self.share * switch.buffer + 1:
            return switch.sizes.argmax()
        return None


class Restless(lb.Rule):
    """It uses all that a pure rule may not, so no packet and no slot can be skipped."""

    seed = 7

    def memory(self, ports, buffer):
        return [0]

    def accept(self, switch, port):  # noqa: RET503 (a missing answer must mean no)
        if switch.random() < 0.8:
            return (switch.packet + switch.memory[0]) % 5

    def after_slot(self, switch):
        switch.memory[0] += switch.slot


class Clock(lb.Rule):
    """It accepts in one slot of seven, which it counts itself."""

    def memory(self, ports, buffer):
        return [1]

    def accept(self, switch, port):
        return switch.memory[0] == 0

    def after_slot(self, switch):
        switch.memory[0] = (switch.memory[0] + 1) % 7


def seeded_inputs(count):
    """Rows on nine ports, with floods and pauses."""
    for seed in range(count):
        rows, buffer = random_rows(seed, buffer=20)
        rows = [(1 + slot * (1 + seed % 9), port, n * (1 + seed % 4)) for slot, port, n in rows]
        yield [(1, port, 0) for port in range(9)] + rows, buffer + 9


def sent_by(rule, rows, buffer, *, in_python=False):
    running = Running(rule, 9, buffer)
    assert running.prepared.hooks
    if in_python:
        running.prepared.hooks = None
    running.advance(lb.Trace.from_rows(rows, "file").rows)
    return running.state.sent.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", [Everything(), Clock()], ids=lambda rule: type(rule).__name__)
def test_a_compiled_rule_does_what_the_manual_says(rule):
    for rows, buffer in seeded_inputs(40):
        assert sent_by(rule, rows, buffer) == by_the_manual(rule, rows, 9, buffer)


@pytest.mark.filterwarnings("error")
def test_chance_and_time_are_the_same_compiled_and_in_python():
    for rows, buffer in seeded_inputs(40):
        assert sent_by(Restless(), rows, buffer) == sent_by(
            Restless(), rows, buffer, in_python=True
        )
    other = Restless()
    other.seed = 8
    assert sent_by(other, rows, buffer) != sent_by(Restless(), rows, buffer)


def test_the_reserve_equals_the_plain_one():
    name = "dynamic-thresholds(reserved=1)"
    for rows, buffer in seeded_inputs(40):
        plain, _ = reference.packet_by_packet(name, rows, 9, buffer)
        assert sent_by(lb.load_policy(name).policy, rows, buffer) == plain
    with pytest.raises(lb.InputError, match="do not fit"):
        lb.worst_case("dynamic-thresholds(reserved=2)", 3, 5)


def test_long_pauses_and_floods_are_skipped_and_change_nothing():
    rows = [(7 * 10**15, 1, 10**15), (7 * 10**16 + 1, 1, 3), (14 * 10**16, 1, 4)]
    assert lb.policy_total(Clock(), lb.Trace.from_rows(rows), 5) == 5 + 0 + 4
    with pytest.raises(lb.InputError, match="shorten the pause"):
        lb.policy_total(Restless(), lb.Trace.from_rows([(1, 1, 1), (10**15, 1, 1)]), 5)


class Rational(lb.Rule):
    alpha = Fraction(1, 2)

    def accept(self, switch, port):
        size = switch.sizes[port]
        return size < self.alpha * switch.free


class NegativePower(lb.Rule):
    """Compiled, this power is 0."""

    exponent = -1

    def accept(self, switch, port):
        return switch.sizes[port] < 2**self.exponent * switch.free


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (Rational, f"test_rules.py, line {Rational.accept.__code__.co_firstlineno + 2}"),
        (NegativePower, "decides otherwise"),
    ],
)
def test_a_rule_that_cannot_be_compiled_runs_in_python_with_one_warning(rule, cause):
    with pytest.warns(UserWarning, match=cause) as warned:
        case = lb.worst_case(rule(), 2, 5)
    assert len(warned) == 1
    assert case.exact == lb.worst_case("dynamic-thresholds(alpha=0.5)", 2, 5).exact
    assert case.assumes == "it has no other memory"


def chance_by_another_name():
    return random.getrandbits(1) < 2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*runs in Python")
@pytest.mark.parametrize(
    "accept",
    [
        lambda self, switch, port: switch.slot < 10**15,
        lambda self, switch, port: switch.packet < 10**15,
        lambda self, switch, port: switch.random() < 2,
        lambda self, switch, port: np.random.random() < 2,
        lambda self, switch, port: chance_by_another_name(),
        lambda self, switch, port: np.empty(1)[0] != 12345,
    ],
)
def test_what_no_sample_would_show_still_forfeits_certainty(accept):
    rule = type("Sly", (lb.Rule,), {"accept": accept})()
    case = lb.worst_case(rule, 2, 3, seconds=0.01, workers=1)
    assert case.assumes or not case.repeatable


FAULTY = """import lqdbounds as lb
class Faulty(lb.Rule):
    def accept(self, switch, port):
        if switch.packet == 2000:
            {accept}
        return True
    def evict(self, switch):
        if switch.packet == 2000:
            {evict}
        return 0 if switch.free < 0 else None
"""


@pytest.mark.parametrize(
    ("accept", "evict", "words"),
    [
        ("raise ValueError('mine')", "pass", ["ValueError", "mine", "line 5"]),
        ("switch.sizes[port + 2]", "return switch.sizes[2]", ["IndexError", "line 5"]),
        ("pass", "return 0", ["empty queue of port 0", "sizes [0, 0]"]),
        ("pass", "return 2", ["port 0 to 1", "not from 2"]),
        ("pass", "return None", ["overfills", "sizes [5, 0]"]),
        ("switch.sizes[0] = 0", "pass", ["read-only", "line 5"]),
    ],
)
def test_a_fault_names_the_line_or_the_state(cli, accept, evict, words):
    Path("faulty.py").write_text(FAULTY.format(accept=accept, evict=evict))
    Path("flood.csv").write_text("slot,queue,packets\n1,1,3000\n2,2,1\n")
    result = cli("simulate", "flood.csv", "--buffer", 4, "--policy", "faulty.py:Faulty")
    assert result.refuses("slot 1", *words, status=1), result.err


ENDLESS = """import lqdbounds as lb
class Endless(lb.Rule):
    def accept(self, switch, port):
        if switch.packet == 2000:
            while switch.sizes[port] > 0:
                switch.memory[0] ^= 1
        return True
    def memory(self, ports, buffer):
        return [0]
"""


@pytest.mark.slow
def test_a_rule_that_never_returns_gets_a_hint_and_ctrl_c_ends_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    (tmp_path / "endless.py").write_text(ENDLESS)
    (tmp_path / "flood.csv").write_text("slot,queue,packets\n1,1,3000\n")
    line = ["simulate", "flood.csv", "--buffer", 4, "--policy", "endless.py:Endless"]
    job = start(*line, cwd=tmp_path)
    wait_until(lambda: "If it loops for ever" in job.stderr.readline())
    job.send_signal(signal.SIGINT)
    out, err = job.communicate(timeout=60)
    assert (job.returncode, out) == (130, "")
    assert "Traceback" not in err


def test_lqd_drops_equals_the_plain_one():
    for rows, buffer in seeded_inputs(60):
        trace = lb.Trace.from_rows(rows, "file")
        dropped = lb.lqd_drops(trace, buffer)
        assert dropped.tolist() == reference.lqd_drops(rows, buffer)
        assert (~dropped).sum() == lb.policy_total(lb.LQD(), trace, buffer)


def test_credence_is_as_good_as_its_predictions():
    rng = np.random.default_rng(1)
    slots = np.sort(rng.integers(1, 6000, 60))
    trace = lb.Trace.from_rows([(slot, rng.integers(8), 64) for slot in slots], "file")
    credence = type(lb.load_policy(f"{ROOT}/configs/policies/credence.py:Credence([0])").policy)
    oracle = lb.lqd_drops(trace, 64)
    assert lb.policy_total(credence(oracle), trace, 64) >= 0.99 * (~oracle).sum()
    assert lb.policy_total(credence(~oracle), trace, 64) < 0.6 * (~oracle).sum()


def test_a_rule_is_drawn(cli):
    trace = ROOT / "configs/traces/comparison.csv"
    assert cli("draw", "run", trace, "--buffer", 6, "--policy", "occamy").status == 0
    assert list(Path().rglob("*.png"))
