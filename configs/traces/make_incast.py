"""Write incast.pcap: made-up traffic in which bursts of replies hit five of six hosts in turn."""

import random
import struct
from pathlib import Path

import dpkt

HOSTS = 6
MICROSECONDS = 9000
HEADERS = 34


def main() -> None:
    rng = random.Random(1)
    packets = []
    for host in range(1, HOSTS + 1):  # the first host also gets a steady overload
        steady = 900 if host == 1 else 120
        packets += [(rng.randrange(MICROSECONDS), host) for _ in range(steady)]
    for _ in range(22):
        start = rng.randrange(MICROSECONDS)
        host = rng.randint(2, HOSTS)
        packets += [(start + rng.randrange(100), host) for _ in range(rng.randint(15, 60))]
    parts = [bytes(dpkt.pcap.LEFileHdr(snaplen=HEADERS))]
    for time, host in sorted(packets):
        ip = dpkt.ip.IP(src=bytes([192, 0, 2, 99]), dst=bytes([192, 0, 2, host]))
        parts += [
            struct.pack("<4I", 0, time, HEADERS, 1500),
            bytes(dpkt.ethernet.Ethernet(data=ip)),
        ]
    Path(__file__).with_name("incast.pcap").write_bytes(b"".join(parts))


if __name__ == "__main__":
    main()
