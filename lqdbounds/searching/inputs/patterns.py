"""Periodic inputs for any policy: the known bad families, and random changes to them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Order
from lqdbounds.model.row_order import by_slot
from lqdbounds.model.trace import Trace
from lqdbounds.searching.ports.estimate import Times

PORT, START, SLOTS, RATE = range(4)
LONGEST = 100
"""A period or a feed, in units of B slots. All that a buffer remembers is gone after one."""
LIVE_RATE = 3
"""Packets in each slot for a schedule's live queue: one to send, and two to follow LQD's level."""


class Pattern(NamedTuple):
    """Each row of `feeds` gives a PORT, from a START for some SLOTS, RATE packets in each.

    Within a slot the feeds come in their order. In each lap the ports move on by `shift`.
    """

    period: int
    shift: int
    feeds: Ints

    @staticmethod
    def of(period: int, shift: int, feeds: Any) -> Pattern:
        return Pattern(int(period), int(shift), np.array(feeds, np.int64).reshape(-1, 4))

    def cost(self, by_packet: bool) -> float:
        """The packets of a lap, or its rows."""
        return float((self.feeds[:, SLOTS] * self.feeds[:, RATE].astype(float) ** by_packet).sum())

    def trace(self, ports: int, laps: int) -> Trace:
        port, start, slots, rate = self.feeds.repeat(laps, axis=0).T
        lap = np.tile(np.arange(laps), len(self.feeds))
        first = 1 + start + lap * self.period
        slot = np.arange(slots.sum()) + (first - slots.cumsum() + slots).repeat(slots)
        queue = ((port + lap * self.shift) % ports).repeat(slots)
        rows = by_slot(slot, queue, rate.repeat(slots), np.arange(ports))
        return Trace(*rows, range(1, ports + 1), Order.FILE, ports)


def family(buffer: int, hogs: int, bursts: int, trickles: int) -> Pattern:
    """Some ports fill up and stay full, some get a burst that only OPT can keep, and the rest one
    packet in each slot, which comes too late to find room."""
    period = max(buffer // max(bursts, 1), 1)
    feeds = [(port, 0, 1, buffer) for port in range(hogs)]
    feeds += [(port, 0, period, 1) for port in range(hogs)]
    feeds += [(hogs + i, 0, 1, period) for i in range(bursts)]
    feeds += [(hogs + bursts + i, 0, period, 1) for i in range(trickles)]
    return Pattern.of(period, 0, feeds)


def from_schedule(times: Times, buffer: int) -> Pattern:
    """A schedule with far fewer packets: a burst at each birth and death, and a trickle between."""
    births, deaths, period, base = times
    feeds = []
    count = len(births)
    for j, born in enumerate(births.tolist()):
        lap, index = divmod(base + j, count)
        dies = int(deaths[index]) + lap * period
        at_birth = base + int(np.sum(births <= born) - np.sum(deaths < born))
        at_death = base + int(np.sum(births <= deaths[index]) - np.sum(deaths < deaths[index]))
        feeds.append((j, born, 1, min(2 * buffer // at_birth, buffer)))
        feeds += [(j, born + 1, dies - born, LIVE_RATE)] * (dies > born)
        feeds.append((j, dies, 1, min(4 * buffer // at_death, buffer)))
    return Pattern.of(period, count, feeds)


def changed(pattern: Pattern, ports: int, buffer: int, rng: np.random.Generator) -> Pattern:
    """A random neighbour."""
    period = pattern.period
    shift = pattern.shift
    feeds = pattern.feeds.copy()
    i = rng.integers(len(feeds))
    kind = rng.random()
    factor = np.exp(rng.normal(0, 0.25))

    def any_up_to(most: int) -> int:
        return int((most + 1) ** rng.random())

    step = any_up_to(period // 2 + 1) * int(rng.choice([-1, 1]))
    if kind < 0.25:  # an event moves, and with it all that starts or ends then on this port
        own = feeds[:, PORT] == feeds[i, PORT]
        moment = feeds[i, START] + rng.integers(2) * (feeds[i, SLOTS] - 1)
        starts = feeds[:, START] == moment
        ends = feeds[:, START] + feeds[:, SLOTS] - 1 == moment
        feeds[own & starts, START] += step
        feeds[own, SLOTS] += step * (ends.astype(int) - starts)[own]
    elif kind < 0.35:
        feeds[i, rng.choice([START, SLOTS])] += step
    elif kind < 0.55:  # one rate, or all that equal it
        alike = feeds[:, RATE] == feeds[i, RATE] if kind < 0.43 else i
        feeds[alike, RATE] = feeds[i, RATE] * factor + np.sign(step) + 0.5
    elif kind < 0.65:  # all of time, or the period alone
        stops = np.rint((feeds[:, START] + feeds[:, SLOTS]) * factor)
        if kind < 0.61:
            feeds[:, START] = np.rint(feeds[:, START] * factor)
            feeds[:, SLOTS] = np.where(feeds[:, SLOTS] > 1, stops - feeds[:, START], 1)
        period = max(round(period * factor), 1)
    elif kind < 0.7:
        feeds[i, PORT] = rng.integers(ports)
        shift = shift if kind < 0.68 else any_up_to(ports) % ports
    elif kind < 0.8 and len(feeds) > 1:
        feeds = np.delete(feeds, i, axis=0)
    elif kind < 0.86:
        feeds = np.insert(np.delete(feeds, i, axis=0), rng.integers(len(feeds)), feeds[i], axis=0)
    else:
        shapes: list[Any] = [
            feeds[i, SLOTS:],
            (1, any_up_to(buffer)),
            (any_up_to(period), any_up_to(3)),
        ]
        start = feeds[i, START] if rng.random() < 0.5 else rng.integers(period)
        new = [rng.integers(ports), start, *shapes[rng.integers(3)]]
        feeds = np.insert(feeds, rng.integers(len(feeds) + 1), new, axis=0)
    feeds[:, START] -= max(feeds[:, START].min(), 0)
    most = [ports, LONGEST * buffer, LONGEST * buffer, buffer]
    return Pattern(min(period, LONGEST * buffer), shift, feeds.clip([0, 0, 1, 1], most))
