"""The queue-by-queue simulator, against plain ones."""

import numpy as np
import pytest
import reference
from instances import notes_of, random_rows

import lqdbounds as lb
from lqdbounds import LQD, Trace, View, policy_total
from lqdbounds.core.choices import Ties
from lqdbounds.model.policies.shipped import SHIPPED, shipped_class
from lqdbounds.simulation.trace import side_by_side
from lqdbounds.simulation.trace.lqd_total import lqd_total
from lqdbounds.simulation.trace.opt_total import opt_total


class Interpreted:
    def __init__(self, policy):
        self.push_out, self.keep = policy.push_out, policy.keep


def plain(name, ports, buffer):
    """The reference knows a profile by its steps."""
    return lb.Profile().steps(ports, buffer) if name == "profile" else name


@pytest.mark.parametrize("order", ["queue", "file"])
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_policy_equals_the_plain_one(name, order):
    for seed in range(60):
        rows, buffer = random_rows(seed, buffer=20)
        rows = [(0, queue, 0) for queue in range(9)] + rows
        trace = Trace.from_rows(rows, order)
        listed = rows if order == "file" else sorted(rows)
        sent, used = reference.packet_by_packet(plain(name, 9, buffer), listed, 9, buffer)
        edges = np.arange(0, trace.slot.max(initial=-1) + 1, 3)
        peaks = [max(used[t : min(t + 3, trace.slot[-1] + 1)]) for t in edges]
        shipped = shipped_class(name)()
        for policy in (
            [shipped] if isinstance(shipped, lb.Rule) else [shipped, Interpreted(shipped)]
        ):
            notes = notes_of(policy, trace, buffer, edges=edges)
            assert (notes.sent.tolist(), notes.peaks.tolist()) == (sent, peaks), seed


def test_opt_equals_the_plain_one_in_every_slot():
    for seed in range(80):
        rows, buffer = random_rows(seed, rows=20)
        trace = Trace.from_rows(rows)
        fast, slow = (
            notes_of(policy, trace, buffer, sizes=True)
            for policy in (None, reference.LateQD(trace))
        )
        assert (fast.sizes.tolist(), fast.sent.tolist()) == (
            slow.sizes.tolist(),
            slow.sent.tolist(),
        )


@pytest.mark.parametrize("scale", [1, 10**11])
def test_both_simulators_of_traces_agree(scale):
    for seed in range(200):
        rows, buffer = random_rows(seed, 60, 150, 900, 300)
        trace, buffer = (
            Trace.from_rows([(t * scale, q, n * scale) for t, q, n in rows]),
            buffer * scale,
        )
        assert notes_of(None, trace, buffer).sent.sum() == opt_total(trace, buffer)
        for ties in (Ties.OLDEST, Ties.NEWEST):
            assert policy_total(LQD(ties), trace, buffer) == lqd_total(trace, buffer, ties)


def test_a_derived_policy_runs_its_own_code():
    class Refuses(LQD):
        def keep(self, view):
            return view.held

    assert policy_total(Refuses(), Trace.from_rows([(1, 1, 5)]), 5) == 0


def test_a_view_has_five_fields_and_knows_the_ports():
    class Looks(LQD):
        def keep(self, view):
            slot, buffer, numbers, held, arriving = self.view = view
            assert (slot, buffer, numbers.tolist()) == (1, 5, [1])
            return held + arriving

    policy_total(policy := Looks(), Trace.from_rows([(1, "a", 0), (1, "b", 2), (1, "c", 0)]), 5)
    for view in (policy.view, policy.view._replace(slot=2)):
        assert (view.ports, view.port.tolist(), view.labels) == (3, [1], ["b"])
    assert View._make(policy.view).labels == ["2"]


def test_lqd_cuts_offers_that_add_up_past_int64():
    many = np.full(10**6, 10**14)
    assert set(LQD().keep(View(1, 10**14, np.arange(10**6), 0 * many, many))) == {10**8}


@pytest.mark.filterwarnings("ignore:no policy drops")
@pytest.mark.parametrize("seed", range(20))
def test_the_figures_by_queue_equal_the_plain_ones(seed, monkeypatch):
    rows, buffer = random_rows(seed)
    ports = max(queue for _, queue, _ in rows)
    rows = [(0, 1, 1), *rows, *((0, queue + 1, 0) for queue in range(ports))]
    trace = lb.Trace.from_rows(rows, "file")
    result = lb.compare(trace, list(SHIPPED), buffer=buffer)
    for name, outcome in zip(SHIPPED, result.outcomes, strict=True):
        sent, used = reference.packet_by_packet(
            plain(name, ports, buffer), [(t, q - 1, n) for t, q, n in rows], ports, buffer
        )
        assert result.details.sent[outcome.label].tolist() == sent
        assert result.details.peaks[outcome.label].tolist() == used[: trace.slot[-1] + 1]
        held = sorted(used[: trace.slot[-1] + 1])
        assert outcome.mean_occupancy == pytest.approx(np.mean(held))
        assert outcome.p99_occupancy == np.quantile(held, 0.99, method="inverted_cdf")
        assert outcome.dropped == sum(n for _, _, n in rows) - sum(sent)
    monkeypatch.setattr(side_by_side, "goes_by_queue", lambda *_: False)
    assert lb.simulate(trace, buffer=buffer) == result.totals


@pytest.mark.parametrize("policy", ["complete-sharing", Interpreted(LQD())])
def test_the_occupancy_counts_the_slots_between_arrivals(policy):
    trace = Trace.from_rows([(1, "a", 30), (1, "b", 10), (1000, "a", 50)])
    outcome = lb.compare(trace, [policy], buffer=40).outcomes[1]
    assert outcome.mean_occupancy == (465 + 55 + 40) / 1000
    assert outcome.p99_occupancy == 22  # only 40, 40, 38, …, 24 are above it
