"""Traces: arbitrary arrivals, as rows (slot, queue, packets)."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints, ranges
from lqdbounds.core.choices import Order
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import as_decimal
from lqdbounds.core.units import PACKET_BYTES
from lqdbounds.core.warn import warn
from lqdbounds.model.row_order import Rows, by_slot, merged
from lqdbounds.model.schedule import Schedule

COLUMNS = ("slot", "queue", "packets")


@dataclass(frozen=True)
class Reading:
    """How a file was read: in words, and the bytes of a packet and seconds of a slot."""

    text: str
    packet_size: int
    slot_seconds: Fraction | None
    has_bytes: bool
    load: float | None = None
    byte_load: float | None = None
    """Of a workload, as measured: its packets, and its bytes, over what the ports can send."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A list of arrivals. Use `Trace.from_rows` or `load_trace` to make one.

    Row i says that `packets[i]` packets arrive in `slot[i]` for the queue `labels[queue[i]]`. The
    rows are in the order of their slots, and the labels run from the oldest queue to the newest. In
    the `order` "queue", a slot has at most one row for each queue, oldest first. In the order
    "file", its rows stand as they were given. By default the switch has a port for each label.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> trace.labels, trace.offered().tolist()
        (['a', 'b'], [12, 6])
    """

    slot: Ints
    queue: Ints
    packets: Ints
    labels: Sequence[object] = field(repr=False)
    order: Order = Order.QUEUE
    ports: int = 0
    reading: Reading | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        ports = limits.whole("ports", self.ports or max(len(self.labels), 1), 1, limits.QUEUES)
        if ports < len(self.labels):
            raise InputError(f"the trace has {len(self.labels)} queues, but only {ports} ports")
        object.__setattr__(self, "ports", ports)
        object.__setattr__(self, "order", Order(self.order))
        for name in COLUMNS:  # for arrays with gaps, numba would compile each kernel again
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name)))

    def __len__(self) -> int:
        return len(self.slot)

    @property
    def rows(self) -> Rows:
        """The three columns together."""
        return Rows(self.slot, self.queue, self.packets)

    @property
    def packet_size(self) -> int:
        """In bytes."""
        return self.reading.packet_size if self.reading else PACKET_BYTES

    def slot_starts(self) -> Ints:
        """The first row of each slot with arrivals."""
        return np.flatnonzero(np.append(len(self) > 0, self.slot[1:] != self.slot[:-1]))

    def by_queue(self) -> Trace:
        """The same arrivals in the order "queue"."""
        if self.order is Order.QUEUE:
            return self
        rows = merged(self.slot.copy(), self.queue.copy(), self.packets.copy())
        return Trace(*rows, self.labels, Order.QUEUE, self.ports)

    def offered(self) -> Ints:
        """The packets that arrive for each queue."""
        total = np.zeros(len(self.labels), np.int64)
        np.add.at(total, self.queue, self.packets)
        return total

    @staticmethod
    def from_rows(
        rows: Iterable[tuple[int, object, int]], order: Order | str = Order.QUEUE
    ) -> Trace:
        """Rows may come in any order, and repeats add up. The smaller label is the older queue.

        Args:
            rows: Triples (slot, queue label, packets), or a data frame with those three columns.
            order: `queue` offers a slot's packets together; `file`, one by one as they are listed.
        """
        rows = collected(rows)
        index: dict[str, int] = {}
        table = []
        for number, row in enumerate(_frame_rows(rows) if hasattr(rows, "columns") else rows, 1):
            with located(f"row {number}"):
                try:
                    slot, label, packets = row
                except (TypeError, ValueError):
                    raise InputError(
                        f"expected (slot, queue, packets), not {excerpt(row)}"
                    ) from None
                if label is None or label != label:  # NaN marks an empty cell of a data frame
                    raise InputError("queue: the value is empty")
                slot = limits.whole("slot", slot, 0, limits.SLOT)
                packets = limits.whole("packets", packets, 0, limits.PACKETS)
            table.append((slot, index.setdefault(str(label), len(index)), packets))
        slots, queues, counts = np.array(table, np.int64).reshape(-1, 3).T
        return Trace.from_columns(slots, queues, counts, list(index), order)

    @staticmethod
    def from_columns(
        slot: Ints,
        queue: Ints,
        packets: Ints,
        labels: Sequence[str],
        order: Order | str = Order.QUEUE,
    ) -> Trace:
        """Like `from_rows`, for values within the limits and indices into distinct `labels`."""
        if packets.sum(dtype=float) > limits.PACKETS / 2:  # the plain sum could overflow
            high, low = np.divmod(packets, 2**32)
            total = int(high.sum()) * 2**32 + int(low.sum())
            limits.within("the number of packets", total, limits.PACKETS)
        ages, labels = _ages(labels)
        rows = by_slot(slot, queue, packets, ages)
        order = Order(order)
        if order is Order.QUEUE:
            rows = merged(*rows)
        return Trace(*rows, labels, order)

    @staticmethod
    def from_lifetimes(
        first: Ints, last: Ints, packets: int, port: Ints | None = None, ports: int | None = None
    ) -> Trace:
        """Port port[i], or i, receives `packets` in every slot from first[i] to last[i].

        The labels count the ports from 1.
        """
        port = np.arange(len(first)) if port is None else port
        length = last - first + 1
        life = np.repeat(np.arange(len(first)), length)
        slot = ranges(first, length)
        rows = merged(*by_slot(slot, life, np.full(len(life), packets), port))
        return Trace(*rows, range(1, int(port.max()) + 2), Order.QUEUE, ports or 0)

    @staticmethod
    def from_schedule(schedule: Schedule, cycles: int) -> Trace:
        """The arrivals of `cycles` periods, from slot 1."""
        check_exportable(schedule, cycles)
        first, last = schedule.lifetimes(cycles)
        port = np.arange(len(first)) % (schedule.ports or len(first))
        return Trace.from_lifetimes(first, last, schedule.buffer, port, schedule.ports)


def first_packets(rows: Rows, count: int) -> Rows:
    """The rows up to so many packets. No row is empty, so there are at most as many."""
    slot, queue, packets = (column[:count] for column in rows)
    before = packets.cumsum() - packets
    kept = before < count
    return Rows(slot[kept], queue[kept], np.minimum(packets, count - before)[kept])


def rows_per_cycle(schedule: Schedule) -> int:
    """Rows that a period takes in a trace, or its slots if those are more."""
    return max(feedings(schedule), schedule.period)


def feedings(schedule: Schedule) -> int:
    """How often in a period some queue is fed."""
    rows = 0
    live = schedule.base
    for slots, born, dying in schedule.phases:
        # The first slot feeds live + born queues, and each later one born - dying more.
        rows += slots * (live + born) + (born - dying) * slots * (slots - 1) // 2
        live += slots * (born - dying)
    return rows


def check_exportable(schedule: Schedule, cycles: int) -> None:
    """Refuse a run whose trace would be past the limits of a trace."""
    rows = limits.whole("cycles", cycles, 1, limits.RUN_SLOTS) * rows_per_cycle(schedule)
    limits.within("the number of rows in the trace", rows, limits.TRACE_ROWS)
    limits.within("the number of packets in the trace", rows * schedule.buffer, limits.PACKETS)


def collected(frame: Any) -> Any:
    """A LazyFrame of polars as a data frame, and anything else as it is."""
    return frame.collect() if type(frame).__name__ == "LazyFrame" else frame


def _frame_rows(frame: Any) -> Iterable[tuple[Any, ...]]:
    """The columns slot, queue and packets, by name or, if there are just three, by position."""
    named = {str(name).strip().lower(): name for name in frame.columns}
    if named.keys() >= set(COLUMNS):
        return zip(*(frame[named[name]] for name in COLUMNS), strict=True)
    if len(named) == len(COLUMNS) and not named.keys() & set(COLUMNS):
        return zip(*(frame[name] for name in frame.columns), strict=True)
    raise InputError(f"the data frame needs the columns {', '.join(COLUMNS)}")


def _warn_of_case(labels: Iterable[str]) -> None:
    first: dict[str, str] = {}
    for label in labels:
        if (other := first.setdefault(label.casefold(), label)) != label:
            warn(
                f"the queue labels {excerpt(other)} and {excerpt(label)} differ only in letter "
                "case; they name two queues"
            )
            return


def _ages(labels: Sequence[str]) -> tuple[Ints, list[str]]:
    """Each label's rank, and the labels by rank. They are compared as numbers if all are.

    Labels that differ only in how Unicode composes their letters are one label.
    """
    labels = [unicodedata.normalize("NFC", label) for label in labels]
    numbers = [number for label in labels if (number := as_decimal(label)) is not None]
    keys: Sequence[object] = numbers if len(numbers) == len(labels) else labels
    named: dict[object, str] = {}  # the first spelling of each
    respelt = None
    for key, label in zip(keys, labels, strict=True):
        if named.setdefault(key, label) != label:
            respelt = f"the queue labels {excerpt(named[key])} and {excerpt(label)} are one number"
            if key != int(key):  # type: ignore[call-overload]
                raise InputError(f"{respelt}: spell them alike, or add a letter to tell them apart")
    if respelt:
        warn(f"{respelt}, so they name one queue")
    if keys is labels:
        _warn_of_case(named.values())
    rank = {key: age for age, key in enumerate(sorted(named))}  # type: ignore[type-var]
    return np.array([rank[key] for key in keys], np.int64), [named[key] for key in rank]
