"""The optimum of the LP as the paper states it, which the fast methods must equal."""

from lqdbounds.core.choices import Convention, Solver
from lqdbounds.lp.textbook import build, solve_model


def textbook_optimum(schedule, variant, convention=Convention.SOUND, solver=Solver.CBC):
    """Double the horizon until no a_t reaches it."""
    horizon = schedule.period
    while True:
        sent, longest = solve_model(build(schedule, variant, convention, horizon), solver)
        if longest < horizon - 1e-6:
            return sent
        horizon *= 2
