"""The benchmark of large captures, side by side with Wireshark's `capinfos`."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.measure import Rows, lqdbounds, process

PACKETS = 5 * 10**6
AT_ONCE = 10**4
FRAME = 1514


def write_capture(path: Path, captured: int) -> None:
    """Ethernet and IPv4, 20 packets in each microsecond, for hosts drawn from a Zipf law."""
    rng = np.random.default_rng(0)
    with path.open("wb") as file:
        file.write(struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, captured, 1))
        for first in range(0, PACKETS, AT_ONCE):
            micros = np.arange(first, first + AT_ONCE) // 20
            headers = np.empty((AT_ONCE, 4), "<u4")
            headers[:] = 1_800_000_000, 0, captured, FRAME
            headers[:, 1] = micros
            frames = np.zeros((AT_ONCE, captured), np.uint8)
            frames[:, 12:18] = 0x08, 0, 0x45, 0, *divmod(FRAME - 14, 256)
            frames[:, 30:33] = 192, 0, 2
            frames[:, 33] = rng.zipf(1.3, AT_ONCE) % 64
            file.write(np.hstack([headers.view(np.uint8), frames]).tobytes())


def captures(folder: Path) -> Rows:
    pcap = folder / "short.pcap"
    pcapng = folder / "short.pcapng"
    whole = folder / "whole.pcap"
    write_capture(pcap, 64)
    subprocess.run(["editcap", "-F", "pcapng", pcap, pcapng], check=True)
    write_capture(whole, FRAME)
    for name, path in (("pcap", pcap), ("pcapng", pcapng), ("pcap of whole frames", whole)):
        counted = process("capinfos", "-c", path, runs=3)
        run = lqdbounds("simulate", path, "--rate", "10Gbps", "--buffer", 1000, "--json", runs=3)
        if run.json["offered"] != PACKETS:
            sys.exit(f"{name}: {run.json['offered']} packets were read")
        size = f"{name}, {path.stat().st_size / 1e6:.0f} MB"
        yield f"{size}, capinfos -c", f"{counted.seconds:.2f} s"
        yield size, f"{run}; {run.seconds / counted.seconds:.1f} times capinfos"
