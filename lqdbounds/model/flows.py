"""Flows: their packets, slot by slot, and drawing them at random."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.errors import InputError
from lqdbounds.model.row_order import Rows


def spread(flows: Rows, stop: int | None, advice: str) -> Rows:
    """A row for each packet: a flow offers one in each slot from its start, before `stop`."""
    packets = flows.packets
    if stop is not None:
        packets = np.clip(min(stop, 2 * limits.SLOT) - flows.slot, 0, packets)
    is_huge = packets.max(initial=0) > limits.TRACE_ROWS  # numpy's sum could overflow
    total = sum(packets.tolist()) if is_huge else int(packets.sum())
    check_packets("the number of packets in the flows", total, advice)
    slots = (flows.slot - packets.cumsum() + packets).repeat(packets)
    slots += np.arange(total, dtype=np.int32)
    return Rows(slots, flows.queue.repeat(packets), np.ones(total, np.int64))


def check_packets(name: str, packets: int, advice: str) -> None:
    try:
        limits.within(name, packets, limits.TRACE_ROWS)
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None


@dataclass(frozen=True)
class Sizes:
    """A cumulative distribution of a flow's size in packets, linear between its points.

    The first share is that of exactly the first size. A flow is rounded up to whole packets, and
    has at least one.
    """

    sizes: Floats
    shares: Floats

    def mean(self) -> float:
        """Of the whole packets."""
        low = np.append(self.sizes[0], self.sizes[:-1])
        high = self.sizes
        means = np.maximum(np.ceil(high), 1)
        wide = np.floor(low) + 1 < high  # the others round up to one number throughout
        means[wide] = (_area(high[wide]) - _area(low[wide])) / (high - low)[wide]
        return float(np.diff(self.shares, prepend=0) @ means)

    def draw(self, rng: Generator, count: int) -> Ints:
        sizes = np.interp(rng.random(count), self.shares, self.sizes)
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
