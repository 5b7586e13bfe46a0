"""Rough seconds per unit of work on one core of a laptop, to announce long jobs."""

SLOT = 1.5e-8
"""For each slot of a schedule's run, and each policy."""
POLICY_SLOT = 3e-5
POLICY_ROW = 5e-8
"""A policy written in Python costs this for each slot, and this for each queue in each slot."""
TRACE_BYTE = 2.5e-7
TRACE_ROW = 6e-7
"""Reading and simulating a trace file; writing one."""
EVALUATION = 2.7e-3
"""For each candidate of a search."""


def lp(rows: int) -> float:
    """For one LP with this many slots with births or deaths."""
    from lqdbounds.lp.optimise import SOLVER_ROWS

    return rows * (1.2e-3 if rows <= SOLVER_ROWS else 1.5e-5)
