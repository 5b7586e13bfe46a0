"""A user's own input, as a start for the search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.errors import InputError
from lqdbounds.core.numbers import as_decimal
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.patterns import Feed, Pattern

MOST_FEEDS = 2000
"""Of a longer input that does not repeat, only the start is climbed from."""


def on_ports(trace: Trace, ports: int) -> Trace:
    """Labels that count ports, from 1 or from 0, stay those ports. Others take the first ones."""
    if not isinstance(trace, Trace) or not len(trace):
        raise InputError("the start must be a trace with packets")
    if len(trace.labels) > ports:
        raise InputError(
            f"the start has {len(trace.labels)} queues, but there are only {ports} ports"
        )
    numbers = [as_decimal(str(label)) for label in trace.labels]
    port = np.arange(len(numbers))
    for first in (0, 1):
        if all(
            number is not None and 0 <= number - first < ports and number % 1 == 0
            for number in numbers
        ):
            port = np.array(numbers, np.int64) - first
    labels = range(1, ports + 1)
    return replace(trace, queue=port[trace.queue], labels=labels, order=Order.FILE, ports=ports)


def patterns_in(trace: Trace, buffer: int) -> Iterator[Pattern]:
    """The input as a lap, and the lap that repeats within it; each also scaled to this buffer."""
    span = int(trace.slot[-1] - trace.slot[0]) + 1
    whole = _feeds(trace, slice(None))
    laps = [Pattern(span, 0, whole), Pattern(span + buffer, 0, whole)]
    if repeating := _repeating_lap(trace):
        # Its first slot may have set something up, such as a full queue, that a lap does not.
        first_slot = _feeds(trace, slice(np.searchsorted(trace.slot, trace.slot[0], "right")))
        laps = [repeating, repeating._replace(feeds=first_slot + repeating.feeds), *laps]
    yield from laps
    for factor in {2, 4, buffer / int(trace.packets.max())} - {1}:
        yield from (lap.scaled(factor) for lap in laps)


def _feeds(trace: Trace, rows: slice) -> tuple[Feed, ...]:
    """Rows that go on, slot after slot, with the same packets for the same port are one feed."""
    slots, ports, packets = (column[rows].tolist() for column in trace.rows)
    feeds: list[Feed] = []
    open_feeds: dict[tuple[int, int, int], int] = {}  # by the slot, port and packets that come next
    for slot, port, count in zip(slots, ports, packets, strict=True):
        place = open_feeds.pop((slot, port, count), None)
        if place is not None:
            feeds[place] = feeds[place]._replace(times=feeds[place].times + 1)
        elif len(feeds) == MOST_FEEDS:
            break
        else:
            place = len(feeds)
            feeds.append(Feed(port, slot - slots[0], 1, count))
        open_feeds[slot + 1, port, count] = place
    return tuple(feeds)


def _repeating_lap(trace: Trace) -> Pattern | None:
    """The shortest stretch of rows that the middle half of the trace repeats, if there is one."""
    starts = trace.slot_starts()
    first = int(starts[len(starts) // 4])
    stop = len(trace) - first
    gaps = np.diff(trace.slot, prepend=trace.slot[0] - 1)
    middle = np.column_stack([gaps, trace.queue, trace.packets])[first:stop]
    if not len(middle):
        return None
    (alike,) = (middle[: len(middle) // 2 + 1] == middle[0]).all(axis=1).nonzero()
    for rows in alike[1:MOST_FEEDS].tolist():
        if np.array_equal(middle[rows : 2 * rows], middle[:rows]) and np.array_equal(
            middle[rows:], middle[:-rows]
        ):
            period = int(trace.slot[first + rows] - trace.slot[first])
            return Pattern(period, 0, _feeds(trace, slice(first, first + rows)))
    return None
