"""A book of claims valued at the end of June."""

import numpy as np

from benchmarks import interim as study
from tests.support.books import Edited

BOOK = study.book(np.random.default_rng(3))
JUNE, PREMIUM = BOOK.triangle("paid", 6), study.premium(6)

INCURRED = BOOK.triangle("incurred", 6)


def june_study(folder):
    """The example study on ten years of a book whose last diagonal is at 30 June."""
    study = Edited(folder).settings(sims=2000, discount=0.04, one_year="yes")
    sheet = study.book["Motor"]
    for top, triangle in ((6, JUNE), (19, INCURRED)):
        for row in range(10):
            amounts = [*triangle.values[row + 1, : 9 - row], triangle.latest[row + 1]]
            for column, amount in enumerate(amounts):
                sheet.cell(top + row, 2 + column, amount)
            sheet.cell(32 + row, 2, PREMIUM[row + 1])
    for name in ("Paid", "Incurred"):
        study.set("Data", name, 4, "valuation_date=2025-06-30")
    return study


def named(book, name):
    sheet, cells = next(book.defined_names[name].destinations)
    return np.ravel([each.value for each in np.ravel(book[sheet][cells])]).astype(float)
