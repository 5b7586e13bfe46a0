"""A policy's exact ratio: the method, and its checker."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import reference

import lqdbounds as lb
from lqdbounds.core.progress import silent
from lqdbounds.jobs.exact_ratio import exact_ratio
from lqdbounds.model.policies.copies import Original
from lqdbounds.proof.ratio.checker import UNREACHED
from lqdbounds.searching.inputs.judge import Judge

NAMES = ["lqd", "complete-sharing", "dynamic-thresholds", "complete-partitioning"]


KNOWN = {
    (2, 4): "6/5 2 2 2",
    (2, 5): "4/3 2 5/3 5/2",
    (2, 8): "14/11 2 2 2",
    (3, 4): "5/4 3 2 4",
    (3, 5): "4/3 3 5/3 5",
}


def exact(policy, ports, buffer):
    return exact_ratio(Judge(Original(policy), ports, buffer), silent)


@pytest.mark.parametrize("switch", KNOWN)
def test_the_known_ratios(switch):
    found = lb.worst_cases([*NAMES, "lqd(ties='newest')"], [switch]).cases
    assert [str(case.exact) for case in found] == [*KNOWN[switch].split(), str(found[0].exact)]
    assert all(case.opt / case.sent == pytest.approx(case.ratio, rel=0.01) for case in found)


@pytest.mark.parametrize("buffer", range(2, 21))
def test_lqd_on_two_ports(buffer):
    known = Fraction(4, 3) if buffer % 2 else Fraction(4 * buffer - 4, 3 * buffer - 2)
    assert exact(lb.LQD(), 2, buffer).ratio == known


class Tabled:
    """Takes a packet or not by a random table, which treats no two ports alike."""

    push_out = False

    def __init__(self, seed):
        self.seed = seed

    def step(self, sizes, port, buffer):
        takes = sum(sizes) < buffer and (hash((self.seed, sizes, port)) % 4 or not any(sizes))
        return tuple(n + bool(takes and i == port) for i, n in enumerate(sizes))

    def keep(self, view):
        sizes = np.zeros(view.ports, int)
        sizes[view.port] = view.held
        port = int(view.port[view.arriving.argmax()])
        return np.array(self.step(tuple(sizes.tolist()), port, view.buffer))[view.port]


@pytest.mark.parametrize("seed", range(15))
def test_the_ratio_of_any_table_equals_that_of_an_lp(seed):
    policy, (ports, buffer) = Tabled(seed), random.Random(seed).choice([(2, 3), (2, 4), (3, 2)])
    plain = reference.largest_cycle_ratio(policy.step, ports, buffer)
    assert float(exact(policy, ports, buffer).ratio) == pytest.approx(plain)


def test_an_unbounded_ratio_is_an_answer(cli):
    line = ["worst-case", "--policy", "complete-partitioning", "--ports", 3, "--buffer", 2]
    report = cli(*line, "--json").json
    assert (report["ratio"], report["unbounded"], report["method"]) == (None, True, "exact")
    assert report["sent"] == 0 < report["opt"] and "unbounded" in cli(*line).out


def test_a_forged_proof_is_rejected():
    proof = exact(lb.LQD(), 2, 4)
    lb.verify_ratio("lqd", proof)
    greedy = [[(port, True) for port, _ in slot * 5] for slot in proof.cycle]
    forged = {
        "does not reach": [{"ratio": Fraction(121, 100)}, {"ratio": None}],
        "fails on a step": [
            {"ratio": Fraction(119, 100)},
            {"potential": {sizes: 0 * row for sizes, row in proof.potential.items()}},
            {"potential": dict(list(proof.potential.items())[:-1])},
        ],
        "does not return": [{"cycle": proof.cycle[:1]}],
        "sends nothing": [{"cycle": []}],
        "overfills": [{"cycle": greedy}],
        "no port": [{"lead": [[(2, False)]]}],
        "empty switch": [{"potential": {}}],
        "malformed": [{"potential": {(0, 0): np.full(15, np.nan)}}],
        "too many digits": [{"potential": {(0, 0): np.full(15, 2**63 - 1)}}],
    }
    for sizes, row in proof.potential.items():  # each entry is tight, so none can be lowered
        for i in np.flatnonzero(row != UNREACHED)[not any(sizes) :]:
            lower = row - (np.arange(len(row)) == i)
            forged["fails on a step"].append({"potential": proof.potential | {sizes: lower}})
    for words, changes in forged.items():
        for change in changes:
            with pytest.raises(lb.CheckError, match=words):
                lb.verify_ratio("lqd", replace(proof, **change))
    with pytest.raises(lb.CheckError):
        lb.verify_ratio("complete-sharing", proof)


def test_a_policy_can_do_worse_when_a_slot_comes_at_once():
    class AllOrNothing:
        push_out = False

        def keep(self, view):
            sizes = view.held + view.arriving
            return sizes if sizes.sum() <= view.buffer else view.held

    assert lb.worst_case(AllOrNothing(), 2, 4).exact == 2
    assert lb.policy_total(AllOrNothing(), lb.Trace.from_rows([(1, 1, 5)]), 4) == 0
