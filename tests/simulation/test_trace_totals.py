"""LateQD and LQD on arbitrary arrivals."""

import numpy as np
import pytest
import reference
from instances import fed, random_rows, random_schedule

from lqdbounds import Totals, simulate
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError
from lqdbounds.model import row_order
from lqdbounds.model.schedule import phi
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.schedule.runs import simulate_schedule
from lqdbounds.simulation.trace.lqd_total import lqd_total
from lqdbounds.simulation.trace.opt_total import opt_total


def simulate_trace(trace, buffer, ties):
    """By the kernels that give totals only; the public function must agree."""
    totals = Totals(opt_total(trace, buffer), lqd_total(trace, buffer, ties), ties)
    assert simulate(trace, buffer=buffer, ties=ties) == totals
    return totals


@pytest.mark.parametrize(
    ("rows", "buffer", "expected"),
    [
        (fed(4, [1, 2], [2, 3], [3]), 4, (7, 7, 7)),
        (fed(6, [1, 2], [2, 3, 4], [3, 4, 5, 6]), 6, (18, 17, 17)),
        (reference.arrivals_of(phi(4, 6), 2), 6, (32, 29, 31)),
    ],
)
def test_the_figures_of_the_paper(rows, buffer, expected):
    trace = Trace.from_rows(rows)
    lqd = [lqd_total(trace, buffer, ties) for ties in (Ties.OLDEST, Ties.NEWEST)]
    assert (opt_total(trace, buffer), *lqd) == expected


@pytest.mark.parametrize("seed", range(150))
def test_late_qd_equals_the_flow_lp_so_fractional_packets_gain_nothing(seed):
    rows, buffer = random_rows(seed)
    expected = reference.flow_optimum(rows, buffer)
    assert opt_total(Trace.from_rows(rows), buffer) == pytest.approx(expected, abs=1e-6)


def test_late_qd_equals_exhaustive_search():
    for seed in range(300):
        rows, buffer = random_rows(seed, queues=3, slots=6, rows=10, buffer=5)
        expected = reference.exhaustive_optimum(rows, buffer)
        assert opt_total(Trace.from_rows(rows), buffer) == expected, seed


@pytest.mark.parametrize("ties", Ties)
@pytest.mark.parametrize(("cases", "size"), [(500, ()), (25, (60, 150, 900, 300))])
def test_lqd_equals_the_plain_one(ties, cases, size):
    for seed in range(cases):
        rows, buffer = random_rows(seed, *size)
        expected = reference.lqd(rows, buffer, ties)
        total = lqd_total(Trace.from_rows(rows), buffer, ties)
        assert total == pytest.approx(expected, rel=1e-12), seed


@pytest.mark.parametrize("ties", Ties)
def test_the_trace_of_a_schedule_gives_the_totals_of_the_schedule(ties):
    for seed in range(150):
        schedule, cycles = random_schedule(seed, crowded=seed % 4 == 0), 1 + seed % 40
        on_trace = simulate_trace(Trace.from_schedule(schedule, cycles), schedule.buffer, ties)
        on_schedule = simulate_schedule(schedule, cycles, ties)
        assert on_trace.opt == on_schedule.opt, seed
        assert on_trace.lqd == pytest.approx(on_schedule.lqd, rel=1e-12), seed


def test_a_schedule_exports_its_arrivals():
    for seed in range(50):
        schedule = random_schedule(seed)
        trace = Trace.from_schedule(schedule, 3)
        rows = list(zip(trace.slot, trace.queue, trace.packets, strict=True))
        assert rows == reference.arrivals_of(schedule, 3)


@pytest.mark.parametrize("ties", Ties)
def test_late_slots_change_nothing(ties):
    for seed in range(50):
        rows, buffer = random_rows(seed)
        late = [(slot + 10**18 - 30, queue, packets) for slot, queue, packets in rows]
        early_totals, late_totals = (
            simulate_trace(Trace.from_rows(r), buffer, ties) for r in (rows, late)
        )
        assert early_totals == late_totals


@pytest.mark.parametrize("ties", Ties)
def test_billions_of_packets(ties):
    billion = 10**9
    rows = [(1, "a", 4 * billion), (5 * billion, "a", 3 * billion), (6 * billion, "b", 3 * billion)]
    totals = simulate_trace(Trace.from_rows(rows), 3 * billion, ties)
    assert (totals.opt, totals.lqd) == (7 * billion, 7 * billion)


def test_labels_are_compared_as_numbers_only_if_all_are():
    def order(*labels):
        return Trace.from_rows((1, label, 1) for label in labels).labels

    assert order("10", "9", "-1.5") == ["-1.5", "9", "10"]
    assert order("10", "9", "x") == ["10", "9", "x"]
    with pytest.warns(UserWarning, match="one queue"):
        assert order("6", "6.0") == ["6"]
    with pytest.raises(InputError, match=r"'1\.1' and '1\.10'"):
        order("1.1", "1.10")


def test_a_trace_without_packets_has_ratio_one():
    totals = simulate_trace(Trace.from_rows([(1, 1, 0)]), 5, Ties.OLDEST)
    assert (totals.opt, totals.lqd, totals.ratio) == (0, 0, 1)


def test_a_total_that_would_overflow_is_refused():
    with pytest.raises(InputError, match="number of packets"):
        Trace.from_rows((slot, 1, 10**18) for slot in range(19))


@pytest.mark.parametrize("many", [0, row_order.MANY])
def test_rows_are_sorted_as_by_a_plain_stable_sort(many, monkeypatch):
    monkeypatch.setattr(row_order, "MANY", many)
    for seed in range(300):
        rng = np.random.default_rng(seed)
        n, first, renumber = rng.integers(0, 60), rng.integers(0, 10**12), rng.permutation(5)
        slot = first + rng.integers(0, rng.integers(1, 50), n)
        queue, packets = rng.integers(0, 5, n), rng.integers(0, 3, n)
        rows = [row for row in zip(slot, renumber[queue], packets, strict=True) if row[2]]
        found = row_order.by_slot(slot, queue, packets, renumber)
        assert list(zip(*found, strict=True)) == sorted(rows, key=lambda row: row[0]), seed
