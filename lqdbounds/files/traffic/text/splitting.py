"""Text as batches of columns. Arrow splits regular pieces, and `rows.py` all others."""

import re
from codecs import BOM_UTF8
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice

import numpy as np

from lqdbounds.core.errors import InputError
from lqdbounds.files.traffic.tables.cells import ArrowCells, Batch, Cells
from lqdbounds.files.traffic.tables.layout import Layout
from lqdbounds.files.traffic.text import tshark_summary
from lqdbounds.files.traffic.text.decoding import Text
from lqdbounds.files.traffic.text.rows import Row, has_plain_quotes, rows_in

SMALL = 2**16
"""Bytes that Python splits in less time than it takes to import Arrow."""
THREADS = 2
"""More would wait for the one thread that reads and gathers."""
REMARKS = "comments or footers"
UNANNOUNCED = "past the announced flows"
FLOW_ROW = re.compile(rb'(?m)^[ \t"]*\d[^a-df-zA-DF-Z\n]*\n')
"""Flow lists often end with a few lines of explanation, which are no flows."""
COMMENT = re.compile(rb'(?m)^"?#(?!#{3,}[,;\t|]|N/A|[A-Z/0]+[!?]).*')
"""A spreadsheet's marks of an error, such as #N/A and #VALUE!, are bad cells and not comments."""
FOOTER = re.compile(
    rb"(?im)^(\(?\d+ (rows?|records?|packets? (captured|received|dropped))\b.*|[-=+]{3,} *"
    rb"|(end|eof|done|finished)\b[a-z .]*)[,;|\t]*$"
)
SUMMARY = re.compile(
    rb"(?im)^summary([,;|\t]*\n[a-z][^\n\d]*\n[^\na-z]*\n|: .*\n([a-z][\w ]*: .*\n)*)\s*\Z"
)
"""nfdump's footers: a small table of totals under that word, or lines of `name: value`."""
TAIL = 1000
"""Bytes at the end of a file in which a footer is sought."""


def of_text(text: Text, layout: Layout, left_out: Counter[str]) -> Generator[Batch, None, None]:
    """Threads split the next few pieces meanwhile. Close it, to end them after a failure too."""
    ahead = deque[Future[Batch]]()
    with ThreadPoolExecutor(THREADS) as threads:
        for line, piece in _pieces(text, layout, left_out):
            ahead.append(threads.submit(_split, piece, line, layout))
            if len(ahead) > THREADS:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def _split(piece: bytes, line: int, layout: Layout) -> Batch:
    """By Arrow if the piece is large and regular, and else in Python."""
    fast = len(piece) > SMALL and _by_arrow(piece, line, layout)
    return fast or _in_python(piece, line, layout)


def _pieces(text: Text, layout: Layout, left_out: Counter[str]) -> Iterator[tuple[int, bytes]]:
    """What is no row is blanked, so that the lines keep their numbers."""
    flows_left = layout.flows
    for line, piece in text.pieces(layout.skip):
        piece, remarks = _without_remarks(piece, layout, text.lines - line)
        left_out[REMARKS] += remarks
        if layout.kind == tshark_summary.KIND:
            piece = tshark_summary.as_table(piece)
        if layout.delimiter == " " and _is_padded(piece):
            piece = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]+", b" ", piece))
        if flows_left is not None:
            ends = [match.end() for match in islice(FLOW_ROW.finditer(piece), flows_left)]
            flows_left -= len(ends)
            if not flows_left:
                end = max(ends, default=0)
                left_out[UNANNOUNCED] += len(FLOW_ROW.findall(piece, end))
                piece = piece[:end]
        yield line, piece


def _without_remarks(piece: bytes, layout: Layout, lines_left: int) -> tuple[bytes, int]:
    """Blank the comments, and the footers at the end of the file. Also return their number."""
    remarks = 0

    def blanked(match: re.Match[bytes]) -> bytes:
        nonlocal remarks
        could_be_a_row = match[0].count(layout.delimiter.encode()) == layout.width - 1
        if could_be_a_row and layout.roles.get("queue") == 0:  # a label may be any text
            return match[0]
        remarks += 1
        return b""

    if b"#" in piece:
        piece = COMMENT.sub(blanked, piece)
    tail = piece.rfind(b"\n", 0, max(len(piece) - TAIL, 0)) + 1
    if (summary := SUMMARY.search(piece, tail)) and piece.count(b"\n") >= lines_left:
        return piece[: summary.start()], remarks + summary[0].strip().count(b"\n") + 1
    if FOOTER.search(piece, tail) and piece.count(b"\n") >= lines_left:
        piece = piece[:tail] + FOOTER.sub(blanked, piece[tail:])
    return piece, remarks


def _is_padded(piece: bytes) -> bool:
    """Whether some cells are separated by more than a single space."""
    return piece.startswith(b" ") or any(x in piece for x in (b"\t", b"  ", b"\n ", b" \n"))


def _by_arrow(piece: bytes, line: int, layout: Layout) -> Batch | None:
    """None unless Arrow reads the piece as `_in_python` would."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    data = np.frombuffer(piece, np.uint8)
    if b'"' in piece and not has_plain_quotes(data, ord(layout.delimiter)):
        return None
    names = [str(column) for column in range(layout.width)]
    wanted = [names[column] for column in layout.wanted]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(piece),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(piece) + 1),
            arrow_csv.ParseOptions(delimiter=layout.delimiter),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()),
                include_columns=wanted,
                check_utf8=False,
            ),
            pa.system_memory_pool(),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows == 0 or piece.startswith(BOM_UTF8):
        return None
    columns: dict[int, Cells] = {int(n): ArrowCells(table[n].chunk(0)) for n in wanted}
    first = ArrowCells(table[wanted[0]].chunk(0))
    if first.may_be_blank() and _has_empty_row(piece, layout):
        return None
    for role, column in layout.roles.items():  # here, while the main thread is busy
        if role.endswith("queue"):
            columns[column].labels()
        else:
            columns[column].plain(role.startswith("time") or role == "stop")
    return Batch(columns, lambda row: _in_python(piece, line, layout).place(row))


def _has_empty_row(piece: bytes, layout: Layout) -> bool:
    """Whether a line has only empty cells. Arrow would keep it, and we skip it."""
    return bool(re.search(rb'(?m)^[ \t"%s]+$' % layout.delimiter.encode(), piece))


def _in_python(piece: bytes, line: int, layout: Layout) -> Batch:
    """Split any piece, and refuse a row whose cells are in doubt."""
    wanted = layout.wanted
    rows = []
    for row in rows_in(piece.decode(), layout.delimiter, layout.width, line):
        if "".join(row.cells).strip():
            if row.stray or len(row.cells) != layout.width:
                _check_odd_row(row, layout)
            rows.append(row)
    columns = {column: Cells([row.cells[column] for row in rows]) for column in wanted}
    return Batch(columns, lambda row: f"line {rows[row].line}")


def _check_odd_row(row: Row, layout: Layout) -> None:
    """Refuse it if a column that we read could be another than it seems."""
    if set(row.stray) & set(layout.wanted):
        raise InputError(f"line {row.line}: check its quotes: a cell does not end with its quote")
    lacks_a_cell = len(row.cells) <= layout.wanted[-1]
    spills_over = "".join(row.cells[layout.width :]).strip()
    if len(row.cells) != layout.width and (lacks_a_cell or spills_over or layout.shifts):
        others = "the header has" if layout.names else "the others have"
        cause = f"the row has {len(row.cells)} cells, but {others} {layout.width}"
        raise InputError(f"line {row.line}: {cause}{layout.advice}")
