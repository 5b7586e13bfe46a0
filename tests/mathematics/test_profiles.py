"""Theorem C: the guarantee of a profile, the steps of its proof, and the policy `profile`."""

import random
from decimal import Decimal
from fractions import Fraction
from math import ceil, exp, floor, log

import pytest
import reference

import lqdbounds as lb
from lqdbounds.model.policies.guarantee import Guarantee, guarantee
from lqdbounds.simulation.kinds import built_in


def least_factor(steps, theta):
    """The least K, term by term; None if there is none."""
    factor = Fraction(1)
    for k, step in enumerate(steps, 1):
        promised = (sum(min(s, h) for s in steps[:k]) for h in range(1, theta + 1))
        wait = sum(max(1 - Fraction(z, theta), 0) for z in promised)
        if wait and not step:
            return None
        factor = max(factor, wait / (step or 1))
    return factor


def random_steps(rng, most_ports, largest):
    steps = [rng.randint(0, largest) for _ in range(rng.randint(1, most_ports - 1))]
    return sorted([rng.randint(1, 2 * largest), *steps], reverse=True)


def test_the_guarantee_is_the_best_over_all_theta():
    rng = random.Random(0)
    for _ in range(300):
        steps = random_steps(rng, 7, rng.choice([2, 12]))
        buffer = sum(steps) + rng.randrange(5)
        factors = {theta: least_factor(steps, theta) for theta in range(1, steps[0] + 1)}
        bounds = {theta: Fraction(buffer, theta) + k for theta, k in factors.items() if k}
        found = guarantee(steps, buffer)
        assert found.bound == bounds[found.theta] == min(bounds.values())


def test_steps_that_rise_get_a_guarantee_whose_conditions_they_meet():
    for ports in range(2, 9):
        for buffer in range(ports, 60):
            steps = lb.Harmonic().steps(ports, buffer)
            bound, theta = guarantee(steps, buffer)
            assert bound >= Fraction(buffer, theta) + least_factor(steps, theta)


COARSE_SCAN = [2.2929, 2.6274, 2.9791, 3.3413, 3.7038, 4.0446, 4.3684, 4.6785]


@pytest.mark.parametrize(
    ("ports", "most"), list(zip([2**n for n in range(1, 9)], COARSE_SCAN, strict=True))
)
def test_the_profile_found_is_good(ports, most):
    steps = lb.Profile().steps(ports, 65536)
    assert lb.Profile(steps).steps(ports, 65536) == steps
    assert round(float(guarantee(steps, 65536).bound), 4) <= most < log(ports) + 2


@pytest.mark.parametrize("switch", [(1, 1), (1, 9), (9, 1), (64, 20), (3, 10**14), (1024, 10**7)])
def test_any_switch_gets_a_profile_that_fills_it(switch):
    steps = lb.Profile().steps(*switch)
    assert lb.Profile(steps).steps(*switch) == steps
    assert sum(steps) == switch[1]


@pytest.mark.parametrize("x", [1, 1.5, 2.5])
def test_the_profile_of_the_proof_of_growth(x):
    ports = 30
    buffer = ports**2
    theta = floor((buffer - ports) / (1 + log(ports) / x))
    steps = [theta, *(ceil(theta / x / k) for k in range(2, ports + 1))]
    assert sum(steps) <= buffer
    assert least_factor(steps, theta) <= x * exp(x)


@pytest.mark.parametrize("seed", range(15))
def test_no_exact_ratio_is_above_the_guarantee(seed):
    steps = random_steps(random.Random(seed), 3, 2)
    case = lb.worst_case(lb.Profile(steps), len(steps), sum(steps))
    assert case.exact <= Decimal(case.upper)


def sizes_under(steps, packets):
    """After the arrivals of each slot, up to the end of the drain."""
    sizes = [0] * len(steps)
    table = []
    for listed in [*packets, *[[]] * steps[0]]:
        for port in listed:
            sizes = reference.one_packet(tuple(steps), sizes, port, None)
        table.append(sizes)
        sizes = [max(n - 1, 0) for n in sizes]
    return table


def with_resets(packets, table, theta, omega):
    """The number of resets, and what each unlimited queue sends."""
    unlimited = [0] * len(table[0])
    sent = [0] * len(unlimited)
    resets = 0
    numbered = 0
    for slot, sizes in enumerate(table):
        for port in packets[slot] if slot < len(packets) else []:
            unlimited[port] += 1
        leaving = range(numbered, numbered := numbered + sum(map(bool, sizes)))
        if any(number % theta == omega for number in leaving):
            resets += 1
            unlimited = [0] * len(unlimited)
        sent = [total + bool(n) for total, n in zip(sent, unlimited, strict=True)]
        unlimited = [max(n - 1, 0) for n in unlimited]
    return resets, [total + left for total, left in zip(sent, unlimited, strict=True)]


