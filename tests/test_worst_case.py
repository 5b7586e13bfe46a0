"""A policy's worst case: the exact method, its checker, the probes and the search."""

import itertools
import random
import threading
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import reference
from processes import start

import lqdbounds as lb
from lqdbounds.core.progress import silent
from lqdbounds.jobs.exact_ratio import exact_ratio
from lqdbounds.model.shipped import SHIPPED
from lqdbounds.proof.ratio_checker import UNREACHED
from lqdbounds.simulation.probe import Unsuited

NAMES = ["lqd", "complete-sharing", "dynamic-thresholds", "complete-partitioning"]
KNOWN = {
    (2, 4): "6/5 2 2 2",
    (2, 5): "4/3 2 5/3 5/2",
    (2, 8): "14/11 2 2 2",
    (3, 4): "5/4 3 2 4",
    (3, 5): "4/3 3 5/3 5",
}
QUICK = ["--seconds", 0.2, "--workers", 1]


def exact(policy, ports, buffer):
    return exact_ratio(policy, ports, buffer, silent)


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


CALLS = [0]


def count_globally(self, view):
    CALLS[0] += 1
    return CALLS[0] > 10**9


def count_in_self(self, view):
    self.calls = getattr(self, "calls", 0) + 1
    return self.calls > 10**9


def sly(condition, **state):
    """Complete Sharing, unless a condition holds that no probe is likely to meet."""

    class Sly:
        push_out = False

        def keep(self, view):
            return view.held if condition(self, view) else lb.CompleteSharing().keep(view)

    vars(policy := Sly()).update(state)
    return policy


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (sly(lambda self, view: view.slot == 777_777), "reads the slot"),
        (sly(lambda self, view: next(iter(view)) in {777_777}), "reads the slot"),
        (sly(count_in_self), "memory"),
        (sly(count_globally), "memory"),
        (sly(lambda self, view: random.random() < 1e-12), "random"),
        (sly(lambda self, view: np.random.random() < 1e-12), "random"),
        (sly(lambda self, view: np.random.default_rng().random() < 1e-12), "random"),
        (sly(lambda self, view: self.rng.random() < 1e-12, rng=np.random.default_rng(0)), "random"),
        (sly(lambda self, view: time.time() < 0), "clock"),
        (
            sly(lambda self, view: next(self.count) < 0, count=(i for i in itertools.count())),
            "checked",
        ),
    ],
)
def test_no_exact_claim_for_more_than_the_sizes(policy, words):
    with pytest.raises(Unsuited, match=words):
        exact(policy, 2, 3)


def test_a_policy_may_unpack_the_view_and_see_ports_and_labels():
    def condition(self, view):
        _slot, buffer, queues, _held, _arriving = view
        return (buffer, view.ports, view.labels) != (3, 2, [str(q + 1) for q in queues])

    assert exact(sly(condition), 2, 3).ratio == 2


def test_loading_a_library_is_not_taken_for_reading_a_clock(tmp_path):
    (tmp_path / "own.py").write_text(
        "import lqdbounds\nclass Own(lqdbounds.LQD):\n"
        "    def keep(self, view): return super().keep(view)\n"
    )
    job = start("worst-case", "--policy", "own.py:Own", "--ports", 2, "--buffer", 4, cwd=tmp_path)
    assert "exactly 6/5" in job.communicate()[0]


def test_a_policy_with_memory_is_searched_and_not_called_repeatable():
    case = lb.worst_case(policy := sly(count_in_self), 2, 6, seconds=0.2, workers=1)
    assert case.exact is None and not case.repeatable and "memory" in case.why_searched
    assert 1.5 < case.ratio <= 2 and not vars(policy)
    assert "not the competitive ratio" in lb.table(case).notes[1]


def test_a_policy_that_cannot_travel_is_searched_here():
    with pytest.warns(UserWarning, match="one core"):
        case = lb.worst_case(
            sly(lambda *_: False, lock=threading.Lock()), 2, 6, seconds=0.2, workers=2
        )
    assert case.ratio > 1.5


@pytest.mark.parametrize("switch", [(3, 5), (8, 64)])
@pytest.mark.parametrize("name", SHIPPED)
def test_the_trace_gives_the_ratio_again(cli, name, switch):
    line = ["--policy", name, "--buffer", switch[1], "--json"]
    found = cli("worst-case", *line, "--ports", switch[0], *QUICK)
    report, small = found.json, switch == (3, 5)
    replay = cli("simulate", report["trace"], *line, "--order", "file").json
    assert replay["rows"][-1]["ratio"] == pytest.approx(report["ratio"], rel=0.01 * small)
    assert (replay["ports"], bool(report["exact"]), report["repeatable"]) == (
        switch[0],
        small,
        True,
    )
    assert ("--seconds has no effect" if small else "Searching, since the switch has") in found.err
    assert Path(report["trace"].replace("-trace.csv", "-run.pdf")).exists()


