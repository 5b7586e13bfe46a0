"""Signs that a file's labels or times mean something else than they are read as.

Each sign warns, or refuses the file. Those of its sizes are in `sizes.py`.
"""

import re
from fractions import Fraction

import numpy as np

from lqdbounds.core import units
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import as_decimal
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.arrivals import LATE, Arrivals, Listed
from lqdbounds.files.traffic.tables import roles
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.files.traffic.times import DAY, TIME_OF_DAY

FAR_FUTURE = 10**11
"""Seconds since 1970, in the year 5138. Today's times in milliseconds are past it."""
MANY_AT_ONCE = 10
"""So many rows at one single time look like a clock that is too coarse."""
NEARLY_ALL = 0.9
GAP_WORDS = re.compile(r"delta|gap|inter.?arrival|\biat\b")


def of_labels(arrivals: Arrivals, layout: Layout) -> None:
    """An --exclude without effect is probably misspelt, and a queue -1 probably none."""
    queues = arrivals.queues
    for label in sorted(set(queues.exclude) - queues.matched):
        warn(f"--exclude {excerpt(label)} matches no queue")
    if not layout.native and "-1" in queues.index:
        warn("one queue is named -1; if that means no packet, add --exclude -1")


def of_unit(rows: Listed, layout: Layout, first_time: str) -> None:
    """Times since 1970 in a finer unit than the role says."""
    clock = roles.clock(layout.roles)
    latest = int(rows.units.max())
    if as_decimal(first_time) is None or latest < FAR_FUTURE * roles.PER_SECOND[clock]:
        return
    fitting = next(role for role, count in roles.PER_SECOND.items() if latest < FAR_FUTURE * count)
    positions = {fitting if role == clock else role: c + 1 for role, c in layout.roles.items()}
    flag = ",".join(f"{role}={at}" for role, at in positions.items() if role.isidentifier())
    raise InputError(
        f"as `{clock}`, its times such as {first_time[:30]} lie thousands of years ahead; name "
        f"their unit, as in --columns {flag} (the units are time_ms, time_us and time_ns)"
    )


def of_order(slots: Ints, layout: Layout, first_time: str, slot_seconds: Fraction) -> None:
    """Rows may come in any order. But where they are in order, the times must be too."""
    if GAP_WORDS.search(layout.header(roles.clock(layout.roles))):
        warn("by its header the time is a gap since the last row, but it is read as a moment")
        return
    of_day = TIME_OF_DAY.fullmatch(first_time)
    starts_at_zero = as_decimal(first_time) == 0 and layout.flows is None and not layout.wide
    if not (of_day or starts_at_zero or layout.numbered):
        return
    falls = slots[:-1] - slots[1:]
    deepest = int(falls.max(initial=0))
    if of_day and deepest * slot_seconds > DAY // 2:
        raise InputError("its times of day fall back as at midnight; export them with their dates")
    # Gaps start at 0, and then fall about as often as they rise, and by much of their range.
    falls_often = len(slots) >= MANY_AT_ONCE and np.count_nonzero(falls > 0) > len(falls) / 4
    if deepest > int(slots.max()) / 4 and (layout.numbered or (starts_at_zero and falls_often)):
        order = "the rows are numbered in order" if layout.numbered else "the first time is 0"
        warn(
            f"{order}, but the times fall: they may be gaps since the last packet, and are read "
            "as moments; export the times since the start of the capture"
        )


def of_step(
    slots: Ints, step: Fraction, layout: Layout, first_time: str, slot_seconds: Fraction
) -> None:
    """A clock whose `step`, in seconds, is longer than a slot makes bursts."""
    if step <= slot_seconds or layout.flows is not None:  # a simulator's times are exact
        return
    if slots.max() == 1:
        if len(slots) >= MANY_AT_ONCE:
            warn(f"all {len(slots):,} rows have one time, so they arrive as one burst")
        return
    whole_seconds = step == 1 and as_decimal(first_time) is not None
    if whole_seconds or (slots[1:] == slots[:-1]).any() or len(np.unique(slots)) < len(slots):
        in_slots = float(step / slot_seconds)
        other_unit = ". If they are not seconds, name them time_ms, time_us or time_ns in --columns"
        warn(
            f"the times come in steps of {units.duration_text(step)}, which is "
            f"{in_slots:,.{0 if in_slots >= 100 else 1}f} slots: rows with one time arrive as a "
            "burst, which can overstate the losses. Use finer times, or a lower --rate"
            + (other_unit if whole_seconds else "")
        )


def of_tunnels(arrivals: Arrivals) -> None:
    """A mirror sends all that it sees through one tunnel, which would make it all one queue."""
    for queue, packets in arrivals.tunnelled.most_common(1):
        if packets >= NEARLY_ALL * (arrivals.rows + arrivals.left_out[LATE]):
            warn(
                f"nearly all packets are in a tunnel to {list(arrivals.queues.index)[queue]}, as "
                "from a mirror (ERSPAN, GRE or VXLAN), so they form one queue. For the inner "
                "destinations, read what `tshark -r FILE -T fields -E header=y -E occurrence=l "
                "-e frame.time_epoch -e ip.dst -e ip.len` writes"
            )
