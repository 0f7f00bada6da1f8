"""How a triangle's calendar is settled from its labels, its dates and the user's options."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import Question
from reservar_xl.reading.convert.origin_labels import match_origins
from tests.support.calendars import by_age, by_date, month_end, read, squares, upper

PAID = upper(squares(6)[0])
YEARS = range(2020, 2026)
AGES = range(12, 84, 12)
QUARTERLY = squares(6, 4)[0]
JUNES = [month_end(12 * year + 6) for year in range(2021, 2027)]
FISCAL = [f"{year}/{year - 1999}" for year in YEARS]


@pytest.mark.parametrize(
    ("month", "months", "labels"),
    [
        (6, 3, "2019Q3|T3 2019|2019-T3|3T19|3e trimestre 2019|3. Quartal 2019|K3 2019|Q3 19"),
        (6, 3, "3º trimestre de 2019|3rd quarter 2019|2019 Kw 3|AQ 2019 Q3|3° trim. 2019"),
        (6, 6, "2019H2|S2 2019|2. Halbjahr 2019|2019 HJ2|2º semestre 2019"),
        (0, 1, "janv. 2019|Jänner 2019|ene-19|gen-19|enero de 2019|januari 2019|2019M01"),
        (2, 1, "mars 2019|Mrz 19|März 2019|março 2019|mrt-19|March 2019"),
        (7, 1, "août 2019|ago 2019|Aug-19"),
        (11, 1, "déc.-19|Dez 2019|dic 2019"),
        (0, 12, "Exercice 2019|Anfalljahr 2019|Año 2019|Esercizio 2019|Schadejaar 2019|FY19"),
        (0, 12, "Année de survenance 2019|AccidentYear 2019|2019 AY|2019/20|19/20|FY 2019-20"),
        (0, 12, "2019 (a)|2019 [1]|2019†"),
    ],
)
def test_periods_are_read_in_seven_languages(month, months, labels):
    for label in labels.split("|"):
        assert [(m.at, m.months) for m in marks(label)[:1]] == [(12 * 2019 + month, months)], label


def test_ages_are_read_in_seven_languages():
    ages = {"Jahr 2": 2, "N+2": 2, "N": 0, "24 mois": 24, "Año 2": 2, "Abwicklungsjahr 2": 2}
    ages |= {"24 Monate": 24, "2e année": 2, "24 mesi": 24, "24 maanden": 24, "Trimestre 2": 2}
    assert {label: marks(label)[0].at for label in ages} == ages
    assert not any(map(marks, ["Market 2019", "jui 2019", "Net", "Sum 2019", "Total 2019"]))


@pytest.mark.parametrize(
    ("origins", "months", "valuation"),
    [
        ([202403, 202404, 202501, 202502, 202503, 202504], 3, date(2025, 12, 31)),
        (["2024-3", "2024-4", "2025-1", "2025-2", "2025-3", "2025-4"], 3, date(2025, 12, 31)),
        ([2024.3, 2024.4, 2025.1, 2025.2, 2025.3, 2025.4], 3, date(2025, 12, 31)),
        (["2023/1", "2023/2", "2024/1", "2024/2", "2025/1", "2025/2"], 6, date(2025, 12, 31)),
        ([202410, 202411, 202412, 202501, 202502, 202503], 1, date(2025, 3, 31)),
        ([202409, 202412, 202503, 202506, 202509, 202512], 3, date(2025, 12, 31)),
        (["Prior", *range(2021, 2026)], 12, date(2025, 12, 31)),
        (JUNES, 12, date(2026, 6, 30)),
    ],
)
def test_all_the_labels_together_give_the_period(origins, months, valuation):
    for triangle in (rx.Triangle(PAID, origins), by_age(PAID, origins, range(1, 7))):
        calendar = triangle.calendar
        assert (calendar.origin_months, calendar.valuation_date) == (months, valuation)
        assert_array_equal(calendar.ages, months * np.arange(1, 7))
        assert_array_equal(calendar.positions, range(6))
        assert not triangle.warnings


def test_labels_that_may_be_months_or_quarters_are_a_question_when_it_matters():
    values, origins = upper(squares(4)[0]), [202501, 202502, 202503, 202504]
    drawn = rx.mack(by_age(values, origins, range(1, 5))).simulate(10)
    assert "origin_months" in rx.value(drawn).warnings[0]
    for timed in (lambda: rx.value(drawn, discount=0.03), lambda: rx.one_year(drawn)):
        with pytest.raises(Question, match="origin_months=3"):
            timed()
    for ages, options in ((range(1, 5), {"origin_months": 3}), ([3, 6, 9, 12], {})):
        calendar = by_age(values, origins, ages, **options).calendar
        assert calendar.known
        assert calendar.valuation_date == date(2025, 12, 31)


@pytest.mark.parametrize(
    "origins", [FISCAL, [f"FY{y + 1}" for y in YEARS], [f"FY{y}" for y in YEARS]]
)
@pytest.mark.parametrize("options", [{}, {"year_start": 7}])
def test_a_fiscal_year_is_twelve_months_old_at_its_end(origins, options):
    triangle = by_date(PAID, origins, JUNES, **options)
    assert triangle.ages == tuple(AGES)
    assert "from July 2020" in str(triangle.calendar)
    assert triangle.calendar.valuation_date == date(2026, 6, 30)
    assert triangle.calendar.earned.min() == 1


def test_calendar_years_valued_each_june_keep_their_ages():
    assert by_date(PAID, range(2021, 2027), JUNES).ages == tuple(range(6, 78, 12))
    assert by_date(PAID, range(2021, 2027), JUNES, year_start=7).ages == tuple(AGES)


def test_fiscal_years_valued_each_december_are_a_question():
    decembers = [month_end(12 * year + 12) for year in YEARS]
    with pytest.raises(Question, match="year_start") as question:
        by_date(PAID, FISCAL, decembers)
    answer = question.value.answers[0].options
    assert by_date(PAID, FISCAL, decembers, **answer).ages == tuple(range(6, 78, 12))


@pytest.mark.parametrize(
    ("origins", "dates"),
    [
        (FISCAL, range(2021, 2027)),
        (FISCAL, YEARS),
        (FISCAL, FISCAL),
        (YEARS, [f"{year + 1}-01-01" for year in YEARS]),
        (YEARS, [f"{year}-01-01" for year in YEARS]),
    ],
)
def test_a_valuation_may_be_named_for_the_start_or_the_end_of_its_period(origins, dates):
    assert by_date(PAID, origins, dates).ages == tuple(AGES)


def test_fiscal_years_are_cut_at_their_own_ends():
    named_by_end = [f"FY{year + 1}" for year in YEARS]
    for cut in (
        by_date(PAID, FISCAL, JUNES, valuation="2024/25"),
        by_age(PAID, FISCAL, AGES, valuation="2025-06-30"),
        by_age(PAID, named_by_end, AGES, valuation="2025-06-30"),
    ):
        assert (cut.shape, cut.calendar.valuation_date) == ((5, 5), date(2025, 6, 30))


def interim_rows(layout, quarters, incremental=False):
    """Year ends to 2024 and a close so many quarters into 2025, in one of several layouts."""
    ends = [4 * year for year in range(1, 6)] + [20 + quarters]
    cells = {
        (row, end): QUARTERLY[row, end - 4 * row - 1]
        for row in range(6)
        for end in ends
        if end > 4 * row
    }
    if incremental:
        before = dict(zip(ends[1:], ends, strict=False))
        cells = {(r, end): v - cells.get((r, before.get(end)), 0) for (r, end), v in cells.items()}
    heading = {
        "dates": lambda row, end: month_end(12 * 2020 + 3 * end),
        "ages": lambda row, end: 3 * end - 12 * row,
        "next ages": lambda row, end: 12 * (-(-end // 4) - row),
    }[layout.removeprefix("long ")]
    placed = {(2020 + row, heading(row, end)): value for (row, end), value in cells.items()}
    if layout.startswith("long"):
        head = ["Origin", "Age" if "ages" in layout else "Valuation", "Paid"]
        return [head, *([*key, value] for key, value in placed.items())]
    columns = sorted({column for _, column in placed})
    return [["Origin", *columns], *([y, *(placed.get((y, c)) for c in columns)] for y in YEARS)]


@pytest.mark.slow
@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.sampled_from(["dates", "ages", "next ages", "long dates", "long ages"]),
    st.integers(1, 3),
    st.booleans(),
)
def test_an_interim_close_reads_alike_in_every_layout(layout, quarters, incremental):
    day = month_end(12 * 2025 + 3 * quarters)
    options = {"valuation_date": day} if layout == "next ages" else {}
    triangle = read(
        interim_rows(layout, quarters, incremental), cumulative=not incremental, **options
    )
    assert_allclose(triangle.values, np.vstack([upper(QUARTERLY[:5, 3:20:4]), [np.nan] * 5]))
    assert_allclose(triangle.latest, QUARTERLY[range(6), 19 + quarters - 4 * np.arange(6)])
    assert triangle.calendar.valuation_date == day.date()
    assert triangle.calendar.earned[-1] == quarters / 4
    assert not triangle.warnings
    values, ages = triangle.by_age()
    again = rx.Triangle(values, triangle.origins, ages)
    assert_array_equal(again.latest, triangle.latest)
    assert str(again.calendar) == str(triangle.calendar)


@pytest.mark.parametrize("layout", ["dates", "ages", "long ages"])
def test_the_refusal_of_an_interim_close_names_a_cure_that_works(layout):
    rows = interim_rows(layout, 2)
    with pytest.raises(rx.ModelError, match="valuation=2024-12-31"):
        _ = read(rows).latest_index
    earlier = read(rows, valuation="2024-12-31")
    assert_allclose(earlier.values, upper(QUARTERLY[:5, 3:20:4]))
    assert earlier.interim is None
    assert read(rows, valuation="2025-06-30").calendar.stub_months == 6


def test_only_the_last_of_several_interim_valuations_is_used():
    march, june = interim_rows("dates", 1), interim_rows("dates", 2)
    rows = [[*first, second[-1]] for first, second in zip(march, june, strict=True)]
    assert_array_equal(read(rows).latest, read(june).latest)
    with pytest.raises(rx.InputError, match="parts of a period"):
        read(rows, cumulative=False)


def test_an_open_origin_needs_its_interim_amount():
    rows = interim_rows("dates", 2)
    rows[4][-1] = None
    with pytest.raises(rx.InputError, match="Origin 2023 has no amount after the short"):
        read(rows)


def test_a_square_by_date_asks_for_the_valuation():
    square = np.pad(squares(6)[0], ((0, 0), (0, 5)), constant_values=np.nan)
    dates = [month_end(12 * year) for year in range(2021, 2032)]
    with pytest.raises(Question, match="valuation=2025-12-31") as question:
        by_date(square, YEARS, dates)
    assert_allclose(by_date(square, YEARS, dates, **question.value.answers[0].options).values, PAID)


def test_a_valuation_date_must_agree_with_the_labels():
    with pytest.raises(rx.InputError, match="latest diagonal is at 2025-12-31"):
        rx.Triangle(PAID, YEARS, valuation_date="2026-06-30")
    dated = rx.Triangle(PAID, origin_months=3, valuation_date=date(2026, 6, 30))
    assert "quarters from January 2025" in str(dated.calendar)


def test_headings_that_contradict_each_other_are_a_warning():
    assert "one date" in rx.Triangle(PAID, YEARS, range(3, 21, 3)).warnings[0]


def test_a_caption_names_the_basis_and_the_length():
    def calendar(corner):
        return read(
            [[corner, *range(1, 7)], *([at + 1, *row] for at, row in enumerate(PAID.tolist()))]
        ).calendar

    assert calendar("Underwriting quarter").basis == "underwriting"
    assert calendar("Underwriting quarter").origin_months == 3
    assert (calendar("Motor policy claims").basis, calendar("Origin").known) == ("accident", False)


def test_a_data_frames_columns_tell_its_calendar():
    for triangle in (rx.Triangle(PAID, YEARS, range(6, 78, 12)), read(interim_rows("dates", 2))):
        assert str(rx.Triangle(triangle.to_frame()).calendar) == str(triangle.calendar)


def test_an_earlier_triangle_keeps_the_calendar():
    full = rx.Triangle(PAID, origin_months=3, origin_basis="report", valuation_date="2025-12-31")
    earlier = full.keeping(full.calendar.periods <= -4)
    assert earlier.shape == (2, 2)
    assert (earlier.calendar.basis, earlier.calendar.period_months) == ("report", 3)
    assert earlier.calendar.valuation_date == date(2024, 12, 31)


def test_origins_match_however_each_list_spells_its_quarters():
    assert match_origins(["2024Q4", "2025Q1"], [202501, 202404], "the premium") == [1, 0]
    assert match_origins([202404, 202501], ["2024-12-31", "2025-03-31"], "the premium") == [0, 1]


@pytest.mark.parametrize(
    "short", [{"valuation_date": "2025-06-30", "earned": 0.4}, {"last_period_months": 6}]
)
def test_the_short_period_can_be_left_out_as_a_refusal_advises(short):
    with pytest.raises(rx.ModelError, match="valuation=2024-12-31"):
        rx.glm(by_age(PAID, YEARS, AGES, **short))
    earlier = by_age(PAID, YEARS, AGES, valuation="2024-12-31", **short)
    assert_array_equal(earlier.values, upper(PAID[:5, :5]))
    assert earlier.calendar.valuation_date == date(2024, 12, 31)
    assert earlier.calendar.earned.min() == 1


@pytest.mark.parametrize("short", [{"valuation_date": "2025-06-30"}, {"last_period_months": 6}])
def test_a_square_that_is_cut_may_end_in_a_short_period(short):
    june = by_age(squares(6)[0], YEARS, AGES, valuation="2025", **short)
    assert (june.calendar.valuation_date, june.calendar.stub_months) == (date(2025, 6, 30), 6)
