"""Walking the records of pcap and pcapng. Every offset is checked against the data's length."""

from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.files.traffic.links import big_endian, ip_header, passage
from lqdbounds.files.traffic.moments import TICKS

NEEDS_MORE, DAMAGED, OTHER_BLOCK = range(3)
"""Why a walk ends: within a record, at one that cannot be, or at a block for the caller."""
LONGEST_RECORD = 2**24
SHORTEST_RECORD = 16
CHECKSUM = 4
"""Bytes that some captures keep at the end of an Ethernet frame."""

# pcapng's blocks.
SECTION = 0x0A0D0D0A
INTERFACE = 1
OLD_PACKET = 2
SIMPLE_PACKET = 3
PACKET = 6
PACKET_HEADER = 28

LINK, PER_SECOND, OFFSET = range(3)
"""The columns of a table of interfaces. A time counts 1 / PER_SECOND from OFFSET seconds on."""

Known = dict[tuple[int, int, int, int], int]
"""Numbers, from 0, for each IP version, address in two halves, and `passage` seen so far."""


class Packets(NamedTuple):
    """`start` and `end` bound what was captured of each, and `length` is what it had."""

    start: Ints
    end: Ints
    length: Ints
    link: Ints
    seconds: Ints
    ticks: Ints


class Walk(NamedTuple):
    ending: int
    at: int
    """The first byte that is not dealt with."""
    packets: int


@kernel(inline=True)
def number(data: Any, at: int, count: int, big: bool) -> int:
    if big:
        return big_endian(data, at, count)
    value = 0
    for i in range(count):
        value |= data[at + i] << 8 * i
    return value


@kernel
def walk_pcap(data: Any, at: int, big: bool, header: int, interface: Ints, out: Packets) -> Walk:
    """Records from `at` on, each with a `header` of so many bytes."""
    tick = TICKS // interface[PER_SECOND]
    count = 0
    while at + header <= len(data):
        captured = number(data, at + 8, 4, big)
        if captured > LONGEST_RECORD:
            return Walk(DAMAGED, at, count)
        if at + header + captured > len(data):
            break
        seconds = number(data, at, 4, big)
        part = number(data, at + 4, 4, big)
        if part >= interface[PER_SECOND]:
            seconds += part // interface[PER_SECOND]
            part %= interface[PER_SECOND]
        out.seconds[count] = seconds
        out.ticks[count] = part * tick
        out.length[count] = number(data, at + 12, 4, big)
        out.link[count] = interface[LINK]
        out.start[count] = at + header
        at += header + captured
        out.end[count] = at
        count += 1
    return Walk(NEEDS_MORE, at, count)


@kernel
def walk_pcapng(data: Any, at: int, big: bool, interfaces: Ints, out: Packets) -> Walk:
    """Blocks from `at` on. Those that say how to read the others are left to the caller."""
    count = 0
    while at + 12 <= len(data):
        kind = number(data, at, 4, big)
        length = number(data, at + 4, 4, big)
        if kind in (SECTION, INTERFACE, SIMPLE_PACKET):
            return Walk(OTHER_BLOCK, at, count)
        if not 12 <= length <= LONGEST_RECORD:
            return Walk(DAMAGED, at, count)
        if at + length > len(data):
            break
        if number(data, at + length - 4, 4, big) != length:
            return Walk(DAMAGED, at, count)
        if kind in (PACKET, OLD_PACKET):
            if length < PACKET_HEADER + 4:
                return Walk(DAMAGED, at, count)
            interface = number(data, at + 8, 4 if kind == PACKET else 2, big)
            captured = number(data, at + 20, 4, big)
            if interface >= len(interfaces) or PACKET_HEADER + captured + 4 > length:
                return Walk(DAMAGED, at, count)
            time = number(data, at + 12, 4, big) << 32 | number(data, at + 16, 4, big)
            per_second = interfaces[interface, PER_SECOND]
            seconds, part = divmod(np.uint64(time), np.uint64(per_second))
            if seconds > np.uint64(TICKS):
                return Walk(DAMAGED, at, count)
            out.seconds[count] = np.int64(seconds) + interfaces[interface, OFFSET]
            out.ticks[count] = _in_ticks(int(np.int64(part)), per_second)
            out.length[count] = number(data, at + 24, 4, big)
            out.link[count] = interfaces[interface, LINK]
            out.start[count] = at + PACKET_HEADER
            out.end[count] = at + PACKET_HEADER + captured
            count += 1
        at += length
    return Walk(NEEDS_MORE, at, count)


@kernel(inline=True)
def _in_ticks(part: int, per_second: int) -> int:
    """part · TICKS / per_second, rounded down. Long division keeps it within 64 bits."""
    if TICKS % per_second == 0:
        return part * (TICKS // per_second)
    ticks = 0
    for _ in range(18):
        digit, part = divmod(10 * part, per_second)
        ticks = 10 * ticks + digit
    return ticks


@kernel
def no_destinations() -> Known:
    return {(0, 0, 0, 0): -1}  # no packet has this key, but numba learns the types from it


@kernel
def destinations(data: Any, packets: Packets, known: Known) -> tuple[Ints, Ints]:
    """For each packet its number in `known`, or else what `ip_header` says; and the new keys.

    The `length` of an IP packet becomes that without the link's header.
    """
    rows = np.empty(len(packets.start), np.int64)
    new = np.empty((len(rows), 4), np.int64)
    count = 0
    for i in range(len(rows)):
        start = packets.start[i]
        at = ip_header(data, start, packets.end[i], packets.link[i])
        if at < 0:
            rows[i] = at
            continue
        way = passage(data, start, packets.link[i])
        if data[at] >> 4 == 4:
            key = 4, 0, big_endian(data, at + 16, 4), way
            own_length = big_endian(data, at + 2, 2)
        else:
            key = 6, big_endian(data, at + 24, 8), big_endian(data, at + 32, 8), way
            own_length = 40 + big_endian(data, at + 4, 2)
        length = max(packets.length[i] - (at - start), 1)
        packets.length[i] = own_length if length == own_length + CHECKSUM else length
        rows[i] = known.get(key, -1)
        if rows[i] < 0:
            rows[i] = len(known) - 1
            known[key] = rows[i]
            new[count] = key
            count += 1
    return rows, new[:count]
