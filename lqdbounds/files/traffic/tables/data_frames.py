"""Data frames, Arrow tables and Parquet files. Their cells are read as text, like a file's."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.traffic.tables.cells import ArrowCells, Batch, Cells
from lqdbounds.files.traffic.tables.layout import Layout

ROWS = 2**18
"""In a batch."""


def keys_of(frame: Any) -> list[Any]:
    """The `columns` of an Arrow table are its data, and not their names."""
    return list(frame.schema.names if hasattr(type(frame), "column_names") else frame.columns)


def batches_of(frame: Any, layout: Layout) -> Iterator[Batch]:
    """The wanted columns, a batch of rows at a time."""
    if not hasattr(frame, "__len__"):
        raise InputError("it has no rows yet; load them into a pandas or polars data frame first")
    keys = keys_of(frame)
    for first in range(0, len(frame), ROWS):
        rows = frame[first : first + ROWS]
        columns = {column: _as_cells(rows[keys[column]]) for column in layout.wanted}
        yield Batch(columns, partial(_row, first))


def is_parquet(source: Source) -> bool:
    """The magic number could begin a text, so the first byte of a page is checked too."""
    return source.start.startswith(b"PAR1\x15")


class Parquet:
    """Only the wanted columns are read, a batch at a time."""

    def __init__(self, source: Source) -> None:
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile

        source.check_size()
        data = pa.py_buffer(b"".join(source.blocks()))
        with _if_damaged():
            # Left as a dictionary, a long text that is repeated takes no room.
            fields = ParquetFile(data).schema_arrow
            flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
            self.file = ParquetFile(data, read_dictionary=flat)
            self.keys: list[str] = self.file.schema_arrow.names
            self.rows = limits.within(
                "the number of rows", self.file.metadata.num_rows, limits.TRACE_ROWS
            )
            groups = map(self.file.metadata.row_group, range(self.file.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
        limits.within("its size once decompressed", unpacked, limits.TRACE_BYTES)

    def batches(self, layout: Layout) -> Iterator[Batch]:
        """The wanted columns, a batch of rows at a time."""
        first = 0
        with _if_damaged():
            for rows in self.file.iter_batches(ROWS, columns=[self.keys[c] for c in layout.wanted]):
                columns = {column: _as_cells(rows[self.keys[column]]) for column in layout.wanted}
                yield Batch(columns, partial(_row, first))
                first += len(rows)


@contextmanager
def _if_damaged() -> Iterator[None]:
    """Turn Arrow's errors into one short message."""
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        cause = str(error).splitlines()[0][:100]
        raise InputError(f"the Parquet file cannot be read ({cause})") from None


def _row(first: int, row: int) -> str:
    """The place of a row, in the batch that starts at `first`."""
    return f"row {first + row + 1}"


def _as_cells(column: Any) -> Cells:
    """A column as texts, with a missing value as an empty cell."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        array = column if isinstance(column, pa.Array | pa.ChunkedArray) else pa.array(column)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        if pa.types.is_duration(array.type):
            raise InputError("a column holds durations; turn them into seconds first")
        if pa.types.is_dictionary(array.type):
            lengths = pc.binary_length(array.dictionary.cast(pa.string()))
            size = pc.sum(lengths.take(array.indices)).as_py() or 0
            limits.within("the size of a column's texts", size, limits.TRACE_BYTES)
        return ArrowCells(array.cast(pa.string()).fill_null(""))
    except (pa.ArrowException, OverflowError):  # cells of several types
        return Cells(["" if cell is None or cell != cell else str(cell) for cell in column])
