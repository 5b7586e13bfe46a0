"""The file formats pcap and pcapng. Their headers are read here, and their records in kernels."""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.errors import InputError
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.captures import records
from lqdbounds.files.traffic.captures.records import Packets, Walk
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.traffic.times import TICKS

BLOCK = 2**20
"""Bytes that stay in the processor's cache from the walk to the look at each frame."""


class Variant(NamedTuple):
    """A variant of pcap: its clock's steps in a second, and the bytes of a record's header."""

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
"""Steps in a second, such that ten times as many still fit in an int64."""


class Damaged(Exception):
    """A header says what cannot be."""


def is_capture(source: Source) -> bool:
    """Whether the file starts with the magic number of pcap or pcapng."""
    magic = source.start[:4]
    return magic == PCAPNG or _pcap_order(magic) is not None


def _pcap_order(magic: bytes) -> str | None:
    """The byte order in which this is a magic number of pcap, as `struct` writes it."""
    orders = {int.from_bytes(magic, "big"): ">", int.from_bytes(magic, "little"): "<"}
    return next((order for number, order in orders.items() if number in PCAP), None)


class Pcap:
    """The reader of a pcap file, which has one header and one interface."""

    def __init__(self) -> None:
        self.order = ""

    def walk(self, data: bytes, at: int, out: Packets) -> Walk:
        """Put the packets from data[at] on into `out`. The first call is at the file's start."""
        if not self.order:
            if len(data) < PCAP_HEADER:
                return Walk(records.NEEDS_MORE, 0, 0)
            self.order = _pcap_order(data[:4]) or ""
            magic, link = struct.unpack_from(f"{self.order}I16xI", data)
            self.variant = PCAP[magic]
            self.interface = np.array([link & 0xFFFF, self.variant.per_second, 0])  # less its flags
            at = PCAP_HEADER
        big = self.order == ">"
        header = self.variant.record_header
        return records.walk_pcap(
            np.frombuffer(data, np.uint8), at, big, header, self.interface, out
        )


class Pcapng:
    """The reader of a pcapng file. Each section has its own byte order and interfaces."""

    def __init__(self) -> None:
        self.order = "<"
        self.interfaces = np.zeros((MOST_INTERFACES, 3), np.int64)
        self.count = 0

    def walk(self, data: bytes, at: int, out: Packets) -> Walk:
        """Put the packets from data[at] on into `out`, up to a block that describes them."""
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
        """Read the block at which the kernel has stopped, and go past it."""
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
        if block[-4:] != block[4:8]:  # a block states its length at both ends
            raise Damaged
        if kind == records.INTERFACE:
            self.interfaces[self.count] = self._interface(block)
            self.count += 1
        return walk._replace(at=walk.at + length)

    def _interface(self, block: bytes) -> tuple[int, int, int]:
        """An interface block as a row of `interfaces`."""
        (link,) = struct.unpack_from(f"{self.order}H", block, 8)
        options = {}
        at = 16
        while at + 8 <= len(block):
            code, length = struct.unpack_from(f"{self.order}HH", block, at)
            options[code] = block[at + 4 : at + 4 + length]
            at += 4 + length + -length % 4  # options are padded to whole words
        # The default is microseconds. The top bit says that the power is one of 2.
        power = options.get(RESOLUTION, b"\6")[0]
        per_second = 2 ** (power - 128) if power >= 128 else 10**power
        (offset,) = struct.unpack(f"{self.order}q", options.get(TIME_OFFSET, bytes(8)))
        if abs(offset) > TICKS or (per_second > FINEST_BINARY_CLOCK and per_second != TICKS):
            raise Damaged
        return link, per_second, offset


def packets_in(source: Source) -> Iterator[tuple[Any, Packets]]:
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
