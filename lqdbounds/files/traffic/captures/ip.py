"""What the IP header of each captured packet says: its destination, its length, and any tunnel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.files.traffic.captures.links import big_endian, ip_header, passage
from lqdbounds.files.traffic.captures.records import Packets

HEADER_4 = 20
HEADER_6 = 40
"""Bytes of the fixed header of each IP version."""
UDP = 17
TUNNEL_PROTOCOLS = (4, 41, 47, 97, 137)
"""IPv4 and IPv6 in IP; GRE, which carries ERSPAN; Ethernet in IP; and MPLS in IP."""
TUNNEL_PORTS = (2152, 4754, 4789, 4790, 6081, 6635, 8472, 37008)
"""Of UDP: GTP, GRE, two of VXLAN, Geneve, MPLS, Linux's VXLAN, and TZSP."""

Known = dict[tuple[int, int, int, int], int]
"""Numbers, from 0, for each IP version, address in two halves, and `passage` seen so far."""


class Found(NamedTuple):
    """For each packet its `destination`, which is its number in a `Known` or else what `ip_header`
    says of it, and whether it is `tunnelled`. `new` has where the IP header starts for each
    destination that was not known before."""

    destination: Ints
    tunnelled: NDArray[np.bool_]
    new: Ints


@kernel
def no_destinations() -> Known:
    """An empty `Known`, which only a kernel can make."""
    return {(0, 0, 0, 0): -1}  # no packet has this key, but numba learns the types from it


@kernel
def read_headers(data: Any, packets: Packets, known: Known) -> Found:
    """The `length` of each IP packet is changed from that of its frame to its own."""
    destination = np.empty(len(packets.start), np.int64)
    tunnelled = np.zeros(len(destination), np.bool_)
    new = np.empty(len(destination), np.int64)
    count = 0
    for i in range(len(destination)):
        start = packets.start[i]
        at = ip_header(data, start, packets.end[i], packets.link[i])
        if at < 0:
            destination[i] = at
            continue
        way = passage(data, start, packets.link[i])
        if data[at] >> 4 == 4:
            key = 4, 0, big_endian(data, at + 16, 4), way
        else:
            key = 6, _half_address(data, at + 24), _half_address(data, at + 32), way
        packets.length[i] = _length(data, at, packets.length[i] - (at - start))
        tunnelled[i] = is_tunnel(data, at, packets.end[i])
        destination[i] = known.get(key, -1)
        if destination[i] < 0:
            destination[i] = len(known) - 1
            known[key] = destination[i]
            new[count] = at
            count += 1
    return Found(destination, tunnelled, new[:count])


@kernel(inline=True)
def _half_address(data: Any, at: int) -> int:
    """Eight bytes as a number, lowered by 2⁶³ so that it fits in an int64."""
    return (big_endian(data, at, 4) - 2**31) * 2**32 + big_endian(data, at + 4, 4)


@kernel(inline=True)
def _length(data: Any, at: int, rest_of_frame: int) -> int:
    """The length that the header states, since a frame may have a trailer or be cropped.

    A host that merges packets may leave that field 0. Then the frame is all that we have.
    """
    if data[at] >> 4 == 4:
        stated = big_endian(data, at + 2, 2)
        if stated >= HEADER_4:
            return stated
    else:
        payload = big_endian(data, at + 4, 2)
        if payload:
            return HEADER_6 + payload
    return max(rest_of_frame, 1)


@kernel(inline=True)
def is_tunnel(data: Any, at: int, end: int) -> bool:
    """Whether the IP packet in data[at:end] carries another packet."""
    if data[at] >> 4 == 4:
        protocol = big_endian(data, at + 9, 1)
        content = at + 4 * (big_endian(data, at, 1) & 0x0F)  # the header's length is in words
    else:
        protocol = big_endian(data, at + 6, 1)
        content = at + HEADER_6
    if protocol == UDP and content + 4 <= end:
        return big_endian(data, content + 2, 2) in TUNNEL_PORTS
    return protocol in TUNNEL_PROTOCOLS
