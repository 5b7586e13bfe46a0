"""The walker of captures: against tshark and dpkt, and on damaged bytes with checked indices."""

import io
import ipaddress
import random
import shutil
import struct
import subprocess
from collections import Counter
from types import SimpleNamespace

import captures
import dpkt
import numpy as np
import pytest
from traffic_forms import packets_of, rows_of, written

import lqdbounds as lb
from lqdbounds.files.traffic.captures import ip, links, pcap, records


def offered(trace):
    return dict(zip(trace.labels, trace.offered().tolist(), strict=True))


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
def test_every_link_has_the_destinations_that_tshark_finds(tmp_path):
    packets = [(time, to, 99) for time, to, _ in packets_of(1, 12)]
    files = [written(tmp_path, captures.pcap(packets, link=link), link) for link in captures.LINKS]
    merged = tmp_path / "all.pcapng"
    subprocess.run(["mergecap", "-w", merged, *files], check=True)
    fields = ["-T", "fields", "-e", "ip.dst", "-e", "ipv6.dst"]
    found = subprocess.check_output(["tshark", "-r", merged, *fields], text=True).split()
    assert len(found) == len(packets) * len(files)
    assert offered(lb.load_trace(merged, rate="100G")) == Counter(found)


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
@pytest.mark.filterwarnings("ignore:a packet of 1501 bytes")
def test_what_dpkt_writes_is_read_as_dpkt_reads_it(tmp_path, writer):
    rng = random.Random(0)
    file = io.BytesIO()
    capture = writer(file, snaplen=9000)
    expected = Counter()
    for slot in range(1, 200):
        packet = dpkt.ip.IP(dst=rng.randbytes(1) * 4, data=bytes(rng.choice([9, 1480, 1481])))
        frame = bytes(dpkt.ethernet.Ethernet(data=packet)) + bytes(rng.choice([0, 4]))  # a checksum
        capture.writepkt(frame, ts=slot / 8)
        packet = dpkt.ethernet.Ethernet(frame).data
        expected[slot, str(ipaddress.ip_address(packet.dst))] = -(-packet.len // 1500)
    assert rows_of(lb.load_trace(written(tmp_path, file.getvalue()), rate=96000)) == expected


def test_a_binary_clock_is_read_exactly(tmp_path):
    nine_digits = struct.pack("<HHB", 9, 1, 9)
    data = captures.pcapng([(0, "::1", 9), (0, None, 60), (3 * 2**39 - 1, "::1", 9)])
    data = data.replace(nine_digits, struct.pack("<HHB", 9, 1, 128 + 40), 1)
    assert lb.load_trace(written(tmp_path, data), rate=24000).slot.tolist() == [1, 3]


class Strict:
    """Bytes that refuse any index outside them, a negative one too."""

    def __init__(self, data):
        self.data = data

    def __len__(self):
        return len(self.data)

    def __getitem__(self, at):
        assert 0 <= at < len(self.data)
        return self.data[at]


@pytest.fixture
def in_python(monkeypatch):
    """The kernels as they are written, where no stray read can go unnoticed."""
    for module in (ip, links, records):
        for name, value in vars(module).items():
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, value.py_func)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + 1] = rng.choice(
            [rng.randbytes(1), b"\0", b"\xff", b"\x81\0", b"\x88\x47", b""]
        )
    return bytes(data[: rng.choice([len(data), rng.randrange(len(data) + 1)])])


def test_no_frame_is_read_past_its_end(in_python):
    rng = random.Random(0)
    for _ in range(20_000):
        name = rng.choice(list(captures.LINKS))
        whole, _ = captures.frame(rng.choice(["192.0.2.1", "::1"]), 99, name)
        frame = damaged(whole, rng)
        link, _ = captures.LINKS[name]
        at = links.ip_header(Strict(frame), 0, len(frame), link)
        if at >= 0:
            assert at + (20 if frame[at] >> 4 == 4 else 40) <= len(frame)
            assert links.passage(Strict(frame), 0, link) >= 0
            assert not ip.is_tunnel(Strict(frame), at, len(frame)) or frame != whole


@pytest.mark.parametrize("write", [captures.pcap, captures.pcapng])
def test_no_record_is_read_past_the_end_of_the_data(in_python, monkeypatch, write):
    strict = SimpleNamespace(**vars(np) | {"frombuffer": lambda data, _: Strict(data)})
    monkeypatch.setattr(pcap, "np", strict)
    rng = random.Random(0)
    whole = write(packets_of(0, 4))
    endings = Counter()
    for _ in range(1500):
        data = whole[:4] + damaged(whole[4:], rng)
        walker = pcap.Pcap() if write is captures.pcap else pcap.Pcapng()
        out = records.Packets(*np.zeros((6, len(data) // records.SHORTEST_RECORD), np.int64))
        walk = records.Walk(records.OTHER_BLOCK, 0, 0)
        while walk.ending == records.OTHER_BLOCK:
            try:
                walk = walker.walk(data, walk.at, out)
            except lb.InputError:
                break
            assert ((out.start >= 0) & (out.start <= out.end) & (out.end <= len(data))).all()
        endings[walk.ending] += 1
    assert endings[records.DAMAGED] and endings[records.NEEDS_MORE]
