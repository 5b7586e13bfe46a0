"""A workload: its config, and the trace that is drawn from it. See docs/using/workloads.md."""

from fractions import Fraction
from math import ceil
from os import PathLike
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from lqdbounds.core import limits, units
from lqdbounds.core.choices import Order
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import as_decimal
from lqdbounds.files import plain_yaml
from lqdbounds.files.distribution import load_sizes
from lqdbounds.files.text import decoded
from lqdbounds.files.validation import Section, between, checked
from lqdbounds.model.flows import check_packets, poisson_starts, spread
from lqdbounds.model.row_order import Rows, by_slot, merged
from lqdbounds.model.trace import Reading, Trace

HEAVIEST_LOAD = 10
"""A larger one is probably meant in percent."""
ADVICE = "lower the duration, the rate, the ports or the load"


def _positive(value: object) -> float:
    number = as_decimal(str(value).strip())
    if number is None or not 0 < float(number) < 1e18:
        raise InputError(f"expected a number above 0, not {excerpt(value)}")
    return float(number)


def _load(value: object) -> float:
    text = str(value).strip()
    load = _positive(text[:-1]) / 100 if text.endswith("%") else _positive(value)
    if load > HEAVIEST_LOAD:
        raise InputError(f"it is at most {HEAVIEST_LOAD}; write 60% of a port's rate as 0.6")
    return load


def _duration(value: object) -> Fraction:
    span = units.span("it", str(value))
    if not span.in_seconds:
        raise InputError(f"{excerpt(value)} needs a unit, as in 20ms")
    return span.amount


def _file(value: object) -> Path:
    if not isinstance(value, str | PathLike) or not str(value) or "\0" in str(value):
        raise InputError("expected the path of a distribution of flow sizes")
    return Path(value)


class Flows(Section):
    sizes: Annotated[Path, BeforeValidator(_file)]
    load: Annotated[float, BeforeValidator(_load)]


class Incast(Section):
    per_second: Annotated[float, BeforeValidator(_positive)]
    senders: Annotated[int, between(1, limits.TRACE_ROWS)]
    bytes: Annotated[int, BeforeValidator(lambda size: units.whole_bytes(size, limits.PACKETS))]


class Workload(Section, arbitrary_types_allowed=True):
    ports: Annotated[int, between(1, limits.POLICY_QUEUES)]
    rate: Annotated[Fraction, BeforeValidator(lambda rate: units.bits_per_second(rate, "it"))]
    duration: Annotated[Fraction, BeforeValidator(_duration)]
    seed: Annotated[int, between(0, 2**64 - 1)] = 0
    flows: Flows | None = None
    incast: Incast | None = None

    @model_validator(mode="after")
    def _has_traffic(self) -> Self:
        if not self.flows and not self.incast:
            raise InputError("give `flows`, `incast` or both")
        return self


class WorkloadConfig(Section):
    workload: Workload


def parsed(data: bytes) -> Workload:
    limits.within("the size of the config", len(data), limits.CONFIG_BYTES)
    return checked(WorkloadConfig, *plain_yaml.parse(decoded(data))).workload


def validated(config: object) -> Workload:
    return checked(WorkloadConfig, config).workload


def drawn(
    workload: Workload, folder: Path, packet_size: int, order: Order, until: Fraction | None
) -> Trace:
    """`folder` is where the path of the sizes starts. `until` cuts the same trace short."""
    slot_seconds = 8 * packet_size / workload.rate
    slots = limits.within(
        "the number of slots", ceil(workload.duration / slot_seconds), limits.SLOT
    )
    flows = _flows(workload, folder, packet_size, slots, float(slot_seconds))
    if not len(flows.slot):
        raise InputError("no flow starts in so short a time; raise the duration")
    stop = slots + 1
    if until is not None:
        stop = min(stop, int(flows.slot.min()) + ceil(until / slot_seconds))
    rows = by_slot(*spread(flows, stop, ADVICE), np.arange(workload.ports))
    packets = len(rows.slot)
    account = (
        f"Drew a workload with seed {workload.seed}: {int(np.sum(flows.slot < stop)):,} flows, "
        f"{packets:,} packets for {workload.ports:,} ports in {stop - 1:,} slots of "
        f"{units.duration_text(slot_seconds)}; a packet is {packet_size} bytes. "
        f"Its load is {packets / workload.ports / (stop - 1):.3f}"
    )
    if workload.flows:
        beside = ", beside the incast" if workload.incast else ""
        account += f"; the nominal load of the flows is {workload.flows.load:g}{beside}"
    if order is Order.QUEUE:
        rows = merged(*rows)
    reading = Reading(account + ".", packet_size, slot_seconds, has_bytes=True)
    return Trace(*rows, range(1, workload.ports + 1), order, workload.ports, reading)


def _flows(workload: Workload, folder: Path, packet_size: int, slots: int, seconds: float) -> Rows:
    """In the order of their starts. `seconds` is the length of a slot."""
    flows = workload.flows
    incast = workload.incast
    ports = workload.ports
    # Each kind has its own random numbers, so that adding one leaves the other as it was.
    flow_rng, incast_rng = np.random.default_rng(workload.seed).spawn(2)
    expected = 0.0
    parts = []
    if flows:
        sizes = load_sizes(folder / flows.sizes, packet_size)
        expected += flows.load * ports * slots
        check_packets("the expected number of packets", int(expected), ADVICE)
        start, port = poisson_starts(flow_rng, flows.load * ports / sizes.mean(), slots, ports)
        parts.append(Rows(start, port, sizes.draw(flow_rng, len(start))))
    if incast:
        each = ceil(Fraction(incast.bytes, incast.senders * packet_size))
        expected += incast.per_second * seconds * slots * incast.senders * min(each, slots)
        check_packets("the expected number of packets", int(expected), ADVICE)
        starts = poisson_starts(incast_rng, incast.per_second * seconds, slots, ports)
        start, port = (column.repeat(incast.senders) for column in starts)
        parts.append(Rows(start, port, np.full(len(start), each)))
    start, port, packets = map(np.concatenate, zip(*parts, strict=True))
    return by_slot(start, port, packets, np.arange(ports))
