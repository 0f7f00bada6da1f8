"""Particular layouts: those that read as the clean triangle, and those that must be asked about."""

import re
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.region import UNCALCULATED, Region
from reservar_xl.reading.triangles import triangle_from
from tests.support.reading.clean import CLEAN, MONTHS, STEPS, YEARS, labelled, read
from tests.support.shared import shared_file, shared_triangle

SQUARE = rx.mack(CLEAN).completed
RUN_OFF = SQUARE * np.where(np.isnan(CLEAN), np.random.default_rng(1).uniform(1, 1.1, (10, 10)), 1)


def flipped(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def by_date(values, dates):
    rows = [
        [year, *[None] * at, *row[: 10 - at]]
        for at, (year, row) in enumerate(zip(YEARS, values.tolist(), strict=True))
    ]
    return [["Year", *dates], *rows]


def as_text(spell, values=CLEAN):
    return np.array([[None if np.isnan(v) else spell(v) for v in row] for row in values])


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (CLEAN, {}),
        (CLEAN[::-1], {}),
        (np.nan_to_num(CLEAN), {}),
        ([MONTHS, *CLEAN], {}),
        ([list(range(1, 11)), *CLEAN], {}),
        ([*CLEAN, np.nansum(CLEAN, axis=0)], {}),
        ([*CLEAN, [], *(CLEAN[:-1, 1:] / CLEAN[:-1, :-1])], {}),
        ([[*row, 5e6] for row in CLEAN], {}),
        ([row[1:] for row in by_date(CLEAN, YEARS)[1:]], {}),
        (labelled()[1:], {}),
        (labelled(origins=range(1, 11), ages=range(1, 11)), {}),
        (labelled(origins=list("ABCDEFGHIJ")), {}),
        (
            labelled(
                origins=[f"{2019 + at // 4}Q{at % 4 + 1}" for at in range(10)], ages=range(3, 31, 3)
            ),
            {},
        ),
        (
            labelled(
                origins=[f"{datetime(2019, month, 1):%b-%y}" for month in range(1, 11)],
                ages=range(10),
            ),
            {},
        ),
        (labelled(origins=[f"{year}/{year % 100 + 1:02}" for year in range(2011, 2021)]), {}),
        (
            labelled(origins=[(datetime(y, 12, 31) - datetime(1899, 12, 30)).days for y in YEARS]),
            {},
        ),
        (labelled(ages=range(6, 115, 12)), {}),
        (labelled(ages=[*MONTHS[:-1], 114]), {}),
        (labelled(K1="120+"), {}),
        (labelled(A1=0), {}),
        (labelled(A1="<b>Prior years</b>"), {}),
        (labelled(ages=[f"{age:.1E}" for age in MONTHS]), {}),
        (labelled(as_text(lambda v: f"{v:,.0f}")), {}),
        (labelled(as_text(lambda v: f"{v:,.0f}".replace(",", "."))), {}),
        (labelled(B2="357,848"), {}),
        (labelled(B2="357.848"), {}),
        (labelled(np.where(np.isnan(CLEAN), "#DIV/0!", CLEAN.astype(object))), {}),
        ([*labelled(np.nan_to_num(CLEAN)), [2011, *[0] * 10]], {}),
        ([*labelled(), [None, *np.nansum(CLEAN, axis=0)], ["Selected", 3.5, 1.7]], {}),
        (labelled(STEPS), {"cumulative": False}),
        (labelled(np.nan_to_num(STEPS)), {"cumulative": "no"}),
        (labelled(SQUARE), {"valuation": 2010}),
        (labelled(SQUARE), {"valuation": "2010-12-31"}),
        (SQUARE, {"valuation": 10}),
        (CLEAN.T, {"transposed": True}),
        (by_date(CLEAN, YEARS), {}),
        (by_date(CLEAN, [f"Dec-{year % 100:02}" for year in YEARS]), {}),
        ([["Incurred"], *labelled(CLEAN * 2), [], ["Paid"], *labelled()], {}),
        ([["Incurred"], *labelled(), [], ["Paid"], *labelled(CLEAN / 2)], {"kind": "incurred"}),
        (
            [[*a, None, *b] for a, b in zip(labelled(CLEAN * 2), labelled(), strict=True)],
            {"table": 2},
        ),
        (
            [[*a, *b[1:]] for a, b in zip(labelled(CLEAN * 2), labelled(), strict=True)],
            {"table": 2},
        ),
    ],
)
def test_reads_as_the_clean_triangle(rows, options):
    triangle = read(rows, **options)
    assert_array_equal(triangle.values, CLEAN)
    assert triangle.warnings == ()


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (labelled(D4="#N/A"), "S!D4: The cell holds the error #N/A"),
        (labelled(C10="#N/A"), "S!C10: The cell holds the error #N/A"),
        (labelled(C11="#REF!"), "S!C11: The cell holds the error #REF!"),
        (labelled(D4="see note"), "S!D4: 'see note' is not a number"),
        (labelled(D4=True), "S!D4: 'True' is not a number"),
        (labelled(C10=UNCALCULATED), "S!C10: The formula has no stored value"),
        (labelled(A2="#REF!"), "S!A2: '#REF!' is not an origin"),
        (labelled(A5=None), "S!A5: These amounts have no heading"),
        (labelled(A5="2O04"), "S!A5: '2O04' is not an origin"),
        (labelled(A5=2003), "S!A5: '2003' is repeated or out of order"),
        (labelled(A11="latest year?"), "S!A11: 'latest year?' is not an origin"),
        (labelled(B1="first"), "S!B1: 'first' is not an origin or age"),
        (labelled(C1="x"), "S!C1: 'x' is not an origin or age"),
        (labelled(F1=None), "S!F1: These amounts have no heading"),
        (labelled(K1="later"), "S!K1: 'later' is not an origin or age"),
        (labelled(H10=5.0), "S!H10: This amount stands alone"),
        ([["Incremental paid"], *labelled()], "look cumulative"),
        (labelled(RUN_OFF), "S!K3: The lower half is filled in"),
        (labelled(RUN_OFF), "such as valuation=2010"),
        (labelled(ages=YEARS), "before it begins"),
        (labelled(as_text(lambda v: f"{v / 1e4:.3f}")), "decimal=point or decimal=comma"),
        (labelled(B2="357.848,5", B3="352,118.5"), "different decimal marks"),
        (labelled(CLEAN[:, 1:] / CLEAN[:, :-1], ages=MONTHS[:-1]), "look like link ratios"),
        ([*labelled(), [], *labelled(CLEAN * 2)], "2 triangles to choose from: S!A1:K11"),
        ([["Notes"], ["None yet"]], "There is no triangle"),
    ],
)
def test_asks_rather_than_guesses(rows, words):
    with pytest.raises(rx.InputError, match=re.escape(words)):
        read(rows)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (CLEAN.T, "origins are taken to run along the top"),
        (labelled(CLEAN[:7], YEARS[:7]), "already 4 periods old"),
        ([["Case reserves"], *labelled()], "does not suggest paid or incurred"),
        (labelled(K2=None), "no amount at S!K2"),
        (labelled(np.nan_to_num(CLEAN), C10=0), "zero at S!C10 is taken as a future cell"),
    ],
)
def test_reads_with_a_warning(rows, words):
    assert words in read(rows).warnings[0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (STEPS, "read as increments"),
        (SQUARE, "taken as projections"),
        (np.fmax.accumulate(CLEAN, axis=1), "taken as projections"),
    ],
)
def test_what_is_clear_from_the_figures_is_read_so_with_a_warning(values, words):
    triangle = read(labelled(values))
    assert_array_equal(triangle.values, CLEAN)
    assert words in triangle.warnings[0]


