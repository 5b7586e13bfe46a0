"""Files that could be misread: each gives the right number, a warning, or a refusal."""

import bz2
import io
import lzma
import os
import subprocess
import sys
import threading

import captures
import pandas as pd
import pytest
from traffic_forms import EPOCH, log, rows_of, written

import lqdbounds as lb

WIRESHARK = "No.,Time,Destination,Length\n"
POSITIONS = "--columns time=1,queue=2,bytes=3"
NS2 = "{} 1.00{} 0 {} cbr 1000 ------- 0 0.0 1.0 0 0\n"
ZEEK = "#path\tconn\n#fields\tts\tid.resp_h\torig_pkts\n#types\ttime\taddr\tcount\n"
ZEEK += "5.0\t192.0.2.1\t5\n5.000001\t192.0.2.2\t7\n#close\t2026-01-02\n"
SUMMARY = """Capturing on 'any'
    1 0.000000 192.0.2.9 → 192.0.2.1 TCP 1516 80 → 5000 [ACK]
    2 0.000012 00:00:5e:00:53:01 →              ARP 44 Who has 192.0.2.1?
    3 0.000013 00:00:5e:00:53:01 → Broadcast    ARP 42 Who has 192.0.2.1?
    4 0.000024 fe80::1 → 2001:db8::2 ICMPv6 86 Hello
4 packets captured
"""
NFDUMP = "ts,da,ipkt\n0,a,3\n1e-6,b,4\n"
NFDUMP_FLAGS = "--flows --columns time=ts,queue=da,packets=ipkt"
ONE_ROW = b"time,dst\n0,a\n"
FRAME_LENGTHS = "frame.time_epoch\tip.dst\tframe.len"


def steady(length, gap=13_000, count=20, to="192.0.2.1"):
    return [(gap * i, to, length) for i in range(count)]


def tshark_log(packets):
    return log(packets, FRAME_LENGTHS, "{}\t{}\t{}")


CASES = {
    # The content, the flags, and then the packets and the queues.
    "full frames": (WIRESHARK + "1,0,a,1514\n2,1e-6,a,1522\n3,2e-6,b,1523\n4,3e-6,b,2\n", "", 5, 2),
    "full frames, no header": ("0,a,1514\n1e-6,b,3014\n", POSITIONS, 3, 2),
    "bytes of no frame": ("time,dst,bytes\n0,a,1501\n", "", 2, 1),
    "IP lengths": ("frame.time_epoch,ip.dst,ip.len\n0,a,1514\n", "", 2, 1),
    "a flow's bytes": ("time,dst,length\n0,a,1514\n", "--flows", 2, 1),
    "a capture's frames": (
        captures.pcap([(0, "::1", 1500), (1, "::1", 1501)], link="mpls"),
        "",
        3,
        1,
    ),
    "a trailer": (captures.pcap(steady(1516), stated=1500), "", 20, 1),
    "a trailer, IPv6": (captures.pcap(steady(1516, to="::1"), stated=1500), "", 20, 1),
    "cropped frames": (captures.pcap(steady(96), stated=9000), "", 120, 1),
    "no IP length": (captures.pcap(steady(90_000), stated=0), "--flows", 1200, 1),
    "merged frames, as advised": (tshark_log(steady(65226) + steady(1514)), "--flows", 900, 1),
    "a tunnel's size, as advised": (tshark_log(steady(1564)), "--packet-size 1550", 20, 1),
    "a few packets in a tunnel": (
        captures.pcap(steady(99)) + captures.pcap(steady(99, to="::1"), protocol=47)[24:],
        "",
        40,
        2,
    ),
    "port and queue, as advised": (
        "time,port,queue\n0,1,0\n0,2,0\n",
        "--columns time=1,queue=2",
        2,
        2,
    ),
    "a port beside a destination": ("time,dst,port,len\n0,a,80,9\n0,a,22,9\n", "", 2, 1),
    "nfdump's table": (NFDUMP + "Summary\nflows,bytes,packets\n2,10500,7\n", NFDUMP_FLAGS, 7, 2),
    "nfdump's lines": (NFDUMP + "Summary: total flows: 2\nSys: 0.1s\n", NFDUMP_FLAGS, 7, 2),
    "padded xz": (
        lzma.compress(ONE_ROW) + bytes(8) + lzma.compress(b"1e-6,b\n") + bytes(4),
        "",
        2,
        2,
    ),
    "two streams of bzip2": (bz2.compress(ONE_ROW) + bz2.compress(b"1e-6,b\n"), "", 2, 2),
    "a list in Parquet": (
        pd.DataFrame({"time": [0], "dst": ["a"], "len": [9], "hops": [[1, 2]]}).to_parquet(),
        "",
        1,
        1,
    ),
    "start and stop": ("2\n4 1 3 300 2.0 9.5\n5 2 3 9999999999 2 2.00012\n", "", 310, 2),
    "no port column": ("2 \n4;1;3;30000;2.0\n6;2;3;15000;2.1\n", "", 30, 2),
    "endless flows": ("2\n0 9 3 1 1e12 0.13\n1 9 3 1 1e12 0.15\n", "--until 30ms", 3334, 1),
    "until, shuffled": ("time_us,dst\n30,late\n9,a\n10,late\n0,b\n", "--until 10us", 2, 2),
    "a tunnel": ("0\t192.0.2.1,192.0.2.7\t99\n1e-6\t192.0.2.1\t99\n", POSITIONS, 2, 1),
    "a stray quote": ('time\tdst\tlen\tx\n0\ta\t1\t"o\n1e-6\ta\t1\tp\n2e-6\tb\t1\tc"\n', "", 3, 2),
    "a summary": (SUMMARY, "", 2, 2),
    "Zeek, by name": (ZEEK, "--flows --columns time=ts,queue=id.resp_h,packets=orig_pkts", 12, 2),
    "Zeek, by position": (ZEEK, "--flows --columns time=1,queue=2,packets=3", 12, 2),
    "Zeek, with spaces": (
        ZEEK.replace("\t", " "),
        "--flows --columns time=ts,queue=id.resp_h,packets=orig_pkts",
        12,
        2,
    ),
    "a padded flow list": ("2,,,,,\n4,1,3,30000,2.0,\n6,2,3,15000,2.1,\n", "", 30, 2),
    "a title with a number": ("Run 7,2026,final\nt,q,b\n0,a,9\n1e-6,b,9\n", POSITIONS, 2, 2),
    "a label like a comment": ("#1,0,9\n#2,1e-6,9\n#1,2e-6,9\n", "--columns queue=1,time=2", 3, 2),
    "ns-2, as advised": (
        NS2.format("+", 0, 1) + NS2.format("+", 1, 2),
        "--columns time=2,queue=4,bytes=6",
        2,
        2,
    ),
}


