"""Seeded random instances, and the named ones."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from lqdbounds.core.progress import silent
from lqdbounds.files.config import load_config
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation.kinds.choosing import kind_of
from lqdbounds.simulation.trace.notes import blank_notes
from lqdbounds.simulation.trace.runs import run_opt

ROOT = Path(__file__).parent.parent


def config(name):
    return ROOT / "configs" / f"{name}.yaml"


def named(name):
    return load_config(config(name)).schedule


def random_schedule(seed, crowded=False, quiet_births=True):
    """A small schedule; many have quiet slots, or queues that outlive several periods.

    `crowded` gives more live queues than buffer. Without `quiet_births`, queues are born only in
    slots with deaths.
    """
    rng = random.Random(seed)
    phases = [
        [rng.randint(1, 4), rng.choice([0, 0, 1, 2, 5]), rng.choice([0, 0, 1, 1, 2, 3])]
        for _ in range(rng.randint(1, 4))
    ]
    if not quiet_births:
        phases = [[slots, born, dying or int(born > 0)] for slots, born, dying in phases]
    surplus = sum(slots * (born - dying) for slots, born, dying in phases)
    phases.insert(rng.randint(0, len(phases)), [1, max(-surplus, 0) + 1, max(surplus, 0) + 1])
    live = lowest = 0
    for slots, born, dying in phases:
        live += slots * (born - dying)
        lowest = min(lowest, live)
    base = rng.choice([0, 0, 1, 6]) - lowest
    peak = Schedule(1, phases, base).peak
    buffer = rng.randint(1, max(peak - 1, 1)) if crowded else peak + rng.choice([0, 3, 20, 90, 400])
    return Schedule(buffer, phases, base)


def with_ports(seed, crowded=False):
    """A random schedule, on a switch with few ports to spare."""
    schedule = random_schedule(seed, crowded)
    return replace(schedule, ports=schedule.peak + random.Random(seed).choice([0, 0, 1, 2, 5, 17]))


def random_rows(seed, queues=8, slots=25, rows=40, buffer=30):
    """Rows (slot, queue, packets) in no order, with repeats and zeros, and a buffer size."""
    rng = random.Random(seed)
    queues, slots, buffer = (rng.randint(1, most) for most in (queues, slots, buffer))
    most = rng.choice([2, buffer, 2 * buffer])
    count = rng.randint(1, rows)
    return [
        (rng.randint(0, slots), rng.randint(1, queues), rng.randint(0, most)) for _ in range(count)
    ], buffer


def fed(buffer, *lifetimes):
    """Rows in which queue i receives `buffer` packets in each slot of lifetimes[i]."""
    return [(slot, queue, buffer) for queue, slots in enumerate(lifetimes) for slot in slots]


def seeds(count):
    """For a costly comparison: `make test` takes the first ten, and `make test-slow` the others."""
    return [
        pytest.param(seed, marks=[pytest.mark.slow] if seed >= 10 else []) for seed in range(count)
    ]


def notes_of(policy, trace, buffer, **wanted):
    """The notes of one run, queue by queue. The policy None is OPT."""
    notes = blank_notes(trace, **wanted)
    run = kind_of(policy).run if policy else run_opt
    run(trace, buffer, notes, silent)
    return notes
