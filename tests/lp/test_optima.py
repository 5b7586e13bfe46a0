from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pulp
import pytest
import reference
from instances import named, random_schedule
from textbook_lp import textbook_optimum

from lqdbounds import CheckError, InputError, Schedule, phi, solve
from lqdbounds.core.choices import Convention, ModelFormat, Solver, Variant
from lqdbounds.lp import optimise, solvers, textbook
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import program_for

SIMPLEX = [Solver.CBC, Solver.HIGHS]


def optima(bounds):
    return bounds.opt, bounds.lqd, bounds.online


@pytest.mark.parametrize("solver", [Solver.CBC, Solver.HIGHS])
@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (phi(4, 6), (15, 13.65625, 14.4)),
        (phi(30, 272), (1095.666667, 784.959662, 849.776476)),
        (named("sqrt2"), (198.494949, 141.274648, 141.274648)),
        (named("burst"), (174316, 119331.888546, 124521.798314)),
        (named("pulse"), (42700, 29718.637297, 29718.987353)),
    ],
)
def test_reference_optima(schedule, expected, solver):
    bounds = solve(schedule, solver=solver)
    assert optima(bounds) == pytest.approx(expected, abs=1e-6)
    assert {optimum.method for optimum in bounds.optima.values()} == {solver}
    alone = solve(schedule, solver="direct", gap=1e-4)  # it stalls on some small online LPs
    assert alone.method == "direct"
    assert optima(alone) == pytest.approx(expected, rel=alone.gap + 1e-8)


