"""Theorem D: if the buffer's size changes from slot to slot, LQD's ratio is e/(e − 1)."""

import random
from fractions import Fraction
from math import e

import pytest
import reference

from lqdbounds.core.ceiling import port_bound


def formula(ports, deaths):
    harmonic = sum(Fraction(1, n) for n in range(ports - deaths + 1, ports + 1))
    return 1 / (1 - (1 - Fraction(deaths, ports)) * harmonic)


def staircase(ports, deaths, slots):
    """One round, and the slot that ends it. LQD treats all live queues alike, so any may die."""
    buffers = [1, *(ports + slots * min(t, deaths) for t in range(1, slots + 1)), 1]
    rows = [
        (t, port, buffers[t])
        for t in range(1, slots + 1)
        for port in range(min(t - 1, deaths), ports)
    ]
    return [*rows, (slots + 1, 0, 0)], buffers


@pytest.mark.parametrize(("ports", "deaths"), [(2, 1), (3, 2), (8, 5)])
def test_the_staircase_holds_lqd_to_the_formula(ports, deaths):
    slots = 300
    rows, buffers = staircase(ports, deaths, slots)
    sent = reference.lqd(rows, buffers, "fractional")
    assert reference.flow_optimum(rows, buffers) >= ports * slots - 1e-6
    assert ports * slots / sent == pytest.approx(formula(ports, deaths), rel=0.015)


def test_the_formula_rises_to_the_upper_bound():
    ratios = [formula(ports, round(ports * (1 - 1 / e))) for ports in (2, 3, 8, 64, 4096)]
    assert ratios[:2] == [Fraction(4, 3), Fraction(18, 13)]
    assert ratios == sorted(ratios)
    assert 0 < e / (e - 1) - ratios[-1] < 0.0003


@pytest.mark.parametrize("ports", [2, 3, 4, 8, 16, 64])
def test_the_best_staircase_meets_theorem_f(ports):
    assert max(formula(ports, deaths) for deaths in range(ports)) == port_bound(ports)


@pytest.mark.parametrize("ties", ["oldest", "newest"])
def test_lqd_keeps_its_bound(ties):
    rng = random.Random(0)
    inputs = [staircase(ports, deaths, 12) for ports, deaths in ((2, 1), (3, 2), (5, 3))]
    for _ in range(100):
        buffers = [rng.choice([1, 2, 5, 12]) for _ in range(20)]
        rows = [(rng.randint(1, 7), rng.randrange(4), rng.randint(1, 12)) for _ in range(9)]
        inputs.append(([*rows, (19, 0, 0)], buffers))  # the drain, too, is under changing sizes
    ratios = [reference.flow_optimum(*each) / reference.lqd(*each, ties) for each in inputs]
    assert 1.2 < max(ratios) <= port_bound(5)
