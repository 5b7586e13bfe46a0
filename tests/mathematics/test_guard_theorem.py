"""Theorem E on small switches, exhaustively. Coq has checked its first part for all."""

from fractions import Fraction
from itertools import combinations_with_replacement, product

import plain_guard
import pytest
import reference
from plain_guard import one_more
from reference import drained

from lqdbounds.model.policies.guarantee import guarantee

SWITCHES = [
    (ports, buffer) for ports, most in ((2, 9), (3, 6), (4, 4)) for buffer in range(1, most)
]


def profiles(ports, buffer):
    falling = combinations_with_replacement(range(buffer, -1, -1), ports)
    return [steps for steps in falling if 0 < sum(steps) <= buffer]


def advice_is_followed(steps, buffer, advice_buffer):
    """In every state that the guard and a run without push-out can reach together."""
    start = ((0,) * len(steps),) * 2
    seen = {start}
    waiting = [start]
    while waiting:
        own, advised = waiting.pop()
        following = {(drained(own), drained(advised))}
        for port, wanted in product(range(len(steps)), (False, True)):
            if wanted and sum(advised) == advice_buffer:
                continue
            taken = plain_guard.takes(steps, buffer, own, port, wanted)
            if wanted and not taken:
                return False
            new_own = one_more(own, port) if taken else own
            following.add((new_own, one_more(advised, port) if wanted else advised))
        waiting += following - seen
        seen |= following
    return True


@pytest.mark.parametrize(("ports", "buffer"), SWITCHES)
def test_good_advice_is_not_overruled(ports, buffer):
    for steps in profiles(ports, buffer):
        assert advice_is_followed(steps, buffer, buffer - sum(steps)), steps


def test_advice_for_a_larger_buffer_can_be_overruled():
    assert not advice_is_followed((1, 1), 5, 5)


def stays_within(bound, ports, buffer, answers):
    """Whether OPT never leads `bound` times the policy, if an adversary picks among `answers`."""
    start = ((0,) * ports,) * 2
    lead = {start: Fraction(0)}
    waiting = {start}
    while waiting:
        state = waiting.pop()
        own, opt = state
        # A packet is counted when it is accepted, as neither side pushes out.
        moves = [((drained(own), drained(opt)), 0)]
        for port in range(ports):
            for taken, opt_takes in product(answers(own, port), range(1 + (sum(opt) < buffer))):
                new_own = one_more(own, port) if taken else own
                new_opt = one_more(opt, port) if opt_takes else opt
                moves.append(((new_own, new_opt), opt_takes - bound * taken))
        for target, gain in moves:
            if target not in lead or lead[state] + gain > lead[target]:
                lead[target] = lead[state] + gain
                waiting.add(target)
        if max(lead[target] for target, _ in moves) > 0:
            return False
    return True


@pytest.mark.parametrize(("ports", "buffer"), [(2, 3), (2, 6), (3, 4)])
def test_no_answers_of_the_policy_break_the_guarantee(ports, buffer):
    for steps in profiles(ports, buffer):

        def answers(sizes, port, steps=steps):
            return {plain_guard.takes(steps, buffer, sizes, port, x) for x in (False, True)}

        assert stays_within(guarantee(steps, buffer).bound, ports, buffer, answers), steps


def test_a_policy_that_may_reject_anything_has_no_guarantee():
    assert not stays_within(100, 2, 3, lambda sizes, port: {False})


@pytest.mark.parametrize("buffer", [2, 3, 4])
def test_a_smaller_buffer_sends_its_share(buffer):
    """On every input of two slots and two ports, and then a packet for each port."""
    for packets in product(range(buffer + 1), repeat=4):
        places = product((1, 2), (0, 1))
        rows = [(*place, count) for place, count in zip(places, packets, strict=True)]
        rows += [(3, 0, 1), (3, 1, 1)]
        whole = reference.exhaustive_optimum(rows, buffer)
        for smaller in range(1, buffer):
            assert reference.exhaustive_optimum(rows, smaller) * buffer >= whole * smaller