@pytest.mark.parametrize(
    ("convention", "expected"),
    [
        ("sound", (114546.857, 79487.642, 86410.562)),
        ("published", (114546.857, 79392.456, 86291.852)),
        ("printed", (114246.857, 79382.194, 86271.743)),
    ],
)
def test_the_conventions_at_k_300(convention, expected):
    assert optima(solve(named("k300"), convention)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_the_fast_lp_equals_the_textbook_lp_with_either_solver(seed):
    schedule = random_schedule(seed)
    expected = [textbook_optimum(schedule, variant) for variant in Variant]
    for solver in SIMPLEX:
        assert optima(solve(schedule, solver=solver)) == pytest.approx(expected, rel=1e-7)


def test_the_random_schedules_cover_the_hard_cases():
    schedules = [random_schedule(seed) for seed in range(12)]
    assert any(0 in schedule.per_slot()[0] for schedule in schedules)
    assert any(solve(s).optima[Variant.OPT].a.max() > 3 * s.period for s in schedules)


@pytest.mark.parametrize("convention", ["published", "printed"])
@pytest.mark.parametrize(("k", "buffer"), [(1, 9), (2, 2), (4, 6), (7, 100), (12, 44)])
def test_the_other_conventions_equal_their_textbook_lps(k, buffer, convention):
    schedule, convention = phi(k, buffer), Convention(convention)
    expected = [textbook_optimum(schedule, variant, convention) for variant in Variant]
    assert optima(solve(schedule, convention)) == pytest.approx(expected, rel=1e-7)


def test_the_direct_method_alone_brackets_the_textbook_lp_and_as_a_rule_closes_the_gap():
    closed = dict.fromkeys(Variant, 0)
    for schedule in map(random_schedule, range(100, 130)):
        for variant in Variant:
            bracket = direct(program_for(schedule, variant, Convention.SOUND), 1e-6, 200)
            expected = textbook_optimum(schedule, variant)
            assert bracket.lower <= expected * (1 + 1e-7) and expected <= bracket.upper * (1 + 1e-7)
            assert bracket.gap < 0.02
            closed[variant] += bracket.gap <= 1e-6
    assert closed[Variant.OPT] == 30 and min(closed.values()) >= 27


@pytest.mark.parametrize(
    ("k", "solver", "method"),
    [(300, None, "cbc"), (500, None, "direct"), (500, "cbc", "cbc"), (500, "highs", "highs")],
)
def test_the_default_method_goes_by_size_and_a_named_one_is_obeyed(k, solver, method):
    assert solve(phi(k, k * k // 4), solver=solver).method == method


@pytest.mark.slow
def test_cbc_closes_a_gap_that_the_direct_method_leaves_unless_that_is_named(monkeypatch):
    monkeypatch.setattr(optimise, "direct", lambda program, gap, *_: direct(program, gap, 1))
    assert solve(phi(320, 30_000)).method == "direct+cbc"
    with pytest.raises(CheckError, match="not confirmed"):
        solve(phi(320, 30_000), solver="direct")


def test_lqd_is_at_most_online_is_at_most_opt():
    """The second step needs (2) to imply (1): no births without deaths, and every a_t ≥ 1."""
    implied = 0
    for seed in range(80):
        bounds = solve(random_schedule(seed, quiet_births=False), solver="highs")
        assert bounds.lqd <= bounds.online * (1 + 1e-8)
        if bounds.optima[Variant.ONLINE].a.min() >= 1:
            assert bounds.online <= bounds.opt * (1 + 1e-8)
            implied += 1
    assert implied >= 40


@pytest.mark.parametrize(
    ("schedule", "opt", "online"),
    [
        (Schedule(10, [(1, 5, 5), (1, 8, 0), (3, 0, 0), (1, 0, 8)]), 49, 50),
        (phi(2, 2), 3, 3.5),
    ],
)
def test_elsewhere_the_online_bound_can_be_above_opt(schedule, opt, online):
    bounds = solve(schedule)
    assert (bounds.opt, bounds.online) == pytest.approx((opt, online))


@pytest.mark.parametrize("seed", range(40))
def test_occupancy_equals_the_plain_sum(seed):
    schedule = random_schedule(seed)
    program = program_for(schedule, Variant.OPT, Convention.SOUND)
    a = np.random.default_rng(seed).uniform(0, 5 * schedule.period, schedule.period)
    expected = np.array(reference.occupancy(schedule.per_slot()[0], a))
    assert program.occupancy(a[program.time]) == pytest.approx(expected[program.time])


@pytest.mark.parametrize("seed", range(10))
def test_more_live_queues_than_buffer_are_refused(seed):
    schedule = random_schedule(seed, crowded=True)
    with pytest.raises(InputError, match="live at once"):
        solve(Schedule(schedule.peak, schedule.phases, schedule.base + 1))


def test_the_phi_conventions_refuse_other_schedules():
    with pytest.raises(InputError, match="only to Φ_k"):
        solve(named("pulse"), "published")


@pytest.mark.parametrize("form", ModelFormat)
def test_another_solver_reads_an_export_to_the_same_optimum(cli, form):
    both = ["--convention", "published", "--convention", "sound"]
    rows = cli("solve", "--k", 9, "--buffer", 90, *both, "--export", form, "--json").json["rows"]
    for row in rows:
        for variant in Variant:
            highs = highspy.Highs()
            highs.silent()
            highs.readModel(f"results/phi-9-90-{row['convention']}-{variant}.{form}")
            highs.run()
            assert -highs.getObjectiveValue() == pytest.approx(row[variant], rel=1e-8)


@pytest.mark.parametrize("solver", Solver)
def test_a_time_out_is_an_error(solver):
    with pytest.raises(CheckError, match="time limit"):
        solve(named("k300"), solver=solver, time_limit=1e-4)


def test_a_large_lp_times_out_too(cli):
    options = ["--k", 300_000, "--buffer", "2.5e10", "--objective", "lqd", "--time-limit", 0.001]
    assert cli("certify", *options).refuses("time limit", status=1)


@pytest.mark.parametrize("solver", SIMPLEX)
def test_an_infeasible_model_is_an_error(solver):
    model = textbook.build(phi(4, 6), Variant.OPT, Convention.SOUND, 8)
    model.problem.addConstraint(model.a[0] >= 7)
    with pytest.raises(CheckError, match="infeasible"):
        solvers.run(model.problem, solver)


def test_a_wrong_answer_that_the_solver_calls_optimal_is_an_error(monkeypatch):
    def lie(problem, solver, deadline):
        zeros = {variable.name: 0.0 for variable in problem.variables()}
        return solvers.Solution(Solver.CBC, zeros, zeros)

    monkeypatch.setattr(solvers, "run", lie)
    with pytest.raises(CheckError, match="not confirmed"):
        solve(phi(30, 272))


@pytest.mark.parametrize("buffer", [10**8, 10**10])
@pytest.mark.slow
def test_queues_that_last_hundreds_of_periods(buffer):
    """Each dying queue then keeps about √(2B) packets, whatever the policy."""
    bounds = solve(phi(300, buffer))
    assert bounds.gap <= 1e-8
    assert optima(bounds) == pytest.approx([300 * (2 * buffer) ** 0.5] * 3, rel=0.02)


def test_highs_solves_in_several_threads():
    schedules = [phi(k, 3000) for k in range(100, 104)]
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(lambda s: solve(s, solver="highs").online, schedules))
    assert found == pytest.approx([solve(s).online for s in schedules])


def test_the_calls_that_pulp_4_has_changed(monkeypatch):
    """PuLP 4 needs a newer Python, so its side of each call is mocked."""
    write, make = pulp.LpProblem.writeMPS, pulp.LpAffineExpression
    monkeypatch.setenv("LQDBOUNDS_CBC", solvers.cbc_path())
    monkeypatch.setattr(make, "from_dict", make, raising=False)
    monkeypatch.setattr(
        pulp.LpProblem, "writeMPS", lambda *given: ([], [], "", [x.name for x in write(*given)])
    )
    assert solve(phi(4, 6)).lqd == pytest.approx(13.65625)
    monkeypatch.delenv("LQDBOUNDS_CBC")
    monkeypatch.delattr(pulp, "PULP_CBC_CMD")
    assert "cbc" in solvers.cbc_path()
