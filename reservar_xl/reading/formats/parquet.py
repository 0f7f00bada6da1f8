"""Parquet files, which need the extra ``parquet``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.core.progress.stages import pulse
from reservar_xl.reading.book import LAST_COLUMN, LAST_ROW, Book
from reservar_xl.reading.formats.by_columns import HEAD_ROWS, frame_book, is_listing
from reservar_xl.reading.formats.faults import Unreadable
from reservar_xl.reading.formats.grid import whole_room
from reservar_xl.reading.formats.limits import Room, check_bytes

if TYPE_CHECKING:
    import pandas as pd

_BATCH_CELLS = 1_000_000


def parquet_book(path: Path, every_cell: bool, most_bytes: int) -> Book:
    try:
        import pyarrow.parquet as pq
    except ImportError:
        raise Unreadable(
            'Parquet files need pyarrow. Run: pip install "reservar-xl[parquet]".'
        ) from None
    with pq.ParquetFile(path) as file:
        room, size = whole_room(), path.stat().st_size
        rows, columns = file.metadata.num_rows, len(file.schema_arrow)
        if columns > LAST_COLUMN:
            room.take(0, 0, columns)
        may_be_over = rows >= room.most_rows or (rows + 1) * columns > room.left
        if may_be_over or size > most_bytes:
            head = _frame(next(file.iter_batches(HEAD_ROWS)))
            if every_cell or not is_listing(head, path.name, rows > LAST_ROW):
                check_bytes(size, most_bytes)
                _count(file, columns, room)
    return frame_book(_frame(pq.read_table(path)), path.name, every_cell)


def _frame(table: Any) -> pd.DataFrame:
    import pyarrow as pa

    schema = pa.schema(
        each.with_type(pa.float64()) if pa.types.is_decimal(each.type) else each
        for each in table.schema
    )
    frame: pd.DataFrame = table.cast(schema).to_pandas(date_as_object=False)
    return frame


def _count(file: Any, columns: int, room: Room) -> None:
    """Take the census. Rows and columns of nulls are declared, but hold no cells."""
    import pyarrow as pa
    import pyarrow.compute as pc

    room.take(columns, 0, columns)
    row = 1
    for batch in file.iter_batches(max(1, _BATCH_CELLS // columns), use_threads=False):
        widths = np.zeros(len(batch), dtype=int)
        for width in range(columns, 0, -1):
            entries = batch.column(width - 1)
            if pa.types.is_dictionary(entries.type):
                entries = entries.dictionary_decode()
            is_blank = pc.is_null(entries, nan_is_null=True)
            if entries.type in (pa.string(), pa.large_string()):
                is_blank = pc.or_kleene(is_blank, pc.equal(pc.utf8_trim_whitespace(entries), ""))
            widths[(widths == 0) & ~is_blank.to_numpy(zero_copy_only=False)] = width
            if widths.all():
                break
        room.take_rows(row, widths)
        row += len(batch)
        pulse()
