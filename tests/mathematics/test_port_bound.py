"""Theorems F and G, step by step on hill-climbed runs. Each step has a control that must fail."""

import json
from fractions import Fraction
from math import e

import pytest
import reference
from instances import ROOT
from phases import Phase, climbed, lqd_sizes

import lqdbounds as lb
from lqdbounds.core import ceiling

ERROR = 1e-9
RHO_3 = 18 / 13


def own_models(phase):
    return [(period.start, period.stop) for period in phase.long]


def lead(phase, rows, rho):
    return reference.flow_optimum(rows, 8) - rho * reference.lqd(rows, 8, "oldest")


def lemma_1(phase, rows, control):
    p = phase.prices(own_models(phase), RHO_3)
    earned = sum(phase.earns(each, p, p, RHO_3) for each in phase.periods)
    return lead(phase, rows, RHO_3) - earned + control


def lemma_2(phase, rows, control):
    p = phase.prices(own_models(phase), RHO_3)
    return max(
        phase.earns(each, p, p, RHO_3)
        - (phase.model(each.start, each.stop, p, p, RHO_3) - control if each in phase.long else 0)
        for each in phase.periods
    )


def lemma_3(phase, rows, control):
    """In each slot, the weight that lasts to an index is at most ν / (ρ − ω)."""
    models = own_models(phase)
    p = phase.prices(models, RHO_3)
    worst = -1
    for v in range(phase.T):
        lasting = [sum(s <= v and stop >= m for s, stop in models) for m in range(phase.T + 1)]
        nu = lasting[v + 1] * (RHO_3 - phase.placed(p, v + 1, 0, v))
        for m in range(phase.T + 1):
            omega = phase.placed(p, m, 0, v)
            if omega < 1 - ERROR and (m == 0 or phase.slot_of(m - 1) <= v):
                worst = max(worst, lasting[m] * (RHO_3 - omega) - nu * (1 - control))
    return worst


def theorem_f(phase, rows, control):
    rho = RHO_3 - control
    p = phase.prices(own_models(phase), rho)
    return sum(phase.earns(each, p, p, rho) for each in phase.periods)


def lemma_4(phase, rows, control):
    p = phase.prices(own_models(phase), 1.582)
    earned = sum(phase.earns(each, p, p, 1.582) for each in phase.periods)
    return earned + (0.089 + control) * len(phase.long)


def with_debt(phase, rho):
    p = phase.prices(own_models(phase), rho, 0.15)
    return p, phase.moved(p, rho, 64)


def lemma_5(phase, rows, control):
    """Some model queue earns nearly as much as the period, or that earns nothing."""
    p, y = with_debt(phase, 1.56)
    worst = -1
    for each in phase.periods:
        indices = [m for m in range(each.stop + 1) if phase.slot_of(m) >= each.start]
        close = [phase.model(each.start, m, p, y, 1.56) + 0.15 - control for m in indices]
        worst = max(worst, phase.earns(each, p, y, 1.56) - max([-control, *close]))
    return worst


def lemma_7(phase, rows, control):
    """The debt stays small, and the weighted model queues earn nothing."""
    rho = 1.56 - control
    p, y = with_debt(phase, rho)
    debt = max(sum(y[:k]) - sum(p[:k]) for k in range(phase.T + 1))
    earned = sum(phase.model(*each, p, y, rho) for each in own_models(phase))
    return max(debt - 0.15 - 1 / 64, earned)


STEPS = {
    lemma_1: 0.5,
    lemma_2: 0.05,
    lemma_3: 0.02,
    theorem_f: 0.37,
    lemma_4: 3,
    lemma_5: 0.6,
    lemma_7: 0.38,
}
"""Each gives by how much its step fails. With it, a change that must make it fail."""


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.__name__)
def test_a_step_holds_and_its_control_fails(step, seed):
    assert -9 < climbed(lambda phase, rows: step(phase, rows, 0), seed) <= 1e-7
    assert climbed(lambda phase, rows: step(phase, rows, STEPS[step]), seed) > 1e-7


