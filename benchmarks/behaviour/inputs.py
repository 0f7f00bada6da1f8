"""The files that the cases read, made from the example workbooks in the working folder."""

import csv
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl


@cache
def _tour() -> Any:
    return openpyxl.load_workbook("formulas.xlsx", data_only=True)


def named(name: str) -> tuple[str, int, int, tuple[tuple[Any, ...], ...]]:
    """A defined name of formulas.xlsx as the add-in sends it: sheet, row, column and values."""
    ((sheet, address),) = _tour().defined_names[name].destinations
    cells = _tour()[sheet][address]
    values = tuple(
        tuple(float(c.value) if type(c.value) is int else c.value for c in row) for row in cells
    )
    return sheet, cells[0][0].row, cells[0][0].column, values


def _write(name: str, rows: Iterable[Sequence[Any]]) -> None:
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [int(x) if isinstance(x, float) and x.is_integer() else x for x in row] for row in rows
        )


def write_inputs() -> None:
    for name in "Paid", "Incurred", "Premium", "Listing", "Claims":
        _write(f"{name.lower()}.csv", named(name)[3])
    head, *rows = named("Paid")[3]
    _write("text.csv", [head, *rows[:3], [*rows[3][:2], "n/k", *rows[3][3:]], *rows[4:]])
    _write("empty.csv", [])
    earlier = [[*row[: len(row) - 1 - at], None] for at, row in enumerate(rows[:-1])]
    _write("earlier.csv", [head[:-1], *(row[:-1] for row in earlier)])
    halved = [list(row) for row in rows]
    for at, row in enumerate(halved):
        last = len(row) - 1 - at
        row[last] = round((row[last] + row[last - 1]) / 2 if last > 1 else row[last] / 3)
    _write("interim.csv", [head, *halved])

    book = openpyxl.Workbook()
    for name in "Paid", "Incurred", "Premium":
        sheet = book.create_sheet(name)
        for line in [name], [], *named(name)[3]:
            sheet.append(line)
    book.save("plain.xlsx")
    _write("squares.csv", _squares())


def _squares() -> Iterable[Sequence[Any]]:
    yield "line", "company", "origin", "lag", "paid", "incurred", "premium"
    generator, shares = np.random.default_rng(1), np.array([30, 28, 17, 11, 7, 4, 2, 1])
    for company in range(4):
        for origin in range(2011, 2019):
            paid = generator.gamma(shares * 4, 10).cumsum()
            incurred = paid + (paid[-1] - paid) * generator.uniform(0.6, 0.9, len(shares))
            for lag, amounts in enumerate(zip(paid.round(), incurred.round(), strict=True), 1):
                yield ("motor", "home")[company % 2], f"C{company}", origin, lag, *amounts, 6000
