"""A listing of millions of rows in a CSV file, read by pandas a part at a time into columns."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from reservar_xl.core.errors import ReservarError
from reservar_xl.core.progress.stages import stage
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.text_numbers import decimal_mark
from reservar_xl.reading.formats.by_columns import ColumnsBook, listing_at_head
from reservar_xl.reading.formats.delimited import DelimitedBook
from reservar_xl.reading.formats.faults import Unreadable
from reservar_xl.reading.formats.gathering import (
    CLOCK,
    Entries,
    Gatherer,
    LongName,
    Names,
    Numbers,
    Serials,
)
from reservar_xl.reading.listings.columns.clues import EVENTS, MONEY
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.detect.headings import too_wide
from reservar_xl.reading.region import Region

CHUNK_ROWS = 100_000
_HEAD_BYTES = 1 << 16
_HUGE_BYTES = 20_000_000
_ANY_BYTES = "latin-1"


def large_listing(path: Path, start: bytes) -> Book | None:
    """The listing in a file that starts with these bytes; None if it holds something else."""
    head = _head(path.name, start)
    roles = head and listing_at_head(head.sheet(path.name), path.stat().st_size > _HUGE_BYTES)
    if head is None or not roles:
        return None
    decimal = _decimal(roles)
    cells = roles.rows.cells
    encoding, has_long_names = head.encoding.removesuffix("-sig"), False
    while True:
        gatherers = [Gatherer() for _ in range(cells.left)]
        gatherers += [_gatherer(roles, at, decimal, has_long_names) for at in range(cells.width)]
        try:
            _read(path, head, encoding, cells, gatherers, decimal)
            break
        except LongName:
            has_long_names = True
        except UnicodeDecodeError:  # the first rows had no accents to tell the encoding by
            if encoding == _ANY_BYTES:
                raise
            encoding = "cp1252" if encoding == "utf-8" else _ANY_BYTES
    columns = [
        each.column(column.heading)
        for each, column in zip(gatherers[cells.left :], roles.rows.columns, strict=True)
    ]
    book = ColumnsBook(cells, columns, decimal)
    return None if book.is_long_table() else book


def _head(title: str, start: bytes) -> DelimitedBook | None:
    """The first whole rows. A line may end inside quotation marks, so a few ends are tried."""
    end = _HEAD_BYTES
    for _ in range(8):
        end = max(start.rfind(b"\n", 0, end), 0)
        try:
            book = DelimitedBook(title, start[: end + end % 2])
            book.sheet(title)
        except (ReservarError, Unreadable):
            continue
        return book
    return None


def _decimal(roles: Roles) -> str | None:
    """The decimal mark, if the first rows settle it."""
    rows = roles.rows
    texts = [
        (v, rows.cell(None, at)) for at in roles.all(*MONEY, "amount") for v in rows[at].values
    ]
    if rows.cells.decimal != "point" and not any(re.search("[.,]", str(v)) for v, _ in texts):
        return None
    try:
        return decimal_mark(texts, rows.cells.decimal, strict=True)
    except ReservarError:
        return None


def _read(
    path: Path,
    head: DelimitedBook,
    encoding: str,
    cells: Region,
    gatherers: list[Gatherer],
    decimal: str | None,
) -> None:
    import pandas as pd

    width = len(gatherers)
    # One column more than the headings catches the rows that a stray separator has split.
    types: dict[Any, Any] = {at: each.dtype for at, each in enumerate(gatherers) if each.dtype}
    blanks: Any = {at: each.blanks for at, each in enumerate([*gatherers, Gatherer()])}
    try:
        with (
            path.open("rb") as file,
            stage(total=path.stat().st_size) as progress,
            pd.read_csv(
                file,
                sep=head.separator,
                encoding=encoding,
                header=None,
                names=range(width + 1),
                index_col=False,
                skiprows=cells.top + 1 + bool(head.declared),
                skip_blank_lines=False,
                skipinitialspace=True,
                dtype=types,
                decimal="," if decimal == "comma" else ".",
                keep_default_na=False,
                na_values=blanks,
                chunksize=CHUNK_ROWS,
                low_memory=False,
            ) as chunks,
        ):
            for number, chunk in enumerate(chunks):
                for row in np.flatnonzero(chunk[width].notna())[:1].tolist():
                    raise too_wide(cells, number * CHUNK_ROWS + row + 1, cells.width)
                for at, each in enumerate(gatherers):
                    each.take(chunk[at])
                progress.reach(file.tell())
    except pd.errors.ParserError as error:
        if line := re.search(r"fields in line (\d+)", str(error)):
            raise too_wide(cells, int(line[1]) - 1 - cells.top, cells.width) from None
        raise Unreadable(
            "a quotation mark is never closed. Correct it in a text editor, or save the file again."
        ) from None


def _gatherer(roles: Roles, at: int, decimal: str | None, has_long_names: bool) -> Gatherer:
    column, role = roles.rows[at], roles.of(at)
    texts = [str(each) for each in column.sample]
    if role in (*EVENTS, "age") or (role != "claim" and column.share(dates.readings) > 0.9):
        return Entries(has_clock=any(re.search(CLOCK, each) for each in texts))
    if role in (*MONEY, "amount", "other", "premium"):
        return Numbers(decimal) if decimal else Entries(as_text=True)
    are_serials = all(re.fullmatch(r"[1-9][0-9]{0,8}", each) for each in texts)
    if role in ("claim", "ignore") and texts and are_serials and not has_long_names:
        return Serials()
    if role == "claim" or len(column.values) > 0.3 * len(column.codes):
        longest = max((len(each.encode()) for each in texts), default=0)
        return Names(None if has_long_names or longest > 60 else longest + 4)
    return Entries(as_text=column.is_numeric)
