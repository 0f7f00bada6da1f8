"""Two lines of business, and workbooks that hold their triangles under captions."""

import numpy as np
import openpyxl

from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.region import Region
from tests.support.reading.messy import Claims

RNG = np.random.default_rng(5)
MOTOR, HOME = Claims.drawn(RNG, 8), Claims.drawn(RNG, 8)
YEARS = list(range(2017, 2025))


def table(caption, values, **beside):
    rows = zip(YEARS, *beside.values(), *values.T.tolist(), strict=False)
    return [[caption], ["Year", *beside, *range(1, values.shape[1] + 1)], *map(list, rows), [], []]


NET = (0.7 * MOTOR.paid + 9).round()


def saved(folder, rows):
    book = openpyxl.Workbook()
    book.active.title = "O'Neil data"
    for row in rows:
        book.active.append([None if value != value else value for value in row])
    book.save(folder / "my book.xlsx")
    return folder / "my book.xlsx"


def book(**sheets):
    return MemoryBook("book.xlsx", [Region.of(rows, name) for name, rows in sheets.items()])


def paid_of(adoption):
    return [line.triangles["paid"].values for line in adoption.lines]