def simulate(cli, tmp_path, content, flags):
    path = written(tmp_path, content)
    return cli("simulate", path, "--rate", "1Gbps", "--buffer", 1, *flags.split(), "--json")


@pytest.mark.parametrize("case", CASES)
def test_the_right_numbers(cli, tmp_path, splitter, case):
    content, flags, packets, queues = CASES[case]
    result = simulate(cli, tmp_path, content, flags)
    assert (result.json["offered"], result.json["ports"]) == (packets, queues)
    assert result.err.count("warning") == result.err.count("no policy drops")


def both_ways(packets):
    """As `tcpdump -i any` sees a router's packets: the second half goes out."""
    coming = captures.pcap(packets, link="cooked")
    going = bytearray(coming[24:])
    going[17] = 4
    return coming + going


WARNED = {
    "whole seconds": ("time,dst\n12:00:00,a\n12:00:00,a\n12:00:01,a\n", "83,333 slots"),
    "one time": ("time,dst\n" + "2026-01-02 12:00:00,a\n" * 10, "have one time"),
    "whole numbers": ("time,dst\n0,a\n12,a\n24,a\n", "time_us"),
    "a capture in milliseconds": (
        captures.pcap([(t * 10**6, "::1", 9) for t in (0, 1, 1)]),
        "83.3",
    ),
    "numbered gaps": (WIRESHARK + "1,0,a,9\n2,0.0011,a,9\n3,0.0004,a,9\n", "the times fall"),
    "gaps": ("time_us,dst\n0,a\n" + "900,a\n100,a\n" * 9, "the times fall"),
    "flows": ("time,dst,size\n0,7,20000\n", "--flows"),
    "flows in packets": ("time,dst,packets\n0,7,5\n", "--flows"),
    "merged frames": (captures.pcap(steady(65212)), "offload"),
    "merged frames in a log": (tshark_log(steady(65226)), "offload"),
    "merged frames in any log": (log(steady(65226)), "offload"),
    "pairs of merged frames": (captures.pcap(steady(2948)), "offload"),
    "VXLAN's size": (captures.pcap(steady(1550)), "--packet-size 1550"),
    "VXLAN's size in a log": (tshark_log(steady(1564)), "--packet-size 1550"),
    "jumbo frames": (captures.pcap(steady(9001)), "--packet-size 9001"),
    "RoCE": (captures.pcap(steady(4156)), "--packet-size 4156"),
    "a mirror": (captures.pcap(steady(99), protocol=47), "tunnel to 192.0.2.1"),
    "a mirror over UDP": (captures.pcap(steady(99, to="::1"), port=4789), "tunnel to ::1"),
    "a mirror in a log": (tshark_log(steady(99, to="192.0.2.1,192.0.2.7")), "occurrence=l"),
    "forwarded": (both_ways([(0, "192.0.2.1", 99)]), "seen each twice"),
}


