"""Unallocated expenses, against Friedland (2010), chapter 17."""

import csv
import json

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from tests.support.books import EXAMPLES, reservar
from tests.support.shared import reference_cases, shared_file

HISTORY = {
    "paid_ulae": [14352, 15321, 16870, 17112, 17331],
    "paid": [333000, 358000, 334000, 347000, 391000],
    "incurred": [535213, 492265, 435985, 432966, 475300],
}
QUICK = {"sims": 200, "diagnostics": False}
STUDY = EXAMPLES / "study.xlsx"


@pytest.mark.parametrize(
    ("method", "ratio", "ratios", "unpaid", "on_pure"),
    [
        ("classical", 0.045, [0.043, 0.043, 0.051, 0.049, 0.044], 27787.5, 21105),
        ("kittel", 0.04, [0.033, 0.036, 0.044, 0.044, 0.04], 24700, 18760),
    ],
)
def test_friedlands_exhibits(method, ratio, ratios, unpaid, on_pure):
    found = rx.ulae(603000, 316000, ratio=ratio, method=method, **HISTORY)
    assert (found.ratios.round(3).tolist(), found.unpaid) == (ratios, pytest.approx(unpaid))
    assert rx.ulae(603000, 316000, ratio=ratio, pure_ibnr=19000).unpaid == pytest.approx(on_pure)


def test_the_ratio_defaults_to_that_of_the_totals():
    assert rx.ulae(1, 1, **HISTORY).ratio == pytest.approx(80986 / 1763000)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"ratio": 5}, "from 0 to 0.99"),
        ({}, "needs a 'ratio'"),
        ({"paid_ulae": [1, 2], "paid": [10]}, "'paid' needs a figure for each"),
        ({"paid_ulae": 1, "paid": 10, "method": "kittel"}, "'incurred' needs"),
        ({"ratio": 0.05, "pure_ibnr": 5000}, "same units"),
    ],
)
def test_bad_input_is_refused(options, said):
    with pytest.raises(rx.InputError, match=said):
        rx.ulae(600, 300, **options)


@pytest.mark.slow
def test_a_study_shows_the_line_at_every_door(tmp_path, capsys):
    plain = rx.run(STUDY, **QUICK)
    data = {each.triangle.kind: each.triangle for each in plain.models.values() if each.triangle}
    case = data["incurred"].latest.sum() - data["paid"].latest.sum()
    steps = np.fliplr(data["paid"].increments)
    expected = 900 / (steps.trace() + steps.trace(1)) * (plain.outcome.selected.sum() - case / 2)
    found = rx.run(STUDY, ulae_paid=[400, 500], **QUICK)
    assert (plain.ulae, found.ulae["ULAE"].unpaid) == ({}, pytest.approx(expected))
    assert found.total.tolist() == plain.total.tolist()

    out = tmp_path / "out.xlsx"
    command = "run", STUDY, "-o", out, "--set", "sims=200; diagnostics=no; ulae_paid=400, 500"
    assert "not in the mean" in reservar(capsys, *command)[1]
    printed = json.loads(reservar(capsys, *command, "--json")[1])
    assert printed["ulae"]["unpaid_ulae"] == pytest.approx([expected])
    book = openpyxl.load_workbook(out)
    ((sheet, cell),) = book.defined_names["RV_ULAE"].destinations
    assert (sheet, book[sheet][cell].value) == ("RV Summary", pytest.approx(expected))
    with pytest.raises(rx.InputError, match="used only when ULAE is estimated"):
        rx.run(STUDY, ulae_method="kittel", **QUICK)


@pytest.mark.slow
def test_a_company_adds_its_segments(tmp_path):
    book = openpyxl.load_workbook(EXAMPLES / "portfolio.xlsx")
    rows = [row for sheet in book for row in sheet.iter_rows() if row[0].value == "ulae_ratio"]
    if not rows:
        rows = [row for sheet in book for row in sheet.iter_rows() if row[0].value == "rank_by"]
    for row in rows[1:]:
        row[0].value, row[1].value = "ulae_ratio", 0.05
    book.save(path := tmp_path / "book.xlsx")
    found = rx.run(path, sims=200)
    assert not found.ulae
    assert "ULAE is not given for the company" in " ".join(found.warnings)

    rows[0][0].value, rows[0][1].value = "ulae_ratio", 0.1
    book.save(path)
    found = rx.run(path, sims=200)
    assert [each.ratio for each in found.ulae.values()] == [0.1] + [0.05] * (len(rows) - 1)
    saved = openpyxl.load_workbook(found.save())
    ((sheet, cell),) = saved.defined_names["RV_ULAE"].destinations
    assert saved[sheet][cell].value == pytest.approx(sum(e.unpaid for e in found.ulae.values()))


@pytest.mark.parametrize(("key", "case"), reference_cases("review/ulae"))
def test_the_reference_file(key, case):
    with shared_file(f"reference/review/{case['data']}").open() as file:
        headings, *rows = csv.reader(file)
    data = dict(zip(headings, np.array(rows, dtype=float).T, strict=True))
    given, printed, method = case["settings"], case["printed"], key.partition("/")[2]
    if key.startswith("pqr"):
        names = "paid_ulae", "paid", "ultimate_on_claims_reported", "accident_year_ultimate"
        terms = {"ratio": given["selected_ratio"], "share_on_opening": given["share_on_opening"]}
        found = rx.conger_nolibos(*(data[name].sum() for name in names), **terms)
        expected = {name: printed.get(name, printed["total_basis"]) for name in found}
        assert found == pytest.approx(expected, abs=0.5)
        return
    terms = {name: data[name] for name in HISTORY} | {"ratio": given["selected_ratio"]}
    for pure, name in ((None, "unpaid_ulae"), (given["pure_ibnr"], "unpaid_ulae_on_pure_ibnr")):
        amounts = given["case_outstanding"], given["ibnr"]
        found = rx.ulae(*amounts, method=method, pure_ibnr=pure, **terms)
        assert found.unpaid == pytest.approx(printed[name], abs=0.5)
        assert found.ratios == pytest.approx(printed["ratios"], abs=5e-4)
