"""Listings in every form give the triangles that brute force does, or say why they cannot."""

import json
import random
from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reservar_xl.core.errors import InputError, Question
from reservar_xl.reading.listings.api import triangles
from tests.support.reading.claims import (
    END,
    FORMS,
    balances,
    expected,
    made,
    simulated,
)
from tests.support.reading.listed import (
    CLAIMS,
    INCURRED,
    PAID,
    PAYMENTS,
    TOTAL,
    headed,
    items,
    said,
    same,
    without,
)
from tests.support.shared import shared_file

PERIODS = {"year": 12, "half_year": 6, "quarter": 3}


@pytest.mark.slow
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(0, 999),
    st.sampled_from(sorted(FORMS)),
    st.sampled_from(sorted(PERIODS)),
    st.sampled_from([1, 4, 7, 10]),
    st.sampled_from(["accident", "underwriting", "report"]),
    st.sampled_from([END, date(2024, 6, 30), date(2023, 3, 31)]),
    st.sampled_from([None, 2500]),
)
def test_any_listing_under_any_choices(seed, form, period, start, basis, valuation, cap):
    claims = simulated(seed, 50)
    head, *rows = FORMS[form](claims)
    random.Random(seed).shuffle(rows)
    options = {"period": period, "year_start": start, "origin_basis": basis, "cap": cap}
    result = made([head, *rows], valuation=valuation, **options)
    assert list(result.triangles) == ["paid", "incurred", "reported", "closed", "open"]
    for name, triangle in result.triangles.items():
        right = expected(claims, name, PERIODS[period], start, basis, valuation, cap or np.inf)
        if form == "snapshots":  # nothing is known before the first of them
            right[np.isnan(triangle.values) & (right == 0)] = np.nan
        same(triangle, right)
        assert triangle.calendar.valuation_date == valuation
    assert (items(result)["Difference"].paid, items(result)["Difference"].incurred) == (0, 0)
    assert result.reconciliation[0].paid == pytest.approx(sum(c.at(END)[0] for c in claims))
    assert sum(each.paid.latest.sum() for each in result.segments.values()) == pytest.approx(
        result.paid.latest.sum()
    )


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("form", FORMS)
def test_no_option_is_needed_and_no_doubt_is_raised(form):
    result = made(FORMS[form](CLAIMS))
    assert (result.valuation, result.warnings) == (END, ())
    same(result.incurred, INCURRED)
    same(result.segments["Motor"].paid, expected([c for c in CLAIMS if c.line == "Motor"], "paid"))


@pytest.mark.data
@pytest.mark.parametrize("line", ["all", "Auto", "Home"])
def test_prism(line):
    case = json.loads(shared_file("reference/review/prism.json").read_text())["cases"][line]["own"]
    result = triangles(shared_file("reference/review/prism_transactions.csv"), segment=line)
    for name, key in (("paid", "paid"), ("closed", "closed_count"), ("reported", "reported_count")):
        assert_allclose(result.triangles[name].values, np.array(case[key], dtype=float), rtol=1e-9)
    due = items(result)["To be in the triangles"]
    assert (due.rows, due.paid) == (case["rows"], pytest.approx(case["total_paid"], rel=1e-9))


@pytest.mark.parametrize(
    "headings",
    [
        "N° sinistre|Branche|Date d'effet|Date de survenance|Date de déclaration|Date du mouvement"
        "|Règlements|Provision",
        "Schadennummer|Sparte|Versicherungsbeginn|Schadentag|Meldedatum|Buchungsdatum|Zahlung"
        "|Schadenreserve",
        "Nº siniestro|Ramo|Fecha de suscripción|Fecha de ocurrencia|Fecha de aviso|Fecha de pago"
        "|Importe pagado|Reserva pendiente",
        "Número do sinistro|Ramo|Data de subscrição|Data do sinistro|Data de aviso"
        "|Data de pagamento|Valor pago|Provisão",
        "Numero sinistro|Ramo|Data decorrenza|Data accadimento|Data denuncia|Data movimento"
        "|Pagato|Riserva",
        "Schadenummer|Branche|Ingangsdatum|Schadedatum|Meldingsdatum|Boekdatum|Betaald|Reserve",
        "CLM_NBR|LOB|POL_EFF_DT|LOSS_DT|RPT_DT|TRANS_DT|PD_AMT|OS_AMT",
        "ClaimID|LineOfBusiness|UWDate|AccidentDate|NotificationDate|PaymentDate|Payment|CaseOS",
    ],
)
def test_headings(headings):
    result = made([headings.split("|"), *balances(CLAIMS)[1:]])
    same(result.incurred, INCURRED)
    same(result.open, expected(CLAIMS, "open"))
    assert (sorted(result.segments), result.warnings) == (["Motor", "Property"], ())


