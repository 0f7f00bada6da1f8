"""What a listing's amounts mean: movements, balances, snapshots, recoveries and currencies."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from reservar_xl.core.errors import InputError, Question
from tests.support.reading.claims import (
    END,
    KEYS,
    balances,
    expected,
    made,
    movements,
    running,
    snapshots,
    typed,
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


def test_totals_to_date_are_never_added_up_unasked():
    rows = headed(without(running(CLAIMS), "Incurred"), Paid_to_date="Paid")
    with pytest.raises(Question, match="must not be added up") as doubt:
        made(rows)
    same(made(rows, **doubt.value.answers[0].options).paid, PAID)
    by_year = [["AY", "Calendar year", "Paid"]]
    by_year += [[row[3].year, row[5].year, row[6]] for row in snapshots(CLAIMS, 12)[1:]]
    with pytest.raises(Question):
        made(by_year)
    same(made(by_year, cumulative="yes").paid, PAID)


def test_snapshots_show_only_their_own_dates():
    head, *rows = snapshots(CLAIMS, 12)
    late = made([head, *(row for row in rows if row[5].year >= 2022)]).paid
    same(late, np.where(np.add(*np.indices(PAID.shape)) < 3, np.nan, PAID))
    next_day = [[*row[:5], row[5] + timedelta(1), *row[6:]] for row in rows]
    same(made([head, *next_day]).paid, PAID)
    with pytest.raises(InputError, match="only to periods of 12 months"):
        made([head, *rows], period="quarter")
    assert made([head, *(row for row in rows if row[5] == END)]).paid is None


def test_a_loss_run_gives_counts_and_no_amounts():
    rows = [[*KEYS, "Date closed", "Paid", "Outstanding"]]
    rows += [
        [c.number, c.line, c.written, c.accident, c.report, c.closed, *c.at(END)] for c in CLAIMS
    ]
    result = made(rows)
    assert (result.paid, result.incurred) == (None, None)
    same(result.open, expected(CLAIMS, "open"))
    assert "No column says when" in said(result)


def test_todays_reserve_on_every_row_is_not_a_history():
    head, *rows = balances(CLAIMS)
    latest = {c.number: c.at(END)[1] for c in CLAIMS}
    result = made([head, *([*row[:-1], latest[row[0]]] for row in rows)])
    assert result.incurred is None
    assert f"{sum(latest.values()):,.2f} in all" in said(result)


def test_balances_without_claim_numbers_are_not_added_up():
    assert made(without(balances(CLAIMS), "Claim no")).incurred is None
    same(made(without(movements(CLAIMS), "Claim no")).incurred, INCURRED)


def test_reserve_entries_that_payments_use_up():
    head, *rows = movements(CLAIMS)
    same(made([head, *([*row[:-1], row[-1] + row[-2]] for row in rows)]).incurred, INCURRED)


def test_each_cover_of_a_claim_has_its_own_balance():
    other = [replace(c, events=tuple((d, 2 * p, 2 * r) for d, p, r in c.events)) for c in CLAIMS]
    rows = [[*balances(CLAIMS)[0], "Coverage"]]
    rows += [
        [*row, cover] for cover, own in (("BI", CLAIMS), ("PD", other)) for row in balances(own)[1:]
    ]
    result = made(rows)
    same(result.incurred, 3 * INCURRED)
    same(result.reported, expected(CLAIMS, "reported"))
    one_balance = [rows[0], *([*row, "AB"[at % 2]] for at, row in enumerate(balances(CLAIMS)[1:]))]
    same(made(one_balance).incurred, INCURRED)


def test_claim_numbers_that_start_again_each_year():
    renumbered = [replace(c, number=f"K{at % 20}") for at, c in enumerate(CLAIMS)]
    same(made(balances(renumbered)).incurred, INCURRED)


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_recoveries(sign):
    head, *rows = balances(CLAIMS)
    rows = [[*head, "Salvage"], *([*row, sign * row[6] / 10] for row in rows)]
    result = made(rows)
    same(result.paid, 0.9 * PAID)
    same(result.incurred, INCURRED - 0.1 * PAID)
    assert items(result)["Recoveries"].paid == pytest.approx(-TOTAL / 10)
    same(made(rows, recoveries="ignore").paid, PAID)


def test_several_columns_of_payments():
    def split(*headings, shares):
        rows = ([a, p, *(paid * each for each in shares)] for a, p, paid in PAYMENTS[1:])
        return [[*PAYMENTS[0][:2], *headings], *rows]

    same(made(split("Indemnity paid", "Expense paid", shares=(0.8, 0.2))).paid, PAID)
    same(made(split("Paid A", "Paid B", "Paid", shares=(0.8, 0.2, 1))).paid, PAID)
    same(made(split("Paid", "Paid to date", "Ceded paid", shares=(1, 3, 0.5))).paid, PAID)
    both = split("Gross paid", "Net paid", shares=(1, 0.7))
    with pytest.raises(Question) as doubt:
        made(both)
    same(made(both, **doubt.value.answers[1].options).paid, 0.7 * PAID)


def test_an_unknown_type_of_row_is_asked():
    head, *rows = typed(CLAIMS)
    rows = [head, *([*row[:6], row[6].replace("Reserve", "ZZ"), row[7]] for row in rows)]
    with pytest.raises(Question, match="'ZZ'") as doubt:
        made(rows)
    same(made(rows, **doubt.value.answers[1].options).incurred, INCURRED)


def test_currencies_are_not_added_up():
    rows = [
        [*PAYMENTS[0], "Currency"],
        *([*row, c] for row in PAYMENTS[1:] for c in ("EUR", "USD")),
    ]
    with pytest.raises(Question) as doubt:
        made(rows)
    result = made(rows, **doubt.value.answers[0].options)
    same(result.paid, PAID)
    assert items(result)["Not among the rows chosen"].paid == pytest.approx(-TOTAL)
    same(made(rows, segment="usd").paid, PAID)
