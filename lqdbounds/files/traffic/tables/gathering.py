"""From batches of cells to arrivals."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import repeat

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError
from lqdbounds.files.traffic.arrivals import EMPTY, EXCLUDED, Arrivals, Listed
from lqdbounds.files.traffic.tables import roles
from lqdbounds.files.traffic.tables.cells import BadCell, Batch, Mask
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.files.traffic.times import TICKS

ADDRESS = r"(\d+\.\d+\.\d+\.\d+|[\da-f]*:[\da-f:.]*:[\da-f.]*)"
TUNNELLED = re.compile(rf"{ADDRESS}(,{ADDRESS})+")
"""tshark lists the addresses of a tunnelled packet from the outside in. The first counts."""


def gather(
    batches: Iterable[Batch], layout: Layout, arrivals: Arrivals, slot_seconds: Fraction | None
) -> None:
    """Add the rows of all batches to `arrivals`. A bad cell is refused with its place."""
    for batch in batches:
        try:
            if layout.wide:
                arrivals.add(_of_wide(batch, layout, arrivals))
            else:
                arrivals.add(_of_rows(batch, layout, arrivals, slot_seconds))
        except BadCell as bad:
            raise InputError(f"{batch.place(bad.row)}: {bad.cause}{layout.advice}") from None


def _moments(
    batch: Batch, layout: Layout, rows: Mask, arrivals: Arrivals
) -> tuple[Ints, Ints | None]:
    """The slots of some rows, or else the units and the ticks of their times."""
    clock = roles.clock(layout.roles)
    cells = batch.columns[layout.roles[clock]]
    if clock == "slot":
        return cells.counts(clock, rows), None
    if not arrivals.first_time and rows.any():
        arrivals.first_time = cells.at(np.array([rows.argmax()]))[0].strip()
    units, ticks = cells.times(rows, roles.PER_SECOND[clock]).T
    return units, ticks


def _of_rows(
    batch: Batch, layout: Layout, arrivals: Arrivals, slot_seconds: Fraction | None
) -> Listed:
    """The arrivals of a table that has one in each row."""
    queue = _queue_numbers(batch, layout.roles["queue"], arrivals)
    if roles.SECOND_QUEUE in layout.roles:
        column = layout.roles[roles.SECOND_QUEUE]
        second = _queue_numbers(batch, column, arrivals, queue == EMPTY)
        queue = np.where(queue == EMPTY, second, queue)
    if layout.native and (queue == EMPTY).any():
        raise BadCell(int(np.argmax(queue == EMPTY)), "queue: the value is empty")
    arrivals.left_out["excluded"] += int(np.sum(queue == EXCLUDED))
    arrivals.left_out["without a queue"] += int(np.sum(queue == EMPTY))
    rows = queue >= 0
    units, ticks = _moments(batch, layout, rows, arrivals)
    size = np.ones(rows.sum(), np.int64)
    for role in layout.roles.keys() & set(roles.SIZES):
        size = batch.columns[layout.roles[role]].counts(role, rows)
    if "stop" in layout.roles:  # such a flow ends then, even if it has packets left
        assert ticks is not None and slot_seconds
        stop = batch.columns[layout.roles["stop"]].times(rows, 1).astype(object)
        lasts = (stop[:, 0] - units) * TICKS + stop[:, 1] - ticks  # in Python's integers
        slots = -(-lasts // (slot_seconds * TICKS))  # rounded up
        if (lasts < 0).any():
            raise BadCell(
                int(np.flatnonzero(rows)[lasts.argmin()]), "the flow stops before its start"
            )
        size = np.minimum(size, slots).astype(np.int64)
    return Listed(queue[rows], size, units, ticks)


def _queue_numbers(batch: Batch, column: int, arrivals: Arrivals, rows: Mask | None = None) -> Ints:
    """Only the labels in `rows` are numbered."""
    queues = arrivals.queues
    codes, texts = batch.columns[column].labels()
    is_tunnel = np.zeros(len(texts), np.bool_)
    numbers = np.fromiter(map(queues.index.get, texts, repeat(EMPTY)), np.int64, len(texts))
    new = np.flatnonzero(numbers == EMPTY)
    for code in (new if rows is None else np.intersect1d(new, codes[rows])).tolist():
        label = texts[code].strip()
        tunnelled = TUNNELLED.fullmatch(label) if "," in label else None
        numbers[code] = queues.number(tunnelled[1] if tunnelled else label)
        is_tunnel[code] = bool(tunnelled)
    if is_tunnel.any():
        arrivals.note_tunnelled(numbers[codes[is_tunnel[codes]]])
    return numbers[codes]


def _of_wide(batch: Batch, layout: Layout, arrivals: Arrivals) -> Listed:
    """The arrivals of a table that has a column for each queue."""
    rows = np.ones(len(batch.columns[layout.wanted[0]].texts), np.bool_)
    units, ticks = _moments(batch, layout, rows, arrivals)
    numbers = []
    counts = []
    for label, column in layout.wide.items():
        if (number := arrivals.queues.number(label)) >= 0:
            numbers.append(number)
            counts.append(batch.columns[column].counts(f"queue {layout.name(column)}", rows, "0"))
        elif number == EMPTY and "".join(batch.columns[column].labels()[1]).strip():
            raise InputError(f"column {column + 1} has values, but no header")
    table = np.array(counts, np.int64).reshape(len(counts), len(rows)).T
    wanted = table > 0
    if table.size:  # the earliest row starts the clock, even if it is empty
        wanted[np.lexsort([units] if ticks is None else [ticks, units])[0], 0] = True
    row, place = np.nonzero(wanted)
    queue = np.array(numbers, np.int64)[place]
    return Listed(queue, table[row, place], units[row], None if ticks is None else ticks[row])
