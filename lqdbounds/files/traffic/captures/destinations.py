"""The IP packets of a capture as arrivals, with each destination address as a queue."""

import ipaddress
from typing import Any

import numpy as np

from lqdbounds.core.errors import InputError
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.arrivals import EXCLUDED, Arrivals, Listed
from lqdbounds.files.traffic.captures import ip, links
from lqdbounds.files.traffic.captures.pcap import packets_in
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.traffic.tables.layout import CAPTURE, Layout

LAYOUT = Layout(
    kind=CAPTURE,
    skip=0,
    delimiter="",
    width=3,
    roles={"time": 0, "queue": 1, "bytes": 2},
    names=("time", "IP destination", "IP length"),
)
NO_ADDRESS = "without an IP address"
CUT_OFF = "cut off before their IP address"
BY_TSHARK = (
    "list its IP packets with `tshark -r FILE -Y '{}' -T fields -E header=y -E occurrence=f "
    "-e frame.time_epoch -e ip.dst -e ip.len`"
)


def gather(source: Source, arrivals: Arrivals) -> None:
    """Add each IP packet, with its destination address as the queue."""
    known = ip.no_destinations()
    queue_of = np.zeros(0, np.int64)  # by a number of `known`
    other_links = set()
    for data, packets in packets_in(source):
        rows, tunnelled, new = ip.read_headers(data, packets, known)
        if len(new):
            labels = (_address(data, at) for at in new.tolist())
            queue_of = np.append(queue_of, list(map(arrivals.queues.number, labels)))
        arrivals.note_tunnelled(queue_of[rows[tunnelled]])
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


def _address(data: Any, at: int) -> str:
    """The destination of the IP header that starts at data[at], in its usual text."""
    packed = data[at + 16 : at + 20] if data[at] >> 4 == 4 else data[at + 24 : at + 40]
    return str(ipaddress.ip_address(packed.tobytes()))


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
