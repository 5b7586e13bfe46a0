"""Drawing the traffic of one run of a workload."""

from fractions import Fraction
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lqdbounds.core import limits, units
from lqdbounds.core.arrays import Floats
from lqdbounds.core.choices import Order
from lqdbounds.core.errors import InputError
from lqdbounds.core.warn import warn
from lqdbounds.files.workloads.config import Flows, Incast, Workload
from lqdbounds.files.workloads.distribution import load_sizes
from lqdbounds.model.flows import (
    Sizes,
    backlog,
    check_packets,
    offered_before,
    poisson_starts,
    spread,
    whole_packets,
)
from lqdbounds.model.row_order import Rows, by_slot, merged
from lqdbounds.model.trace import Reading, Trace

ADVICE = "lower the duration, the rate, the ports or the load"
LEAST_LOAD = 0.75
FAR_OFF = 2
"""We warn if a run has less than that share of its nominal load on average, or if it misses that
load by this factor."""
NEAR = 0.1
"""A run is long enough if its mean load is within this share, and so is its standard deviation."""


class Run(NamedTuple):
    """So many `ports` get traffic for so many `slots`, each of which sends `packet_size` bytes."""

    ports: int
    slots: int
    packet_size: int
    slot_seconds: Fraction


class Part(NamedTuple):
    """Flows of one kind, in the order of their starts. `exact` is each one's size in packets,
    before it was rounded up."""

    flows: Rows
    exact: Floats | float


def drawn(
    workload: Workload, folder: Path, packet_size: int, order: Order, until: Fraction | None
) -> Trace:
    """`folder` is where the path of the sizes starts. `until` cuts the same trace short."""
    slot_seconds = 8 * packet_size / workload.rate
    slots = ceil(workload.duration / slot_seconds)
    limits.within("the number of slots", slots, limits.SLOT)
    run = Run(workload.ports, slots, packet_size, slot_seconds)
    parts = _parts(workload, folder, run)
    if not any(len(part.flows.slot) for part in parts):
        raise InputError("no flow starts in so short a time; raise the duration")
    stop = slots + 1
    if until is not None:
        first = min(int(part.flows.slot.min(initial=stop)) for part in parts)
        stop = min(stop, first + ceil(until / slot_seconds))
    started = sum(int(np.sum(part.flows.slot < stop)) for part in parts)
    if workload.flows and workload.flows.window:
        window = ceil(Fraction(workload.flows.window, packet_size))
        parts[:1] = _throttled(parts[0], window, run)
    in_bytes = sum(np.minimum(part.exact, offered_before(part.flows, stop)).sum() for part in parts)

    # Each step replaces `rows`, so that the arrays of the step before are freed.
    ports = np.arange(run.ports)
    rows = Rows(*map(np.concatenate, zip(*(part.flows for part in parts), strict=True)))
    del parts
    rows = by_slot(*rows, ports)
    rows = spread(rows, stop, ADVICE)
    rows = by_slot(*rows, ports)
    run = run._replace(slots=stop - 1)
    reading = _reading(workload, run, started, len(rows.slot), float(in_bytes))
    if order is Order.QUEUE:
        rows = merged(*rows)
    return Trace(*rows, range(1, run.ports + 1), order, run.ports, reading)


def _parts(workload: Workload, folder: Path, run: Run) -> list[Part]:
    """The flows, and then the incasts."""
    # Each kind has its own random numbers, so that adding one leaves the other as it was.
    flow_rng, incast_rng = np.random.default_rng(workload.seed).spawn(2)
    flows = workload.flows
    incast = workload.incast
    expected = flows.load * run.ports * run.slots if flows else 0.0
    if incast:
        each = min(_packets_of_a_sender(incast, run), run.slots)
        expected += incast.per_second * float(run.slot_seconds) * run.slots * incast.senders * each
    check_packets("the expected number of packets", int(expected), ADVICE)
    parts = []
    if flows:
        sizes = load_sizes(folder / flows.sizes, run.packet_size, flows.unit)
        parts.append(_flows(flows, sizes, run, flow_rng))
    if incast:
        parts.append(_incasts(incast, run, incast_rng))
    return parts


