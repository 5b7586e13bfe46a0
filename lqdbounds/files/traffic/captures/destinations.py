"""The IP packets of a capture as arrivals, with each destination address as a queue."""

import ipaddress
import struct
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError
from lqdbounds.core.jit import kernel
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.arrivals import EXCLUDED, Arrivals, Listed
from lqdbounds.files.traffic.captures import links
from lqdbounds.files.traffic.captures.links import big_endian, ip_header, passage
from lqdbounds.files.traffic.captures.pcap import packets_in
from lqdbounds.files.traffic.captures.records import Packets
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.traffic.tables.layout import Layout

LAYOUT = Layout(
    kind="a capture",
    skip=0,
    delimiter="",
    width=3,
    roles={"time": 0, "queue": 1, "bytes": 2},
    names=("time", "IP destination", "IP length"),
)
CHECKSUM = 4
"""Bytes that some captures keep at the end of an Ethernet frame."""
NO_ADDRESS = "without an IP address"
CUT_OFF = "cut off before their IP address"
BY_TSHARK = (
    "list its IP packets with `tshark -r FILE -Y '{}' -T fields -E header=y -E occurrence=f "
    "-e frame.time_epoch -e ip.dst -e ip.len`"
)

Known = dict[tuple[int, int, int, int], int]
"""Numbers, from 0, for each IP version, address in two halves, and `passage` seen so far."""


def gather(source: Source, arrivals: Arrivals) -> None:
    """Add each IP packet, with its destination address as the queue."""
    known = no_destinations()
    queue_of = np.zeros(0, np.int64)  # by a number of `known`
    other_links = set()
    for data, packets in packets_in(source):
        rows, new = destinations(data, packets, known)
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
    """An IP address in its usual text."""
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


@kernel
def no_destinations() -> Known:
    """An empty `Known`, which only a kernel can make."""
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
