"""Taylor-Ashe as a clean triangle, and the means to label and read a copy of it."""

import numpy as np

from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from
from tests.support.triangles import TAYLOR_ASHE

CLEAN = TAYLOR_ASHE
YEARS, MONTHS = list(range(2001, 2011)), list(range(12, 121, 12))
STEPS = np.diff(CLEAN, axis=1, prepend=0)


def labelled(values=CLEAN, origins=YEARS, ages=MONTHS, **changes):
    """Rows from A1, with cells changed by address: labelled(C5="x")."""
    rows = [["Year", *ages], *([o, *row] for o, row in zip(origins, values.tolist(), strict=True))]
    for address, value in changes.items():
        rows[int(address[1:]) - 1][ord(address[0]) - 65] = value
    return rows


def read(rows, **options):
    return triangle_from(Region.of(rows, "S"), **options)
