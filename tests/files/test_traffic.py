"""Traffic files in the forms that researchers have."""

import gzip
import random
from fractions import Fraction
from pathlib import Path

import captures
import pandas as pd
import pyarrow as pa
import pytest
import reference
from instances import ROOT
from traffic_forms import (
    EPOCH,
    FORMS,
    HPCC,
    SAMPLES,
    expected,
    log,
    packets_of,
    rows_of,
    written,
)

import lqdbounds as lb
from lqdbounds.core import units


@pytest.mark.filterwarnings("ignore:the times come in steps", "ignore:.*the times fall")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.filterwarnings("ignore:a packet of .* counts as")  # the sizes are odd on purpose
def test_every_form_gives_the_same_trace(tmp_path, splitter, form):
    write, options = FORMS[form]
    for seed in range(3):
        packets = packets_of(seed, 200)
        trace = lb.load_trace(written(tmp_path, write(packets)), rate="100Gbps", **options)
        assert rows_of(trace) == expected(packets)


@pytest.mark.filterwarnings("ignore:the times come in steps", "ignore:.*the times fall")
@pytest.mark.parametrize("seed", range(30))
def test_slots_are_exact_for_any_rate_and_precision(tmp_path, splitter, seed):
    rng = random.Random(seed)
    digits, rate = rng.choice([0, 6, 9, 18]), rng.choice([10**9, 999_999_937, 25 * 10**9, 7])
    ticks = [rng.randrange(10 ** (digits + rng.choice([0, 3, 9]))) for _ in range(40)]
    text = log(
        [(t, "a", 1) for t in ticks], time=lambda t: f"{t // 10**digits}.{t % 10**digits:0{digits}}"
    )
    trace = lb.load_trace(written(tmp_path, text), rate=rate)
    assert rows_of(trace) == expected(
        [(t, "a", 1) for t in ticks], Fraction(12000 * 10**digits, rate)
    )


def test_data_frames_are_read_like_files():
    packets = packets_of(0)
    frame = pd.DataFrame(packets, columns=["time_ns", "dst", "bytes"])
    dated = pd.DataFrame(
        {
            "at": pd.to_datetime(frame.time_ns),
            "to": frame.dst.astype("category"),
            "n": frame["bytes"] * 1.0,
        }
    )
    for given, columns in (
        (frame, None),
        (pa.table(frame), None),
        (dated, "time=at,queue=to,bytes=n"),
    ):
        assert rows_of(lb.load_trace(given, rate=1e11, columns=columns)) == expected(packets)
    wide = pd.DataFrame({"t": [1, 2], "a": [3, None], "b": ["0", 4]})
    assert rows_of(lb.load_trace(wide, format="wide")) == {(1, "a"): 3, (2, "b"): 4}
    with pytest.raises(lb.InputError, match="the data frame: row 2: packets"):
        lb.load_trace(pd.DataFrame({"slot": [1, 2], "queue": "a", "packets": [1, 0.5]}))


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_totals_of_a_form(cli, tmp_path, splitter, sample):
    text, flags, buffer, rows = SAMPLES[sample]
    result = cli("simulate", written(tmp_path, text), *flags.split(), "--json")
    totals = [result.json[key] for key in ("offered", "opt", "lqd")]
    plain = reference.flow_optimum(rows, buffer), reference.lqd(rows, buffer, "oldest")
    assert totals == [sum(n for _, _, n in rows), round(plain[0]), plain[1]]
    assert totals == {"hpcc": [64, 45, 42], "flows": [67, 37, 37]}.get(sample, totals)
    assert result.json["reading"] in result.err and "warning" not in result.err


