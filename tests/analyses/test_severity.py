"""Claims from cells, and the same figures by formula, command and sheet."""

import json

import numpy as np
import pytest
from pytest import approx

import reservar_xl as rx
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.reading.claims import claims_from
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.report.exhibits.severity import severity_report
from reservar_xl.report.writers.xlsx import write_xlsx
from tests.support.books import reservar
from workbooks.severity import ALPHA, THETA, severity

ROWS = [["Loss", "Deductible", "Limit"], *([10.0 * k, 5, 50] for k in range(1, 7))]


def call(name, *arguments):
    regions = [
        each if each is None or isinstance(each, Region) else Region.of(np.atleast_2d(each))
        for each in arguments
    ]
    return evaluate(f"RESERVAR_SEVERITY_{name}", regions)


def test_a_loss_is_capped_at_its_deductible_and_limit():
    claims = claims_from(Region.of([["Title"], *ROWS, [], ["900", None, "Unlimited"]]))
    assert claims.losses.tolist() == [10, 20, 30, 40, 50, 55, 900]
    assert np.flatnonzero(claims.censored).tolist() == [5]
    assert "equal their limit" in claims.warnings[0]


def test_a_misspelt_heading_is_not_passed_over():
    claims = claims_from(Region.of([["Loss", "Deductable", "Limit"], *ROWS[1:], [1]]))
    assert "Not used: Deductable" in claims.warnings[0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["ten", 5, 50], "A8: 'ten' is not a number"),
        ([None, 5, 50], "A8: Claim 7 has no amount"),
        ([5, 5, 50], "A8: Claim 7 is not above its deductible"),
        ([9, -1, 50], "B8: Claim 7 has a deductible below zero"),
        ([9, 5, 0], "C8: Claim 7 has a limit"),
        ([9, 5, "#N/A"], "C8: The cell holds the error"),
        ([210, None, None, "Total"], "A8: A total is not a claim"),
    ],
)
def test_faults_are_named_by_cell(row, message):
    with pytest.raises(rx.InputError, match=f"List!{message}"):
        claims_from(Region.of([*ROWS, row], "List"))


@pytest.mark.slow
def test_the_command_the_sheet_and_the_formulas_agree(tmp_path, capsys):
    book, results = tmp_path / "claims.xlsx", tmp_path / "results.xlsx"
    write_xlsx(severity(), book)
    status, out, _ = reservar(capsys, "severity", book, "-o", results, "--json")
    printed = json.loads(out)
    assert (status, printed["family"], printed["warnings"]) == (0, "ballasted_pareto", [])
    for row, truth in zip(printed["parameters"].values(), (THETA, ALPHA), strict=True):
        assert abs(row["estimate"] - truth) < 2 * row["se"]
    assert printed["moments"]["mean"]["mixed"] == "does not exist"
    layer = list(printed["layer_cost"]["500,000 xs 500,000"].values())
    sheet = open_book(results)
    assert sheet.region("RV_Severity_layer_cost").row(7)[1:] == approx(layer)
    fitted = Region.of(call("FIT", open_book(book).region("Claims")))
    for table in (fitted, sheet.region("RV_Severity_fit")):
        assert call("LAYER", table, 5e5, 5e5)[1][1:] == approx(layer)


@pytest.mark.slow
def test_the_command_prints_tables_for_a_bare_list(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("Amount\n1\n2\n4\n8\n15\n")
    status, out, _ = reservar(capsys, "severity", path, "--set", "family=exponential")
    assert status == 0
    assert "theta 6.0000 2.6833" in " ".join(out.split())
    assert reservar(capsys, "severity", path, "--set", "famly=gamma")[0] == 2


def test_one_parameter_has_a_curve_in_place_of_contours():
    report = severity_report(rx.fit_severity([1, 2, 4, 8, 15], family="exponential"))
    assert [chart.title for chart in report.sheets[0].charts] == ["Likelihood"]


def test_a_stated_distribution_gives_the_printed_figures():
    stated = "parameters=10000; se=20000; uncertainty=conjugate; mixing=quadrature; points=3"
    table = call("LAS", "exponential", [1e4, 1e5], None, stated)
    assert np.round([row[1:] for row in table[1:]], 2).tolist() == [
        [6321.21, 5197.65],
        [9999.55, 9511.15],
    ]
    assert call("CDF", "exponential", 1e4, "mixed", stated) == [[approx(0.73582, abs=5e-6)]]
    assert call("MOMENTS", "exponential", None, stated)[-1][-1] == "does not exist"
    with pytest.raises(rx.ModelError, match="does not exist"):
        call("MOMENTS", "exponential", "mixed", stated)
