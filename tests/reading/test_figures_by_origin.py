"""Segments and premiums, from a long table or a bare line of figures."""

from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from
from tests.support.reading.clean import CLEAN, YEARS, labelled, read

LONG = [
    ["Line", "AY", "Valuation date", "Paid", "Incurred", "Premium"],
    *(
        [line, YEARS[i], datetime(YEARS[i] + j, 12, 31), v * size, v * size * 2, 100 * size + i]
        for line, size in (("Motor", 1), ("Home", 3))
        for (i, j), v in np.ndenumerate(CLEAN)
        if not np.isnan(v)
    ),
]


def test_a_long_table_gives_each_segment_amount_and_premium():
    assert_array_equal(read(LONG, segment="motor").values, CLEAN)
    assert_array_equal(read(LONG, segment="Home", kind="incurred").values, CLEAN * 6)
    assert read(LONG, segment="Home", amount="incurred").kind == "incurred"
    assert_array_equal(by_origin(Region.of(LONG), YEARS, segment="Home"), 300 + np.arange(10))
    with pytest.raises(rx.InputError, match="Choose one with segment=, from: 'Motor', 'Home'"):
        read(LONG)
    with pytest.raises(rx.InputError, match="Did you mean 'Motor'"):
        read(LONG, segment="Moter")
    with pytest.raises(rx.InputError, match=r"S!C112: Origin 2001 .* also in row 2"):
        read([*LONG, LONG[1]], segment="Motor")


def test_a_bare_line_of_figures_follows_the_order_of_its_sheet():
    rows = [
        [*row, None, year]
        for row, year in zip(
            labelled(CLEAN[::-1], YEARS[::-1]), ["Premium", *YEARS[::-1]], strict=True
        )
    ]
    sheet = Region.of(
        [[*row[:-1], row[-1] if at == 0 else row[-1] * 10.5] for at, row in enumerate(rows)], "S"
    )
    origins, expected = origins_of(triangle_from(sheet)), np.array(YEARS) * 10.5
    assert_array_equal(by_origin(sheet.part(0, 12, width=1), YEARS), expected)
    assert_array_equal(by_origin(Region.of(expected[::-1, None]), origins), expected)
    assert_array_equal(by_origin(sheet, YEARS), expected)
    spelled = Region.of([[f"AY {year}", f"{year * 10.5:,.1f}"] for year in YEARS])
    assert_array_equal(by_origin(spelled, origins), expected)


def test_a_bare_line_beside_other_origins_is_refused():
    sheet = Region.of([[year - 1, 5e4] for year in YEARS], "S")
    with pytest.raises(rx.InputError, match="2010 missing; 2000 not expected"):
        by_origin(sheet.part(column=1), YEARS)
