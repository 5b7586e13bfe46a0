"""Policies in Python: the switch that checks them, and the adversary."""

import random
from fractions import Fraction

import numpy as np
import pytest
import reference
from instances import config, random_rows, random_schedule

from lqdbounds import (
    LQD,
    CheckError,
    CompleteSharing,
    DynamicThresholds,
    Trace,
    View,
    adversary,
    policy_total,
    simulate,
    slot_by_slot,
    solve,
)
from lqdbounds.jobs.sqrt2 import approach_to_sqrt2, parameters


class RandomPolicy:
    """Serves as many queues as it can, and hands out the rest of the buffer at random."""

    push_out = True

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def keep(self, view):
        offered, kept, free = view.held + view.arriving, 0 * view.held, view.buffer
        for most in (1, self.rng.randint(1, view.buffer), view.buffer):
            for i in self.rng.sample(range(len(kept)), len(kept)):
                more = min(most, offered[i] - kept[i], free)
                kept[i], free = kept[i] + more, free - more
        return kept


class Scripted:
    def __init__(self, answer, push_out=True):
        self.answer, self.push_out = answer, push_out

    def keep(self, view):
        return [3] if view.slot == 1 else self.answer(view)


@pytest.mark.parametrize("seed", range(60))
def test_policies_on_a_trace_equal_the_plain_ones(seed):
    rows, buffer = random_rows(seed)
    trace = Trace.from_rows(rows)
    for ties in ("oldest", "newest"):
        assert policy_total(LQD(ties), trace, buffer) == reference.lqd(rows, buffer, ties)
    opt = simulate(trace, buffer=buffer).opt
    assert policy_total(reference.LateQD(trace), trace, buffer) == opt
    assert policy_total(RandomPolicy(seed), trace, buffer) <= opt


def test_admission_equals_a_packet_at_a_time():
    rng = np.random.default_rng(0)
    for _ in range(500):
        held, arriving = rng.integers(0, 9, (2, rng.integers(1, 5)))
        buffer = int(held.sum() + rng.integers(1, 20))
        view = View(1, buffer, np.arange(len(held)), held, arriving)
        alpha = Fraction(*rng.integers(1, 6, 2).tolist())
        for policy, value in ((DynamicThresholds(alpha), alpha), (CompleteSharing(), 10**6)):
            expected = reference.dynamic_thresholds(held.tolist(), arriving, buffer, value)
            assert policy.keep(view).tolist() == expected


def test_the_opening_figure_of_the_paper():
    view = View(1, 12, np.arange(3), np.array([2, 4, 6]), np.array([2, 4, 3]))
    assert LQD().keep(view).tolist() == [4, 4, 4]


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (Scripted(lambda view: [2, 3]), "overfills"),
        (Scripted(lambda view: [3, 0]), "invents"),
        (Scripted(lambda view: [-1, 3]), "keeps -1"),
        (Scripted(lambda view: [1, 3], push_out=False), "push_out=False"),
        (Scripted(lambda view: [1.5, 1]), "whole number"),
        (Scripted(lambda view: [1]), "each of the 2 queues"),
        (Scripted(lambda view: None), "whole number"),
        (Scripted(lambda view: [2**64, 0]), "whole number"),
        (Scripted(lambda view: 1 // 0), "ZeroDivisionError"),
        (Scripted(lambda view: view.held.fill(9)), "read-only"),
    ],
)
def test_the_switch_names_the_slot_of_a_forbidden_decision(policy, cause):
    with pytest.raises(CheckError, match=f"slot 2: .*{cause}"):
        policy_total(policy, Trace.from_rows([(1, 1, 3), (2, 2, 3)]), 4)


@pytest.mark.parametrize("seed", range(40))
def test_no_policy_beats_the_online_bound_and_each_duel_replays(seed):
    schedule, cycles = random_schedule(seed), 25
    online = solve(schedule, solver="highs").online
    makers = [LQD, lambda: LQD("newest"), CompleteSharing, DynamicThresholds]
    for make in [*makers, lambda: DynamicThresholds(8), lambda: RandomPolicy(seed)]:
        duel = adversary(schedule, make(), cycles)
        assert duel.rate <= online * (1 + 1e-9)
        assert duel.sent <= cycles * online + schedule.buffer
        if make in makers[2:]:
            assert policy_total(make(), duel.trace(), schedule.buffer) == duel.sent
        assert simulate(duel.trace(), buffer=schedule.buffer).opt == duel.opt


@pytest.mark.parametrize("crowded", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_against_oldest_ties_the_adversary_follows_the_schedule(seed, crowded):
    schedule = random_schedule(seed, crowded)
    assert adversary(schedule, LQD(), 9).sent == simulate(schedule, cycles=9).lqd


def test_the_written_traces_replay(cli):
    report = cli("adversary", config("pulse"), "--cycles", 3, "--json").json
    assert report["online"] == pytest.approx(29718.987353) and len(report["rows"]) == 3
    for row in report["rows"]:
        path, options = f"results/pulse-adversary-{row['policy']}-trace.csv", ["--buffer", 17500]
        replay = cli("simulate", path, *options, "--policy", row["policy"], "--json").json
        assert (replay["opt"], replay["rows"][-1]["sent"]) == (row["opt"], row["sent"])


def test_a_rate_above_the_bound_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("lqdbounds.jobs.adversary.online_bound", lambda schedule: (5.0, 3.0))
    assert cli("adversary", "--k", 4, "--buffer", 6).refuses("above the online bound", status=1)


@pytest.mark.parametrize("seed", range(20))
def test_a_picture_shades_one_cell_for_each_packet_sent(seed):
    rows, buffer = random_rows(seed, slots=12, buffer=12)
    run = slot_by_slot(Trace.from_rows([*rows, (0, 1, 1)]), {"lqd": LQD()}, buffer=buffer)
    assert {name: int((sizes > 0).sum()) for name, sizes in run.sizes.items()} == run.totals


def test_the_construction_approaches_sqrt2():
    assert parameters(5000) == (100, 41, 98)
    rows = approach_to_sqrt2([50, 5000, 500_000]).rows
    assert rows[1].online == pytest.approx(198.494949 / 141.274648, abs=1e-7)
    for key in ("paper", "lqd", "fractional", "adversary", "online"):
        small, middle, large = (getattr(row, key) for row in rows)
        assert small < middle < large and 0 < 2**0.5 - large < 0.002
