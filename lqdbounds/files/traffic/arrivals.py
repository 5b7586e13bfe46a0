"""Arrivals as a file gives them, gathered from its batches."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.numbers import as_decimal
from lqdbounds.files.traffic.times import LATEST, TICKS

EXCLUDED = -1
EMPTY = -2
"""In place of a queue's number."""
LATE = "after --until"


@dataclass
class Queues:
    """Numbers the labels as they come. Those to `exclude` match in any case or spelling."""

    exclude: list[str]
    index: dict[str, int] = field(default_factory=dict)
    matched: set[str] = field(default_factory=set)

    def number(self, label: str) -> int:
        """The label's queue, or else EXCLUDED or EMPTY."""
        if label in self.index:
            return self.index[label]
        if not label:
            return EMPTY
        for other in self.exclude:
            value = as_decimal(label)
            same_number = value is not None and value == as_decimal(other)
            if same_number or other.casefold() == label.casefold():
                self.matched.add(other)
                return EXCLUDED
        return self.index.setdefault(label, len(self.index))


class Listed(NamedTuple):
    """Rows in the file's order. A moment is a slot, or else whole units of time and `ticks`."""

    queue: Ints
    size: Ints
    units: Ints
    ticks: Ints | None

    def only(self, rows: Any) -> "Listed":
        """The rows that a mask selects."""
        ticks = None if self.ticks is None else self.ticks[rows]
        return Listed(self.queue[rows], self.size[rows], self.units[rows], ticks)

    def earliest(self) -> tuple[int, int]:
        """The first moment, as its units and its ticks."""
        unit = int(self.units.min())
        if self.ticks is None:
            return unit, 0
        return unit, int(self.ticks.min(initial=TICKS, where=self.units == unit))


class Arrivals:
    """The rows so far. Rows that come `until` units after the earliest, or later, are left out."""

    def __init__(self, queues: Queues) -> None:
        self.queues = queues
        self.left_out = Counter[str]()
        self.rows = 0
        self.expected = 0
        """So many rows are allocated at once."""
        self.until: Fraction | None = None
        self.first_time = ""
        """As it is written."""
        self.tunnelled = Counter[int]()
        """For each queue, its packets that carry another packet."""
        self._earliest = (LATEST, 0)
        self._columns: list[Ints] = []

    def add(self, new: Listed) -> None:
        """Append rows. The columns grow by doubling, unless `expected` has told their length."""
        new = self._in_time(new)
        first = self.rows
        self.rows = limits.within("the number of rows", first + len(new.queue), limits.TRACE_ROWS)
        narrow: Any = new.queue.astype(np.int32)  # this saves an eighth of the memory
        columns = [column for column in new._replace(queue=narrow) if column is not None]
        self._columns = self._columns or [column[:0] for column in columns]
        for i, column in enumerate(columns):
            if len(old := self._columns[i]) < self.rows:
                room = min(max(self.expected, self.rows, 2 * first), limits.TRACE_ROWS)
                self._columns[i] = np.empty(room, column.dtype)
                self._columns[i][:first] = old[:first]
            self._columns[i][first : self.rows] = column

    def note_tunnelled(self, queues: Ints) -> None:
        """Count a packet in a tunnel for each entry of `queues`."""
        numbers, counts = np.unique(queues[queues >= 0], return_counts=True)
        self.tunnelled.update(dict(zip(numbers.tolist(), counts.tolist(), strict=True)))

    def taken(self) -> Listed:
        """All rows. They are not kept here."""
        queue, size, units, *ticks = (column[: self.rows] for column in self._columns)
        self._columns = []
        return self._in_time(Listed(queue, size, units, ticks[0] if ticks else None))

    def _in_time(self, rows: Listed) -> Listed:
        """The earliest row may be yet to come, so this is done to each batch, and again to all."""
        if self.until is None or not len(rows.queue):
            return rows
        self._earliest = min(self._earliest, rows.earliest())
        unit, tick = self._earliest
        # The last moment to keep. Python's integers hold it, where an int64 of ticks would not.
        last_unit, last_tick = divmod(unit * TICKS + tick + ceil(self.until * TICKS) - 1, TICKS)
        kept = rows.units <= min(last_unit, LATEST)
        if rows.ticks is not None:
            kept &= (rows.units < min(last_unit, LATEST)) | (rows.ticks <= last_tick)
        self.left_out[LATE] += int(np.sum(~kept))
        return rows.only(kept)
