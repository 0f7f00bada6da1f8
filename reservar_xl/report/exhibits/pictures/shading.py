"""Shaded areas on a scatter chart, which has none of its own.

A thick line runs up and down in strokes that overlap. It is an ordinary series, so a file, an open
workbook on either system and other spreadsheets all draw it alike.
"""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import AMOUNT, Column, Table, across
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Series

# Across a chart as wide as a page, and their width in points.
STROKES, WEIGHT = 300, 3.0
EVERY, OUTER, INNER = "All outcomes", "Central 90% of outcomes", "Central 50%"
SHADE = "#4472C4"
_TRANSPARENCY = {EVERY: 0.88, OUTER: 0.8, INNER: 0.68}
POSITION = "0.000"

Bounds = tuple[Floats, Floats]


def strokes(low: Floats, high: Floats) -> Floats:
    """The heights that the line visits, two at each place.

    >>> strokes(np.array([1, 2, 3]), np.array([7, 8, 9]))
    array([1, 7, 8, 2, 3, 9])
    """
    ends = np.column_stack([low, high])
    ends[1::2] = ends[1::2, ::-1]
    return ends.ravel()


def shaded(
    data: Layout, caption: str, x: Column, bands: Mapping[str, Bounds], unit: str = AMOUNT
) -> list[Series]:
    """A series for each band, between its bounds at the places ``x``. NaN leaves a gap."""
    data.section(caption, "The strokes that shade the chart.")
    places = Column(x.heading, np.repeat(x.values, 2), x.unit)
    heights = across(bands, (strokes(*each) for each in bands.values()), unit)
    table = data.add(Table("Point", range(1, len(places.values) + 1), [places, *heights]))
    return [
        table.series(name, 0, colour=SHADE, weight=WEIGHT, transparency=_TRANSPARENCY[name])
        for name in bands
    ]