def test_an_explicit_option_wins():
    assert_array_equal(read(labelled(STEPS), cumulative=True).values, STEPS)
    assert_array_equal(read(labelled(SQUARE), valuation="all").values, SQUARE)
    marked = read([["Incurred"], *labelled()], kind="paid")
    assert (marked.kind, len(marked.warnings)) == ("paid", 1)


def test_a_companys_name_says_nothing_of_the_kind():
    rows = [["Prime Payments Ltd"], *labelled()]
    assert triangle_from(Region.of(rows, "Incurred")).kind == "incurred"


def test_the_notes_say_what_was_inferred():
    rows = [
        ["Incremental incurred claims"],
        *flipped(labelled(np.nan_to_num(STEPS)[::-1], YEARS[::-1])),
    ]
    triangle = read(rows)
    assert (triangle.kind, triangle.origins, triangle.ages) == (
        "incurred",
        tuple(YEARS),
        tuple(MONTHS),
    )
    for words in ("S!B3:K12", "incremental", "along the top", "newest origin", "Zeros after"):
        assert any(words in note for note in triangle.notes), words


def test_zeros_that_are_data_stay_data():
    values = CLEAN.copy()
    values[[3, 9]] *= 0
    values[5, 0] = 0
    for fill in (np.nan, 0):
        assert_array_equal(read(labelled(np.nan_to_num(values, nan=fill))).values, values)
    quiet = STEPS.copy()
    quiet[range(10), range(9, -1, -1)] = 0
    assert_array_equal(read(labelled(quiet), cumulative=False).values, quiet.cumsum(axis=1))


