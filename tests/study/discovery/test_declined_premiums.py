"""Declining premiums silences the warnings about them, and no others."""

import numpy as np
import openpyxl

import reservar_xl as rx


def book(folder, sheet, premiums=None):
    cells = openpyxl.Workbook()
    cells.active.title = sheet
    cells.active.append(["Year", 12, 24, 36, 48, 60])
    for at in range(5):
        row = (100 + 7 * at) * np.array([1, 1.6, 1.9, 2.0, 2.05]) + at * np.arange(5)
        cells.active.append([2020 + at, *row[: 5 - at].tolist()])
    if premiums:
        other = cells.create_sheet("Exposure")
        for row in [("Year", "Earned premium"), *premiums]:
            other.append(row)
    cells.save(path := folder / "book.xlsx")
    return path


def test_a_warning_that_only_mentions_premiums_is_kept(tmp_path):
    warnings = rx.inspect(book(tmp_path, "Claims and premiums"), premium="none").warnings
    assert any("it is taken as paid claims" in each for each in warnings)


def test_a_warning_about_the_premiums_goes(tmp_path):
    path = book(tmp_path, "Paid", [(2020 + at, 300 + at) for at in range(4)])
    assert any("premiums" in each for each in rx.inspect(path).warnings)
    assert not any("premiums" in each for each in rx.inspect(path, premium="none").warnings)