@pytest.mark.parametrize(
    ("name", "ports", "buffer", "least"),
    [
        ("lqd", 16, 1024, 1.38),
        ("complete-sharing", 8, 400, 7.5),
        ("complete-partitioning", 8, 400, 7.5),
    ],
)
@pytest.mark.filterwarnings("error")  # OPT drops nothing of one input, but the policy does
def test_the_first_round_finds_the_known_bad_inputs(name, ports, buffer, least):
    case = lb.worst_case(name, ports, buffer, evaluations=1, workers=1)
    again = replace(case.trace, slot=case.trace.slot + case.trace.slot[-1] + buffer)
    columns = (
        np.append(getattr(case.trace, key), getattr(again, key))
        for key in ("slot", "queue", "packets")
    )
    twice = lb.compare(lb.Trace(*columns, case.trace.labels, "file"), [name], buffer=buffer)
    assert twice.outcomes[-1].ratio == case.ratio >= least


def test_a_search_resumes_and_does_not_depend_on_its_workers(cli):
    line = ["worst-case", "--policy", "harmonic", "--ports", 9, "--buffer", 30, "--json"]
    first = cli(*line, "--evaluations", 1, "--workers", 1).json["evaluations"]
    resumed = cli(*line, "--evaluations", first + 1, "--workers", 1)
    whole = cli(*line, "--evaluations", first + 1, "--workers", 2, "--out", "whole").json
    assert f"after {first} evaluations" in resumed.err
    assert Path(whole["trace"]).read_text() == Path(resumed.json["trace"]).read_text()


CAP = """
class Cap:
    push_out = False
    def __init__(self, low, cap=0):
        self.cap = low + cap
    def keep(self, view):
        print("asked")
        return view.held + (view.arriving > 0) * (view.held < self.cap)
"""


def test_a_users_policy_runs_on_workers_and_may_be_edited(cli):
    line = ["worst-case", "--ports", 9, "--buffer", 90, "--seconds", 0.1, "--json", "--policy"]
    Path("cap.py").write_text(CAP.replace('print("asked")', ""))
    report = cli(*line, "cap.py:Cap(1, cap=4)", "--workers", 2).json
    assert (report["parameters"], report["ratio"]) == ({"low": 1, "cap": 4}, 18)
    Path("cap.py").write_text(CAP.replace("low + cap", "9"))
    edited = cli(*line, "cap.py:Cap(1, cap=4)", "--workers", 1)
    assert "code has changed" in edited.err and edited.json["ratio"] == 10
    broken = cli("worst-case", "--ports", 2, "--buffer", 4, "--policy", "cap.py:Cap(1)")
    assert broken.refuses("overfills", "held [", status=1)
    assert cli(*line, "cap.py:Cap(open('made', 'w'))").refuses("literals")
    assert not Path("made").exists()


def test_several_policies_and_switches_give_one_table(cli):
    line = ["worst-case", "--policy", "lqd", "--policy", "harmonic", "--ports", 2, "--buffer", 4]
    rows = cli(*line, "--buffer", 5, "--json").json["rows"]
    assert [(row["exact"], row["published"]) for row in rows[::2]] == [
        ("6/5", "= 6/5"),
        ("4/3", "≤ 1.5"),
    ]
    assert cli(*line, "--ports", 3, "--ports", 4, "--buffer", 5).refuses("equally often")


def test_a_published_bound_is_shown_only_where_it_holds(cli):
    switches = ["--ports", 2, "--buffer", 3, "--ports", 5, "--buffer", 5]
    rows = cli("worst-case", "--policy", "harmonic", "--policy", "lqd", *switches, "--json").json
    shown = {(row["policy"], row["ports"]): row for row in rows["rows"]}
    assert (shown["harmonic", 5]["exact"], shown["harmonic", 5]["published"]) == ("5", "")
    assert (shown["lqd", 5]["published"], shown["lqd", 5]["upper"]) == ("≤ 1.683652", "1.58197671")


def test_the_picture_shows_laps_with_the_ratio():
    for case in (
        lb.worst_case("lqd", 2, 8),
        lb.worst_case("dynamic-thresholds", 16, 256, evaluations=1, workers=1),
    ):
        sent, opt = case.run.totals.values()
        assert opt / sent == pytest.approx(case.ratio, rel=0.02)
        assert case.run.slots[-1] < case.trace.slot[-1]


def test_a_policy_can_do_worse_when_a_slot_comes_at_once():
    class AllOrNothing:
        push_out = False

        def keep(self, view):
            sizes = view.held + view.arriving
            return sizes if sizes.sum() <= view.buffer else view.held

    assert lb.worst_case(AllOrNothing(), 2, 4).exact == 2
    assert lb.policy_total(AllOrNothing(), lb.Trace.from_rows([(1, 1, 5)]), 4) == 0
