"""Any traffic file, data frame or workload as a trace."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from lqdbounds.core import limits, units
from lqdbounds.core.choices import Format, Order
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.progress import log
from lqdbounds.core.warn import unused, warn
from lqdbounds.files.kinds import is_workload
from lqdbounds.files.traffic import unread
from lqdbounds.files.traffic.arrivals import Arrivals, Queues
from lqdbounds.files.traffic.captures import destinations, pcap
from lqdbounds.files.traffic.conversion import Request, converted
from lqdbounds.files.traffic.source import STANDARD_INPUT, Source
from lqdbounds.files.traffic.tables import data_frames, header_signs, roles
from lqdbounds.files.traffic.tables.gathering import gather
from lqdbounds.files.traffic.tables.layout import Layout, of_frame
from lqdbounds.files.traffic.text import headers, splitting
from lqdbounds.files.traffic.text.decoding import Text
from lqdbounds.model.trace import Trace, collected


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
    until: str | float | None = None,
    ports: int | None = None,
) -> Trace:
    """Read a trace, a packet log, a flow list, a wide table or a capture; or draw a workload.

    The trace's `reading` says how it was read. An InputError names the file, line and cause.

    Args:
        path: The file, which may be compressed, or "-" for standard input. Or a data frame, an
            Arrow table, or a workload's config as a dict.
        columns: The header, or the position from 1, of the roles `slot` or `time`, `queue`, and
            `packets` or `bytes`: as a dict, or as in "time=1,queue=dst". Known forms need none.
        rate: A port's rate, in bits per second or as in "10Gbps". Times need it.
        packet_size: The bytes that a port sends in one slot. The default is 1500.
        flows: Whether a row is a flow, which offers one packet in each slot from its start.
        format: `log`, `hpcc`, `wide` or `pcap`. All but `wide` are known by their content.
        exclude: Labels of queues whose rows are left out.
        order: `queue` offers a slot's packets together; `file`, one by one as they are listed.
        until: Keep what arrives less than this after the first, as in "30ms". A bare number counts
            seconds, or slots in a file that has no times.
        ports: The switch's number of ports. The default is one for each queue, or a workload's own.

    Example:
        >>> import lqdbounds as lb
        >>> path = "configs/traces/incast.pcap"  # from `lqdbounds examples --copy .`
        >>> trace = lb.load_trace(path, rate="1Gbps")
        >>> trace.ports, int(trace.packets.sum())
        (6, 2276)
    """
    size = units.packet_bytes(packet_size)
    request = Request(
        columns=roles.parse(columns),
        form=None if format is None else Format(format),
        packet_size=size,
        slot_seconds=None if rate is None else 8 * size / units.bits_per_second(rate),
        flows=flows,
        order=Order(order),
        until=None if until is None else units.span("--until", until),
        ports=None if ports is None else limits.whole("--ports", ports, 1, limits.QUEUES),
    )
    if request.columns and "queue" not in request.columns and request.form is not Format.WIDE:
        raise InputError(f"--columns needs the queue too, as in {roles.EXAMPLE}")
    if isinstance(exclude, str) or not isinstance(exclude, Iterable):
        exclude = [exclude]
    arrivals = Arrivals(Queues([str(label).strip() for label in exclude]))

    path = collected(path)
    with located(_place(path)):
        if hasattr(path, "columns"):
            trace = _of_frame(path, request, arrivals)
        elif isinstance(path, Mapping):
            trace = _of_workload(path, request, arrivals)
        else:
            trace = _of_file(Source(Path(path)), request, arrivals)
        if request.ports:
            trace = replace(trace, ports=request.ports)
    assert trace.reading
    log.info(trace.reading.text)
    return trace


def _place(path: Any) -> object:
    """What an error message calls the input."""
    if hasattr(path, "columns"):
        return "the data frame"
    if isinstance(path, Mapping):
        return "the config"
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected a path or a data frame, not {excerpt(path)}")
    return "standard input" if Path(path) == STANDARD_INPUT else path


def _settled(layout: Layout, request: Request, arrivals: Arrivals) -> tuple[Layout, Request]:
    """Check the layout and the request against each other, before the rows are read."""
    layout = header_signs.heeded(layout, has_columns=bool(request.columns))
    request = request.for_layout(layout)
    arrivals.until = request.until_in_units(layout)
    return layout, request


def _of_frame(frame: Any, request: Request, arrivals: Arrivals) -> Trace:
    """A pandas or polars data frame, or an Arrow table."""
    layout = of_frame(data_frames.keys_of(frame), request.columns, request.form)
    layout, request = _settled(layout, request, arrivals)
    gather(data_frames.batches_of(frame, layout), layout, arrivals, request.slot_seconds)
    return converted(layout, arrivals, request)


def _of_file(source: Source, request: Request, arrivals: Arrivals) -> Trace:
    """Tell the format from the first bytes, since a suffix says little and a pipe has none."""
    if pcap.is_capture(source):
        return _of_capture(source, request, arrivals)
    unread.refuse_binary(source.start)
    if request.form is Format.PCAP:
        raise InputError("this is not a pcap or pcapng capture")
    if data_frames.is_parquet(source):
        return _of_parquet(data_frames.Parquet(source), request, arrivals)
    if is_workload(next(source.blocks(limits.CONFIG_BYTES), b"")):
        return _of_workload(source, request, arrivals)
    return _of_text(source, request, arrivals)


def _of_capture(source: Source, request: Request, arrivals: Arrivals) -> Trace:
    """A pcap or pcapng file."""
    other_form = None if request.form is Format.PCAP else request.form
    unused("on a capture", columns=request.columns or None, format=other_form)
    layout, request = _settled(destinations.LAYOUT, request, arrivals)
    destinations.gather(source, arrivals)
    return converted(layout, arrivals, request)


def _of_parquet(file: data_frames.Parquet, request: Request, arrivals: Arrivals) -> Trace:
    """A Parquet file."""
    layout = of_frame(file.keys, request.columns, request.form)
    layout, request = _settled(layout, request, arrivals)
    arrivals.expected = file.rows
    gather(file.batches(layout), layout, arrivals, request.slot_seconds)
    return converted(layout, arrivals, request)


def _of_text(source: Source, request: Request, arrivals: Arrivals) -> Trace:
    """Any table in text, or a flow list, whose first line says how many flows to read."""
    text = Text(source)
    layout = headers.layout_of(text.head(), source.path, request.columns, request.form)
    layout, request = _settled(layout, request, arrivals)
    arrivals.expected = text.lines
    with closing(splitting.of_text(text, layout, arrivals.left_out)) as batches:
        gather(batches, layout, arrivals, request.slot_seconds)
    if layout.flows is not None:
        unannounced = arrivals.left_out[splitting.UNANNOUNCED]
        listed = arrivals.rows + arrivals.left_out.total() - arrivals.left_out[splitting.REMARKS]
        if listed != layout.flows:
            warn(
                f"the flow list announces {layout.flows:,} flows, but has {listed:,}; "
                f"{listed - unannounced:,} were read"
            )
    return converted(layout, arrivals, request)


def _of_workload(given: Source | Mapping[str, Any], request: Request, arrivals: Arrivals) -> Trace:
    """Draw the traffic of a config, from a file or a dict."""
    from lqdbounds.files.workloads import config, drawing  # pydantic, which no other traffic needs

    unused(
        "on a workload",
        columns=request.columns or None,
        rate=request.slot_seconds,
        flows=request.flows or None,
        format=request.form,
        exclude=arrivals.queues.exclude or None,
    )
    plan = config.plan_of(given, request.ports)
    if plan.has_lists:
        raise InputError(
            "a workload with lists stands for several traces; run them with `simulate FILE`, or in "
            "Python with sweep_workload"
        )
    until = request.until.amount if request.until else None
    return drawing.drawn(plan.first, plan.folder, request.packet_size, request.order, until)