def test_a_missing_origin_does_not_move_the_diagonal():
    kept = [0, 1, 2, 3, 5, 6, 7, 8, 9]
    triangle = read(labelled(np.nan_to_num(CLEAN[kept]), np.array(YEARS)[kept].tolist()))
    assert_array_equal(triangle.values, CLEAN[kept])
    assert "no origin between 2004 and 2006" in triangle.notes[-1]


@pytest.mark.parametrize("rows", [[[10, 15], [12]], [[1, 2, 3], [2, 4], [3]], [[5, 8, 9]]])
def test_the_smallest_triangles_keep_every_cell(rows):
    expected = [[*row, *[np.nan] * (len(rows[0]) - len(row))] for row in rows]
    assert_array_equal(read(rows).values, expected)
    with_labels = labelled(np.array(expected), YEARS[: len(rows)], MONTHS[: len(rows[0])])
    assert_array_equal(read(with_labels).values, expected)


def test_a_range_that_stops_short_of_the_triangle_is_noticed():
    triangle = triangle_from(Region.of(labelled(), "S").part(height=10))
    assert any("seems to go on at S!A11" in warning for warning in triangle.warnings)


def test_a_prior_row_by_valuation_date_gives_only_its_latest_amount():
    rows = by_date(CLEAN, YEARS)
    rows.insert(1, ["Prior", *range(100, 1001, 100)])
    triangle = read(rows)
    assert_array_equal(triangle.values, [[*[np.nan] * 9, 1000], *CLEAN])


@pytest.mark.data
@pytest.mark.parametrize("name", ["raa", "abc", "mortgage", "uk_motor", "qpaid", "mcl_incurred"])
def test_the_public_triangles_read_however_their_future_is_filled(name):
    expected = shared_triangle(name)
    assert_array_equal(
        rx.read_triangle(shared_file(f"data/triangles/{name}.csv")).values, expected.values
    )
    filled = np.nan_to_num(expected.values)
    for rows in (filled, labelled(filled, expected.origins, expected.ages)):
        triangle = read(rows)
        assert_array_equal(triangle.values, expected.values)
        assert len(triangle.warnings) == (
            name == "qpaid" and rows is filled
        )  # part earned, undated


@pytest.mark.parametrize("separator", ",.")
def test_thousands_in_text_beside_one_small_number(separator):
    values = (CLEAN / 100).round()
    values[1, 0] = 106
    rows = labelled(as_text(lambda v: f"{v:,.0f}".replace(",", separator), values), B3=106)
    assert_array_equal(read(rows).values, values)
