from pathlib import Path

import pytest
from instances import ROOT, random_rows

from lqdbounds import Trace, load_trace

CLEAN = "slot,queue,packets\n1,é,6\n2,é,27272\n2,z,25000000000\n"


def rows_of(trace):
    labels = [trace.labels[queue] for queue in trace.queue]
    return list(zip(trace.slot.tolist(), labels, trace.packets.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        *(CLEAN.replace(",", sign) for sign in (";", "\t", " , ")),
        "My arrivals, 2026\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        'Packets,note,QUEUE,Slot\n2.5e10,"a, b",z,2\n6.0,,é,1\n27_000,x,é,2\n"272",,é,2.0',
    ],
)
def test_every_spelling_gives_the_clean_result(tmp_path, content):
    (path := tmp_path / "t.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    assert rows_of(load_trace(path)) == [(1, "é", 6), (2, "z", 25 * 10**9), (2, "é", 27272)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("slot,queue,packets\n1,a,1\n2,a,-1\n", ["line 3", "packets", "at least 0"]),
        ("slot,queue,pakets\n1,a,1\n", ["line 1", "`packets` is missing", "pakets"]),
        ("title\nslot,queue,packets\n\none,a,1\n", ["line 4", "slot", "not a whole number"]),
        ("slot,queue,packets\n1,a,1,000\n", ["line 2", "4 cells"]),
        ("slot;queue;packets\n1;a;1.000\n", ["line 2", "ambiguous"]),
        ("slot,queue,packets\n1,,1\n", ["line 2", "empty"]),
        ('slot,queue,packets\n1,"a,1\n2,b,1\n', ["line 2", "quotes"]),
        ("slot,queue,packets,slot\n1,a,1,2\n", ["line 1", "repeated"]),
        ("1,a,1\n", ["line 1", "no header"]),
        ("slot,queue,packets\n", ["no rows"]),
        ("slot,queue,packets\n1,a,1e19\n", ["line 2", "past the limit"]),
        ("", ["empty"]),
    ],
)
def test_a_bad_trace_is_refused(cli, text, words):
    Path("t.csv").write_text(text)
    assert cli("simulate", "t.csv", "--buffer", 6).refuses("t.csv", *words)


@pytest.mark.parametrize("seed", range(20))
def test_a_file_gives_the_trace_of_its_rows(tmp_path, seed):
    rows = random_rows(seed)[0]
    lines = ["slot,queue,packets", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    assert rows_of(load_trace(tmp_path / "t.csv")) == rows_of(Trace.from_rows(rows))


@pytest.mark.parametrize(
    ("name", "buffer", "totals"), [("late-qd", 4, (7, 7)), ("comparison", 6, (18, 17))]
)
def test_the_shipped_traces_are_those_of_the_paper(cli, name, buffer, totals):
    path = ROOT / "configs" / "traces" / f"{name}.csv"
    report = cli("simulate", path, "--buffer", buffer, "--json").json
    assert (report["opt"], report["lqd"]) == totals
    assert cli("simulate", path).refuses("needs --buffer")


def test_an_exported_schedule_replays(cli):
    (path,) = cli("trace", "--k", 4, "--buffer", 6, "--json").json["files"]
    report = cli("simulate", path, "--buffer", 6, "--ties", "newest", "--json").json
    assert (report["opt"], report["lqd"], report["ratio"]) == (32, 31, 1.03225806)
