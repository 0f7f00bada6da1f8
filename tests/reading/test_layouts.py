import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.options import checked_options, options_of, split_options
from reservar_xl.models.registry import MODELS, find_model
from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.convert.text_numbers import readings
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import by_origin
from reservar_xl.reading.inputs import simulation_table
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from
from reservar_xl.study.settings import Settings
from tests.support.reading.layouts import layouts, written
from tests.support.triangles import triangles


@pytest.mark.slow
@settings(max_examples=500)
@given(triangles(smallest=5), layouts())
def test_any_triangle_in_any_layout_reads_back(triangle, layout):
    values = triangle.values.round(2)
    if layout.form == "dates":  # every origin is valued at every date
        values = values[-values.shape[1] :]
    rows = written(values, layout)
    read = triangle_from(Region.of(rows, "Motor"))
    assert_allclose(read.values, values, rtol=1e-12)
    assert read.warnings == ()
    source = read.cell(1, 0)
    assert (
        readings(str(rows[source.row][source.column]))[
            "comma" if layout.numbers in ("german", "french") else "point"
        ]
        == values[1, 0]
    )


WORDS = [
    "Total", "Prior", "Premium", "origin", "age", "valuation", "paid", "Incremental", "-", "#N/A",
    "#REF!", "12 mo", "2019Q3", "2019/20", "AY 2020", "1,234", "1.234", "(5)", "31/12/2019",
    "1e400", "Jan-19", "0/0/0", "²", "٣",
]  # fmt: skip
TEXT = st.one_of(
    st.sampled_from(WORDS), st.text("0123456789,.-/ ()%$eQ'", max_size=9), st.text(max_size=4)
)
CELLS = st.one_of(
    st.none(),
    st.integers(0, 4),
    st.integers(2018, 2022),
    st.floats(allow_nan=False, allow_infinity=False),
    st.booleans(),
    st.datetimes(datetime(1900, 1, 1)),
    TEXT,
)
READING = st.dictionaries(
    st.sampled_from(sorted(READING_OPTIONS)),
    st.sampled_from(["yes", "no", "1", "2020", "all"]),
    max_size=1,
)


def read_every_way(rows, options):
    region = Region.of(rows, "Fuzz")
    for read in (
        lambda: rx.mack(triangle_from(region, **options)),
        lambda: by_origin(region, (2019, 2020)),
        lambda: simulation_table(region),
    ):
        with contextlib.suppress(rx.ReservarError):
            read()


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=5), min_size=1, max_size=5), READING)
def test_random_cells_raise_nothing_but_our_errors(rows, options):
    read_every_way(rows, options)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    triangles(3, 5), layouts(), st.lists(st.tuples(st.integers(0, 999), CELLS), max_size=3), READING
)
def test_damaged_layouts_raise_nothing_but_our_errors(triangle, layout, damage, options):
    rows = written(triangle.values.round(2), layout)
    places = [(row, column) for row, cells in enumerate(rows) for column in range(len(cells))]
    for at, value in damage:
        row, column = places[at % len(places)]
        rows[row][column] = value
    read_every_way(rows, options)


@pytest.mark.slow
@settings(max_examples=300)
@given(TEXT)
def test_any_text_is_a_finite_number_a_heading_a_reference_or_none_of_them(text):
    assert all(np.isfinite(list(readings(text).values())))
    assert all(np.isfinite(mark.at) for mark in marks(text))
    with contextlib.suppress(rx.ReservarError):
        MemoryBook("Book", [Region.of([[1]], "Sheet")]).region(text)


KNOWN = [options_of(Settings), READING_OPTIONS, *(find_model(name).options for name in MODELS)]


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data(), st.sampled_from(KNOWN), st.one_of(CELLS, st.lists(CELLS, max_size=3)), TEXT)
def test_random_options_raise_nothing_but_our_errors(data, known, value, text):
    name = data.draw(st.sampled_from(sorted(known)))
    with contextlib.suppress(rx.ReservarError):
        known[name].read(name, value)
    with contextlib.suppress(rx.ReservarError):
        checked_options(known, split_options(f"{name}={text};{text}"))