@pytest.mark.parametrize(
    ("counts", "buffer", "totals"),
    [
        ("20200410 40031011 30252110", "9kB", [33, 23, 23]),
        ("21111111 12100102 01111301", 4, [24, 22, 22]),
        ("0233332 2100001 0111111", 4, [26, 17, 17]),
        ("60012065 00205043 60652406", 6, [63, 25, 25]),
    ],
)
def test_known_totals_in_each_form(cli, tmp_path, counts, buffer, totals):
    """`counts` has a word for each queue, and in it a digit for each slot."""
    slots = list(enumerate(zip(*counts.split(), strict=True)))
    packets = [
        (EPOCH + 120 * t, f"192.0.2.{q}", 1400)
        for t, row in slots
        for q, n in enumerate(row)
        for _ in range(int(n))
    ]
    wide = "t a b c\n" + "".join(f"{t} {' '.join(row)}\n" for t, row in slots)
    files = [
        (FORMS[form][0](packets), "--rate=100Gbps")
        for form in ("wireshark", "gzip", "pcap", "pcapng")
    ]
    for content, flag in [*files, (wide, "--format=wide")]:
        report = cli(
            "simulate", written(tmp_path, content), flag, "--buffer", buffer, "--json"
        ).json
        assert [report[key] for key in ("offered", "opt", "lqd")] == totals


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        ("0 0\n100 15\n9000 80\n70000 100\n", "", ["distribution of flow sizes"]),
        ("bytes,cdf\n1,0\n10,0.4\n99,1.0\n", "--columns slot=1,queue=2", ["distribution"]),
        ("4 2\n1 0 1 3 1 2:48.0\n2 9 2 0 1 1 3:2.0\n", "", ["coflows"]),
        ("a,b,c\n1,2,3\n", "", ["'a,b,c', '1,2,3'", "--columns", "--format wide"]),
        ("time,dst,size,length\n1,2,3,4\n", "--rate 1G", ["--columns"]),
        ("time,dst,len\n1,2,3\n", "", ["--rate"]),
        ("time,dst,len\n1,2,3\nnoon,2,3\n", "--rate 1G", ["line 3", "noon"]),
        ("a,b\n1,2\n", "--columns slot=a,queue=z", ["line 1", "'z'", "'a', 'b'"]),
        ("1,2\n", "--columns slot=1,queue=3", ["no column 3"]),
        ("1,2\n", "--columns slot=1,queue=2 --exclude 2", ["1 excluded", "leaves none"]),
        ("1,2\n", "--format pcap", ["not a pcap"]),
        ("t,a,a\n1,2,3\n", "--format wide", ["distinct"]),
        ("1\n0 1 3 100 1e14 0.5\n", "--rate 1G", ["flows", "past the limit"]),
        (gzip.compress(b"slot,queue,packets\n1,a,1\n")[:-9], "", ["cut short"]),
        (captures.pcap([(0, None, 60)]), "--rate 1G", ["1 without an IP address"]),
        (captures.pcap([]) + b"\xff" * 16, "--rate 1G", ["damaged after 0 packets"]),
    ],
    ids=range(16),
)
def test_what_is_unclear_is_refused(cli, tmp_path, content, flags, words):
    path = written(tmp_path, content)
    assert cli("simulate", path, "--buffer", 5, *flags.split()).refuses(path.name, *words)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("start,dst,n\n0,a,9\n", "--columns slot=1,queue=2,packets=3", "add --flows"),
        ("time,dst,size\n0,a,3000000\n", "--rate 1G", "add --flows"),
        ("slot,queue\n0,a\n", "", "every policy here ties"),
        ("slot,queue\n0,-1\n", "", "add --exclude -1"),
        ("slot,queue\n0,a\n", "--exclude b", "matches no queue"),
        ("slot,queue\n0,a\n", "--rate 1G", "--rate has no effect"),
        ("slot,queue\n0,a\n", "--packet-size 64", "--packet-size has no effect"),
        (f"9\n{HPCC}", "--rate 1G", "announces 9 flows, but has 6"),
        (f"4\n{HPCC}", "--rate 1G", "but has 6; 4 were read"),
    ],
    ids=range(9),
)
def test_what_could_mislead_gets_a_warning(cli, tmp_path, text, flags, words):
    result = cli("simulate", written(tmp_path, text), "--buffer", 5, *flags.split())
    assert result.status == 0 and words in result.err


@pytest.mark.parametrize("write", [captures.pcap, captures.pcapng])
def test_a_capture_that_is_cut_short_gives_its_whole_packets(tmp_path, write):
    packets = packets_of(0)
    for cut in (1, 30, len(write(packets)) - len(write(packets[:-1])) - 1):
        with pytest.warns(UserWarning, match="cut short; its 60 whole packets"):
            trace = lb.load_trace(written(tmp_path, write(packets)[:-cut]), rate="100G")
        assert rows_of(trace) == expected(packets[:-1])
    with pytest.warns(UserWarning, match="cut short"):
        assert len(lb.load_trace(written(tmp_path, gzip.compress(write(packets))[:-40]), rate=1e9))


def test_rates_and_sizes_in_their_usual_spellings():
    for text in ("10Gbps", "10 Gbit/s", "10gbps", "10G", "10GbE", "1e10", "10000Mb/s", "1.25GB/s"):
        assert units.bits_per_second(text) == 10**10
    sizes = {"9kB": 6, "9 KiB": 6, "1MB": 666, "1MiB": 699, "2999B": 1, "1.5 MB": 1000, "2e3": 2000}
    assert {text: units.buffer_packets(text) for text in sizes} == sizes
    for text in ("9kb", "12k", "1kB", "1,000kB", "-3", "MB"):
        with pytest.raises(lb.InputError, match="--buffer"):
            units.buffer_packets(text)
    for text in ("fast", "0", "10GBPS", "10 Gpps", "nan"):
        with pytest.raises(lb.InputError, match="--rate"):
            units.bits_per_second(text)


def test_a_capture_gives_tables_and_figures(cli):
    line = ["simulate", ROOT / "configs/traces/incast.pcap", "--rate", "1Gbps", "--out", "."]
    line += ["--policy", "harmonic", "--buffer", "30kB", "--json"]
    one, several = (
        cli(*line, "--order", "file").json,
        cli(*line, "--buffer", "60kB", "--order", "file").json,
    )
    for row in one["rows"]:
        own = [each for each in one["queues"] if each["policy"] == row["label"]]
        assert (
            sum(each["dropped"] for each in own) == row["dropped"] == one["offered"] - row["sent"]
        )
        assert any(each.items() >= (row | {"buffer": 20}).items() for each in several["rows"])
    assert one["order"] == "file" and several["buffers"] == [20, 40]
    names = "simulated-queues.csv simulated-occupancy.png loss.md loss.pdf"
    assert all(Path(f"incast-{name}").exists() for name in names.split())
