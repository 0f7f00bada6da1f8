"""Extracts as claims systems give them: cut short, cut in parts, signed, voided and restated."""

import json
import shlex
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.cli import main
from reservar_xl.core.errors import InputError, Question
from tests.support.reading.claims import END, balances, expected, made, simulated, write_csv

CLAIMS = simulated(count=300)
PAID = expected(CLAIMS, "paid")
HEAD = ["Claim", "Loss date", "Payment date", "Amount"]
ROWS = [[c.number, c.accident, day, paid] for c in CLAIMS for day, paid, _ in c.events if paid]
SOME = ROWS[::9]


def same(triangle, values):
    assert_allclose(triangle.values, values, atol=1e-6)


def answers(rows, match):
    with pytest.raises(Question, match=match) as asked:
        made(rows)
    return [made(rows, **each.options) for each in asked.value.answers]


def workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [HEAD, *rows]:
            sheet.append(row)
    book.save(path)
    return str(path)


@pytest.mark.parametrize("year", [2020, 2022])
@pytest.mark.parametrize("form", ["dates", "years", "no claims", "backdated"])
def test_an_extract_that_starts_late_offers_the_whole_origins(year, form):
    rows = [HEAD, *(row for row in ROWS if row[2].year >= year)]
    if form == "years":
        rows[0] = ["Claim", "Accident year", "Payment year", "Amount"]
        rows[1:] = [[c, a.year, t.year, paid] for c, a, t, paid in rows[1:]]
    if form in ("no claims", "backdated"):
        rows = [row[1:] for row in rows] + [ROWS[0][1:]] * (form == "backdated")
    whole, every = answers(rows, "earlier payments")
    same(whole.paid, PAID[year - 2019 :, : 2025 - year])
    older = sum(row[-1] for row in rows[1:] if getattr(row[-3], "year", row[-3]) < year)
    items = {each.item: each.paid for each in whole.reconciliation}
    assert items["Before the first origin"] == pytest.approx(-older)
    assert items["Difference"] == 0
    assert every.paid.origins[0] == 2019


def test_the_first_whole_origin_follows_the_year_start():
    whole = made([HEAD, *ROWS], first_origin=2021, year_start=7)
    same(whole.paid, expected(CLAIMS, "paid", start=7)[3:, :4])


@pytest.mark.parametrize("seed", range(12))
def test_a_whole_history_is_not_taken_for_a_late_start(seed):
    claims = simulated(seed, count=400)
    rows = [[c.number, c.accident, day, paid] for c in claims for day, paid, _ in c.events if paid]
    assert made([HEAD, *rows], valuation="2024").paid.origins[0] == 2019


