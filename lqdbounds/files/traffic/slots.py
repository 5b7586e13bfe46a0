"""From times to slots, exactly."""

from fractions import Fraction
from math import gcd
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.files.traffic.arrivals import Listed
from lqdbounds.files.traffic.times import TICKS

BLOCK = 2**16
"""Rows whose working arrays stay in the processor's cache."""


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
