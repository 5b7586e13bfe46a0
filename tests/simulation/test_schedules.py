import numpy as np
import pytest
import reference
from instances import config, named, random_schedule, seeds

from lqdbounds import LQD, InputError, Schedule, Trace, phi, simulate, solve
from lqdbounds.core.choices import Ties
from lqdbounds.simulation.policy.switch import decisions
from lqdbounds.simulation.schedule import runs as schedules
from lqdbounds.simulation.schedule.dying_queues import dying_queues


@pytest.mark.parametrize(
    ("schedule", "cycles", "opt", "oldest", "newest"),
    [
        (phi(4, 6), 2, 32, 29, 31),
        (named("k300"), 14, 1603947, 1131473, 1134073),
        (named("burst"), 200, 34877054, 23861677, 23947366),
        (named("pulse"), 20, 863935, 610045, 612754),
    ],
)
def test_reference_totals(schedule, cycles, opt, oldest, newest):
    for ties, expected in (("oldest", oldest), ("newest", newest)):
        totals = simulate(schedule, cycles=cycles, ties=ties)
        assert (totals.opt, totals.lqd) == (opt, expected)


@pytest.mark.parametrize(
    ("ties", "rate"), [("oldest", 79403), ("newest", 79595), ("fractional", 79487.642)]
)
def test_lqd_sends_more_than_the_published_total(ties, rate):
    short, long = (simulate(named("k300"), cycles=n, ties=ties).lqd for n in (100, 200))
    assert (long - short) / 100 == pytest.approx(rate, abs=1e-3)


def test_the_largest_simulation_of_the_paper(cli):
    ratio = cli("simulate", config("k300000"), "--json").json["ratio"]
    assert 1.44546086 < ratio == pytest.approx(1.4455838, abs=1e-7)


@pytest.mark.parametrize("crowded", [False, True])
@pytest.mark.parametrize("seed", seeds(40))
def test_the_fast_simulator_equals_the_plain_one(seed, crowded, monkeypatch):
    monkeypatch.setattr(schedules, "CHUNK", 7)
    schedule = random_schedule(seed, crowded)
    rows = reference.arrivals_of(schedule, 3)
    for ties in Ties:
        totals = simulate(schedule, cycles=3, ties=ties)
        assert totals.lqd == pytest.approx(float(reference.lqd(rows, schedule.buffer, ties)))
    assert totals.opt == round(reference.flow_optimum(rows, schedule.buffer))


def test_totals_past_int64_are_exact():
    totals = simulate(Schedule(10**14, [(1, 10**14, 10**14)]), cycles=10**6)
    assert totals.opt == totals.lqd == 10**20


@pytest.mark.parametrize(("k", "buffer"), [(4, 6), (12, 40), (30, 250)])
def test_the_counts_of_dying_queues_equal_a_run_queue_by_queue(k, buffer):
    counts, trace = dying_queues(k, buffer, 3), Trace.from_schedule(phi(k, buffer), 3)
    sizes = np.zeros((3 * k, 3 * k), int)
    for view, kept in decisions(LQD(), trace, buffer):
        sizes[view.queues, view.slot - 1] = kept
    sent = np.triu(sizes > 0)[:, :-1].sum(axis=1) + sizes[:, -1]
    assert counts.lqd_accepted.tolist() == sizes.diagonal().tolist()
    assert counts.lqd_sent.tolist() == sent.tolist()
    live = 3 * k * (k - 1) // 2
    assert counts.opt_sent.sum() + live == simulate(phi(k, buffer), cycles=3).opt


@pytest.mark.parametrize("seed", range(30))
def test_the_views_of_a_schedule_agree_with_its_arrivals(seed):
    schedule = random_schedule(seed)
    fed = [len(x) for x in reference.by_slot(reference.arrivals_of(schedule, 1)).values()]
    assert [n for n in sum(schedule.per_slot()).tolist() if n] == fed
    assert schedule.peak == max(fed)
    assert (
        schedule.scaled(schedule.buffer).per_slot()[1].tolist() == schedule.per_slot()[1].tolist()
    )


def test_scaling_down_keeps_the_ratio():
    large = Schedule(
        17500_000, [(s, 1000 * b, 1000 * d) for s, b, d in named("pulse").phases], 165_000
    )
    assert large.scaled(17500) == named("pulse")


@pytest.mark.parametrize(
    "make",
    [
        lambda: Schedule(0, [(1, 1, 1)]),
        lambda: Schedule(True, [(1, 1, 1)]),
        lambda: Schedule(5, [(1, 0, 1), (1, 1, 0)]),
        lambda: Schedule(5, [(3,)]),
        lambda: Schedule(5, []),
        lambda: phi(2.5, 6),
        lambda: simulate(phi(4, 6), cycles=0),
        lambda: simulate(phi(4, 6), buffer=7),
        lambda: simulate(phi(4, 6), ties="random"),
        lambda: simulate(Trace.from_rows([(1, "a", 1)])),
    ],
)
def test_the_api_refuses_bad_arguments(make):
    with pytest.raises(InputError):
        make()


def test_the_claim_lqd_needs_deaths_in_the_order_of_ties():
    schedule = Schedule(4, [(1, 2, 1), (1, 0, 1)])
    swapped = [(slot, queue ^ 1, n) for slot, queue, n in reference.arrivals_of(schedule, 100)]
    bound = 100 * solve(schedule).lqd + 4
    assert simulate(schedule, cycles=100).lqd <= bound == pytest.approx(470.7, abs=0.05)
    assert reference.lqd(swapped, 4, "oldest") == 501


@pytest.mark.parametrize("seed", range(30))
def test_long_phases_of_deaths_equal_the_run_of_their_trace(seed):
    """Such phases take the kernel's shortcut for plain slots."""
    rng = np.random.default_rng(seed)
    slots, dying = rng.integers(40, 120), rng.integers(1, 4)
    buffer = int(rng.choice([0.3, 3, 20, 300]) * slots * dying)
    schedule = Schedule(buffer, [(1, slots * dying, 0), (slots, 0, dying)], rng.choice([0, 7]))
    trace = Trace.from_schedule(schedule, 3)
    for ties in ("oldest", "newest"):
        assert simulate(schedule, cycles=3, ties=ties) == simulate(trace, buffer=buffer, ties=ties)