@pytest.mark.parametrize(
    ("heading", "debit", "credit"),
    [("Dr/Cr", "DR", "CR"), ("S/H", "S", "H"), ("Sens", "C", "D"), ("Sign", "+", "-")],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_credits_are_taken_off_once(heading, debit, credit, sign):
    rows = [[*row, debit] for row in ROWS + SOME] + [[*r[:3], sign * r[3], credit] for r in SOME]
    same(made([[*HEAD, heading], *rows]).paid, PAID)


def test_letters_under_another_heading_are_not_signs():
    rows = [[*row, "CD"[at % 2]] for at, row in enumerate(ROWS)]
    same(made([[*HEAD, "Office"], *rows]).paid, PAID)


def test_debits_and_credits_in_two_columns():
    rows = [[*row, None] for row in ROWS + SOME] + [[*row[:3], None, row[3]] for row in SOME]
    same(made([[*HEAD[:3], "Debit", "Credit"], *rows]).paid, PAID)


def test_both_sides_of_a_ledger_are_a_question():
    rows = [[*row, side] for row in ROWS for side in ("Debit", "Credit")]
    same(answers([[*HEAD, "Side"], *rows], "cancel")[0].paid, PAID)


@pytest.mark.parametrize(
    ("heading", "sound", "void"),
    [
        ("Status", "Cleared", "Voided"),
        ("Statut", None, "Annulé"),
        ("Storno", None, "X"),
        ("Void flag", 0, 1),
        ("Voided", False, True),
        ("Type", "Payment", "Void payment"),
    ],
)
def test_void_payments_are_a_question(heading, sound, void):
    rows = [[*row, sound] for row in ROWS] + [[*row[:3], 50, void] for row in SOME]
    without, within = answers([[*HEAD, heading], *rows], f"marks {len(SOME)} payments")
    same(without.paid, PAID)
    assert within.paid.latest.sum() == pytest.approx(sum(row[3] for row in rows))


@pytest.mark.parametrize("first", ["Cleared", "Voided"])
def test_void_rows_that_reverse_a_payment_are_kept(first):
    rows = [[*row, "Cleared"] for row in ROWS] + [[*row[:3], 50, first] for row in SOME]
    rows += [[*row[:3], -50, "Voided"] for row in SOME]
    same(made([[*HEAD, "Status"], *rows]).paid, PAID)


def on_one_day(claim):
    """The claim with its last two events on one date."""
    if len(claim.events) < 3:
        return claim
    *first, (_, paid, case), last = claim.events
    return replace(claim, events=(*first, (last[0], paid, case), last))


@pytest.mark.parametrize("heading", ["Transaction date", "Date comptable"])
@pytest.mark.parametrize("order", ["oldest first", "reversed", "sorted", "sorted and reversed"])
def test_the_last_balance_of_a_day_stands(heading, order):
    claims = [on_one_day(each) for each in CLAIMS]
    head, *rows = balances(claims)
    rows = rows[::-1] if "reversed" in order else rows
    rows = sorted(rows, key=lambda row: row[5], reverse=True) if "sorted" in order else rows
    same(made([[*head[:5], heading, *head[6:]], *rows]).incurred, expected(claims, "incurred"))


@pytest.mark.parametrize("heading", ["Claim total paid", "Paid to date", "Paid", "Claim total"])
def test_a_total_on_each_row_of_a_claim_is_not_the_payments(heading):
    totals = {each.number: each.at(END)[0] for each in CLAIMS}
    same(made([[*HEAD, heading], *([*row, totals[row[0]]] for row in ROWS)]).paid, PAID)


def test_a_total_on_each_row_is_refused_if_it_is_all_there_is():
    totals = {each.number: each.at(END)[0] for each in CLAIMS}
    with pytest.raises(InputError, match="same on every row of a claim"):
        made([[*HEAD[:3], "Paid to date"], *([*row[:3], totals[row[0]]] for row in ROWS)])


def in_currencies(original, converted):
    rates = [("EUR", 1), ("EUR", 1), ("DKK", 7.46)]
    rows = [[*r[:3], r[3] * rates[n % 3][1], rates[n % 3][0], r[3]] for n, r in enumerate(ROWS)]
    return [[*HEAD[:3], original, "Currency", converted], *rows]


@pytest.mark.parametrize(
    "headings", [("Amount", "Amount EUR"), ("Paid", "Amount in base currency"), ("Paid", "Paid €")]
)
def test_a_converted_column_is_used(headings):
    same(made(in_currencies(*headings)).paid, PAID)


def test_a_converted_column_with_no_telling_heading_is_an_answer():
    same(answers(in_currencies("Paid OC", "Paid LC"), "More than one column")[0].paid, PAID)


def test_a_reserve_that_is_not_converted_keeps_the_currencies_apart():
    head, *rows = in_currencies("Paid", "Paid EUR")
    rows = [[*head, "Reserve movement"], *([*row, row[3]] for row in rows)]
    with pytest.raises(Question):
        made(rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Old system": [r for r in ROWS if r[2].year < 2022],
            "New system": [r for r in ROWS if r[2].year >= 2022],
        },
        {f"AY {year}": [r for r in ROWS if r[1].year == year] for year in range(2019, 2025)},
        {"Sheet1": ROWS[::2], "Sheet2": ROWS[1::2]},
    ],
)
def test_the_parts_of_a_listing_are_refused(sheets, tmp_path, capsys):
    path = workbook(tmp_path / "parts.xlsx", sheets)
    for command in ("run", "fit", "triangles"):
        with pytest.raises(SystemExit):
            main([command, path])
        said = capsys.readouterr().err
        assert "parts of one listing" in said
        assert "Run one of these" not in said


