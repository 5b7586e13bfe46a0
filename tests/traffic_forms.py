"""Traffic in the forms that researchers have, and plain arithmetic on its contents."""

import bz2
import gzip
import lzma
import random
from collections import Counter

import captures
import pandas as pd
import pyarrow as pa

ADDRESSES = ["198.51.100.7", "198.51.100.20", "203.0.113.5", "2001:db8::5"]
EPOCH = 1_800_000_000 * 10**9


def packets_of(seed, count=60):
    """At 100 Gbit/s a slot is 120 ns. Many times lie on a slot's edge, or just before it."""
    rng = random.Random(seed)
    times = [
        EPOCH + 120 * rng.randrange(count // 4) - rng.choice([0, 0, 1, -77]) for _ in range(count)
    ]
    sizes = rng.choices([64, 1500, 1523, 4000], k=count)
    return [
        (EPOCH - 120, ADDRESSES[0], 64),
        *zip(times, rng.choices(ADDRESSES, k=count), sizes, strict=True),
    ]


def expected(packets, slot=120):
    first, rows = min(packets)[0], Counter()
    for time, queue, size in packets:
        rows[(time - first) // slot + 1, queue] += -(-size // 1500)
    return rows


def rows_of(trace):
    rows = Counter()
    for slot, queue, packets in zip(trace.slot, trace.queue, trace.packets, strict=True):
        rows[int(slot), trace.labels[queue]] += int(packets)
    return rows


def seconds(time):
    return f"{time // 10**9}.{time % 10**9:09}"


def log(packets, header="Time,Destination,Length", row="{},{},{}", time=seconds):
    return (
        "\n".join([header, *(row.format(time(t), *rest) for t, *rest in packets)]).lstrip() + "\n"
    )


def wireshark(packets):
    header = '"No.","Time","Source","Destination","Protocol","Length","Info"'
    return log(packets, header, '"1","{}","192.0.2.1","{}","UDP","{}","53 → 9, b ""a"" "')


def tshark(packets):
    rows = [(t, f"\t{to}" if ":" in to else f"{to},10.0.0.1\t", size) for t, to, size in packets]
    return log(
        [*rows, (0, "\t", 42)], "frame.time_epoch\tip.dst\tipv6.dst\tframe.len", "{}\t{}\t{}"
    )


def iso(time):
    return f"{pd.Timestamp(time // 10**9, unit='s')}.{time % 10**9:09}"


def frame_time(time):
    return f"{pd.Timestamp(time):%b %e, %Y %H:%M:%S}.{time % 10**9:09} Central European Time"


def parquet(packets):
    return pd.DataFrame(packets, columns=["time_ns", "dst", "bytes"]).to_parquet()


POSITIONS = {"columns": "time=1,queue=2,bytes=3"}
FORMS = {
    "plain": (log, {}),
    "wireshark": (wireshark, {}),
    "tshark": (tshark, {}),
    "summary": (lambda p: log(p, "", '   7 {} 192.0.2.1 → {} UDP {} 53 " 9'), {}),
    "gzip": (lambda p: gzip.compress(wireshark(p).encode("utf-16")), {}),
    "utf-16": (lambda p: wireshark(p).replace("\n", "\r\n").encode("utf-16"), {}),
    "cp1252": (lambda p: ("Messung café\r" + log(p).replace("\n", "\r")).encode("cp1252"), {}),
    "decimal comma": (
        lambda p: log(p, "TIME;DST;LEN", "{};{};{}", lambda t: seconds(t).replace(".", ",")),
        {},
    ),
    "title, empty rows": (lambda p: "Run 7, 2026\n\n" + log(p).replace("\n", "\n,,\n\n"), {}),
    "no header": (lambda p: log(p, ""), POSITIONS),
    "other header": (lambda p: "A title\n" + log(p, "when,where,much"), POSITIONS),
    "by name": (
        lambda p: log(p, "# a b c", "{} {} {}"),
        {"columns": {"time": "A", "queue": "b", "bytes": 3}},
    ),
    "spaces": (lambda p: log(p, "", "  {}\t {}   {} "), POSITIONS),
    "nanoseconds": (lambda p: log(p, "time_ns,dst,bytes", time=str), {}),
    "exponents": (lambda p: log(p, time=lambda t: f"{t - EPOCH + 600}e-09"), {}),
    "negative": (lambda p: log(p, time=lambda t: f"{t - EPOCH - 600}E-9"), {}),
    "dates": (lambda p: log(p, time=iso), {}),
    "pcap": (lambda p: captures.pcap([(0, None, 60), *p]), {}),
    "pcap, gzip": (lambda p: gzip.compress(captures.pcap(p, ">")), {}),
    **{link: (lambda p, link=link: captures.pcap(p, link=link), {}) for link in captures.LINKS},
    "bzip2": (lambda p: bz2.compress(log(p).encode()), {}),
    "xz": (lambda p: lzma.compress(captures.pcapng(p)), {}),
    "zstd": (lambda p: pa.compress(log(p).encode(), "zstd", asbytes=True), {}),
    "parquet": (parquet, {}),
    "time of day": (lambda p: log(p, time=lambda t: iso(t).split()[1]), {}),
    "frame.time": (
        lambda p: log(p, "frame.time\tip.dst\tframe.len", "{}\t{}\t{}", frame_time),
        {},
    ),
    "dates under time_ns": (lambda p: log(p, "time_ns,dst,bytes", time=iso), {}),
    "summary with dates": (lambda p: log(p, "", " 7 {} 192.0.2.1 → {} RTP EVENT {} x", iso), {}),
    "comments, footer": (lambda p: log(p).replace("\n", "\n# a, b\n", 3) + "(9 rows)\n", {}),
    "stray quotes": (lambda p: log(p, "time;dst;len;info", '{};{};{};"open'), {}),
    "cells of two lines": (lambda p: log(p, "time,dst,len,info", '{},{},{},"two\nlines"'), {}),
    "pcapng": (captures.pcapng, {}),
    "pcapng, big-endian": (lambda p: captures.pcapng([*p, (0, None, 60)], ">"), {}),
}


def written(folder, content, name="traffic.dat"):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def flow_rows(flows):
    return [(start + i, queue, 1) for start, queue, packets in flows for i in range(packets)]


FLOWS = [(1, 1, 20), (1, 1, 20), (3, 1, 9), (6, 2, 6), (6, 2, 6), (7, 2, 3)]
LATE_FLOWS = [(0, "x", 20), (0, "x", 20), (2, "x", 9), *[(11, "y", 6)] * 3]
HPCC = "".join(f"9 {q} 3 100 {1500 * n - 700} 5.{1200 * (t - 1):09}\n" for t, q, n in FLOWS)
TABLE = [(0, "a", 6), (0, "c", 6), (2, "b", 2), (2, "c", 6), (3, "a", 1), (4, "b", 5)]
SAMPLES = {
    "hpcc": (
        f"6\n{HPCC}\nsource, destination\n",
        "--buffer 12 --rate 10Gbps",
        12,
        flow_rows(FLOWS),
    ),
    "flows": (
        "begin,to,n\n" + "".join(f"{t},{q},{n}\n" for t, q, n in LATE_FLOWS),
        "--buffer 15kB --flows --columns slot=begin,queue=to,packets=n",
        10,
        flow_rows([(t, ord(q), n) for t, q, n in LATE_FLOWS]),
    ),
    "inputs": (
        "t,out,size\n0,-1,-1\n" + "".join(f"{t},{ord(q)},1500\n" * n for t, q, n in TABLE),
        "--buffer 4 --columns slot=t,queue=out --exclude -1",
        4,
        [(t, ord(q), n) for t, q, n in TABLE],
    ),
    "wide": (
        "step;a;b;c;sum\n0;6;0;6;12\n1;;;;\n2;0;2;6;8\n3;1;0;0;1\n4;0;5;0;5\n",
        "--buffer 6 --format wide --exclude SUM",
        6,
        [(t, ord(q), n) for t, q, n in TABLE],
    ),
}
