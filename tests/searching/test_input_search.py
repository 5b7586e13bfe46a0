"""The search for a policy's worst input, and how its results are reported."""

from dataclasses import replace
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import lqdbounds as lb
from lqdbounds.model.policies.shipped import SHIPPED
from lqdbounds.searching.inputs import climber

QUICK = ["--seconds", 0.2, "--workers", 1]


@pytest.mark.parametrize("switch", [(3, 5), (8, 64)])
@pytest.mark.parametrize("name", SHIPPED)
@pytest.mark.slow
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
@pytest.mark.slow
def test_the_first_round_finds_the_known_bad_inputs(name, ports, buffer, least):
    case = lb.worst_case(name, ports, buffer, evaluations=1, workers=1)
    again = replace(case.trace, slot=case.trace.slot + case.trace.slot[-1] + buffer)
    columns = (
        np.append(getattr(case.trace, key), getattr(again, key))
        for key in ("slot", "queue", "packets")
    )
    twice = lb.compare(lb.Trace(*columns, case.trace.labels, "file"), [name], buffer=buffer)
    assert twice.outcomes[-1].ratio == case.ratio >= least


@pytest.mark.slow
def test_a_search_resumes_and_does_not_depend_on_its_workers(cli):
    line = ["worst-case", "--policy", "harmonic", "--ports", 9, "--buffer", 30, "--json"]
    first = cli(*line, "--evaluations", 1, "--workers", 1).json["evaluations"]
    resumed = cli(*line, "--evaluations", first + 1, "--workers", 1)
    whole = cli(*line, "--evaluations", first + 1, "--workers", 2, "--out", "whole").json
    assert f"after {first} evaluations" in resumed.err
    assert Path(whole["trace"]).read_text() == Path(resumed.json["trace"]).read_text()


@pytest.mark.slow
def test_no_clock_steers_a_search_with_a_budget_in_evaluations(monkeypatch):
    start = lb.worst_case("harmonic", 9, 30, evaluations=1, seed=1, workers=1).trace
    runs = []
    run = climber.Climber.run

    def noted(self, judge, candidate):
        runs.append(candidate)
        return run(self, judge, candidate)

    def inputs_tried():
        runs.clear()
        lb.worst_case("harmonic", 9, 30, evaluations=1, start=start, workers=1)
        return list(runs)

    monkeypatch.setattr(climber.Climber, "run", noted)
    usual = inputs_tried()
    assert usual != []
    racing = count(step=60)  # a minute passes between two looks at the clock
    monkeypatch.setattr(climber, "time", SimpleNamespace(monotonic=lambda: next(racing)))
    assert inputs_tried() == usual


CAP = """
class Cap:
    push_out = False
    def __init__(self, low, cap=0):
        self.cap = low + cap
    def keep(self, view):
        print("asked")
        return view.held + (view.arriving > 0) * (view.held < self.cap)
"""


@pytest.mark.slow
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
    assert shown["lqd", 5]["published"] == "≤ 1.683652"
    assert shown["lqd", 5]["upper"] == "1.45631068"  # ρ_5 = 150/103


@pytest.mark.slow
def test_the_picture_shows_laps_with_the_ratio():
    for case in (
        lb.worst_case("lqd", 2, 8),
        lb.worst_case("complete-sharing", 8, 400, evaluations=1, workers=1),
    ):
        sent, opt = case.run.totals.values()
        assert opt / sent == pytest.approx(case.ratio, rel=0.02)
        assert case.run.slots[-1] < case.trace.slot[-1]


class Thresholds(lb.Rule):
    def accept(self, switch, port):
        return switch.sizes[port] < switch.free


def hog_and_trickles(slots):
    """Port 1 fills the buffer and keeps it full. The others get a packet in each slot."""
    rows = [(1, 1, 256)]
    for slot in range(1, slots):
        rows += [(slot, 1, 16), *((slot, port, 1) for port in range(2, 17))]
    return rows


def floods_in_turn(rounds):
    return [(1 + 16 * done, port, 256) for done in range(rounds) for port in range(1, 17)]


def thresholds_lowered_and_a_flood():
    return [*((1, port, 20) for port in range(1, 5)), (1, 5, 256)]


@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        (lb.FollowLQD(), hog_and_trickles(3000)),
        (Thresholds(), floods_in_turn(10)),
        (lb.ABM(), thresholds_lowered_and_a_flood()),
    ],
)
@pytest.mark.slow
def test_the_first_round_matches_inputs_built_by_hand(rule, rows):
    trace = replace(lb.Trace.from_rows(rows, "file"), ports=16)
    by_hand = lb.compare(trace, [rule], buffer=256).outcomes[-1].ratio
    case = lb.worst_case(rule, 16, 256, evaluations=1, workers=1)
    assert case.ratio >= by_hand > 1.5
    assert (case.repeatable, case.assumes) == (True, None)
    assert any("no guarantee" in note for note in lb.table(case).notes)


COMBINATION = """import lqdbounds as lb
class Lock(lb.Rule):
    def accept(self, switch, port):
        if list(switch.sizes[:5]) == [3, 1, 4, 1, 5]:
            return False
        return switch.sizes[port] * switch.ports < switch.buffer
"""


def test_a_search_is_never_worse_than_its_start(cli):
    Path("lock.py").write_text(COMBINATION)
    lap = [(1, 3), (2, 1), (3, 4), (4, 1), (5, 5), (9, 90)]
    rows = [f"{1 + 90 * n},{port},{packets}" for n in range(9) for port, packets in lap]
    Path("mine.csv").write_text("\n".join(["slot,queue,packets", *rows]))
    line = ["--policy", "lock.py:Lock", "--buffer", 90, "--ports", 9, "--json"]
    own = cli("simulate", "mine.csv", *line, "--order", "file").json["rows"][-1]["ratio"]
    assert cli("worst-case", *line, *QUICK, "--start", "mine.csv").json["ratio"] >= own > 6
    line = ["worst-case", "--policy", "lqd", "--ports", 5, "--buffer", 90, "--start", "mine.csv"]
    assert cli(*line).refuses("mine.csv", "6 queues", "5 ports")
