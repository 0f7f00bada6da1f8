"""Cells to a Triangle."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import checked_options, choice, options_of
from reservar_xl.core.triangle import KINDS, Kind, Source, Triangle
from reservar_xl.reading.amounts import amount, as_label, as_number
from reservar_xl.reading.book import Book
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region


def read_triangle(
    path: str | Path, sheet: str | None = None, range: str | None = None, **options: Any
) -> Triangle:
    """The triangle in a workbook or CSV file. ``range`` is an address or a defined name."""
    return triangle_in(open_book(path), sheet, range, **options)


def triangle_in(book: Book, sheet: str | None, range: str | None, **options: Any) -> Triangle:
    if range is None and sheet is None and len(book.sheets) > 1:
        raise InputError(f"Say which sheet or range of {book.title} holds the triangle.")
    region = book.region(range, sheet) if range else book.sheet(sheet or book.sheets[0])
    return triangle_from(region, **checked_options(options_of(triangle_from), options))


def triangle_from(
    region: Region,
    *,
    kind: Annotated[Kind, choice("Whether the amounts are paid or incurred.", *KINDS)] = "paid",
) -> Triangle:
    """Cumulative amounts, alone or with origins down the left and ages along the top."""
    cells = region.trimmed()
    if not cells.height:
        raise InputError("The range is empty. Point it at the triangle.", region.cell())
    origins = ages = None
    heading = [as_number(value) for value in cells.row(0)[1:]]
    steps = np.diff(np.array(heading, dtype=float))
    if as_number(cells[0, 0]) is None and len(set(steps)) == 1:
        ages = [amount(cells, 0, column) for column in range(1, cells.width)]
        origins = [as_label(value) for value in cells.column(0)[1:]]
        cells = cells.part(1, 1)
    rows, columns = np.indices((cells.height, cells.width))
    values = [[amount(cells, r, c) for c in range(cells.width)] for r in range(cells.height)]
    source = Source(cells.sheet, rows + cells.top, columns + cells.left)
    with located(cells.cell()):
        return Triangle(values, origins, ages, kind=kind, source=source)
