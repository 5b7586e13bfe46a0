"""Packets from pcap and pcapng files. The headers are read here, and the records in kernels."""

import ipaddress
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.errors import InputError
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic import links, records
from lqdbounds.files.traffic.arrivals import EXCLUDED, Arrivals, Listed
from lqdbounds.files.traffic.layout import Layout
from lqdbounds.files.traffic.moments import TICKS
from lqdbounds.files.traffic.records import Packets, Walk
from lqdbounds.files.traffic.source import Source

LAYOUT = Layout(
    kind="a capture",
    skip=0,
    delimiter="",
    width=3,
    roles={"time": 0, "queue": 1, "bytes": 2},
    names=("time", "IP destination", "IP length"),
)
BLOCK = 2**20
"""Bytes that stay in the processor's cache from the walk to the look at each frame."""


class Variant(NamedTuple):
    """Of pcap."""

    per_second: int
    record_header: int


PCAP = {
    0xA1B2C3D4: Variant(10**6, 16),
    0xA1B23C4D: Variant(10**9, 16),
    0xA1B2CD34: Variant(10**6, 24),
}
PCAP_HEADER = 24
PCAPNG = records.SECTION.to_bytes(4)
BYTE_ORDERS = {bytes.fromhex("1a2b3c4d"): ">", bytes.fromhex("4d3c2b1a"): "<"}
RESOLUTION = 9
TIME_OFFSET = 14
"""Options of a pcapng interface."""
MOST_INTERFACES = 2**16
FINEST_BINARY_CLOCK = 2**59

NO_ADDRESS = "without an IP address"
CUT_OFF = "cut off before their IP address"
BY_TSHARK = (
    "list its IP packets with `tshark -r FILE -Y '{}' -T fields -E header=y -E occurrence=f "
    "-e frame.time_epoch -e ip.dst -e ip.len`"
)


class Damaged(Exception):
    """A header says what cannot be."""


def is_capture(source: Source) -> bool:
    magic = source.start[:4]
    return magic == PCAPNG or _pcap_order(magic) is not None


def _pcap_order(magic: bytes) -> str | None:
    orders = {int.from_bytes(magic, "big"): ">", int.from_bytes(magic, "little"): "<"}
    return next((order for number, order in orders.items() if number in PCAP), None)


class Pcap:
    """`walk` goes on from data[at], and is first called at the start of the file."""

    def __init__(self) -> None:
        self.order = ""

    def walk(self, data: bytes, at: int, out: Packets) -> Walk:
        if not self.order:
            if len(data) < PCAP_HEADER:
                return Walk(records.NEEDS_MORE, 0, 0)
            self.order = _pcap_order(data[:4]) or ""
            magic, link = struct.unpack_from(f"{self.order}I16xI", data)
            self.variant = PCAP[magic]
            self.interface = np.array([link & 0xFFFF, self.variant.per_second, 0])
            at = PCAP_HEADER
        big = self.order == ">"
        header = self.variant.record_header
        return records.walk_pcap(
            np.frombuffer(data, np.uint8), at, big, header, self.interface, out
        )


class Pcapng:
    """A section has its own byte order and interfaces."""

    def __init__(self) -> None:
        self.order = "<"
        self.interfaces = np.zeros((MOST_INTERFACES, 3), np.int64)
        self.count = 0

    def walk(self, data: bytes, at: int, out: Packets) -> Walk:
        interfaces = self.interfaces[: self.count]
        big = self.order == ">"
        walk = records.walk_pcapng(np.frombuffer(data, np.uint8), at, big, interfaces, out)
        if walk.ending != records.OTHER_BLOCK:
            return walk
        try:
            return self._past_block(data, walk)
        except (Damaged, LookupError, struct.error):
            return walk._replace(ending=records.DAMAGED)

    def _past_block(self, data: bytes, walk: Walk) -> Walk:
        if data.startswith(PCAPNG, walk.at):
            self.order = BYTE_ORDERS[data[walk.at + 8 : walk.at + 12]]
            self.count = 0
        kind, length = struct.unpack_from(f"{self.order}II", data, walk.at)
        if kind == records.SIMPLE_PACKET:
            raise InputError("the capture has packets without times")
        if not 12 <= length <= records.LONGEST_RECORD:
            raise Damaged
        block = data[walk.at : walk.at + length]
        if len(block) < length:
            return walk._replace(ending=records.NEEDS_MORE)
        if block[-4:] != block[4:8]:
            raise Damaged
        if kind == records.INTERFACE:
            self.interfaces[self.count] = self._interface(block)
            self.count += 1
        return walk._replace(at=walk.at + length)

    def _interface(self, block: bytes) -> tuple[int, int, int]:
        (link,) = struct.unpack_from(f"{self.order}H", block, 8)
        options = {}
        at = 16
        while at + 8 <= len(block):
            code, length = struct.unpack_from(f"{self.order}HH", block, at)
            options[code] = block[at + 4 : at + 4 + length]
            at += 4 + length + -length % 4
        power = options.get(RESOLUTION, b"\6")[0]
        per_second = 2 ** (power - 128) if power >= 128 else 10**power
        (offset,) = struct.unpack(f"{self.order}q", options.get(TIME_OFFSET, bytes(8)))
        if abs(offset) > TICKS or (per_second > FINEST_BINARY_CLOCK and per_second != TICKS):
            raise Damaged
        return link, per_second, offset


