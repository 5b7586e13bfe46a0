"""Rough seconds per unit of work on one core of a laptop, to announce long jobs."""

LP_ROW = 1e-4
"""For each slot with births or deaths, in one LP."""
SLOT = 1.5e-8
"""For each slot of a schedule's run, and each policy."""
POLICY_SLOT = 3e-5
POLICY_ROW = 5e-8
"""A policy written in Python costs this for each slot, and this for each queue in each slot."""
TRACE_BYTE = 1.5e-7
TRACE_ROW = 6e-7
"""Reading and simulating a trace file; writing one."""
EVALUATION = 3e-3
"""For each candidate of a search."""
