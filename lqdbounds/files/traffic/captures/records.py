"""Walking the records of pcap and pcapng. Every offset is checked against the data's length."""

from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.files.traffic.captures.links import big_endian
from lqdbounds.files.traffic.times import TICKS

NEEDS_MORE, DAMAGED, OTHER_BLOCK = range(3)
"""Why a walk ends: within a record, at one that cannot be, or at a block for the caller."""
LONGEST_RECORD = 2**24
SHORTEST_RECORD = 16

# pcapng's blocks.
SECTION = 0x0A0D0D0A
INTERFACE = 1
OLD_PACKET = 2
SIMPLE_PACKET = 3
PACKET = 6
PACKET_HEADER = 28

LINK, PER_SECOND, OFFSET = range(3)
"""The columns of a table of interfaces. A time counts 1 / PER_SECOND from OFFSET seconds on."""


class Packets(NamedTuple):
    """`start` and `end` bound what was captured of each, and `length` is what it had."""

    start: Ints
    end: Ints
    length: Ints
    link: Ints
    seconds: Ints
    ticks: Ints


class Walk(NamedTuple):
    """Where and why a walk has ended, and how many `packets` it has found."""

    ending: int
    at: int
    """The first byte that is not dealt with."""
    packets: int


@kernel(inline=True)
def number(data: Any, at: int, count: int, big: bool) -> int:
    """The unsigned number in `count` bytes, which are big-endian if `big`."""
    if big:
        return big_endian(data, at, count)
    value = 0
    for i in range(count):
        value |= int(data[at + i]) << 8 * i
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
        if part >= interface[PER_SECOND]:  # some writers forget to carry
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
