"""The contents, the export and the printed report, in Calc."""

import re

import pandas as pd
import pytest

import reservar_xl as rx
from reservar_xl.core.shipped import shipped
from tests.support.books import Edited
from tests.support.excel.calc import properties


def test_the_links_of_an_open_workbook_follow_a_renamed_sheet(excel, tmp_path):
    book = excel.open(Edited(tmp_path).settings(sims=200, rows_shown=5, diagnostics="no").save())
    assert excel.press("run") == ""
    book.sheets["RV Percentiles"].name = "Board's table"
    assert excel.press("run") == ""
    cell = book.sheets["RV Contents"]["A6"]
    assert cell.value == "RV Percentiles"
    assert cell.formula == """=HYPERLINK("#'Board''s table'!$A$1","RV Percentiles")"""


def test_the_button_saves_the_figures_of_a_run(excel, tmp_path):
    path = Edited(tmp_path).settings(sims=1100, diagnostics="no").save()
    excel.open(path)
    excel.reply("all.csv")
    assert "Saved 1,100 simulations" in excel.press("export")
    assert pd.read_csv(tmp_path / "all.csv").iloc[:, 1:11].to_numpy() == pytest.approx(
        rx.run(path).values
    )


def test_the_example_prints_in_about_ten_pages_in_calc(calc, tmp_path):
    results = rx.run(shipped("workbooks") / "study.xlsx", sims=1000)
    document = calc.open(results.save(tmp_path / "results.xlsx"))
    printed = tmp_path / "results.pdf"
    document.storeToURL(printed.as_uri(), properties(FilterName="calc_pdf_Export"))
    assert 8 <= len(re.findall(rb"/Type ?/Page\b", printed.read_bytes())) <= 12
