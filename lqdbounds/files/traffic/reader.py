"""Any traffic file or data frame as a trace, with an account of how it was read."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from lqdbounds.core import units
from lqdbounds.core.choices import Format, Order
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.progress import log
from lqdbounds.core.warn import unused, warn
from lqdbounds.files.traffic import batches, capture, layout, roles, slots
from lqdbounds.files.traffic.events import Events, Queues, gather
from lqdbounds.files.traffic.layout import Layout
from lqdbounds.files.traffic.source import Source, Text
from lqdbounds.model.trace import Reading, Trace

HEAD_LINES = 2000
"""Enough to see a whole distribution of flow sizes."""
LARGEST_PACKET, LARGE_BURST = 2**18, 20
"""A row of more bytes than the first, or rows of more packets on average, look like flows."""
CAPTURE = Layout(
    "a capture", 0, "", 3, {"time": 0, "queue": 1, "bytes": 2}, ("time", "IP destination", "length")
)


def load_trace(
    path: Any,
    *,
    columns: str | Mapping[str, str | int] | None = None,
    rate: str | float | None = None,
    packet_size: str | int | None = None,
    flows: bool = False,
    format: Format | str | None = None,
    exclude: Iterable[object] | str | int = (),
    order: Order | str = Order.QUEUE,
) -> Trace:
    """Read a trace, a packet log, a flow list, a wide table or a capture.

    The trace's `reading` says how it was read. An InputError names the file, line and cause.

    Args:
        path: The file, which may be gzipped; or a data frame.
        columns: The header, or the position from 1, of the roles `slot` or `time`, `queue`, and
            `packets` or `bytes`: as a dict, or as in "time=1,queue=dst". Known forms need none.
        rate: A port's rate, in bits per second or as in "10Gbps". Times need it.
        packet_size: The bytes that a port sends in one slot. The default is 1500.
        flows: Whether a row is a flow, which offers one packet in each slot from its start.
        format: `log`, `hpcc`, `wide` or `pcap`. All but `wide` are known by their content.
        exclude: Labels of queues whose rows are left out.
        order: `queue` offers a slot's packets together; `file`, one by one as they are listed.
    """
    named, order, size = roles.parse(columns), Order(order), units.packet_bytes(packet_size)
    form = None if format is None else Format(format)
    slot_seconds = None if rate is None else 8 * size / units.bits_per_second(rate)
    labels = (
        exclude if isinstance(exclude, Iterable) and not isinstance(exclude, str) else [exclude]
    )
    events = Events(Queues([str(label).strip() for label in labels]))
    if named and "queue" not in named and form is not Format.WIDE:
        raise InputError(f"--columns needs the queue too, as in {roles.EXAMPLE}")
    is_frame = hasattr(path, "columns")
    if not is_frame and not isinstance(path, str | PathLike):
        raise InputError(f"expected a path or a data frame, not {excerpt(path)}")
    with located("the data frame" if is_frame else path):
        if is_frame:
            found = layout.of_frame([str(name).strip() for name in path.columns], named, form)
            _check_rate(found, slot_seconds)
            gather(batches.of_frame(path, found), found, events)
        else:
            found = _read_file(Source(Path(path)), named, form, slot_seconds, events)
        flows = flows or found.flows is not None
        if "slot" in found.roles:
            unused("on a file that counts in slots", rate=rate)
            slot_seconds = None
        trace = _trace(found, events, size, slot_seconds, flows, order)
    reading = Reading(
        _account(found, events, trace, size, slot_seconds, flows),
        size,
        slot_seconds,
        "bytes" in found.roles,
    )
    log.info(reading.text)
    return replace(trace, reading=reading)


def _check_rate(found: Layout, slot_seconds: Fraction | None) -> None:
    if "slot" not in found.roles and slot_seconds is None:
        raise InputError(
            f"this is {found.kind} with times, so it needs a port's --rate, such as 10Gbps; if "
            "they count slots already, say so with --columns slot=…"
        )


def _read_file(
    source: Source,
    named: roles.Columns,
    form: Format | None,
    slot_seconds: Fraction | None,
    events: Events,
) -> Layout:
    if capture.is_capture(source):
        unused("on a capture", columns=named or None, format=None if form is Format.PCAP else form)
        _check_rate(CAPTURE, slot_seconds)
        capture.gather(source, events)
        return CAPTURE
    if form is Format.PCAP:
        raise InputError("this is not a pcap or pcapng capture")
    text = Text(source)
    head = next(text.pieces())[1].split(b"\n", HEAD_LINES)[:-1]
    found = layout.of_text([line.decode() for line in head], named, form)
    _check_rate(found, slot_seconds)
    events.expected = text.lines
    gather(batches.of_text(text, found), found, events)
    listed = events.rows + events.left_out.total()
    if text.unread or listed < (found.flows or 0):
        warn(
            f"the flow list announces {found.flows:,} flows, but has {listed + text.unread:,}; "
            f"{listed:,} were read"
        )
        events.left_out["past the announced flows"] = text.unread
    return found


def _trace(
    found: Layout,
    events: Events,
    size: int,
    slot_seconds: Fraction | None,
    flows: bool,
    order: Order,
) -> Trace:
    if not events.rows:
        where = f"line {found.skip}: there are no rows under the header" * bool(found.skip)
        raise InputError(_left_out(events) if +events.left_out else where or "there are no rows")
    for label in sorted(set(events.queues.exclude) - events.queues.matched):
        warn(f"--exclude {excerpt(label)} matches no queue")
    if not found.native and "-1" in events.queues.index:
        warn("one queue is named -1; if that means no packet, add --exclude -1")
    queue, packets, slot, *ticks = events.taken()
    if slot_seconds:
        slots.to_slots(slot, ticks.pop(), slot_seconds * roles.PER_SECOND[roles.clock(found.roles)])
    large = "bytes" in found.roles and packets.max() > LARGEST_PACKET
    if "bytes" in found.roles:
        packets += size - 1
        packets //= size
    if flows:
        slot, queue, packets = slots.spread(slot, queue, packets)
    elif not (found.native or found.wide or found is CAPTURE):
        named_so = packets.max() > 1 and any(map(roles.FLOW_WORDS.search, found.names))
        if large or named_so or packets.mean() > LARGE_BURST:
            warn(
                "the rows look like flows, but each is read as a burst that arrives in one slot; "
                "add --flows to offer one packet in each slot"
            )
    return Trace.from_columns(slot, queue, packets, list(events.queues.index), order)


def _left_out(events: Events) -> str:
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in (+events.left_out).items())
    return f"rows left out: {reasons or 'none'}" + ", which leaves none" * (not events.rows)


def _account(
    found: Layout,
    events: Events,
    trace: Trace,
    size: int,
    slot_seconds: Fraction | None,
    flows: bool,
) -> str:
    used = [f"{role} = {found.name(column)}" for role, column in found.roles.items()]
    if found.wide:
        used.append("a queue in each other column")
    elif not found.roles.keys() & set(roles.SIZES):
        used.append("one packet in each row")
    parts = [f"Read as {found.kind}{', each row a flow' * flows}: {', '.join(used)}"]
    if slot_seconds:
        parts.append(f"a slot is {units.duration_text(slot_seconds)}")
    if slot_seconds or "bytes" in found.roles:
        parts.append(f"a packet is {size} bytes")
    some = ", ".join(map(excerpt, trace.labels[:3])) + ", …" * (len(trace.labels) > 3)
    packets = f"{int(trace.packets.sum()):,} packets"
    parts.append(
        f"{packets} for {len(trace.labels):,} queue{'s' * (len(trace.labels) > 1)} ({some})"
    )
    if found.skip > bool(found.names or found.flows is not None):
        parts.append(f"the rows start after line {found.skip}")
    return "; ".join([*parts, _left_out(events)]) + "."