@pytest.mark.parametrize(
    "written",
    [
        *(
            lambda day, form=form: day.strftime(form)
            for form in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d%b%Y", "%b %d, %Y", "%Y%m%d")
        ),
        lambda day: f"{day}T14:05:00Z",
        lambda day: f"{day:%d-%b-%y} 9:30 AM",
        lambda day: (day - date(1899, 12, 30)).days + 0.5,
        lambda day: day.year * 100 + day.month,
        lambda day: f"{day:%Y-%m}",
        lambda day: f"{day.year}Q{(day.month + 2) // 3}",
        lambda day: day.year,
    ],
)
def test_dates_and_periods_as_they_are_written(written):
    rows = [PAYMENTS[0], *([written(a), written(b), paid] for a, b, paid in PAYMENTS[1:])]
    same(made(rows, period="year").paid, PAID)


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        (["AY", "Lag"], lambda a, p: [a.year, p.year - a.year]),
        (["AY", "Development year"], lambda a, p: [a.year, p.year - a.year + 1]),
        (["AY", "Age"], lambda a, p: [a.year, 12 * (p.year - a.year + 1)]),
        (["Loss date", "Delay in days"], lambda a, p: [a, (p - a).days]),
        (["Loss date", "Lag months"], lambda a, p: [a, 12 * (p.year - a.year) + p.month - a.month]),
        (["Origin", "Payment period"], lambda a, p: [a.year - 2018, p.year - 2018]),
        (
            ["Accident year", "Accident month", "Payment year", "Payment month"],
            lambda a, p: [a.year, a.month, p.year, f"{p:%b}"],
        ),
        (["First", "Second"], lambda a, p: [a, p]),
    ],
)
def test_lags_and_parts_of_years(headings, columns):
    rows = [[*headings, "Amount"], *([*columns(a, p), paid] for a, p, paid in PAYMENTS[1:])]
    same(made(rows).paid, PAID)


def test_an_unclear_order_of_day_and_month_is_asked():
    rows = [PAYMENTS[0], *([f"0{n}/02/2020", f"0{n + 1}/03/2021", 10 * n] for n in range(3, 9))]
    with pytest.raises(Question) as doubt:
        made(rows)
    assert [each.options for each in doubt.value.answers] == [
        {"dates": "day_first"},
        {"dates": "month_first"},
    ]
    assert made(rows, dates="day_first", period="month").paid.origins == ("2020M02",)
    with pytest.raises(InputError, match=r"S!A9: .*different orders"):
        made([*rows, ["13/02/2020", "14/03/2021", 1], ["02/13/2020", "03/14/2021", 1]])


def test_faulty_rows_are_counted_named_and_reconciled():
    faulty = [
        [None, date(2021, 5, 5), 100],
        [date(2021, 5, 5), "31/02/2021", 20],
        [date(2021, 5, 5), date(2021, 5, 4), 3],
        [date(1900, 1, 1), date(2021, 5, 5), 4000],
    ]
    result = made([PAYMENTS[0], *faulty, *PAYMENTS[1:], [], ["Grand total", None, TOTAL + 4123]])
    same(result.paid, PAID)
    left_out = [(each.rows, each.paid, each.named) for each in result.reconciliation[1:4]]
    assert left_out == [(-2, -4100, (2, 5)), (-1, -20, (3,)), (-1, -3, (4,))]
    assert result.reconciliation[0].paid == pytest.approx(TOTAL + 4123)
    assert len(result.paid.warnings) == 3
    assert "2 rows with 4,100.00 paid (rows 2, 5)" in result.warnings[0]
    assert "own total agrees" in said(result)


