"""From a file's arrivals to a trace, with an account of how it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil

import numpy as np

from lqdbounds.core import units
from lqdbounds.core.choices import Format, Order
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.warn import unused
from lqdbounds.files.traffic import doubts, sizes, slots
from lqdbounds.files.traffic.arrivals import Arrivals
from lqdbounds.files.traffic.tables import roles
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.model.flows import spread
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Reading, Trace

SHOWN_LABELS = 3


@dataclass(frozen=True)
class Request:
    """How the user wants a file to be read."""

    columns: roles.Columns
    form: Format | None
    packet_size: int
    slot_seconds: Fraction | None
    flows: bool
    order: Order
    until: units.Span | None
    ports: int | None

    def for_layout(self, layout: Layout) -> "Request":
        """Checked against the file, with `until` in the unit of its clock."""
        request = replace(self, flows=self.flows or layout.flows is not None)
        clock = roles.clock(layout.roles)
        if clock != "slot":
            if self.slot_seconds is None:
                raise InputError(
                    f"this is {layout.kind} with times, so it needs a port's --rate, such as "
                    "10Gbps; if they count slots already, say so with --columns slot=…"
                )
            return request
        if not self.until or not self.until.in_seconds:
            unused("on a file that counts in slots", rate=self.slot_seconds)
        elif self.slot_seconds:
            request = replace(
                request, until=units.Span(self.until.amount / self.slot_seconds, False)
            )
        else:
            raise InputError("the file counts in slots: give --until as a number, or add --rate")
        return replace(request, slot_seconds=None)

    def until_in_units(self, layout: Layout) -> Fraction | None:
        """`until`, in the unit in which the file gives its times."""
        per_second = roles.PER_SECOND.get(roles.clock(layout.roles), 1)
        return self.until.amount * per_second if self.until else None


def converted(layout: Layout, arrivals: Arrivals, request: Request) -> Trace:
    """The trace of a file's rows. Their arrays are changed in place, to save memory."""
    if not arrivals.rows:
        if +arrivals.left_out:
            raise InputError(f"{_left_out(arrivals)}, which leaves none")
        if layout.skip:
            raise InputError(f"line {layout.skip}: there are no rows under the header")
        raise InputError("there are no rows")
    doubts.of_labels(arrivals, layout)
    doubts.of_tunnels(arrivals)
    listed = arrivals.taken()
    if request.slot_seconds:
        per_second = roles.PER_SECOND[roles.clock(layout.roles)]
        doubts.of_unit(listed, layout, arrivals.first_time)
        step = slots.to_slots(listed, request.slot_seconds * per_second) / per_second
        doubts.of_order(listed.units, layout, arrivals.first_time, request.slot_seconds)
        doubts.of_step(listed.units, step, layout, arrivals.first_time, request.slot_seconds)
    rows = Rows(listed.units, listed.queue, listed.size)
    del listed  # and with it the ticks

    link_bytes = 0
    if "bytes" in layout.roles:
        link_bytes = sizes.link_bytes(layout, rows.packets, request.packet_size, request.flows)
        sizes.check_bytes(rows.packets, layout, request.packet_size, link_bytes, request.flows)
        sizes.to_packets(rows.packets, request.packet_size, link_bytes)
    elif not (request.flows or layout.native or layout.wide):
        sizes.check_counts(rows.packets, layout)

    labels = list(arrivals.queues.index)
    stop = None
    if request.until:
        stop = int(rows.slot.min()) + ceil(request.until.amount / (request.slot_seconds or 1))
        if not layout.wide:  # a queue that is first fed later is no port
            used, queue = np.unique(rows.queue, return_inverse=True)
            rows = rows._replace(queue=queue)
            labels = [labels[number] for number in used]
    if request.flows:
        rows = spread(rows, stop, "give --until to read only their start")
    trace = Trace.from_columns(*rows, labels, request.order)
    account = _account(layout, arrivals, trace, request, link_bytes)
    reading = Reading(account, request.packet_size, request.slot_seconds, "bytes" in layout.roles)
    return replace(trace, reading=reading)


def _left_out(arrivals: Arrivals) -> str:
    """How many rows were left out, and why."""
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in (+arrivals.left_out).items())
    return f"rows left out: {reasons or 'none'}"


def _account(
    layout: Layout, arrivals: Arrivals, trace: Trace, request: Request, link_bytes: int
) -> str:
    """One sentence on how the file was read, by which the user can check our reading."""
    used = [f"{role} = {layout.name(column)}" for role, column in layout.roles.items()]
    if layout.wide:
        used.append("a queue in each other column")
    elif not layout.roles.keys() & set(roles.SIZES):
        used.append("one packet in each row")
    kind = f"{layout.kind}, each row a flow" if request.flows else layout.kind
    parts = [f"Read as {kind}: {', '.join(used)}"]
    if request.slot_seconds:
        parts.append(f"a slot is {units.duration_text(request.slot_seconds)}")
    if request.slot_seconds or "bytes" in layout.roles:
        allowance = f", plus up to {link_bytes} of link header" if link_bytes else ""
        parts.append(f"a packet is {request.packet_size} bytes{allowance}")
    if request.until and request.slot_seconds:
        parts.append(f"only the first {units.duration_text(request.until.amount)}")
    elif request.until:
        parts.append(f"only the first {ceil(request.until.amount):,} slots")
    parts.append(f"{int(trace.packets.sum()):,} packets for {_queues(trace.labels)}")
    if layout.skip > (1 if layout.names or layout.flows is not None else 0):
        parts.append(f"the rows start after line {layout.skip}")
    return "; ".join([*parts, _left_out(arrivals)]) + "."


def _queues(labels: Sequence[object]) -> str:
    """How many queues there are, with the first few labels."""
    shown = [excerpt(label) for label in labels[:SHOWN_LABELS]]
    if len(labels) > SHOWN_LABELS:
        shown.append("…")
    return f"{len(labels):,} {'queue' if len(labels) == 1 else 'queues'} ({', '.join(shown)})"
