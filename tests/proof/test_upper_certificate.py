"""The rows of Theorem G's certificate hold for true solutions, which a small ρ has."""

from math import ceil, floor

import numpy as np
import pytest
from instances import ROOT

import lqdbounds as lb
from lqdbounds.proof import checker
from lqdbounds.proof.checker import CELLS, LENGTH, SOURCES, UNIT, Box

STORED = ROOT / "results/certificates/upper.json"
POINTS = 50
WINDOW = CELLS * POINTS
ETA = 0.15


def windows(height):
    sums = np.cumsum(height) / WINDOW
    return sums[WINDOW:] - sums[:-WINDOW]


def solution(rho, seed):
    """Λ and V, by iteration: Λ becomes the largest that the last windows allow."""
    rng = np.random.default_rng(seed)
    last = LENGTH * POINTS
    low = np.interp(np.arange(last + 1), np.linspace(0, last, 40), rng.uniform(-0.05, 0.3, 40))
    low = np.clip(low, 0, ETA)
    low[0] = 0
    low[SOURCES * POINTS :] = ETA
    sources = np.flatnonzero(low < ETA)
    apart = (np.arange(last + 1) - sources[:, None]) / WINDOW
    factor = np.where(apart >= 0, rho - apart + low - low[sources, None], 0).clip(1e-9)
    height = np.ones(last + 1)
    for _ in range(25):
        allowed = (windows(height)[sources, None] / factor).min(axis=0)
        height = np.minimum.accumulate(allowed[::-1])[::-1]
        height = np.minimum(height, 100 * height[0])
        height /= windows(height)[0]
    assert (height * factor <= windows(height)[sources, None]).all(), "not a solution"
    return height, low


def broken_rows(rho, height, low, *, tight):
    cells = [column[1:].reshape(LENGTH, POINTS).mean(axis=1) for column in (height, low)]
    values = np.concatenate([*cells, windows(height)[::POINTS][: SOURCES + 1]])
    box = Box(round(rho * UNIT), round(ETA * UNIT))
    if tight:
        box.low = [floor(value * UNIT) for value in values]
        box.high = [ceil(value * UNIT) for value in values]
        dips = np.flatnonzero(low < ETA)
        box.dip = [int(dips[dips <= i * POINTS].max()) // POINTS for i in range(SOURCES)]
    # The checker refuses so small a ρ, for which the last rows (R2) would divide by w ≤ 0.
    void = [box.row_2(j) for j in range(int(rho * CELLS), SOURCES - 1)]
    rows = [row for row in box.rows() if row not in void]
    sides = [(sum(c * values[x] for x, c in row.terms), row.limit) for row in rows]
    return sum(left > limit + 1e-3 for left, limit in sides)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_the_rows_hold_for_a_true_solution_and_not_with_a_larger_rho(seed):
    height, low = solution(1.31, seed)
    assert broken_rows(1.31, height, low, tight=False) == 0
    assert broken_rows(1.31, height, low, tight=True) == 0
    assert broken_rows(1.45, height, low, tight=True) > 0


def test_verify_says_what_the_certificate_proves_and_what_it_does_not(cli):
    shown = cli("verify", STORED).prose
    assert "is at most 1.574" in shown
    assert "which this checker does not check" in shown
    assert cli("records", STORED).refuses("upper bound")


def test_the_certificate_does_not_prove_a_smaller_rho():
    assert not lb.verify(checker.load(STORED) | {"rho": "1.558"}).valid


@pytest.mark.slow
def test_the_certificate_is_found_afresh():
    assert lb.certify_upper().claims == {"lqd_upper": "1.574"}