def test_totals_are_never_added_in():
    rows = [*PAYMENTS[:50], ["2019 Total", None, 5e4], *PAYMENTS[50:], [None, None, TOTAL]]
    result = made(rows)
    assert result.reconciliation[0].paid == pytest.approx(TOTAL)
    assert result.warnings == ()
    assert "Check that it is complete" in said(made([*PAYMENTS, ["Total", None, TOTAL + 900]]))


def test_an_amount_that_is_no_number_names_its_cell():
    with pytest.raises(InputError, match="S!C4: 'tbc' is not a number"):
        made([*PAYMENTS[:3], [*PAYMENTS[3][:2], "tbc"], *PAYMENTS[4:]])


def test_a_mistyped_year_does_not_move_the_valuation():
    rows = [*PAYMENTS, [date(2024, 3, 1), date(2042, 3, 9), 50]]
    with pytest.raises(Question, match=f"row {len(rows)}") as doubt:
        made(rows)
    same(made(rows, **doubt.value.answers[0].options).paid, PAID)


def test_a_listing_that_ends_in_june_is_valued_in_june():
    june = date(2024, 6, 30)
    claims = simulated(2, 600, june)
    paid = made(balances(claims)).paid
    assert (paid.ages[:2], paid.calendar.valuation_date) == ((6, 18), june)
    same(paid, expected(claims, "paid", valuation=june))


def test_years_developed_by_quarter():
    paid = made(PAYMENTS, age_period="quarter").paid
    assert paid.ages[:2] == (3, 6)
    assert_allclose(paid.values[:, 3::4], PAID)


def test_columns_can_be_named():
    rows = [["B", "A", "Z", "Y"], *([p, a, paid, 7] for a, p, paid in PAYMENTS[1:])]
    same(made(rows, columns={"accident": "A", "transaction": "B", "paid": "Z"}).paid, PAID)
    with pytest.raises(InputError, match="There is no column 'Q'"):
        made(rows, columns="paid:Q")


def test_doubts_that_are_warnings():
    head, *rows = balances(CLAIMS)
    twice = next(row for row in rows if row[6])
    assert f"repeated in row {len(rows) + 2}" in said(made([head, *rows, twice]))
    assert "earlier payments are missing" in said(
        made(
            [PAYMENTS[0], *(row for row in PAYMENTS[1:] if row[1].year > 2021)], first_origin="all"
        )
    )

    def opened_in_the_wrong_locale(day):
        return datetime(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"

    swapped = [[opened_in_the_wrong_locale(a), p, paid] for a, p, paid in PAYMENTS[1:]]
    assert "swapped days and months" in said(made([PAYMENTS[0], *swapped]))


def test_claim_numbers_are_known_by_their_entries():
    same(made(headed(balances(CLAIMS), Claim_no="Ref")).incurred, INCURRED)


def test_details_given_on_a_claims_first_row_only():
    head, *rows = balances(CLAIMS)
    rows = [[None] * 5 + row[5:] if row[4] != row[5] else row for row in rows]
    result = made([head, *rows])
    same(result.incurred, INCURRED)
    assert result.warnings == ()


def test_other_numbers_are_not_amounts_and_a_dated_total_is_no_claim():
    head, *rows = without(balances(CLAIMS), "Case reserve")
    extras = ["Payment id", "Age", "Deductible", "Premium", "Type"]
    kinds = ["Partial payment", "Final", "Legal fees"]
    rows = [[*row, at, 30 + at % 30, 500, 900, kinds[at % 3]] for at, row in enumerate(rows)]
    total = ["Total", None, END, END, END, END, TOTAL]
    same(made([[*head[:-1], "Amount", *extras], *rows, total]).paid, PAID)


def test_a_listing_goes_on_past_a_section_title_or_a_page_break():
    breaks = [[], ["Office:", "Leeds"]], [[], ["Page 2"], PAYMENTS[0]]
    same(
        made([*PAYMENTS[:90], *breaks[0], *PAYMENTS[90:200], *breaks[1], *PAYMENTS[200:]]).paid,
        PAID,
    )