def _flows(flows: Flows, sizes: Sizes, run: Run, rng: Generator) -> Part:
    """As many start as it takes for the nominal load."""
    per_slot = flows.load * run.ports / sizes.mean()
    start, port = poisson_starts(rng, per_slot, run.slots, run.ports)
    exact = sizes.draw(rng, len(start))
    rows = Rows(start, port, whole_packets(exact))
    load = offered_before(rows, run.slots + 1).sum(dtype=float) / (run.ports * run.slots)
    _check_length(sizes, per_slot, run, load / flows.load)
    return Part(rows, exact)


def _check_length(sizes: Sizes, per_slot: float, run: Run, measured: float) -> None:
    """Warn of a run too short for its tail. `measured` is its load over the nominal one."""
    mean = sizes.in_a_run(run.slots, per_slot).mean
    if mean < LEAST_LOAD:
        problem = f"it cuts off the long flows, and has on average {mean:.0%} of their nominal load"
    elif not 1 / FAR_OFF < measured < FAR_OFF:
        problem = (
            f"it has so few long flows that it misses their load by a factor of over {FAR_OFF}"
        )
    else:
        return
    slots = float(run.slots)
    while slots < limits.SLOT and not _is_long_enough(sizes, slots, per_slot):
        slots *= 1.1
    seconds = Fraction(f"{slots * float(run.slot_seconds):.2g}")
    advice = f"a duration of about {units.duration_text(seconds)} would come within {NEAR:.0%}"
    if slots >= limits.SLOT:
        advice = "no duration within our limits would do"
    elif slots * per_slot * sizes.mean() > limits.TRACE_ROWS:
        advice += ", but is past our limit on packets; use a distribution with a shorter tail"
    warn(f"the run is too short for these flow sizes: {problem}; {advice}")


def _is_long_enough(sizes: Sizes, slots: float, per_slot: float) -> bool:
    """Whether a run of so many slots would have nearly its nominal load."""
    mean, deviation = sizes.in_a_run(slots, per_slot)
    return mean >= 1 - NEAR and deviation <= NEAR


def _packets_of_a_sender(incast: Incast, run: Run) -> int:
    """Its share of an incast's bytes, rounded up."""
    return ceil(Fraction(incast.bytes, incast.senders * run.packet_size))


def _incasts(incast: Incast, run: Run, rng: Generator) -> Part:
    """A flow for each sender of each incast."""
    per_slot = incast.per_second * float(run.slot_seconds)
    start, port = poisson_starts(rng, per_slot, run.slots, run.ports)
    flows = len(start) * incast.senders
    check_packets("the number of senders in the incasts that were drawn", flows, ADVICE)
    packets = np.full(flows, _packets_of_a_sender(incast, run))
    rows = Rows(start.repeat(incast.senders), port.repeat(incast.senders), packets)
    return Part(rows, incast.bytes / incast.senders / run.packet_size)


def _throttled(part: Part, window: int, run: Run) -> list[Part]:
    """Each flow's first window, and the rest of it."""
    first = part.flows._replace(packets=np.minimum(part.flows.packets, window))
    rest = backlog(part.flows, window, run.ports, run.slots + 1)
    return [Part(first, part.exact), Part(rest, np.maximum(part.exact - window, 0))]


def _reading(workload: Workload, run: Run, flows: int, packets: int, in_bytes: float) -> Reading:
    """What was drawn. `in_bytes` is the bytes that were offered, in units of a packet."""
    load = packets / (run.ports * run.slots)
    byte_load = in_bytes / (run.ports * run.slots)
    text = (
        f"Drew a workload with seed {workload.seed}: {flows:,} flows, {packets:,} packets for "
        f"{run.ports:,} ports in {run.slots:,} slots of {units.duration_text(run.slot_seconds)}; "
        f"a packet is {run.packet_size} bytes. Its load is {load:.3f}, or {byte_load:.3f} in bytes"
    )
    if workload.flows:
        beside = ", beside the incast" if workload.incast else ""
        text += f"; the nominal load of the flows is {workload.flows.load:g}{beside}"
    return Reading(f"{text}.", run.packet_size, run.slot_seconds, True, load, byte_load)
