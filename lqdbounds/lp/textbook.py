"""The LP as the paper states it, with a variable for each max: slow, and plain to read.

Tests compare the fast formulation with this one, and `solve --export` writes it.
"""

import tempfile
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import pulp
from pulp import LpAffineExpression as Expression
from pulp import LpVariable as Variable

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats
from lqdbounds.core.choices import Convention, ModelFormat, Solver, Variant
from lqdbounds.core.errors import writing
from lqdbounds.lp import solvers
from lqdbounds.lp.conventions import check_applies
from lqdbounds.model.schedule import Schedule


def constraint_1(b: int, dead: Expression, buffer: int) -> pulp.LpConstraint:
    """OPT keeps one packet in each live queue, beside the dead and dying queues' packets."""
    return b + dead <= buffer


def constraint_2(
    b: int, a: Expression, dead: Expression, buffer: int, convention: Convention
) -> pulp.LpConstraint:
    """A dying queue is no longer than the live ones; `published` counts it among them too.

    With ports, `a` is the mean over the slot's parts.
    """
    again = a - 1 if convention is Convention.PUBLISHED else 0
    return b * a + again + dead <= buffer


def constraint_3(a: Variable, a_next: Variable, distance: int) -> pulp.LpConstraint:
    """The linear-bound lemma: under LQD a dead queue does not outlast one that dies later."""
    return a - a_next <= distance


def objective_4(m: list[int], b: list[int], a: list[Variable], one: Variable) -> Expression:
    """Packets sent in a period. Model files have no common way to state a constant, hence `one`."""
    return pulp.lpDot(m, a) + sum(b) * one


@dataclass(frozen=True)
class TextbookModel:
    """`problem` minimises the negative of objective (4): MPS files cannot say "maximise"."""

    problem: pulp.LpProblem
    a: list[Variable]

    def file_content(self, form: ModelFormat) -> bytes:
        with tempfile.TemporaryDirectory(prefix="lqdbounds-") as folder:
            path = Path(folder, "model")
            write = self.problem.writeLP if form is ModelFormat.LP else self.problem.writeMPS
            with writing(path):
                write(str(path))
            return path.read_bytes()


def check_size(schedule: Schedule, horizon: int) -> None:
    """Refuse a model that would be too large to build."""
    terms = schedule.busy_slots * (horizon + 1) + schedule.period
    limits.within("the number of terms in the textbook LP", terms, limits.TEXTBOOK_TERMS)


def build(
    schedule: Schedule, variant: Variant, convention: Convention, horizon: int
) -> TextbookModel:
    """The LP with every a_t at most `horizon`, which makes the sums D_t finite.

    If some optimal point stays below the horizon, the optimum is that of the unrestricted LP.
    """
    check_applies(schedule, convention)
    period = schedule.period
    buffer = schedule.buffer
    check_size(schedule, horizon)
    m, b = (counts.tolist() for counts in schedule.per_slot())
    problem = pulp.LpProblem(f"{convention}_{variant}", pulp.LpMinimize)
    time, count, cap = (values.tolist() for values in schedule.parts())
    names = [f"{t + 1}_{i + 1}" if schedule.ports else f"{t + 1}" for i, t in enumerate(time)]
    most = [min(each, horizon) if schedule.ports else horizon for each in cap]
    a = [problem.add_variable(f"a_{name}", 0, top) for name, top in zip(names, most, strict=True)]
    problem += -objective_4(count, b, a, problem.add_variable("one", 1, 1))

    dead = [pulp.lpSum([]) for _ in range(period)]
    mean = {t: pulp.lpSum([]) for t in time}
    extra = 1 if convention is Convention.PRINTED else 0
    for i, j in enumerate(time):
        mean[j].addterm(a[i], count[i] / m[j])
        for age in range(most[i] + extra):
            held = problem.add_variable(f"x_{names[i]}_{age}", 0)
            problem += held - a[i] >= extra - age, f"max_{names[i]}_{age}"
            dead[(j + age) % period].addterm(held, count[i])

    if variant is Variant.OPT:
        for t in range(period):
            if len(dead[t]):
                problem += constraint_1(b[t], dead[t], buffer), f"c1_{t + 1}"
    else:
        for t in mean:
            problem += constraint_2(b[t], mean[t], dead[t], buffer, convention), f"c2_{t + 1}"
    if variant is Variant.LQD and len(a) > 1:
        for i, (t, u) in enumerate(zip(time, [*time[1:], time[0] + period], strict=True)):
            problem += constraint_3(a[i], a[(i + 1) % len(a)], u - t), f"c3_{names[i]}"
    return TextbookModel(problem, a)


def horizon_above(a: Floats) -> int:
    """A horizon that the point `a` stays below."""
    return ceil(float(a.max())) + 2


def solve_model(model: TextbookModel, solver: Solver) -> tuple[float, float]:
    """The optimum that the solver claims, unconfirmed, and the largest a_t."""
    values = solvers.run(model.problem, solver).values
    sent = -sum(cost * values[x.name] for x, cost in model.problem.objective.items())
    return sent, max(values[x.name] for x in model.a)
