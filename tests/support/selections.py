"""A workbook with selection sheets, and the way to its cells."""

import openpyxl

from tests.support.reading.captioned import MOTOR, YEARS, saved, table

PREMIUM = [round(1.6 * each) + 7.0 * at for at, each in enumerate(MOTOR.incurred[:, 0])]
QUICK = {"sims": 400, "diagnostics": False, "rows_shown": 2}


def motor(folder):
    """Paid claims in B3:I10, incurred ones in B15:I22, and premiums in B26:B33."""
    premiums = [["Year", "Earned premium"], *map(list, zip(YEARS, PREMIUM, strict=True))]
    rows = table("Paid claims", MOTOR.paid) + table("Incurred claims", MOTOR.incurred)
    return saved(folder, rows + premiums)


def values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def row_of(rows, label, under=None):
    """The number of the first row with that label, after the caption ``under``."""
    labels = [row[0] for row in rows]
    return labels.index(label, labels.index(under) if under else 0)


def line(rows, label, under=None):
    return [each for each in rows[row_of(rows, label, under)][1:] if each is not None]


def column(rows, caption, heading, count=8):
    top = row_of(rows, "Origin", caption)
    return [row[rows[top].index(heading)] for row in rows[top + 1 : top + 1 + count]]
