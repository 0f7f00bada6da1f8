"""A study with no paid amounts gives IBNR, and the Summary ties to the user's own figures."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.core.remarks import ReadAs
from reservar_xl.report.exhibits.study.compare import compare_report
from reservar_xl.report.portfolio.workbook import portfolio_report
from reservar_xl.report.results import results_report
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.change.previous import read_record
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.run import run_study
from tests.support.results import named, table, workbook
from tests.support.studies import portfolio, study
from tests.support.triangles import TAYLOR_ASHE

CHAIN_LADDER = 18_680_856  # Mack (1993), table 2
PAID = rx.Triangle(TAYLOR_ASHE, range(2016, 2026))
INCURRED = PAID.but(kind="incurred")
MODELS = {"Mack": ("mack", "incurred"), "Bootstrap": ("mack_bootstrap", "incurred")}


def ibnr_study(**settings):
    return study({"incurred": INCURRED}, MODELS, sims=300, rows_shown=5, **settings)


def assert_labelled(report, folder):
    write_xlsx(report, folder / "results.xlsx")
    for sheet in openpyxl.load_workbook(folder / "results.xlsx"):
        assert sheet["A2"].value.startswith("IBNR only"), sheet.title
        text = " ".join(each.strip() for row in sheet.values for each in row if type(each) is str)
        assert "Paid to date" not in text
        assert "unpaid" not in text.replace("to get unpaid", "").lower(), sheet.title


@pytest.mark.slow
def test_incurred_alone_gives_ibnr_on_every_sheet(tmp_path):
    result = run_study(ibnr_study(one_year=True, booked=2e7, diagnostics=True))
    assert (result.basis, result.paid_to_date) == ("ibnr", None)
    assert result.selected.sum() == pytest.approx(CHAIN_LADDER, abs=1)
    report = results_report(result)
    sheets = (*report.sheets, *compare_report(result, report).sheets)
    assert_labelled(replace(report, sheets=sheets), tmp_path)
    with pytest.raises(rx.InputError, match="of IBNR alone"):
        read_record(tmp_path / "results.xlsx")


def test_selected_ultimates_less_incurred_are_the_ibnr():
    result = run_study(ibnr_study(selected_ultimates=INCURRED.latest.sum() + 2e7))
    assert result.final.total.mean() == pytest.approx(2e7)


@pytest.mark.parametrize(
    "setting", [{"cash_flows": True}, {"discount": (0.04,)}, {"previous": "old.xlsx"}]
)
def test_what_needs_unpaid_claims_declines(setting):
    with pytest.raises(rx.InputError, match=f"only IBNR.*clear '{next(iter(setting))}'"):
        run_study(ibnr_study(**setting))


def test_bases_are_never_mixed():
    models = MODELS | {"Other": ("pasted", None, {"values": np.ones((2000, 10))})}
    with pytest.raises(rx.InputError, match=r"'Other'.*unpaid claims.*IBNR"):
        run_study(study({"incurred": INCURRED}, models))
    paid = study({"paid": PAID}, {"Mack": ("mack", "paid")}, sims=300)
    with pytest.raises(rx.InputError, match="'Home' has no paid amounts"):
        run_portfolio(portfolio({"Motor": paid, "Home": ibnr_study()}))


def test_a_company_of_ibnr_is_labelled_so(tmp_path):
    result = run_portfolio(portfolio({"Motor": ibnr_study(), "Home": ibnr_study(seed=2)}))
    assert result.company.estimate.sum() == pytest.approx(2 * CHAIN_LADDER, abs=2)
    assert_labelled(portfolio_report(result), tmp_path)


@pytest.mark.slow
def test_the_summary_gives_the_chain_ladder_the_reading_and_the_calendar(tmp_path):
    paid = PAID.but(notes=(ReadAs("Read as cumulative paid claims."), "Another note."))
    models = {name: (name, "paid") for name in ("mack", "odp_bootstrap", "mack_bootstrap")}
    result = run_study(study({"paid": paid}, models, sims=300, rows_shown=5))
    book = workbook(result, tmp_path)
    assert named(book, "RV_Point_Estimates") == [pytest.approx([CHAIN_LADDER] * 3, abs=1)]
    _, rows = table(book["RV Summary"], "Point estimates and simulated means")
    means = [each.simulations.total.mean() for each in result.models.values()]
    assert rows["Simulated mean"] == pytest.approx(means)
    text = " ".join(str(row[0]).strip() for row in book["RV Summary"].values)
    assert "Paid: Read as cumulative paid claims. The origins are accident years" in text
    assert "31 December 2025" in text