def worst_queue(steps, theta, packets):
    """Step 4's quotient: the mean of what an unlimited queue sends, over what the policy's does."""
    table = sizes_under(steps, packets)
    runs = [with_resets(packets, table, theta, omega)[1] for omega in range(theta)]
    quotients = []
    for port in range(len(steps)):
        own = sum(sizes[port] > 0 for sizes in table)
        mean = Fraction(sum(run[port] for run in runs), theta)
        assert own or not mean
        quotients.append(mean / (own or 1))
    return max(quotients)


def climbed(steps, theta, rng):
    packets = [[] for _ in range(4)]
    best = 0
    for _ in range(400):
        other = [list(listed) for listed in packets]
        listed = rng.choice(other)
        at = rng.randint(0, len(listed))
        listed[at : at + rng.choice([0, 0, 1, 9])] = [rng.randrange(len(steps))] * rng.randint(0, 9)
        if (quotient := worst_queue(steps, theta, other)) >= best:
            packets = other
            best = quotient
    return packets, best


def test_the_steps_of_the_proof_hold_on_climbed_inputs():
    tight = 0
    for steps, theta in (
        ([8, 2, 2], 8),
        ([6, 1], 6),
        ([7, 2, 1], 7),
        ([9, 1, 1, 1], 8),
        ([5, 0], 1),
    ):
        factor = least_factor(steps, theta)
        packets, quotient = climbed(steps, theta, random.Random(1))
        assert quotient <= factor  # step 4
        tight += quotient == factor > 1

        table = sizes_under(steps, packets)
        rows = [(slot, port, 1) for slot, listed in enumerate(packets) for port in listed]
        opt = reference.flow_optimum(rows, sum(steps))
        runs = [with_resets(packets, table, theta, omega) for omega in range(theta)]
        assert all(opt <= sum(steps) * resets + sum(sent) + 1e-9 for resets, sent in runs)  # step 1
        own = sum(n > 0 for sizes in table for n in sizes)
        assert sum(resets for resets, _ in runs) <= own  # step 2
    assert tight, "the climb would not notice a K that is too small"


@pytest.mark.slow
def test_worst_case_gives_both_sides(cli):
    line = ["worst-case", "--json", "--policy"]
    exact = cli(*line, "profile([8, 2, 2])", "--ports", 3, "--buffer", 12).json
    assert [exact[key] for key in ("exact", "upper", "profile", "theta")] == [
        "23/12",
        "2.50000000",
        [8, 2, 2],
        8,
    ]
    switch = ["--ports", 16, "--buffer", 1024, "--seconds", 0.1, "--workers", 1]
    searched = cli(*line, "profile", *switch).json
    assert searched["kind"] == f"between {searched['ratio']:.8f} and {searched['upper']}"
    proved = Fraction(1024, searched["theta"]) + least_factor(
        searched["profile"], searched["theta"]
    )
    assert 0 <= Fraction(searched["upper"]) - proved < Fraction(1, 10**8)
    assert any("Theorem C" in note for note in searched["notes"])


def test_a_ratio_above_a_proved_bound_is_a_failed_check(cli, monkeypatch):
    monkeypatch.setattr(built_in, "guarantee", lambda *_: Guarantee(Fraction(3, 2), 1))
    switch = ["--ports", 9, "--buffer", 90, "--seconds", 0.1, "--workers", 1]
    assert cli("worst-case", "--policy", "profile", *switch).refuses("Theorem C forbids", status=1)


def test_a_derived_profile_gets_no_bound():
    class Changed(lb.Profile):
        def keep(self, view):
            return view.held

    assert lb.worst_case(Changed(), 2, 2).upper is None


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("[2, 3, 1]", "must not rise"),
        ("[9, 2, 2]", "does not fit"),
        ("[8, 2]", "2 for 3 ports"),
        ("[8, 2, -1]", "at least 0"),
        ("[8, 2, 1.5]", "whole number"),
        ("8", "list of steps"),
    ],
)
def test_a_bad_profile_is_refused(cli, steps, words):
    line = ["worst-case", "--policy", f"profile({steps})", "--ports", 3, "--buffer", 12]
    assert cli(*line).refuses(words)


def test_several_ports_give_a_figure():
    cases = lb.worst_cases(["profile", "harmonic"], [(2, 4), (3, 4)])
    assert len(lb.draw(cases).axes[0].lines) == 5
