"""Which tables a run takes, on generated workbooks and on particular kinds of evidence."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.reading.detect.captions import meaning
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.reading.vocabulary import phrases
from reservar_xl.reading.weighing.survey import Request, survey
from reservar_xl.study.discovery.adoption import adopt, adopt_from
from tests.support.reading.captioned import HOME, MOTOR, YEARS, book, paid_of, table
from tests.support.reading.messy import WORDS, Claims, Messy, chain_ladder


def outcome(messy):
    """Whether a run goes on unaided. If it does, it must use each line once, and nothing else."""
    try:
        adoption = adopt_from(survey(messy.book(), Request()))
    except rx.Question as question:
        assert 0 < len(question.answers) <= 4
        return False
    assert not messy.has_net
    assert len(adoption.lines) == len(messy.lines)
    for line, claims in zip(adoption.lines, messy.lines, strict=True):
        assert_allclose(line.triangles["paid"].values, claims.paid)
        if "incurred" in line.triangles:
            assert_allclose(line.triangles["incurred"].values, claims.incurred)
        if "premium" in line.figures:
            assert_allclose(line.figures["premium"], claims.premium)
    return True


@pytest.mark.slow
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_a_messy_workbook_is_read_right_or_asked_about(seed):
    outcome(Messy(seed))


@pytest.mark.slow
def test_four_in_five_messy_workbooks_need_no_question():
    assert np.mean([outcome(Messy(seed)) for seed in range(40)]) >= 0.8


@pytest.mark.parametrize("language", WORDS)
def test_captions_in_seven_languages(language):
    said = [meaning(caption) for caption in language.split("|")[:10]]
    assert [said[at] for at in (0, 1, 2, 3, 4, 6, 9)] == [
        *(None, "paid", "incurred", "case", "count", "ratio", "premium")
    ]


def test_the_main_words_are_known_in_every_language():
    for name in ("paid", "incurred", "case", "count", "ratio", "loss_ratio", "premium", "line"):
        assert set(phrases("tables")[name]) == {"en", "fr", "de", "es", "pt", "it", "nl"}


@pytest.mark.parametrize(
    "rows",
    [
        table(None, MOTOR.incurred) + table(None, MOTOR.paid),
        table("A", MOTOR.incurred - MOTOR.paid) + table("B", MOTOR.incurred)
        + table("C", MOTOR.paid),
        table("Paid", MOTOR.incurred) + table("Paid", MOTOR.paid)
        + table("Reserves", MOTOR.incurred - MOTOR.paid),
        table("Loss development factors", MOTOR.paid) + table("Incurred", MOTOR.incurred),
        table("Reported claims", MOTOR.count) + table("Paid", MOTOR.paid)
        + table("Reported amounts", MOTOR.incurred),
        table("Paid", MOTOR.paid[:-1, :-1] + 0 * MOTOR.paid[1:, :-1]) + table("Paid", MOTOR.paid)
        + table("Incurred", MOTOR.incurred),
        table("Paid % of premium", 100 * MOTOR.paid / MOTOR.premium[:, None], Premium=MOTOR.premium)
        + table("Incurred loss ratios", MOTOR.incurred / MOTOR.premium[:, None]),
    ],
)  # fmt: skip
def test_the_figures_settle_what_the_captions_leave_open(rows):
    (line,) = adopt(book(Data=rows), Request()).lines
    for kind, values in (("paid", MOTOR.paid), ("incurred", MOTOR.incurred)):
        assert_allclose(line.triangles[kind].values, values)
        assert_allclose(triangle_in(book(Data=rows), None, None, kind=kind).values, values)
    assert_allclose(triangle_in(book(Data=rows), None, None).values, MOTOR.paid)


STEPS = np.diff(MOTOR.paid, prepend=0)
INDEX = 1.04 ** (7 - np.add.outer(range(8), range(8)))
FUTURE = np.where(np.isnan(MOTOR.paid), np.diff(MOTOR.completed(), prepend=0), np.nan)
SQUARES = MOTOR.paid[:, :-1] * (MOTOR.paid[:, 1:] / MOTOR.paid[:, :-1] - MOTOR.factors()) ** 2


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": table("Paid", MOTOR.paid) + table("Paid", (STEPS * INDEX).cumsum(axis=1))},
        {"Data": table("Paid", MOTOR.paid) + table("Payments", FUTURE)},
        {"Data": table("Count", MOTOR.count) + table(None, (MOTOR.paid / MOTOR.count).round())
         + table(None, MOTOR.paid)},
        {"Data": table(None, MOTOR.paid) + table(None, SQUARES)},
        {"IBNR": table("IBNR calculation", MOTOR.paid)},
        {"Weighted average": table(None, MOTOR.paid), "Simple average": table(None, MOTOR.paid)},
        {"Data": [*table(None, MOTOR.incurred)[:-2], ["Table 1: incurred"], [],
                  *table(None, MOTOR.paid)]},
    ],
)  # fmt: skip
def test_calculations_and_titles_do_not_hide_the_paid_triangle(sheets):
    assert_allclose(paid_of(adopt(book(**sheets), Request())), [MOTOR.paid])


def test_measures_that_take_turns_by_valuation_date_are_read_to_the_last_origin():
    measures = {"Paid": MOTOR.paid, "Incurred": MOTOR.incurred}
    rows = [["Year", "Item", *(f"{year}-12-31" for year in YEARS)]] + [
        [year if name == "Paid" else None, name, *[None] * at, *values[at, : 8 - at]]
        for at, year in enumerate(YEARS)
        for name, values in measures.items()
    ]
    assert_allclose(paid_of(adopt(book(Data=rows), Request())), [MOTOR.paid])


def test_an_annual_statement_numbers_its_columns_and_crosses_out_the_blanks():
    rows = [["Paid"], [None, *range(1, 9)], ["Year", *YEARS]]
    rows += [[year, *["XXX"] * at, *MOTOR.paid[at, : 8 - at]] for at, year in enumerate(YEARS)]
    assert_allclose(paid_of(adopt(book(Data=rows), Request())), [MOTOR.paid])


def test_a_published_development_table_has_its_ages_in_words():
    later = ["One year", *(f"{n} years" for n in ("Two", "Three", "Four", "Five", "Six", "Seven"))]
    ages = ["At end of accident year", *(f"{each} later" for each in later)]
    rows = [["Accident year", *YEARS]]
    for caption, values in (("Payments", MOTOR.paid), ("Incurred claims", MOTOR.incurred)):
        rows += [[caption], *([age, *row] for age, row in zip(ages, values.T, strict=True)), []]
    (line,) = adopt(book(Note=rows), Request()).lines
    assert line.triangles["paid"].origins == tuple(YEARS)
    assert_allclose(line.triangles["incurred"].values, MOTOR.incurred)
    assert_allclose(triangle_in(book(Note=rows), "Note", "A3:I10").values, MOTOR.paid)


def test_lines_of_any_name_add_up_if_each_heads_its_paid_and_incurred_claims():
    cells = book(
        Paid=table("Taxis", MOTOR.paid) + table("Yachts", HOME.paid),
        Incurred=table("Yachts", HOME.incurred) + table("Taxis", MOTOR.incurred),
    )
    taxis, yachts = adopt(cells, Request()).lines
    assert_allclose(taxis.triangles["incurred"].values, MOTOR.incurred)
    assert_allclose(yachts.triangles["paid"].values, HOME.paid)


def test_an_adjusted_triangle_yields_to_the_data_with_a_warning():
    rows = table("Adjusted paid", HOME.paid) + table("Paid", MOTOR.paid)
    adoption = adopt(book(Data=rows), Request())
    assert_allclose(paid_of(adoption), [MOTOR.paid])
    assert "Adjusted paid" in adoption.warnings[0]


def test_a_subtotal_stands_for_its_parts():
    medical = Claims.drawn(np.random.default_rng(6), 8).paid
    lines = {"WC Indemnity": MOTOR.paid, "WC Medical": medical, "WC Total": MOTOR.paid + medical}
    cells = book(**{name: table("Paid", v) for name, v in (lines | {"GL": HOME.paid}).items()})
    assert_allclose(paid_of(adopt(cells, Request())), [MOTOR.paid + medical, HOME.paid])


def test_two_versions_of_a_line_are_never_offered_as_a_sum():
    lines = {"Motor": MOTOR.paid, "Motor (2)": MOTOR.paid * INDEX[:, ::-1], "Home": HOME.paid}
    cells = book(**{name: table("Paid", values.round()) for name, values in lines.items()})
    with pytest.raises(rx.Question) as asked:
        adopt(cells, Request())
    assert {"segment": "all"} not in [each.options for each in asked.value.answers]
    first = adopt(cells, Request().answered(cells, asked.value.answers[0].options))
    assert_allclose(paid_of(first), [MOTOR.paid.round(), HOME.paid.round()])


def test_of_two_copies_the_one_with_more_digits_is_used():
    rows = table("Incremental paid", STEPS.round()) + table(None, (MOTOR.paid / 1000).round(1))
    assert_allclose(paid_of(adopt(book(Data=rows), Request())), [STEPS.round().cumsum(axis=1)])


def test_estimates_of_the_ultimate_are_not_incurred_claims():
    rows = table("Estimate of ultimate claims", MOTOR.incurred) + table("Paid", MOTOR.paid)
    assert list(adopt(book(Data=rows), Request()).lines[0].triangles) == ["paid"]


def test_a_footnote_can_say_what_a_triangle_holds():
    rows = [*table("Losses", MOTOR.incurred)[:-1], ["Note: amounts are paid plus case reserves"]]
    assert "Note: amounts" in triangle_in(book(Data=rows), None, None).notes[1]
    assert triangle_in(book(Data=rows), None, None).kind == "incurred"


def test_link_ratios_between_the_origins_are_passed_over():
    links = (MOTOR.paid[:, 1:] / MOTOR.paid[:, :-1]).round(3)
    caption, heading, *body = table("Paid", MOTOR.paid)[:-2]
    rows = [row for a, b in zip(body, links, strict=True) for row in (a, [None, None, *b])]
    assert_allclose(
        triangle_in(book(Data=[caption, heading, *rows]), None, None).values, MOTOR.paid
    )


def test_the_pages_of_one_triangle_are_not_offered_as_a_choice():
    wide = Claims.drawn(np.random.default_rng(7), 12).paid
    rows = [["Year", *range(12, 145, 12)], *([2013 + at, *row] for at, row in enumerate(wide))]
    pages = [["Paid"], *(row[:7] for row in rows), *[[]] * 5, ["Paid, page 2"]]
    pages += [row[:1] + row[7:] for row in rows[:7]]
    with pytest.raises(rx.InputError, match="goes on here"):
        adopt(book(Data=pages), Request())


def test_a_row_of_prior_years_does_not_dampen_the_factors():
    rows = table("Paid", MOTOR.paid)
    rows.insert(2, ["2016 & prior", *(8 * MOTOR.paid[0, -1] * 1.001 ** np.arange(8))])
    fit = rx.mack(triangle_in(book(Data=rows), None, None))
    assert fit.summary().loc["Total", "reserve"] == pytest.approx(chain_ladder(MOTOR.paid))


def test_a_total_beside_its_lines_is_not_counted_again():
    lines = {"Motor": MOTOR.paid, "Home": HOME.paid, "Company": MOTOR.paid + HOME.paid}
    cells = book(**{name: table("Paid", values) for name, values in lines.items()})
    assert_allclose(paid_of(adopt(cells, Request())), [MOTOR.paid, HOME.paid])
    assert_allclose(triangle_in(cells, None, None).values, MOTOR.paid + HOME.paid)
    assert adopt(cells, Request()).warnings == []


def test_parts_that_are_not_lines_give_their_total():
    parts = {"Paid loss": MOTOR.paid, "Paid expense": HOME.paid, "Paid": MOTOR.paid + HOME.paid}
    rows = [row for caption, values in parts.items() for row in table(caption, values)]
    assert_allclose(paid_of(adopt(book(Data=rows), Request())), [MOTOR.paid + HOME.paid])
