"""From times and bytes to slots and packets, exactly."""

from fractions import Fraction
from math import gcd
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.files.traffic.arrivals import Listed
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.files.traffic.times import TICKS

BLOCK = 2**16
"""Rows whose working arrays stay in the processor's cache."""
LINK_BYTES = 22
"""Ethernet's header, and two tags."""
FULL_FRAMES = (14, 16, 18, 20, 22)
"""By so many bytes a full frame exceeds its packet: with Ethernet or a cooked header, and tags."""
FRAME_HEADERS = ("frame.len", "_ws.col.length", "length", "len")


def to_slots(rows: Listed, length: Fraction) -> Fraction:
    """Replace the `units` of each time t by its slot, ⌊(t − the earliest) / `length`⌋ + 1.

    Returns the times' *step*: the largest power of ten, up to 1, that divides all differences.
    """
    assert rows.ticks is not None
    first_unit, first_tick = rows.earliest()
    step = TICKS
    for start in range(0, len(rows.units), BLOCK):
        # Count in the coarsest tick that these times share: as a rule, int64 then holds it all.
        block = slice(start, start + BLOCK)
        whole: Any = rows.units[block] - first_unit
        rest: Any = rows.ticks[block] - first_tick
        tick = _common_power_of_ten(rest)
        step = gcd(step, tick)
        up, down = (Fraction(tick, TICKS) / length).as_integer_ratio()
        most = (int(whole.max()) + 1) * (TICKS // tick)
        if max(most, up * down, most * up // down) >= 2**62:
            whole = whole.astype(object)
            rest = rest.astype(object)
        count = whole * (TICKS // tick) + rest // tick
        laps = count // down  # count · up // down, without that product
        slots = laps * up + (count - laps * down) * up // down + 1
        limits.within("the last slot", int(slots.max()), limits.SLOT)
        rows.units[block] = slots
    return Fraction(step, TICKS)


@kernel
def _common_power_of_ten(ticks: Ints) -> int:
    """The largest one that divides all ticks, up to a whole unit."""
    power = TICKS
    for tick in ticks:
        while tick % power:
            power //= 10
    return power


def has_frame_lengths(layout: Layout, sizes: Ints, packet_size: int) -> bool:
    """Whether a log's bytes include the link's header: by their name, or by a full frame."""
    if layout.header("bytes") in FRAME_HEADERS:
        return True
    if layout.header("bytes").startswith("ip") or sizes.max() <= packet_size:
        return False
    return any((sizes == packet_size + header).any() for header in FULL_FRAMES)


def to_packets(sizes: Ints, packet_size: int, link_bytes: int) -> None:
    """Replace bytes by packets, rounded up. What has any bytes is at least one packet."""
    if link_bytes:
        np.subtract(sizes, link_bytes, out=sizes, where=sizes > link_bytes)
    sizes += packet_size - 1
    sizes //= packet_size
