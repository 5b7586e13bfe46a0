"""Captures, written byte by byte from the formats' specifications."""

import ipaddress
import struct

ETHERNET = bytes.fromhex("00005e005301 00005e005302")
TAG = b"\x81\x00\x00\x07"
LABELS = b"\x88\x47" + b"\x00\x10\x00\x40" + b"\x00\x20\x01\x40"
LINKS = {
    # The link type, and the header from Ethernet's type for the content and from PPP's.
    "ethernet": (1, lambda kind, ppp: ETHERNET + kind),
    "vlan": (1, lambda kind, ppp: ETHERNET + TAG + kind),
    "two tags": (1, lambda kind, ppp: ETHERNET + b"\x88\xa8\x00\x07" + TAG + kind),
    "mpls": (1, lambda kind, ppp: ETHERNET + LABELS),
    "pseudowire": (1, lambda kind, ppp: ETHERNET + LABELS + bytes(4) + ETHERNET + kind),
    "pppoe": (1, lambda kind, ppp: ETHERNET + b"\x88\x64\x11\x00\x00\x01\x00\x32" + ppp),
    "snap": (1, lambda kind, ppp: ETHERNET + b"\x00\x38\xaa\xaa\x03\x00\x00\x00" + kind),
    "cooked": (113, lambda kind, ppp: bytes(14) + kind),
    "cooked vlan": (113, lambda kind, ppp: bytes(14) + TAG + kind),
    "cooked 2": (276, lambda kind, ppp: kind + bytes(18)),
    "ppp": (9, lambda kind, ppp: ppp),
    "framed ppp": (50, lambda kind, ppp: b"\xff\x03" + ppp),
    "cisco": (104, lambda kind, ppp: b"\x0f\x00" + kind),
    "cisco on ppp": (50, lambda kind, ppp: b"\x8f\x00" + kind),
    "raw": (101, lambda kind, ppp: b""),
    "loopback": (0, lambda kind, ppp: b"\x02\0\0\0" if ppp[1] == 0x21 else b"\x18\0\0\0"),
}


def frame(address, length, link="ethernet", *, stated=None, protocol=17, port=0):
    """The headers of an IP packet, or of ARP for no address; and the length of the whole frame.

    The IP header states another length than the frame has if that is given.
    """
    stated = length if stated is None else stated
    if address is None:
        return ETHERNET + b"\x08\x06" + bytes(28), length
    packed = ipaddress.ip_address(address).packed
    _, header = LINKS[link]
    if len(packed) == 4:
        before = header(b"\x08\x00", b"\x00\x21")
        ip = struct.pack(">BBHIBBH4s4s", 69, 0, stated, 0, 64, protocol, 0, bytes(4), packed)
    else:
        before = header(b"\x86\xdd", b"\x00\x57")
        ip = struct.pack(
            ">IHBB16s16s", 6 << 28, max(stated - 40, 0), protocol, 64, bytes(16), packed
        )
    return before + ip + struct.pack(">HHI", 0, port, 0), len(before) + length


def pcap(packets, order="<", digits=9, link="ethernet", **header):
    """`packets` are (nanoseconds, address, length without the link's header)."""
    magic = 0xA1B23C4D if digits == 9 else 0xA1B2C3D4
    parts = [struct.pack(f"{order}IHHIIII", magic, 2, 4, 0, 0, 96, LINKS[link][0])]
    for time, address, length in packets:
        data, length = frame(address, length, link, **header)
        moment = divmod(time // 10 ** (9 - digits), 10**digits)
        parts.append(struct.pack(f"{order}IIII", *moment, len(data), length) + data)
    return b"".join(parts)


def pcapng(packets, order="<"):
    """Every other packet is on a second interface, with another link type and clock."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + size + body + size

    parts = [block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))]
    for link, offset in ((1, 0), (113, -1000)):
        options = struct.pack(f"{order}HHB3xHHqI", 9, 1, 9, 14, 8, offset, 0)
        parts.append(block(1, struct.pack(f"{order}HHI", link, 0, 96) + options))
    parts.append(block(5, bytes(12)))  # statistics
    for i, (time, address, length) in enumerate(packets):
        second = i % 2 if address else 0
        data, length = frame(address, length, ("ethernet", "cooked")[second])
        moment = time + second * 10**12
        fields = second, *divmod(moment, 2**32), len(data), length
        parts.append(block(6, struct.pack(f"{order}5I", *fields) + data))
    return b"".join(parts)