@pytest.mark.slow
def test_lines_on_sheets_are_answers_of_the_command(tmp_path, capsys):
    lines = {name: [c for c in CLAIMS if c.line == name] for name in ("Motor", "Property")}
    numbers = {name: {each.number for each in claims} for name, claims in lines.items()}
    sheets = {name: [row for row in ROWS if row[0] in numbers[name]] for name in lines}
    with pytest.raises(SystemExit):
        main(["triangles", workbook(tmp_path / "lines.xlsx", sheets), "--json"])
    with pytest.raises(SystemExit) as ended:
        main(shlex.split(capsys.readouterr().err.splitlines()[-1])[1:])
    assert not ended.value.code
    paid = np.array(json.loads(capsys.readouterr().out)["paid"], dtype=float)
    assert_allclose(paid, expected(lines["Property"], "paid"))


def test_a_few_days_of_a_new_month_are_a_question():
    later = [[*row[:2], END + timedelta(1 + at % 6), 10] for at, row in enumerate(ROWS[-30:])]
    same(answers([HEAD, *ROWS, *later], "most of that month")[0].paid, PAID)


def test_a_valuation_after_the_last_rows_is_warned_of():
    assert "well after the last row" in made([HEAD, *ROWS], valuation="2025-03-31").warnings[0]
    assert not made([HEAD, *ROWS], valuation="2024-12-31").warnings


def cells(year, scale=1):
    known = [(i, j) for i in range(6) for j in range(6) if 2019 + i + j <= year]
    return [[2019 + i, j + 1, scale * PAID[i, j], date(year, 12, 31)] for i, j in known]


@pytest.mark.parametrize("restated", [1, 0.9])
def test_of_two_extracts_of_a_long_table_the_later_is_read(restated, tmp_path):
    rows = [["AY", "Lag", "Paid", "Extract date"], *cells(2023, restated), *cells(2024)]
    paid = rx.read_triangle(write_csv(tmp_path / "a.csv", rows, number=str))
    same(paid, PAID)
    assert "leaves out 15 rows" in " ".join(paid.warnings)


def test_copied_rows_of_a_long_table_are_to_be_deleted(tmp_path):
    rows = [["AY", "Lag", "Paid", "Extract date"], *cells(2024), *cells(2024)[3:5]]
    with pytest.raises(InputError, match=r"also in row 5, with the same figures\. Delete"):
        rx.read_triangle(write_csv(tmp_path / "a.csv", rows, number=str))


def by_year(claim):
    totals = [claim.at(date(year, 12, 31))[0] for year in range(2018, 2025)]
    return np.diff(totals).round(2).tolist()


@pytest.mark.parametrize("cumulative", [False, True])
def test_a_column_of_payments_for_each_year(cumulative):
    head = ["Claim", "Loss date", *(f"Paid {year}" for year in range(2019, 2025)), "Total paid"]
    form = np.cumsum if cumulative else list
    rows = [[c.number, c.accident, *form(by_year(c)), c.at(END)[0]] for c in CLAIMS]
    same(made([head, *rows]).paid, PAID)
    rows[4][5] = "see file"
    with pytest.raises(InputError, match="S!F6"):
        made([head, *rows])


def test_a_column_of_payments_for_each_lag(tmp_path):
    copies = 3  # more rows than a triangle may have origins
    rows = [
        [c.accident.year, 40 + at % 30, *[*by_year(c)[c.accident.year - 2019 :], *[0] * 5][:6]]
        for at, c in enumerate(CLAIMS * copies)
    ]
    head = ["ClNr", "AY", "age", *(f"Pay{lag:02}" for lag in range(6))]
    path = write_csv(tmp_path / "a.csv", [head, *([n, *r] for n, r in enumerate(rows))], number=str)
    assert_allclose(rx.triangles(path).paid.values, copies * PAID)


def test_a_new_account_may_be_slow_to_make_its_first_payments():
    claims = simulated(count=4000)[:700]
    rows = [
        [c.number, c.accident, max(day, date(2019, 4, 1))] for c in claims for day, *_ in c.events
    ]
    whole = made([HEAD, *([*row, 10] for row in rows)], valuation="all", cumulative="no")
    assert whole.paid.latest.sum() == 10 * len(rows)


def test_the_first_note_says_that_claims_are_capped():
    assert "capped at 2,500 a claim" in made([HEAD, *ROWS], cap=2500).notes[0]
