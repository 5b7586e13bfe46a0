"""Random schedules for the search on N ports to start from. Their ranges were found by trial."""

import numpy as np
from numpy.random import Generator

from lqdbounds.core import limits
from lqdbounds.searching.ports.estimate import Times

FEW_DEATHS = 8
"""A schedule with fewer may gain from several periods in one, which can then go their own ways."""


def single(buffer: int) -> Times:
    """One queue that is born and dies at once, which fits every switch."""
    slot_zero = np.zeros(1, np.int64)
    return Times(slot_zero, slot_zero, min(buffer, limits.PERIOD), 0)


def burst(most_live: int, buffer: int, rng: Generator) -> Times:
    """All queues start together, some die at once, and then about C/t are live at age t."""
    idle_ports = int(most_live ** rng.uniform(0, 0.7))
    if rng.random() >= 0.7:
        idle_ports = 0
    live = max(most_live - idle_ports, 1)
    base = min(int(live ** rng.uniform(0, 0.6)), live - 1)
    scale = min(buffer, limits.PERIOD / 4) * rng.uniform(0.3, 1.5)  # the C
    ages = scale / np.arange(live, base, -1)
    survives_burst = ages > scale / (live * rng.uniform(0.3, 0.9))
    age_at_burst = rng.random() * ages[survives_burst.argmax()]
    deaths = np.rint(np.where(survives_burst, ages - age_at_burst, 0)).astype(np.int64)
    period = int(deaths[-1] + ages[-1] * rng.uniform(0.1, 1.5)) + 1
    return Times(np.zeros_like(deaths), deaths, period, base)


def several_bursts(most_live: int, buffer: int, rng: Generator) -> Times:
    """Like `burst`, but the births are spread over up to four moments."""
    times = burst(most_live, buffer, rng)
    count = len(times.deaths)
    moments = [0, *rng.choice(times.deaths, rng.integers(1, 4))]
    births = np.minimum(np.sort(rng.choice(moments, count)), times.deaths)
    laps = int(rng.integers(1, 4)) if count < FEW_DEATHS else 1
    return _repeated(times._replace(births=births), laps)


def variant(times: Times, rng: Generator) -> Times:
    """A change that small moves cannot make: the last to die join the base, or the reverse."""
    births, deaths, period, base = times
    if len(births) < FEW_DEATHS and rng.random() < 0.5:
        return _repeated(times, 2)
    joining = int(rng.choice([-1, 1]) * (base + 1) ** rng.uniform(0, 0.6))
    joining = min(max(joining, -base), len(deaths) - 1)
    # With C/t queues live at age t, the period is about C over the base.
    new_period = int(np.clip(period * (base + 1) / (base + joining + 1), 1, limits.PERIOD))
    if joining > 0:
        deaths = deaths[:-joining]
    else:
        late = np.linspace(period, new_period, -joining, endpoint=False).astype(np.int64)
        deaths = np.append(deaths, late)
    # The number of idle ports may change by as many.
    count = max(len(deaths) - int(rng.integers(-1, 2)) * abs(joining), 1)
    births, deaths = (
        np.append(slots[:1].repeat(count), slots)[-count:] for slots in (births, deaths)
    )
    new_period = max(new_period, int(max(births[-1], deaths[-1])) + 1)
    return Times(births, deaths, new_period, base + joining)


def _repeated(times: Times, laps: int) -> Times:
    laps = min(laps, limits.PERIOD // times.period)
    starts = times.period * np.arange(laps)[:, None]
    births = (times.births + starts).ravel()
    deaths = (times.deaths + starts).ravel()
    return Times(births, deaths, times.period * laps, times.base)
