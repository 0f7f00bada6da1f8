"""A listing at the command line, in formulas, and as the data of a study."""

import json
from datetime import date

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.reading import files
from reservar_xl.reading.formats import large_csv
from reservar_xl.reading.region import Region
from reservar_xl.study.sheet.load import load_study
from tests.support.books import Edited, reservar
from tests.support.reading.claims import balances, expected, simulated, write_csv

CLAIMS = simulated(5, 300)
ROWS = balances(CLAIMS)
ONE_LINE = [row[:1] + row[2:] for row in ROWS]
PAID = expected(CLAIMS, "paid")


def chain_ladder(values):
    """The volume-weighted reserve."""
    full = values.copy()
    for age in range(1, full.shape[1]):
        known = ~np.isnan(values[:, age])
        factor = values[known, age].sum() / values[known, age - 1].sum()
        full[~known, age] = factor * full[~known, age - 1]
    return full[:, -1].sum() - sum(row[~np.isnan(row)][-1] for row in values)


def call(name, *arguments):
    cells = [
        None if a is None else Region.of(a if isinstance(a, list) else [[a]]) for a in arguments
    ]
    return evaluate(f"RESERVAR_{name}", cells)


def body(table):
    return np.array([row[1:] for row in table[1:]], dtype=float)


def test_the_command_prints_and_gives_json(tmp_path, capsys):
    path = write_csv(tmp_path / "claims.csv", ROWS)
    status, printed, _ = reservar(capsys, "triangles", path)
    assert status == 0
    assert f"{PAID[0, -1]:,.0f}" in printed
    assert "Reconciliation" in printed
    options = "--set", "period=half_year", "--set", "cap=3000"
    data = json.loads(reservar(capsys, "triangles", path, "--json", *options)[1])
    assert (data["origins"][0], data["ages"][0], data["valuation"]) == ("2019H1", 6, "2024-12-31")
    assert_allclose(np.array(data["paid"], dtype=float), expected(CLAIMS, "paid", 6, cap=3000))
    assert sorted(data["segments"]) == ["Motor", "Property"]


@pytest.mark.parametrize(
    "options",
    [{}, {"year_start": 7}, {"period": "quarter", "origin_basis": "underwriting"}],
)
def test_the_workbook_reads_back(options, tmp_path, capsys):
    path, output = write_csv(tmp_path / "claims.csv", ROWS), tmp_path / "triangles.xlsx"
    given = [each for name, value in options.items() for each in ("--set", f"{name}={value}")]
    assert reservar(capsys, "triangles", path, "-o", output, *given)[0] == 0
    made = rx.triangles(path, **options).segments["Motor"]
    for kind in ("paid", "incurred"):
        back = rx.read_triangle(
            output, "Motor triangles", kind=kind, year_start=options.get("year_start")
        )
        right = made.triangles[kind]
        assert_allclose(back.values, right.values)
        assert str(back.calendar) == str(right.calendar)
    rows = openpyxl.load_workbook(output, data_only=True)["RV Reconciliation"].values
    listed = next(row for row in rows if row[0] == "To be in the triangles")
    assert listed[1:3] == (len(ROWS) - 1, pytest.approx(sum(row[6] for row in ROWS[1:])))


@pytest.mark.slow
def test_the_command_regroups_a_triangle(tmp_path, capsys):
    path, output = write_csv(tmp_path / "claims.csv", ONE_LINE), tmp_path / "quarters.xlsx"
    reservar(capsys, "triangles", path, "-o", output, "--set", "period=quarter")
    data = json.loads(reservar(capsys, "triangles", output, "--set", "period=year", "--json")[1])
    assert_allclose(np.array(data["paid"], dtype=float), PAID)
    status, _, error = reservar(capsys, "triangles", output)
    assert (status, "No listing was found" in error) == (2, True)


def test_fit_takes_the_listings_options(tmp_path, capsys):
    path = write_csv(tmp_path / "claims.csv", ROWS)
    options = "--set", "segment=motor", "--set", "cap=3000", "--set", "period=half_year"
    data = json.loads(reservar(capsys, "fit", path, "--json", *options)[1])
    right = expected([each for each in CLAIMS if each.line == "Motor"], "paid", 6, cap=3000)
    assert data["total_reserve"] == pytest.approx(chain_ladder(right))


@pytest.mark.slow
def test_run_works_on_a_listing_that_is_held_by_columns(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(files, "LARGE_BYTES", 20_000)
    monkeypatch.setattr(large_csv, "_HEAD_BYTES", 10_000)
    path, output = write_csv(tmp_path / "claims.csv", ONE_LINE), tmp_path / "out.xlsx"
    options = "--set", "sims=200", "--set", "cap=3000"
    status, printed, error = reservar(capsys, "run", path, "-o", output, *options)
    assert status == 0, error
    assert f"{chain_ladder(expected(CLAIMS, 'paid', cap=3000)):,.0f}" in printed
    assert "Incurred" in printed


@pytest.mark.slow
def test_a_studys_data_row_may_point_at_a_listing(tmp_path):
    book, claims = Edited(tmp_path, "taylor_ashe.xlsx"), simulated(5, 100)
    book.add_sheet("Claims", balances(claims))
    book.set("Data", "Paid", 3, "Claims!A:H")
    book.set("Data", "Paid", 4, "segment=all; period=half_year; valuation=2023-12-31")
    first = book.cell("Weights", 1, 1).row
    for at in range(10):
        book.study.cell(first + at, 1).value = f"{2019 + at // 2}H{at % 2 + 1}"
    paid = load_study(book.save()).data[0].content
    assert_allclose(paid.values, expected(claims, "paid", 6, valuation=date(2023, 12, 31)))


@pytest.mark.slow
def test_the_formulas():
    assert_allclose(body(call("TRIANGLES", ROWS)), PAID)
    quarters = call("TRIANGLES", ROWS, "incurred", "quarter")
    years = call("CHANGE_PERIOD", quarters)
    assert_allclose(body(years), expected(CLAIMS, "incurred"))
    assert call("MACK", years)[0][0].startswith("IBNR")
    tied = call("TRIANGLES", ROWS, "reconciliation", None, 45291.0)  # 31 December 2023
    later = sum(row[6] for row in ROWS[1:] if row[5].year > 2023)
    assert tied[2][::2] == ["After the valuation", pytest.approx(-later)]
    assert call("TRIANGLES", ROWS, "notes")[1][1].startswith("Read as a listing")


def test_a_sheet_of_capped_triangles_says_so(tmp_path, capsys):
    path, output = write_csv(tmp_path / "claims.csv", ROWS), tmp_path / "capped.xlsx"
    assert reservar(capsys, "triangles", path, "-o", output, "--set", "cap=3000")[0] == 0
    sheets = openpyxl.load_workbook(output)
    assert any("capped at 3,000" in str(sheet["A2"].value) for sheet in sheets)
