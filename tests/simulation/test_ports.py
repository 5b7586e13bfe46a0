"""Simulating schedules on a given number of ports."""

import random

import pytest
import reference
from instances import seeds, with_ports

import lqdbounds as lb
from lqdbounds.core.choices import Ties
from lqdbounds.model.policies.shipped import SHIPPED, shipped_class
from lqdbounds.simulation.schedule import runs as schedules
from lqdbounds.simulation.trace.lqd_total import lqd_total
from lqdbounds.simulation.trace.opt_total import opt_total


@pytest.mark.parametrize("ties", [None, *Ties])
def test_long_runs_on_ports_equal_those_of_their_traces(ties):
    for seed in range(100):
        rng = random.Random(seed)
        k = rng.randint(2, 70)
        schedule = lb.phi(k, rng.randint(k // 2, k * k), k + rng.choice([0, 1, 3, k // 2]))
        trace = lb.arrivals(schedule, 9)
        if ties is None:
            expected = opt_total(trace, schedule.buffer)
        else:
            expected = lqd_total(trace, schedule.buffer, ties)
        assert schedules.run(schedule, 9, ties).total == pytest.approx(expected, rel=1e-12), seed


@pytest.mark.parametrize("seed", seeds(80))
def test_the_simulator_equals_the_plain_one_on_the_trace(seed):
    schedule, cycles = with_ports(seed, seed % 4 == 0), 1 + seed % 6
    rows, trace = reference.arrivals_of(schedule, cycles), lb.arrivals(schedule, cycles)
    assert sorted(rows) == list(zip(trace.slot, trace.queue, trace.packets, strict=True))
    assert len(trace.labels) <= schedule.ports == trace.ports
    for ties in Ties:
        totals = lb.simulate(schedule, cycles=cycles, ties=ties)
        assert totals.lqd == pytest.approx(float(reference.lqd(rows, schedule.buffer, ties)))
    assert totals.opt == opt_total(trace, schedule.buffer)


@pytest.mark.parametrize("seed", seeds(25))
def test_against_the_adversary_opt_reaches_its_rate_and_no_policy_passes_its_bound(seed):
    schedule = with_ports(seed)
    bounds = lb.solve(schedule, solver="highs")
    for make in map(shipped_class, SHIPPED):
        duel = lb.adversary(schedule, make(), 20)
        trace = duel.trace()
        assert len(trace.labels) <= schedule.ports and trace.packets.max() == schedule.buffer
        assert duel.opt == opt_total(trace, schedule.buffer) >= 20 * bounds.opt - 1e-6
        assert duel.sent == lb.policy_total(make(), trace, schedule.buffer)
        assert duel.rate <= bounds.online + 1e-6


def test_oldest_ties_are_not_covered_once_ports_are_used_again():
    def exceeds(schedule):
        return (
            schedules.run(schedule, 200, Ties.OLDEST).sent
            > 200 * lb.solve(schedule, solver="highs").lqd + 1
        )

    assert any(map(exceeds, map(with_ports, range(60))))
    assert "oldest" not in lb.table(lb.solve(lb.phi(4, 6, ports=4))).notes[0]


def test_a_schedule_is_refused_at_the_first_slot_that_needs_too_many_ports():
    with pytest.raises(lb.InputError, match=r"slot 6: 9 queues .* 8 ports; the schedule needs 11"):
        lb.Schedule(50, [(2,), (5, 3, 1), (10, 0, 1)], ports=8)
