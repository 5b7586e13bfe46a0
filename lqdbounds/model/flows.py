"""Flows: their packets, slot by slot, and drawing them at random."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.errors import InputError
from lqdbounds.core.jit import kernel
from lqdbounds.model.row_order import Rows

SAMPLES = 256
"""Sizes that stand in for each linear piece of a distribution."""


def spread(flows: Rows, stop: int | None, advice: str) -> Rows:
    """A row for each packet: a flow offers one in each slot from its start, before `stop`."""
    packets = flows.packets if stop is None else offered_before(flows, stop)
    is_huge = packets.max(initial=0) > limits.TRACE_ROWS  # numpy's sum could overflow
    total = sum(packets.tolist()) if is_huge else int(packets.sum())
    check_packets("the number of packets in the flows", total, advice)
    slots = (flows.slot - packets.cumsum() + packets).repeat(packets)
    slots += np.arange(total, dtype=np.int32)
    return Rows(slots, flows.queue.repeat(packets), np.ones(total, np.int64))


def offered_before(flows: Rows, stop: int) -> Ints:
    """The packets of each flow that come before a slot."""
    return np.clip(min(stop, 2 * limits.SLOT) - flows.slot, 0, flows.packets)


def check_packets(name: str, packets: int, advice: str) -> None:
    """Refuse more packets than a trace may have rows."""
    try:
        limits.within(name, packets, limits.TRACE_ROWS)
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None


def backlog(flows: Rows, window: int, ports: int, stop: int) -> Rows:
    """For each flow, the packets after its first `window`, as a flow of their own.

    They join their port's backlog once the window has been offered. A backlog offers one packet in
    each slot, first come first served. The flows must be in the order of their starts.
    """
    rest = np.maximum(flows.packets - window, 0)
    starts = _turns(flows.slot + window, flows.queue, rest, np.zeros(ports, np.int64), stop)
    return Rows(starts, flows.queue, rest)


@kernel
def _turns(joins: Ints, port: Ints, packets: Ints, free_from: Ints, stop: int) -> Ints:
    """The slot in which each flow's turn starts. What is past `stop` does not matter."""
    starts = np.empty(len(joins), np.int64)
    for flow in range(len(joins)):
        starts[flow] = max(joins[flow], free_from[port[flow]])
        free_from[port[flow]] = min(starts[flow] + packets[flow], stop)
    return starts


class ShortRun(NamedTuple):
    """The `mean` of a run's load, and its standard `deviation`, as shares of the nominal load."""

    mean: float
    deviation: float


@dataclass(frozen=True)
class Sizes:
    """A cumulative distribution of a flow's size in packets, linear between its points.

    The first share is that of exactly the first size. A flow is rounded up to whole packets, and
    has at least one.
    """

    sizes: Floats
    shares: Floats
    is_whole: bool = False
    """Whether the file counts packets, so that a flow's last packet is a full one too."""

    def mean(self) -> float:
        """Of the whole packets."""
        low = np.append(self.sizes[0], self.sizes[:-1])
        high = self.sizes
        means = np.maximum(np.ceil(high), 1)
        wide = np.floor(low) + 1 < high  # the others round up to one number throughout
        means[wide] = (_area(high[wide]) - _area(low[wide])) / (high - low)[wide]
        return float(np.diff(self.shares, prepend=0) @ means)

    def draw(self, rng: Generator, count: int) -> Floats:
        """So many sizes in packets, before they are rounded up."""
        sizes: Floats = np.interp(rng.random(count), self.shares, self.sizes)
        return whole_packets(sizes).astype(float) if self.is_whole else sizes

    def in_a_run(self, slots: float, flows_per_slot: float) -> ShortRun:
        """What becomes of the load in a run that starts without flows, and cuts off the last ones.

        A flow of x packets starts at a uniform time, and so offers min(x, U) for U uniform up to T.
        With m = min(x, T), that has the mean m − m²/2T and the mean square m² − 2m³/3T.
        """
        middles = (np.arange(SAMPLES) + 0.5) / SAMPLES
        low = np.append(self.sizes[0], self.sizes[:-1])
        sizes = whole_packets(low[:, None] + np.outer(self.sizes - low, middles)).astype(float)
        weights = np.diff(self.shares, prepend=0)[:, None] / SAMPLES
        m = np.minimum(sizes, slots)
        whole = np.sum(weights * sizes)
        offered = np.sum(weights * (m - m**2 / (2 * slots)))
        square = np.sum(weights * (m**2 - 2 * m**3 / (3 * slots)))
        # A Poisson sum of n terms on average has the variance n times their mean square.
        return ShortRun(offered / whole, np.sqrt(square / (flows_per_slot * slots)) / whole)


def whole_packets(sizes: Floats) -> Ints:
    """Rounded up, and at least one."""
    packets: Ints = np.maximum(np.ceil(sizes), 1).astype(np.int64)
    return packets


def _area(size: Floats) -> Floats:
    """The integral of ⌈x⌉ from 0 to the size."""
    whole = np.floor(size)
    area: Floats = whole * (whole + 1) / 2 + (size - whole) * (whole + 1)
    return area


def poisson_starts(rng: Generator, per_slot: float, slots: int, ports: int) -> tuple[Ints, Ints]:
    """The slots, from 1 on, of a Poisson process; and a port for each, drawn evenly."""
    count = rng.poisson(per_slot * slots)
    return np.sort(rng.integers(1, slots + 1, count)), rng.integers(ports, size=count)
