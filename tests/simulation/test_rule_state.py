"""State as people write it, and what is then claimed of the rule."""

import random

import numba
import numpy as np
import pytest
from plain_rules import by_the_manual

import lqdbounds as lb

BURST = lb.Trace.from_rows([(1, 1, 40)])
QUICK = {"seconds": 0.05, "workers": 1}
in_python = pytest.mark.filterwarnings("ignore:.*runs in Python")


class Filtered(lb.Rule):
    weight = 0.01

    def start(self, ports, buffer):
        self.average = np.zeros(ports)
        self.rejected = 0

    def accept(self, switch, port):
        self.average[port] += self.weight * (switch.sizes[port] - self.average[port])
        if self.average[port] < switch.free:
            return True
        self.rejected += 1
        return False


class FloatMemory(lb.Rule):
    def memory(self, ports, buffer):
        return [0.0] * ports

    def accept(self, switch, port):
        switch.memory[port] = 0.99 * switch.memory[port] + 0.01 * switch.sizes[port]
        return switch.memory[port] < switch.buffer / 4


ROWS = [(slot, slot % 2, 5) for slot in range(1, 400)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [Filtered, FloatMemory])
def test_floats_are_kept_and_each_run_starts_anew(kind):
    rule = kind()
    plain = kind()
    sent = sum(by_the_manual(plain, ROWS, 2, 12))
    for _ in range(2):
        assert lb.policy_total(rule, lb.Trace.from_rows(ROWS), 12) == sent
    assert getattr(rule, "rejected", None) == getattr(plain, "rejected", None)


class Counter(lb.Rule):
    """It accepts nothing after 100000 packets, so its ratio is unbounded."""

    def __init__(self):
        self.seen = np.zeros(1)

    def accept(self, switch, port):
        seen = self.seen.ravel()
        seen += 1
        return seen[0] < 100_000 and switch.sizes[port] < switch.free


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "words"), [(Filtered(), "holds floats"), (Counter(), "state")])
def test_a_state_that_does_not_repeat_gives_no_bounded_claim(rule, words):
    case = lb.worst_case(rule, 2, 6, **QUICK)
    assert case.exact is None
    assert words in case.doubt
    assert lb.table(case).rows[0]["kind"] == "of one run"


class Alternating(lb.Rule):
    def start(self, ports, buffer):
        self.odd = False

    def accept(self, switch, port):
        self.odd = not self.odd
        return switch.sizes[port] == 0 or self.odd


class AlternatingInPython(lb.Rule):
    def start(self, ports, buffer):
        self.flags = {"odd": False}

    def accept(self, switch, port):
        self.flags["odd"] = not self.flags["odd"]
        return switch.sizes[port] == 0 or self.flags["odd"]


@in_python
def test_named_state_is_explored():
    compiled = lb.worst_case(Alternating(), 2, 4)
    plain = lb.worst_case(AlternatingInPython(), 2, 4)
    assert compiled.exact == plain.exact > 1
    assert compiled.assumes is None
    assert plain.assumes == "it has no other memory"
    lb.verify_ratio(AlternatingInPython(), plain.proof)


class Seeded(lb.Rule):
    """Its parameters are drawn, but its decisions are not."""

    def __init__(self):
        self.caps = {"all": np.random.default_rng(0).integers(2, 3)}

    def accept(self, switch, port):
        return switch.sizes[port] < self.caps["all"]


@numba.njit
def coin():
    return np.random.rand() < 2


class Tossing(lb.Rule):
    def accept(self, switch, port):
        return coin()


class DrawnAtStart(lb.Rule):
    def start(self, ports, buffer):
        self.cap = random.randint(2, 3)

    def accept(self, switch, port):
        return switch.sizes[port] < self.cap


@in_python
def test_only_chance_in_a_run_forfeits_the_claim():
    assert lb.worst_case(Seeded(), 2, 4).exact == 2
    for rule in (Tossing(), DrawnAtStart()):
        assert "draws random numbers" in lb.worst_case(rule, 2, 4, **QUICK).doubt


def test_recursion_without_end_is_an_error_with_a_line():
    def depth(n):
        return 0 if n == 0 else 1 + depth(n - 2) % 7

    class Bottomless(lb.Rule):
        def accept(self, switch, port):
            return depth(switch.sizes[port]) < 5

    with (
        pytest.warns(UserWarning, match="loop in the place of recursion"),
        pytest.raises(lb.CheckError, match=r"RecursionError.*test_rule_state.py, line"),
    ):
        lb.policy_total(Bottomless(), BURST, 40)


@pytest.mark.parametrize("shipped", [lb.Occamy, lb.ABM, lb.DynamicThresholds])
def test_a_subclass_may_set_alpha_on_the_class(shipped):
    derived = type("Derived", (shipped,), {"alpha": 0.25})
    expected = lb.policy_total(shipped(0.25), BURST, 40)
    assert lb.policy_total(derived(), BURST, 40) == expected
    assert lb.policy_total(shipped(), BURST, 40) != expected


def test_a_subclass_that_would_be_ignored_is_refused():
    class OnePort(lb.DynamicThresholds):
        def accept(self, switch, port):
            return port == 0

    with pytest.raises(lb.InputError, match="`accept` would never be called"):
        lb.worst_case(OnePort(), 2, 6)
    with pytest.raises(lb.InputError, match="reserve"):
        type("Reserved", (lb.DynamicThresholds,), {"reserved": 1})()
    with pytest.raises(lb.InputError, match="changes `alpha`"):

        class Adaptive(lb.Occamy):
            def after_slot(self, switch):
                self.alpha = 1


def test_a_misspelt_method_gets_a_warning():
    class Misspelt(Alternating):
        def afterslot(self, switch):
            self.odd = False

    with pytest.warns(UserWarning, match="afterslot is never called; did you mean `after_slot`"):
        lb.policy_total(Misspelt(), BURST, 40)


def test_shipped_rules_show_their_parameters():
    outcomes = lb.compare(BURST, [lb.ABM(alpha=2), lb.ABM(alpha=1)], buffer=40).outcomes
    assert [each.label for each in outcomes[1:]] == [
        "ABM(alpha='2', saturation=20)",
        "ABM(alpha='1', saturation=20)",
    ]
    assert isinstance(lb.DynamicThresholds(reserved=1), lb.DynamicThresholds)


@in_python
def test_a_rule_in_python_is_refused_only_the_longest_pauses():
    class Idle(AlternatingInPython):
        def after_slot(self, switch):
            pass

    with pytest.raises(lb.InputError, match=r"runs in Python.*1,000,000,000 slots"):
        lb.policy_total(Idle(), lb.Trace.from_rows([(1, 1, 1), (10**10, 1, 1)]), 5)
