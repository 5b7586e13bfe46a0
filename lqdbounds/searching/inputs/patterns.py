"""Periodic inputs for any policy, as a few *feeds* with a few numbers each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Order
from lqdbounds.core.jit import kernel
from lqdbounds.model.row_order import Rows, by_slot
from lqdbounds.model.trace import Trace

ALWAYS = 0
"""As a feed's `times`: as often as fits in the period."""
LONGEST = 100
"""A period or a feed, in units of B slots. All that a buffer remembers is gone after one."""


class Feed(NamedTuple):
    """From the slot `start` on, a port gets so many `packets`, so many `times`, `every` so many
    slots. The next ports get the same, `width` ports in all, each `stagger` slots later."""

    port: int
    start: int
    times: int
    packets: int
    every: int = 1
    width: int = 1
    stagger: int = 0


class Pattern(NamedTuple):
    """Within a slot the feeds come in their order. In each lap the ports move on by `shift`."""

    period: int
    shift: int
    feeds: tuple[Feed, ...]

    @staticmethod
    def from_genes(genes: Any) -> Pattern:
        period, shift, feeds, *_ = genes
        return Pattern(period, shift, tuple(Feed(*feed) for feed in feeds))

    def genes(self, laps: int) -> list[Any]:
        return [self.period, self.shift, [list(feed) for feed in self.feeds], laps]

    def times(self, feed: Feed) -> int:
        return max(self.period // feed.every, 1) if feed.times == ALWAYS else feed.times

    @property
    def rows(self) -> int:
        """In a lap."""
        return sum(self.times(feed) * feed.width for feed in self.feeds)

    @property
    def packets(self) -> int:
        """In a lap."""
        return sum(self.times(feed) * feed.width * feed.packets for feed in self.feeds)

    def scaled(self, factor: float) -> Pattern:
        """For a buffer so many times as large: slots and packets grow alike, and the rows stay."""
        feeds = []
        for feed in self.feeds:
            every = max(round(feed.every * factor), 1)
            stretch = every / feed.every  # below one slot, a feed comes less often and as fast
            times = feed.times if feed.times <= 1 else max(round(feed.times * factor / stretch), 1)
            packets = max(round(feed.packets * (factor if times == 1 else stretch)), 1)
            start = round(feed.start * factor)
            stagger = round(feed.stagger * factor)
            feeds.append(Feed(feed.port, start, times, packets, every, feed.width, stagger))
        return Pattern(max(round(self.period * factor), 1), self.shift, tuple(feeds))

    def within(self, ports: int, buffer: int) -> Pattern:
        """With every number in its range."""
        longest = LONGEST * buffer
        feeds = [
            Feed(
                port=feed.port % ports,
                start=min(max(feed.start, 0), longest),
                times=min(max(feed.times, ALWAYS), longest),
                packets=min(max(feed.packets, 1), buffer),
                every=min(max(feed.every, 1), longest),
                width=min(max(feed.width, 1), ports),
                stagger=min(max(feed.stagger, 0), buffer),
            )
            for feed in self.feeds
        ]
        return Pattern(min(max(self.period, 1), longest), self.shift % ports, tuple(feeds))

    def trace(self, ports: int, laps: int) -> Trace:
        table = np.array([feed._replace(times=self.times(feed)) for feed in self.feeds], np.int64)
        rows = Rows(*np.empty((3, laps * self.rows), np.int64))
        _fill(rows, table, self.period, self.shift, ports, laps)
        return Trace(*by_slot(*rows, np.arange(ports)), range(1, ports + 1), Order.FILE, ports)


@kernel
def _fill(rows: Rows, feeds: Ints, period: int, shift: int, ports: int, laps: int) -> None:
    """Feed by feed, so that a stable sort by slot leaves each slot in the feeds' order."""
    row = 0
    for i in range(len(feeds)):
        port, start, times, packets, every, width, stagger = feeds[i]
        for lap in range(laps):
            for k in range(width):
                queue = (port + k + lap * shift) % ports
                first = 1 + start + lap * period + k * stagger
                for time in range(times):
                    rows.slot[row] = first + time * every
                    rows.queue[row] = queue
                    rows.packets[row] = packets
                    row += 1
