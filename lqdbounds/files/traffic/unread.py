"""Formats that we recognise but do not read. Each message says how to convert the file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lqdbounds.core.errors import InputError
from lqdbounds.files.workloads.distribution import looks_like_one

EDITCAP = "convert it with `editcap -F pcap FILE new.pcap`"
BINARY = {
    rb"snoop\0": f"a snoop capture; {EDITCAP}",
    rb"GMBU|RTSS": f"a capture of Network Monitor; {EDITCAP}",
    rb"XCP\0|TRSNIFF data": f"a Sniffer capture; {EDITCAP}",
    rb"\x7fver": f"a capture of OmniPeek; {EDITCAP}",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or an archive; save or unpack it as plain text",
    rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]": "an archive; unpack it",
    rb"ARROW1\0": "an Arrow file; in Python, give pyarrow.feather.read_table(FILE) to load_trace",
}
"""By a regular expression for the first bytes."""


class Form(NamedTuple):
    """A text format. If `columns_will_do`, we read it once the user has given --columns."""

    line: str
    """A regular expression for the start of one of its first lines."""
    message: str
    columns_will_do: bool = False


NS2_ROW = r" [\d.e+-]+ \d+ \d+ [\w-]+ \d+ [A-Z-]{6,8} "
NS2 = (
    "an ns-2 trace, which lists a packet several times at each hop. For the switch at node 0, "
    """keep its `+` rows with `awk '$1 == "+" && $3 == 0' FILE`, and read those with --columns """
    "time=2,queue=4,bytes=6"
)
TEXT = (
    Form("[rdhe-]" + NS2_ROW, NS2),
    Form(r"\+" + NS2_ROW, NS2, columns_will_do=True),
    Form(
        r"[-+rdt] [\d.e+-]+ (/NodeList/|ns3::)",
        "an ns-3 text trace, which lists a packet several times at each hop; have ns-3 write a "
        "capture of the switch's input with EnablePcap",
    ),
    Form(
        r"\d+->\d+ .*\bsize \d",
        "a connection matrix of htsim, whose unit of time depends on the version; write its flows "
        "as a table with the header time,dst,bytes, in seconds, and add --flows",
    ),
    Form(
        r" *[\d:. -]{8,} (\S+ +(In|Out|[BMP]) +)?(IP6? (\S+ > \S+:|\()|\S+ > \S+, ethertype )",
        "tcpdump's text, whose addresses end in ports and whose lengths leave out headers; "
        "write a capture with `tcpdump -w FILE`",
    ),
    Form(
        r"#fields\s.*\bid\.resp_h\s.*\borig_pkts\b",
        "Zeek's log of connections; read what their originators sent with --flows --columns "
        "time=ts,queue=id.resp_h,packets=orig_pkts",
        columns_will_do=True,
    ),
    Form(
        r"([\d.]+ ){5,}\d+:[\d.]+( \d+:[\d.]+)* *$",
        "a list of coflows, which says what each reducer receives, but not when its packets "
        "arrive; turn it into a list of flows first",
    ),
    Form(
        r' *(\[? *\{ *)?"[\w.]+" *: ',
        "JSON; in Python, give pandas.read_json(FILE) to load_trace",
    ),
)
FIRST_LINES = 200


def refuse_binary(start: bytes) -> None:
    """Refuse a known binary format by its first bytes."""
    for magic, message in BINARY.items():
        if re.match(magic, start):
            raise InputError(f"this is {message}")


def refuse_text(lines: Sequence[str], path: Path, *, has_columns: bool) -> None:
    """Refuse a known text format by its first lines."""
    first = [line[:1000].replace("\t", " ") for line in lines[:FIRST_LINES]]
    for form in TEXT:
        suffices = has_columns and form.columns_will_do
        if not suffices and any(re.match(form.line, line) for line in first):
            raise InputError(f"this is {form.message}")
    if looks_like_one(lines):
        raise InputError(
            "this is a distribution of flow sizes, and holds no arrivals. To draw some, simulate a "
            "config beside it that says: workload: {ports: 16, rate: 10Gbps, duration: 20ms, "
            f"seed: 1, flows: {{sizes: {path.name}, unit: bytes, load: 0.6}}}}"
        )
