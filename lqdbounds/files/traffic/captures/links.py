"""Finding the IP header in a frame, behind any link header and tags. Every offset is checked."""

from typing import Any

from lqdbounds.core.jit import kernel

NOT_IP = -1
CUT_OFF = -2
OTHER_LINK = -3
"""In place of an offset."""

# The link types of pcap.
LOOPBACK = (0, 108)
ETHERNET = 1
PPP = (9, 50)
RAW_IP = (12, 14, 101, 228, 229)
PPPOE_LINK = 51
CISCO_HDLC = 104
COOKED = 113
COOKED_2 = 276
WI_FI = (105, 119, 127, 163, 192)

# Ethernet's types.
IPV4 = 0x0800
IPV6 = 0x86DD
TAGS = (0x8100, 0x88A8, 0x9100, 0x9200)
MPLS = (0x8847, 0x8848)
PPPOE = 0x8864
LONGEST_LLC = 1500
"""A smaller type is a length, and an LLC header follows."""
SNAP = 0xAAAA
WRAPPINGS = ((0x8926, 4), (0x893F, 6), (0x88E7, 16))
"""VN-tags, E-tags and provider backbone bridges: each type, and the bytes before the next."""

CISCO_ADDRESSES = (0x0F, 0x8F)
"""A frame on a PPP link that starts with one of these has Cisco's framing."""
PPP_FRAMING = 0xFF03
PPP_IP = (0x21, 0x57)
PPP_MPLS = (0x281, 0x283)
OUTGOING = 4
"""A kind of packet in a cooked header."""


@kernel(inline=True)
def big_endian(data: Any, at: int, count: int) -> int:
    """The unsigned number in `count` bytes, in the network's byte order."""
    number = 0
    for i in range(count):
        number = number << 8 | int(data[at + i])
    return number


@kernel(inline=True)
def ip_header(data: Any, start: int, end: int, link: int) -> int:
    """Where it starts in the frame data[start:end], which holds its destination too."""
    if link == ETHERNET:
        at = _after_type(data, start + 12, start + 14, end)
    elif link == COOKED:
        at = _after_type(data, start + 14, start + 16, end)
    elif link == COOKED_2:
        at = _after_type(data, start, start + 20, end)
    elif link == CISCO_HDLC or (link in PPP and start < end and data[start] in CISCO_ADDRESSES):
        at = _after_type(data, start + 2, start + 4, end)
    elif link in PPP:
        at = _after_ppp(data, start, end)
    elif link == PPPOE_LINK:
        at = _after_ppp(data, start + 6, end)
    elif link in LOOPBACK:
        at = start + 4
    elif link in RAW_IP:
        at = start
    else:
        return OTHER_LINK
    if at < 0:
        return at
    if at >= end:
        return CUT_OFF
    version = data[at] >> 4
    if version != 4 and version != 6:
        return NOT_IP
    return at if at + (20 if version == 4 else 40) <= end else CUT_OFF


@kernel(inline=True)
def _after_type(data: Any, type_at: int, at: int, end: int) -> int:
    """Follow Ethernet's type at `type_at`, for the content that starts at `at`."""
    while at <= end:
        kind = big_endian(data, type_at, 2)
        if kind == IPV4 or kind == IPV6:  # noqa: SIM109 (the commonest case is worth a plain test)
            return at
        if kind == PPPOE:
            return _after_ppp(data, at + 6, end)
        before_type = -1
        if kind in TAGS:
            before_type = 2
        elif kind <= LONGEST_LLC and at + 2 <= end and big_endian(data, at, 2) == SNAP:
            before_type = 6
        elif kind in MPLS:
            at = _after_labels(data, at, end)
            if at >= end or data[at] >> 4:
                return at
            before_type = 16  # a pseudowire: its control word, and another Ethernet header
        for wrapping, length in WRAPPINGS:
            if kind == wrapping:
                before_type = length
        if before_type < 0:
            return NOT_IP
        type_at = at + before_type
        at = type_at + 2
    return CUT_OFF


@kernel(inline=True)
def _after_labels(data: Any, at: int, end: int) -> int:
    """Where the content starts behind a stack of MPLS labels, each of four bytes."""
    while at + 4 <= end:
        at += 4
        if data[at - 2] & 1:  # the bottom of the stack
            return at
    return end


@kernel(inline=True)
def _after_ppp(data: Any, at: int, end: int) -> int:
    """Where the IP header starts behind PPP's."""
    if at + 4 > end:
        return CUT_OFF
    if big_endian(data, at, 2) == PPP_FRAMING:
        at += 2
    length = 1 if data[at] & 1 else 2  # a protocol may be compressed to its odd byte
    protocol = big_endian(data, at, length)
    if protocol in PPP_MPLS:
        return _after_labels(data, at + length, end)
    return at + length if protocol in PPP_IP else NOT_IP


@kernel(inline=True)
def passage(data: Any, start: int, link: int) -> int:
    """A number for the way by which `tcpdump -i any` saw a frame that has an IP header."""
    if link == COOKED:
        return 1 if data[start + 1] == OUTGOING else 0
    if link == COOKED_2:
        interface = big_endian(data, start + 4, 4)
        return 2 * interface + (1 if data[start + 10] == OUTGOING else 0)
    return 0
