"""The inputs that a person would try first. See docs/internals/searches.md#the-search-for-an-input.

A *hog* is a port that is kept full, so that the others find no room. OPT gives it one place.
"""

from collections.abc import Iterator
from itertools import count, pairwise
from math import log

import numpy as np
from numpy.random import Generator

from lqdbounds.searching.inputs.patterns import ALWAYS, Feed, Pattern
from lqdbounds.searching.ports.estimate import Times

LIVE_RATE = 3
"""Packets in each slot for a schedule's live queue: one to send, and two to follow LQD's level."""
SIZES_TRIED = 9
FEW_PORTS = 32
"""Up to these, every number of hogs is tried."""


def hog_counts(ports: int) -> list[int]:
    counts = np.rint(np.geomspace(1, ports, 12)) if ports > FEW_PORTS else np.arange(1, ports)
    return sorted({*counts.astype(int).tolist(), ports // 2} - {0, ports})


def single_burst(buffer: int) -> Pattern:
    """Only OPT keeps all of it."""
    return Pattern(buffer, 0, (Feed(0, 0, 1, buffer),))


def one_slot(ports: int, buffer: int) -> Iterator[Pattern]:
    """Some ports get a few packets, which lower the policy's thresholds. Then one gets a flood."""
    pause = max(buffer // ports, 1)
    yield single_burst(buffer)
    counts = sorted(hog_counts(ports), key=lambda others: abs(log(others * 4 / ports)))
    for others in counts:
        sizes = np.rint(np.geomspace(1, max(buffer // others, 1), SIZES_TRIED)).astype(int)
        for size in sorted(set(sizes.tolist())):
            yield Pattern(pause, 0, (Feed(0, 0, 1, size, width=others), Feed(others, 0, 1, buffer)))


def floods(ports: int, buffer: int) -> Iterator[Pattern]:
    """Ports are flooded in turn, so that the first leave the later ones no room."""
    for used in (ports, max(ports // 2, 1)):
        for pause in (buffer // used, buffer // (2 * used), 2 * buffer // used):
            yield Pattern(max(pause, 1), 0, (Feed(0, 0, 1, buffer, width=used),))


def widened(pattern: Pattern, small: tuple[int, int], ports: int, buffer: int) -> Iterator[Pattern]:
    """A pattern for the `small` switch, on more ports: each group of ports grows, or stays."""
    few, places = small
    borders = {0, few}
    for feed in pattern.feeds:
        borders |= {feed.port, min(feed.port + feed.width, few)}
    groups = list(pairwise(sorted(borders)))
    factor = ports / few
    # Groups up to a certain width stay as they are, and the wider ones share the new ports.
    for staying in sorted({0, 1, *(stop - first for first, stop in groups)})[:-1]:
        growing = sum(stop - first for first, stop in groups if stop - first > staying)
        moved = {0: 0.0}
        for first, stop in groups:
            growth = 1 + (ports - few) / growing if stop - first > staying else 1
            moved[stop] = moved[first] + (stop - first) * growth
        feeds = []
        for feed in pattern.feeds:
            port = round(moved[feed.port])
            width = round(moved[min(feed.port + feed.width, few)]) - port
            # What took a share of the buffer, as a flood does, must do so again.
            is_share = (
                feed.packets * min(feed.width, 2) > places / 4 and 2 * width <= feed.width * factor
            )
            is_flood = feed.packets >= places / 2
            packets = (
                round(feed.packets * buffer / places) if is_flood or is_share else feed.packets
            )
            feeds.append(feed._replace(port=port, width=width, packets=packets))
        yield pattern._replace(feeds=tuple(feeds))
        yield pattern._replace(feeds=tuple(feeds), period=round(pattern.period * factor))


def hogs_and_trickles(ports: int, buffer: int) -> Iterator[Pattern]:
    """The hogs are refilled in each slot. The others' one packet comes too late to find room."""
    for hogs in hog_counts(ports):
        fill = Feed(0, 0, 1, buffer, width=hogs)
        trickles = Feed(hogs, 0, ALWAYS, 1, width=ports - hogs)
        for refill in (ports, 1, buffer):
            yield Pattern(buffer, 0, (fill, Feed(0, 0, ALWAYS, refill, width=hogs), trickles))


def hogs_and_bursts(ports: int, buffer: int) -> Iterator[Pattern]:
    """Right after the hogs are flooded, the others get bursts that just last OPT to the next."""
    for hogs in [0, *hog_counts(ports)]:
        others = ports - hogs
        floods = (Feed(0, 0, 1, buffer, width=hogs),) if hogs else ()
        for size in (buffer // ports, (buffer - hogs) // others):
            size = max(size, 1)
            bursts = Feed(hogs, 0, 1, size, width=others)
            yield Pattern(size, 0, (*floods, bursts))
            if hogs:  # refilled in each slot, the hogs cost OPT less
                yield Pattern(size, 0, (*floods, Feed(0, 0, ALWAYS, 1, width=hogs), bursts))
                yield Pattern(size, 0, (Feed(0, 0, ALWAYS, buffer, width=hogs), bursts))


def bursts_alone(ports: int, buffer: int) -> Iterator[Pattern]:
    """Some ports share all of OPT's buffer: together, or in turn as a staircase."""
    for used in [*hog_counts(ports), ports]:
        size = max(buffer // used, 1)
        yield Pattern(size, 0, (Feed(0, 0, 1, size, width=used),))
        step = max(2 * buffer // (used * (used + 1)), 1)
        yield Pattern(step, 1, (Feed(0, 0, 1, step * used),))
        yield Pattern(step * used, 0, (Feed(0, 0, 1, step * used, width=used, stagger=step),))
        # Beside one hog that has moved on, each time, to the next port.
        yield Pattern(size, 1, (Feed(0, 0, 1, buffer), Feed(1, 0, ALWAYS, 1, width=used)))


def mixtures(ports: int, buffer: int, rng: Generator) -> Iterator[Pattern]:
    """Hogs that are flooded once in a long period, and others that get several bursts in it."""
    for _ in count():
        hogs = min(int(ports ** rng.random()), max(ports - 1, 1))
        idle = int(ports ** rng.random()) if rng.random() < 0.3 else 0
        others = max(ports - hogs - idle, 1)
        size = max(int(buffer / others * 2 ** rng.uniform(-2, 1)), 1)
        period = size * int(2 ** rng.uniform(0, 3.5))
        stagger = int(size / others * rng.integers(2))
        floods = Feed(0, 0, rng.choice([1, ALWAYS]).item(), buffer, size, hogs)
        bursts = Feed(hogs, 0, ALWAYS, size, size, others, stagger)
        feeds = [floods, bursts]
        if rng.random() < 0.5:
            feeds.insert(1, Feed(0, 0, ALWAYS, size, size, hogs))
        yield Pattern(period, rng.choice([0, 0, 1, hogs]).item(), tuple(feeds))


def from_schedule(times: Times, buffer: int) -> Pattern:
    """A schedule with far fewer packets: a burst at each birth and death, and a trickle between."""
    births, deaths, period, base = times

    def live_in(slot: int) -> int:
        return base + int(np.sum(births <= slot)) - int(np.sum(deaths < slot))

    feeds = []
    for port, born in enumerate(births.tolist()):
        lap, index = divmod(base + port, len(births))  # the base is older, and dies first
        dies = int(deaths[index]) + lap * period
        feeds.append(Feed(port, born, 1, min(2 * buffer // live_in(born), buffer)))
        if dies > born:
            feeds.append(Feed(port, born + 1, dies - born, LIVE_RATE))
        feeds.append(Feed(port, dies, 1, min(4 * buffer // live_in(deaths[index]), buffer)))
    return Pattern(period, len(births), tuple(feeds))