@pytest.mark.parametrize("case", WARNED)
def test_a_doubt_is_named(cli, tmp_path, splitter, case):
    content, words = WARNED[case]
    result = simulate(cli, tmp_path, content, "")
    assert result.status == 0
    assert words in result.err


TUNNEL = "frame.time_relative,ip.src,ip.dst,frame.len,tcp.port\n0,1.1.1.1,2.2.2.2,3.3.3.3,4,\n"
REFUSED = {
    "epoch milliseconds": (log([(EPOCH // 10**6, "a", 1)], time=str), "", "time_ms=1,queue=2"),
    "epoch microseconds": (log([(EPOCH // 10**3, "a", 1)], time=str), "", "time_us=1,queue=2"),
    "epoch nanoseconds": (f"time_ms,dst\n{EPOCH},a\n", "", "time_ns=1"),
    "midnight": ("time,dst\n23:59:59.9,a\n00:00:00.1,a\n", "", "midnight"),
    "several values": (TUNNEL, "", "-E occurrence=f"),
    "several values, by position": (TUNNEL, "--columns time=1,queue=3", "-E occurrence=f"),
    "a cell that spaces hide": ("t a b c\n1 7 8 9\n2  8 9\n", "--columns time=t,queue=a", "line 3"),
    "text after a quote": ('time,dst\n0,"q1"x\n', "", "line 2: check its quotes"),
    "a bad first time": ("NaN,2,1400\n0,1,1400\n0,1,1400\n", POSITIONS, "line 1"),
    "an empty first time": ("Title\n;2;1400\n0;1;1400\n0;1;1400\n", POSITIONS, "line 2"),
    "a short first row": ("0,2\n0,1,1400\n0,1,1400\n", POSITIONS, "line 1"),
    "a short first row, with a label": ("0.0,b\n0,a,9\n0,a,9\n", POSITIONS, "line 1"),
    "text for a first time": ("oops,a\n0,a\n0,b\n", "--columns time=1,queue=2", "line 1"),
    "two bad first rows": ("oops,a\noops,b\n0,a\n0,b\n", "--columns time=1,queue=2", "line 1"),
    "a zero byte": ("time,dst\n0,a\0\n0,bb\n", "", "not text"),
    "a spreadsheet's error": ("time,dst\n0,a\n#VALUE!,a\n", "", "line 3"),
    "ns-2": (NS2.format("+", 0, 1) + NS2.format("r", 1, 1), "--columns time=2,queue=4", "`+` rows"),
    "ns-3": ("+ 2 /NodeList/0/DeviceList/0/TxQueue/Enqueue x\n", "", "EnablePcap"),
    "htsim": ("Nodes 4\n0->3 id 1 start 0 size 30000\n", "", "htsim"),
    "tcpdump": ("12:00:00.1 IP 192.0.2.9.5 > 192.0.2.1.6: UDP, length 9\n", "", "tcpdump -w"),
    "snoop": (b"snoop\0\0\0" + bytes(20), "", "editcap -F pcap"),
    "Wi-Fi": (
        captures.pcap([(0, "::1", 9)], link="raw").replace(b"e\0\0\0", b"\x7f\0\0\0"),
        "",
        "Wi-Fi",
    ),
    "endless flows": ("1\n0 9 3 1 1e12 0.13\n", "", "--until"),
    "a distribution": ("0 0\n10 50\n99 100\n", "", "flows: {sizes: traffic.dat"),
    "port and queue": ("time,port,queue,bytes\n0,1,0,9\n", "", "time=1,queue=2,bytes=4"),
    "port and queue in a trace": ("slot,queue,packets,Egress port\n0,0,1,1\n", "", "queue=4"),
    "a damaged second stream": (bz2.compress(ONE_ROW) + b"BZh9" + bytes(range(99)), "", "damaged"),
    "a damaged second xz stream": (lzma.compress(ONE_ROW) + b"\1" * 99, "", "damaged"),
    "a second stream cut short": (
        bz2.compress(ONE_ROW) + bz2.compress(ONE_ROW)[:20],
        "",
        "cut short",
    ),
    "a long window": (bytes.fromhex("28b52ffd 00a8 090000 61"), "", "zstd -d --long=31"),
    "a bad --until": ("time,dst\n0,a\n", "--until soon", "such as 30ms"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_the_cause_or_the_next_step(cli, tmp_path, splitter, case):
    content, flags, words = REFUSED[case]
    result = simulate(cli, tmp_path, content, flags)
    assert result.refuses(words), result.err


def test_a_refused_file_leaves_no_thread_behind(tmp_path):
    path = tmp_path / "bad.csv"
    path.write_text("slot,queue,packets\n1,a,2\n2,a,many\n")
    before = set(threading.enumerate())
    with pytest.raises(lb.InputError) as refusal:
        lb.load_trace(path)
    assert "line 3" in str(refusal.value)
    assert set(threading.enumerate()) <= before


def test_a_first_row_that_may_number_the_columns_is_named(cli, tmp_path):
    result = simulate(cli, tmp_path, "0,1,2\n0.000001,7,99\n", POSITIONS)
    assert "line 1 is read as a row" in result.err


def test_until_counts_slots_in_a_file_without_times(tmp_path):
    path = written(tmp_path, "slot,queue,packets\n5,a,1\n7,a,2\n8,a,4\n")
    assert rows_of(lb.load_trace(path, until=3)) == {(5, "a"): 1, (7, "a"): 2}
    assert len(lb.load_trace(path, until="24us", rate="1Gbps")) == 1
    with pytest.raises(lb.InputError, match="counts in slots"):
        lb.load_trace(path, until="24us")


def test_standard_input(cli, monkeypatch):
    data = captures.pcapng([(0, "::1", 9), (1, "::2", 9)])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert cli("simulate", "-", "--rate", "1G", "--buffer", 1, "--json").json["opt"] == 1


def test_ports_are_given_when_reading_or_when_comparing(tmp_path):
    path = written(tmp_path, "slot,queue,packets\n1,a,8\n")
    for result in (
        lb.compare(lb.load_trace(path, ports=4), ["complete-partitioning"], buffer=8),
        lb.compare(lb.load_trace(path), ["complete-partitioning"], buffer=8, ports=4),
    ):
        assert (result.ports, result.outcomes[1].sent) == (4, 2)


@pytest.mark.parametrize(
    ("header", "slot"),
    [
        *((name, 11) for name in ("time_us", "Time (us)", "t [µs]", "timeUs", "timeus", "usec")),
        *((name, 11) for name in ("Time in micro-seconds", "timestamp/μs")),
        *((name, 10_001) for name in ("t_ms", "Milliseconds")),
        *((name, 1) for name in ("arrival (ns)", "tsNanos")),
        *((name, 10**7 + 1) for name in ("time", "times", "status", "ns-3 time", "sec.usec")),
    ],
)
@pytest.mark.filterwarnings("ignore:the times come in steps")
def test_the_unit_in_a_header_holds_under_columns(tmp_path, header, slot):
    path = written(tmp_path, f"{header},to\n0,a\n120,a\n")
    assert lb.load_trace(path, rate="1Gbps", columns="time=1,queue=2").slot[-1] == slot


@pytest.mark.parametrize(
    ("header", "clock"),
    [("time_us,to,n", "time_ns"), ("time_ps,to,n", "time"), ("t,to,size (kB)", "time")],
)
def test_a_unit_that_is_not_followed_is_named(tmp_path, header, clock):
    path = written(tmp_path, f"{header}\n0,a,1\n")
    with pytest.warns(UserWarning, match="names another unit"):
        lb.load_trace(path, rate="1Gbps", columns=f"{clock}=1,queue=2,bytes=3")


def test_a_lazy_frame_is_collected():
    class LazyFrame:
        columns = ("slot", "queue", "packets")

        def collect(self):
            return pd.DataFrame([(1, "a", 3)], columns=self.columns)

    assert rows_of(lb.load_trace(LazyFrame())) == {(1, "a"): 3}
    assert rows_of(lb.Trace.from_rows(LazyFrame())) == {(1, "a"): 3}


@pytest.mark.slow
def test_files_are_read_without_the_compiler(tmp_path):
    packets = steady(1500, to="ffff::ffff") + steady(3000, count=9000)
    for content in (captures.pcapng(packets), log(packets, time=lambda time: f"{time}e-09")):
        path = written(tmp_path, content)
        code = f"import lqdbounds; print(lqdbounds.load_trace('{path}', rate='1G').packets.sum())"
        plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
        assert subprocess.check_output([sys.executable, "-c", code], env=plain) == b"18020\n"


@pytest.mark.parametrize("header", ["Time (us),to\n-,-", "Time,to\n[us],-"])
@pytest.mark.filterwarnings("ignore:the times come in steps")
def test_a_line_of_units_belongs_to_the_header(tmp_path, header):
    path = written(tmp_path, f"{header}\n0,a\n120,a\n")
    assert lb.load_trace(path, rate="1Gbps", columns="time=1,queue=2").slot[-1] == 11
