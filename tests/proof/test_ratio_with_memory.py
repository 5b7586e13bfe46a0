"""What is claimed of a rule: its exact ratio with memory, and when a search bounds it."""

from dataclasses import replace
from fractions import Fraction

import pytest

import lqdbounds as lb


@pytest.mark.parametrize(
    ("name", "ports", "buffer", "ratio"),
    [
        ("follow-lqd", 2, 6, "2"),
        ("follow-lqd", 3, 5, "3"),
        ("dynamic-thresholds(reserved=1)", 2, 6, "2"),
        ("dynamic-thresholds(reserved=1)", 3, 5, "5/2"),
        ("dynamic-thresholds(reserved=1)", 3, 9, "9/4"),
    ],
)
def test_the_known_ratios_assume_nothing(name, ports, buffer, ratio):
    case = lb.worst_case(name, ports, buffer)
    assert (case.exact, case.assumes) == (Fraction(ratio), None)
    with pytest.raises(lb.CheckError):
        lb.verify_ratio(name, replace(case.proof, ratio=case.exact - Fraction(1, 100)))


class Ban(lb.Rule):
    """After so many overflows in a row it shuts for ever."""

    def __init__(self, patience):
        self.patience = patience

    def memory(self, ports, buffer):
        return [0]

    def accept(self, switch, port):
        if switch.memory[0] < self.patience:
            switch.memory[0] = switch.memory[0] + 1 if switch.free == 0 else 0
        return switch.memory[0] < self.patience


def test_memory_that_shows_late_is_explored():
    case = lb.worst_case(Ban(30), 2, 4)
    assert (case.ratio, case.repeatable, case.assumes) == (float("inf"), True, None)


class Counting(lb.Rule):
    """It shares the whole buffer, until it has seen so many packets. Then it turns into LQD."""

    packets = 10**15

    def memory(self, ports, buffer):
        return [0]

    def accept(self, switch, port):
        switch.memory[0] = min(switch.memory[0] + 1, self.packets)
        return switch.free > 0 or switch.memory[0] == self.packets

    def evict(self, switch):
        return switch.sizes.argmax() if switch.free < 0 else None


@pytest.mark.slow
def test_too_many_states_lead_to_a_search_whose_memory_must_come_back():
    case = lb.worst_case(Counting(), 3, 4, seconds=0.2, workers=1)
    assert "with its memory the rule has more than" in case.why_searched
    assert case.ratio > 1.6
    assert "does not come back" in case.doubt
    assert lb.table(case).rows[0]["kind"] == "of one run"


class Timed(lb.Rule):
    def accept(self, switch, port):
        return switch.slot > 0


def test_a_rule_that_uses_the_slot_gets_no_claim():
    case = lb.worst_case(Timed(), 2, 3, seconds=0.1, workers=1)
    assert (case.exact, case.doubt) == (None, "the rule uses the slot")
