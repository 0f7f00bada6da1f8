"""The Schedule P books of the shared data."""

import csv
from functools import cache

import numpy as np

import reservar_xl as rx
from reservar_xl.core.triangle import Triangle
from tests.support.shared import shared_file


@cache
def books():
    """Paid, incurred and premium of the 200 Schedule P books, as they stood in 1997."""
    squares = {}
    with shared_file("data/schedule_p_1988.csv").open() as file:
        for row in csv.DictReader(file):
            origin, age = int(row["origin"]) - 1988, int(row["lag"]) - 1
            square = squares.setdefault((row["line"], row["company"]), np.full((3, 10, 10), np.nan))
            if origin + age < 10:
                square[:, origin, age] = row["paid"], row["incurred"], row["premium"]
    return [
        (rx.Triangle(paid), rx.Triangle(incurred, kind="incurred"), premium[:, 0])
        for paid, incurred, premium in squares.values()
    ]


def schedule_p(line, company):
    """A book's paid, incurred and premium, as they were known at the end of 1997."""
    cells, premium = np.full((2, 10, 10), np.nan), np.zeros(10)
    with shared_file("data/schedule_p_1988.csv").open() as file:
        for row in csv.DictReader(file):
            origin, age = int(row["origin"]) - 1988, int(row["lag"]) - 1
            if (row["line"], int(row["company"])) == (line, company) and origin + age < 10:
                cells[:, origin, age] = float(row["paid"]), float(row["incurred"])
                premium[origin] = float(row["premium"])
    paid, incurred = (Triangle(each, range(1988, 1998)) for each in cells)
    return {"paid": paid, "incurred": incurred.but(kind="incurred"), "premium": premium}