def test_the_worked_example_of_the_manual():
    trace = lb.load_trace(ROOT / "configs/traces/two-periods.csv")
    rows = list(zip(*(column.tolist() for column in trace.rows), strict=True))
    phase = Phase(lqd_sizes(rows, 2, 4), 4)
    p = phase.prices(own_models(phase), 4 / 3)
    assert [(phase.slot_of(m), price) for m, price in enumerate(p) if price] == [(1, 2 / 3), (4, 1)]
    earned = [phase.earns(each, p, p, 4 / 3) for each in phase.periods]
    assert earned == pytest.approx([-5 / 3, -1 / 3])
    p = phase.prices(own_models(phase), 1.56, 0.15)
    assert phase.moved(p, 1.56, 1600) == pytest.approx(p)
    earned = [phase.earns(each, p, p, 1.56) for each in phase.periods]
    assert earned == pytest.approx([-2.69, -0.9])
    assert (lb.simulate(trace, buffer=4).opt, reference.lqd(rows, 4, "oldest")) == (10, 9)


def test_the_constants():
    assert [ceiling.port_bound(n) for n in (1, 2, 3)] == [1, Fraction(4, 3), Fraction(18, 13)]
    bounds = [ceiling.port_bound(n) for n in range(1, ceiling.MOST_PORTS + 1)]
    assert bounds == sorted(bounds)
    assert ceiling.EVERY_SWITCH < bounds[-1] < e / (e - 1)
    stored = json.loads((ROOT / "results/certificates/upper.json").read_text())
    assert Fraction(stored["claims"]["lqd_upper"]) == ceiling.EVERY_SWITCH
    assert Fraction(stored["rho"]) == ceiling.LARGE_BUFFER
    assert Fraction(stored["eta"]) == ceiling.DEBT
    statement = (ROOT / "formal/Statement.v").read_text()
    assert f"<= {stored['claims']['lqd_upper']} * " in statement
    assert f"<= ({stored['rho']} + {stored['eta']} / INR l) * " in statement


@pytest.mark.parametrize(
    ("ports", "buffer", "upper", "theorem"),
    [
        (None, None, "1.57400000", "G"),
        (2, None, "1.33333334", "F"),
        (16, 65536, "1.53615347", "F"),
        (64, 65536, "1.56014663", "G"),
        (10**9, None, "1.57400000", "G"),
        (1000, 12000, "1.57363637", "G"),
        (1000, 12001, "1.57250000", "G"),
        (1000, 1000, "1.57400000", "G"),
    ],
)
def test_the_least_bound_for_a_switch(ports, buffer, upper, theorem):
    result = lb.theorems(ports=ports, buffer=buffer)
    assert (result.upper, result.theorem) == (upper, theorem)


def test_the_command_does_not_put_a_switch_above_the_lower_bound(cli):
    shown = cli("theorems", "--ports", 3).prose
    assert "at most 1.38461539 for N = 3" in shown
    assert "between" not in shown
    assert "no effect" in cli("theorems", "--buffer", 3).err
    assert cli("theorems", "--ports", 0).refuses("ports must be at least 1")


@pytest.mark.parametrize(("ports", "buffer"), [(1, 4), (2, 5), (2, 12), (3, 4), (3, 7), (4, 6)])
@pytest.mark.parametrize("ties", ["oldest", "newest"])
def test_no_exact_ratio_is_above_the_bound(ports, buffer, ties):
    case = lb.worst_case(lb.LQD(ties), ports, buffer)
    assert case.exact <= ceiling.port_bound(ports)
    assert case.theorem == "F"


def test_on_two_ports_the_two_sides_meet():
    assert lb.worst_case("lqd", 2, 5).exact == ceiling.port_bound(2)