def _packets(source: Source) -> Iterator[tuple[Any, Packets]]:
    """The bytes of a block, and its whole packets. Those arrays are used again for the next."""
    walker = Pcapng() if source.start.startswith(PCAPNG) else Pcap()
    space = np.empty((len(Packets._fields), 0), np.int64)
    count = 0
    rest = b""
    for block in source.blocks(BLOCK):
        data = rest + block
        if space.shape[1] <= len(data) // records.SHORTEST_RECORD:
            space = np.empty((len(space), 2 * len(data) // records.SHORTEST_RECORD + 1), np.int64)
        walk = Walk(records.OTHER_BLOCK, 0, 0)
        while walk.ending == records.OTHER_BLOCK:
            walk = walker.walk(data, walk.at, Packets(*space))
            count += walk.packets
            if walk.packets:
                yield np.frombuffer(data, np.uint8), Packets(*space[:, : walk.packets])
        if walk.ending == records.DAMAGED:
            raise InputError(f"the capture is damaged after {count:,} packets")
        rest = data[walk.at :]
    if rest or source.cut_short:
        warn(f"the capture is cut short; its {count:,} whole packets were read")


def gather(source: Source, arrivals: Arrivals) -> None:
    """Add each IP packet, with its destination address as the queue."""
    known = records.no_destinations()
    queue_of = np.zeros(0, np.int64)  # by a number of `known`
    other_links = set()
    for data, packets in _packets(source):
        rows, new = records.destinations(data, packets, known)
        if len(new):
            labels = (_address(version, high, low) for version, high, low, _ in new.tolist())
            queue_of = np.append(queue_of, list(map(arrivals.queues.number, labels)))
        listed = Listed(rows, packets.length, packets.seconds, packets.ticks)
        if rows.min() < 0:
            arrivals.left_out[NO_ADDRESS] += int(np.sum(rows == links.NOT_IP))
            arrivals.left_out[CUT_OFF] += int(np.sum(rows == links.CUT_OFF))
            kinds, counts = np.unique(packets.link[rows == links.OTHER_LINK], return_counts=True)
            for link, count in zip(kinds.tolist(), counts.tolist(), strict=True):
                arrivals.left_out[f"of link type {link}"] += count
                other_links.add(link)
            listed = listed.only(rows >= 0)
        queue = queue_of[listed.queue]
        listed = listed._replace(queue=queue)
        if arrivals.queues.matched:
            arrivals.left_out["excluded"] += int(np.sum(queue == EXCLUDED))
            listed = listed.only(queue != EXCLUDED)
        arrivals.add(listed)
    _report(arrivals, queue_of[queue_of != EXCLUDED].tolist(), other_links)


def _address(version: int, high: int, low: int) -> str:
    if version == 4:
        return str(ipaddress.IPv4Address(low))
    return str(ipaddress.IPv6Address(struct.pack(">qq", high, low)))


def _report(arrivals: Arrivals, passages: list[int], other_links: set[int]) -> None:
    """`passages` has a queue once for each way by which its packets were seen."""
    if other_links:
        if other_links & set(links.WI_FI):
            message = "a Wi-Fi link, which is not read; " + BY_TSHARK.format(
                "ip && wlan.fc.retry == 0"
            )
        else:
            message = f"link type {min(other_links)}, which is not read; " + BY_TSHARK.format("ip")
        if not arrivals.rows:
            raise InputError(f"the capture is of {message}")
        warn(f"some packets are left out, since they are of {message}")
    if arrivals.left_out[CUT_OFF]:
        warn(f"{arrivals.left_out[CUT_OFF]:,} packets were {CUT_OFF}; capture 128 bytes of each")
    if len(set(passages)) < len(passages):
        warn(
            "packets for one destination pass both in and out, or through two interfaces, so "
            "`-i any` may have seen each twice; capture on one interface, or keep the incoming "
            "ones with `tshark -r FILE -Y 'sll.pkttype != 4' -w new.pcap`"
        )
