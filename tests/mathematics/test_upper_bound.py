"""The upper bound's proof, step by step, on random sequences of levels (None: no overflow)."""

import random
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from math import e, inf, log

import numpy as np
import pytest
import reference
from instances import notes_of, random_rows

import lqdbounds as lb
from lqdbounds.core import ceiling
from lqdbounds.simulation.trace import prices as pricing

RHO, ERROR = e / (e - 1), 1e-9
R = RHO - 1


def phi(s):
    return 1 + log(1 - s / RHO) if s < 1 else 0


def w(s):
    return R + (RHO - s) * (phi(s) - 1) if s < 1 else 0


def plain_prices(levels):
    y = []
    for level in reversed(levels):
        later, low, high = list(accumulate([0, *y])), 0, 1
        if level is None or sum(map(phi, later)) <= level:
            high = 0
        for _ in range(50 * high):
            middle = (low + high) / 2
            fits = sum(phi(middle + s) for s in later) <= level
            low, high = (low, middle) if fits else (middle, high)
        y.insert(0, high)
    return y


def random_levels(seed, buffer, slots):
    rng, levels = random.Random(seed), []
    while len(levels) < slots:
        level = rng.choice([None, rng.randrange(buffer), rng.randrange(buffer)])
        levels += [level] * rng.randint(1, slots // 3)
    return levels + [None] * buffer


@pytest.mark.parametrize("seed", range(25))
def test_the_two_facts_and_the_two_steps(seed):
    buffer = 2 + seed % 6
    levels = random_levels(seed, buffer, 15)
    y = plain_prices(levels)
    sums = [list(accumulate(y[t:])) for t in range(len(y) + 1)]
    total = [sum(map(w, each)) for each in sums]

    @cache
    def psi(t, q, o):
        if o >= q:
            return max(-total[t], -R * q + sum(max(1 - s, 0) for s in sums[t][q:o]))
        ends = [(d, s) for d, s in enumerate(sums[t], 1) if d >= q and s <= 1]
        return max([-total[t]] + [-R * d - (q - o) * (1 - s) for d, s in ends])

    states = list(product(range(buffer + 1), repeat=2))
    for t, level in enumerate(levels[:-buffer]):
        for z in (0, y[t] / 3, y[t]):
            assert total[t] + z * (level or 0) <= sum(w(s - z) for s in sums[t]) + ERROR
        for q in range(buffer + 1 if level is None else level, buffer + 1):
            assert total[t] + sum(max(1 - s, 0) for s in sums[t][q:]) <= R * q + ERROR
        for (q, o), (q2, o2) in product(states, states):
            if (q2 >= q and o2 - q2 <= o - q) or (level is not None and q2 >= level):
                assert psi(t, q2, o2) <= psi(t, q, o) + ERROR
        for q, o in (each for each in states if level is None or each[0] <= level + 1):
            profit = (o > 0) - RHO * (q > 0) + y[t] * (q - o)
            assert profit + psi(t + 1, max(q - 1, 0), max(o - 1, 0)) <= psi(t, q, o) + ERROR


def most_profit(levels, buffer, rho):
    """The most that one queue can earn, by a dynamic program over its sizes (q, o)."""
    q, o = np.indices((buffer + 1, buffer + 1))
    best = np.where(q + o == 0, 0, -inf)
    for level, y in zip(levels[::-1], plain_prices(levels)[::-1], strict=True):
        kept = (
            (o > 0) - rho * (q > 0) + y * (q - o) + best[np.maximum(q - 1, 0), np.maximum(o - 1, 0)]
        )
        if level is not None:
            kept[level + 2 :] = -inf
        best = np.maximum.accumulate(kept, axis=1)  # OPT may drop packets
        for size in range(buffer - 1, -1, -1):  # a packet arrives, and LQD keeps it
            best[size] = np.maximum(best[size], np.append(best[size + 1, 1:], best[size + 1, -1]))
        if level is not None:  # LQD loses packets, and OPT holds whatever it likes
            best = np.maximum(best, kept[level:].max())
    return best[0, 0]


def test_no_queue_earns_anything_but_one_would_with_a_smaller_rho():
    cases, rng = [random_levels(seed, 60, 60) for seed in range(15)], random.Random(0)
    for _ in range(25):  # levels that grow with age, as in the lower bound
        first, rise = rng.uniform(5, 30), rng.uniform(0.3, 1.5)
        cases.append(
            [min(int(first + rise * t), 59) for t in range(rng.randint(20, 90))] + [None] * 60
        )
    assert max(most_profit(levels, 60, RHO) for levels in cases) <= ERROR
    assert any(most_profit(levels, 60, 1.56) > 1e-3 for levels in cases)


@pytest.mark.parametrize("seed", range(40))
def test_the_prices_and_profits_of_a_trace_equal_plain_ones(seed):
    rows, buffer = random_rows(seed, buffer=12)
    trace = lb.Trace.from_rows([*rows, (0, 1, 1)])
    found = lb.prices(trace, buffer=buffer)
    sizes = np.zeros((2, trace.slot[-1] + buffer + 1, len(trace.labels)))
    for own, policy in zip(sizes, (lb.LQD(), reference.LateQD(trace)), strict=True):
        kept = notes_of(policy, trace, buffer, sizes=True).sizes
        for slot, row in zip(found.slots, kept, strict=True):
            own[slot:] = np.maximum(row - np.arange(len(own) - slot)[:, None], 0)
    q, o = sizes
    levels = [None] * len(q)
    for slot in found.slots:
        before = np.maximum(q[slot - 1] - 1, 0).sum() if slot else 0
        if before + trace.packets[trace.slot == slot].sum() > buffer:
            levels[slot] = q[slot].max() - 1
    y = np.array(plain_prices(levels))
    assert found.prices == pytest.approx(y[found.slots], abs=1e-9)
    profits = ((o > 0) - RHO * (q > 0) + y[:, None] * (q - o)).sum(axis=0)
    assert found.profits == pytest.approx(profits, abs=1e-7) and profits.max() <= ERROR


@pytest.mark.parametrize(
    "line",
    [
        "simulate --k 30 --buffer 272",
        "simulate t.csv --buffer 272",
        "solve --k 30 --buffer 272",
        "adversary --k 30 --buffer 272 --policy lqd --cycles 9",
        "sweep --k 30 --workers 1",
        "draw run --k 4 --buffer 6",
        "draw prices t.csv --buffer 272",
    ],
)
def test_a_ratio_above_the_bound_is_a_failed_check(cli, monkeypatch, line):
    cli("trace", "--k", 30, "--buffer", 272, "--out", ".", "--name", "t")
    monkeypatch.setattr(ceiling, "EVERY_SWITCH", Fraction(1))
    assert cli(*line.split()).refuses("Theorem G forbids", status=1)


def test_the_comparison_with_rho_is_exact_and_a_profit_is_an_error(monkeypatch):
    ceiling.check_ceiling(4 * 10**18, 3 * 10**18, 2, 5)
    with pytest.raises(lb.CheckError):
        ceiling.check_ceiling(4 * 10**18 + 1, 3 * 10**18, 2, 5)
    lb.prices(lb.phi(4, 6))
    monkeypatch.setattr(pricing, "RHO", 0.5)
    with pytest.raises(lb.CheckError, match="positive profit"):
        lb.prices(lb.phi(4, 6))
