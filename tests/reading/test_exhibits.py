"""Layouts of exhibits, database extracts and R exports, which must read as the clean triangle."""

import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.detect.captions import kind_of
from reservar_xl.reading.detect.search import find_triangles
from reservar_xl.reading.region import Region
from reservar_xl.reading.weighing.columns import premium_columns
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.study.discovery.adoption import adopt
from tests.support.reading.clean import CLEAN, MONTHS, STEPS, YEARS, labelled, read

HEAD, *PAID = labelled()
INCURRED = labelled(2 * CLEAN)[1:]
CELLS = [(i, j) for i in range(10) for j in range(10 - i)]


def tagged(tag, rows):
    return [[tag, *row] for row in rows]


@pytest.mark.parametrize(
    "rows",
    [
        [["Type", *HEAD], *tagged("Incurred", INCURRED), *tagged("Paid", PAID)],
        [HEAD, ["Incurred"], *INCURRED, ["Total", 9e9, 9e9], [], ["Paid"], *PAID],
        [["Incurred"], HEAD, *INCURRED, [], [None, "Paid"], *PAID],
    ],
)
def test_blocks_under_one_row_of_ages_are_told_apart(rows):
    assert_array_equal(read(rows).values, CLEAN)
    assert_array_equal(read(rows, kind="incurred").values, 2 * CLEAN)
    for found in find_triangles(Region.of(rows, "S")):
        again = find_triangles(found.region)[int(found.options["table"]) - 1]
        assert_array_equal(again.read().values, found.read().values)


def test_stacked_lines_of_business_are_listed():
    with pytest.raises(rx.ReservarError, match="2 triangles"):
        read([["Line", *HEAD], *tagged("Motor", INCURRED), *tagged("Home", PAID)])


@pytest.mark.parametrize("quarter", ["Q{}".format, int])
@pytest.mark.parametrize("merged", [True, False])
def test_years_and_quarters_in_two_columns_are_joined(quarter, merged):
    rows = [
        [None if merged and i % 4 else 2018 + i // 4, quarter(i % 4 + 1), *row[1:]]
        for i, row in enumerate(PAID)
    ]
    rows = [["Year", "Quarter", *range(3, 31, 3)], *rows]
    assert_array_equal(read(rows).values, CLEAN)
    assert read(rows).origins[-1] == "2020Q2"
    (found,) = find_triangles(Region.of(rows, "S"))
    assert_array_equal(find_triangles(found.region)[0].read().values, CLEAN)


@pytest.mark.parametrize(
    "rows",
    [
        [[None, "origin", *(f"amt_{m}" for m in MONTHS)], *([i, *r] for i, r in enumerate(PAID))],
        [HEAD, [f"({n})" for n in range(1, 12)], *PAID],
        [HEAD, *([x if x == x else "XXX" for x in row] for row in PAID)],
        [["AY", "Valuation", "Paid"]]
        + [[YEARS[i], (YEARS[i] + j) * 10000 + 1231, CLEAN[i, j]] for i, j in CELLS],
        [["X", "origin", "dev", "value"]]
        + [[10 * i + j, YEARS[i], j, CLEAN[i, j]] for i, j in CELLS],
    ],
)
def test_row_numbers_column_numbers_and_fillers_are_not_amounts(rows):
    assert_array_equal(read(rows).values, CLEAN)


@pytest.mark.parametrize(
    "heads", [("Year of Account", "Months of Development"), ("YOA", "dev_mos"), ("AY", "Eval age")]
)
def test_long_headings(heads):
    rows = [[*heads, "Paid"], *([YEARS[i], MONTHS[j], CLEAN[i, j]] for i, j in CELLS)]
    assert_array_equal(read(rows).values, CLEAN)


@pytest.mark.parametrize(
    ("caption", "kind"),
    [
        ("Notified claims", "incurred"),
        ("Reported to the board", None),
        ("Years in Which Losses Were Incurred", None),
        ("Incurred month", None),
        ("Charge par année de règlement", "incurred"),
        ("Inc Loss and ALAE net", "incurred"),
        ("Cumulative paid net losses reported at year end", "paid"),
        ("Paid loss triangle and link ratios", "paid"),
    ],
)
def test_captions(caption, kind):
    assert kind_of([caption]) == kind


def test_increments_beside_their_sums_in_a_long_table_count_once():
    rows = [["AY", "Dev", "Incremental Paid", "Cumulative Paid"]]
    rows += [[YEARS[i], j, STEPS[i, j], CLEAN[i, j]] for i, j in CELLS]
    (line,) = adopt(MemoryBook("S", [Region.of(rows, "S")]), Request()).lines
    assert [row.options for row in line.rows] == ["amount=Cumulative Paid"]


def test_a_sheet_name_can_say_premium():
    rows = [["Year", "Amount"], *([year, 1e7] for year in YEARS)]
    assert [str(each) for each in premium_columns(Region.of(rows, "Premium"))] == ["Premium!A2:B11"]


@pytest.mark.parametrize("at", [5, 9])
@pytest.mark.parametrize("aside", [["Subtotal", 9e9, 9e9], ["2015 Total", 9e9], ["Since merger"]])
def test_origins_go_on_past_a_subtotal_or_a_title(aside, at):
    assert_array_equal(read([HEAD, *PAID[:at], aside, *PAID[at:]]).values, CLEAN)


def test_a_triangle_wrapped_to_fit_the_page_is_not_cut_short():
    rows = labelled()
    with pytest.raises(rx.ReservarError, match=r"B13.*second block"):
        read([*(row[:6] for row in rows), [], *(row[:1] + row[6:] for row in rows)])
