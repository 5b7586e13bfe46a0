"""From bytes to packets, and the signs that this would overstate the losses."""

import re

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.tables.layout import Layout

ETHERNET_HEADER = 14
LINK_BYTES = 22
"""Ethernet's header, and two tags."""
FULL_FRAMES = (14, 16, 18, 20, 22)
"""By so many bytes a full frame exceeds its packet: with Ethernet or a cooked header, and tags."""
FRAME_HEADERS = ("frame.len", "_ws.col.length", "length", "len")
JUMBO_FRAME = 9238
"""Bytes of the largest frame that common switches forward."""
LARGEST_MERGED = 2**19
"""Bytes. A host hands so much to a capture as one packet."""
SEGMENTS = {1460: 40, 1448: 52, 1440: 60, 1428: 72}
"""TCP's payload in a packet of 1500 bytes, and the bytes of its headers: over IPv4 and IPv6, each
without and with time stamps."""
LARGE_BURST = 20
"""Packets. Rows that have more on average are probably flows."""
FLOW_WORDS = re.compile(r"flow.?(size|len|bytes)|begin|start|duration|fct", re.I)
TOLERATED_PADDING = 0.05
FEW_ROWS = 10
"""We warn if rounding up so many large frames, or more, adds that share of all packets."""


def link_bytes(layout: Layout, sizes: Ints, packet_size: int, flows: bool) -> int:
    """How many of a row's bytes may be the link's header, which does not count."""
    if layout.is_capture or layout.header("bytes").startswith("ip"):
        return 0
    if flows and not layout.lists_frames:
        return 0
    if layout.header("bytes") in FRAME_HEADERS:
        return LINK_BYTES
    if sizes.max() <= packet_size:
        return 0
    has_full_frame = any((sizes == packet_size + header).any() for header in FULL_FRAMES)
    return LINK_BYTES if has_full_frame else 0


def to_packets(sizes: Ints, packet_size: int, link: int) -> None:
    """Replace bytes by packets, rounded up. What has any bytes is at least one packet."""
    if link:
        np.subtract(sizes, link, out=sizes, where=sizes > link)
    sizes += packet_size - 1
    sizes //= packet_size


def check_bytes(sizes: Ints, layout: Layout, packet_size: int, link: int, flows: bool) -> None:
    """Warn if rows of several packets make bursts or a load that the traffic did not have."""
    if sizes.max() <= packet_size + link or (flows and not layout.lists_frames):
        return
    large, counts = np.unique(sizes[sizes > packet_size + link], return_counts=True)
    if not flows and _are_flows(int(large[-1]), layout, packet_size):
        _warn_of_flows("flows" if layout.lists_frames else "flows, or frames merged by offload")
    elif not _are_merged(large, counts, packet_size):
        _check_padding(large, counts, len(sizes), packet_size, link)
    elif not flows:
        warn(
            f"frames of up to {large[-1]:,} bytes look merged by the host's offload (TSO or GRO). "
            "Each is read as a burst in one slot, which overstates the losses; add --flows to "
            "offer its packets one after another"
        )


def check_counts(packets: Ints, layout: Layout) -> None:
    """For a log that counts packets, and is not read as flows."""
    has_signs = _is_named_as_flows(layout) or "slot" not in layout.roles
    if packets.mean() > LARGE_BURST or (packets.max() > 1 and has_signs):
        _warn_of_flows("flows")


def _is_named_as_flows(layout: Layout) -> bool:
    return any(map(FLOW_WORDS.search, layout.names))


def _are_flows(largest: int, layout: Layout, packet_size: int) -> bool:
    """By the header, or by a row that is larger than any frame."""
    if _is_named_as_flows(layout):
        return largest > packet_size + LINK_BYTES
    return largest > max(LARGEST_MERGED if layout.lists_frames else JUMBO_FRAME, 2 * packet_size)


def _warn_of_flows(guess: str) -> None:
    warn(
        f"the rows look like {guess}, but each is read as a burst that arrives in one slot; "
        "add --flows to offer one packet in each slot"
    )


def _are_merged(large: Ints, counts: Ints, packet_size: int) -> bool:
    """Whether some frame is larger than a link carries, or most are several whole TCP segments."""
    if large[-1] > max(JUMBO_FRAME, 2 * packet_size):
        return True
    in_segments = np.zeros(len(large), np.bool_)
    for segment, headers in SEGMENTS.items():
        for link in (0, *FULL_FRAMES):
            payload = large - headers - link
            in_segments |= (payload % segment == 0) & (payload > segment)
    return bool(2 * counts[in_segments].sum() > counts.sum())


def _check_padding(large: Ints, counts: Ints, rows: int, packet_size: int, link: int) -> None:
    """A frame a little over a multiple of the packet size counts as a whole packet more."""
    exact = (large - link) / packet_size
    rounded = np.ceil(exact)
    all_packets = counts @ exact + rows - counts.sum()
    added = counts @ (rounded - exact) / all_packets
    if counts.sum() < FEW_ROWS or added < TOLERATED_PADDING:
        return
    usual = rounded[counts.argmax()]
    size = int(large[rounded == usual].max()) - min(link, ETHERNET_HEADER)
    warn(
        f"a packet of {size} bytes counts as {usual:.0f} of {packet_size}, and such rounding "
        f"adds {added:.0%} to the load. If the link carries these whole, as with tunnels, jumbo "
        f"frames or RoCE, give --packet-size {size}"
    )
