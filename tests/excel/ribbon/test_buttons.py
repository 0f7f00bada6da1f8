"""Every button, pressed as the add-in presses it."""

import sys
import tempfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
import xlwings as xw

import reservar_xl as rx
from reservar_xl.analyses import jobs, results
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.ribbon.buttons import BUTTONS
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.study.compare import compare_report
from reservar_xl.report.results import results_report
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES
from tests.support.excel.pressed import AT_REST, beside


@pytest.fixture
def log_only(monkeypatch):
    """Paint the one sheet that records the settings, where a test is not about the others."""
    monkeypatch.setattr(
        results, "results_report", lambda result: Report(results_report(result).sheets[-1:])
    )


def selection(excel):
    return f"{excel.app.selection.sheet.name}!{excel.app.selection.address}"


def look(cell):
    font, fill, align = cell.font, cell.fill, cell.alignment
    colour = font.color.rgb[2:] if font.color and font.color.type == "rgb" else "000000"
    return (
        cell.number_format.replace("\\", ""),
        (bool(font.b), bool(font.i), font.sz, colour),
        fill.fgColor.rgb[2:] if fill.patternType else None,
        (align.horizontal or "general", align.vertical or "bottom", bool(align.wrap_text)),
    )


def set_up(sheet):
    def cells(reference):
        return reference.f.replace("'", "")

    pane = sheet.sheet_view.pane
    return {
        "frozen": pane and (pane.xSplit or 0, pane.ySplit or 0),
        "printed": (sheet.print_area, sheet.print_title_rows, sheet.print_title_cols),
        "landscape": sheet.page_setup.orientation == "landscape",
        "breaks": [each.id for each in sheet.row_breaks.brk],
        "colourings": sorted(
            (str(area), rule.formula, rule.dxf.fill.bgColor.rgb)
            for each in sheet.conditional_formatting
            for area in each.sqref.ranges
            for rule in each.rules
        ),
        "charts": [
            [(cells(s.tx.strRef), cells(s.xVal.numRef), cells(s.yVal.numRef)) for s in chart.series]
            for chart in sheet._charts
        ],
    }


def test_run_paints_what_the_file_writer_writes(excel, study, tmp_path):
    study.settings(diagnostics="yes")
    book = excel.open(study.save())
    assert excel.press("run") == ""
    assert (book.sheets.active.name, excel.state()) == ("RV Summary", AT_REST)
    assert any("Simulating" in str(text) for text in excel.com.statuses)
    book.api.SaveCopyAs(tmp_path / "live.xlsx")
    rx.run(study.path).save(tmp_path / "file.xlsx")
    paths = (tmp_path / f"{name}.xlsx" for name in ("live", "file"))
    live, file = (openpyxl.load_workbook(path, data_only=True) for path in paths)
    assert live.sheetnames == study.book.sheetnames + file.sheetnames
    for name, target in file.defined_names.items():
        assert live.defined_names[name].attr_text == target.attr_text
    for expected in file:
        sheet = live[expected.title]
        assert set_up(sheet) == set_up(expected)
        # A file's widths include the padding. Those that Calc saves depend on the fonts installed.
        width = book.sheets[expected.title]["A1"].column_width + 5 / 7
        assert width == pytest.approx(expected.column_dimensions["A"].width, abs=0.15)
        for row in expected.iter_rows(max_row=sheet.max_row + 9, max_col=sheet.max_column + 9):
            if row[1].value == "Time":
                continue
            for cell in row:
                found = sheet[cell.coordinate]
                # Calc saves 15 significant digits.
                close = isinstance(cell.value, float)
                value = pytest.approx(cell.value, rel=1e-14, abs=0) if close else cell.value
                assert found.value == value, found
                if cell.value is not None:
                    assert look(found) == look(cell), found
                    assert bool(found.border.bottom.style) >= bool(cell.border.bottom.style), found


def test_compare_then_a_rerun_keeps_links_and_the_comparison_current(excel, study):
    study.add_sheet("Mine", [])
    book = excel.open(study.save())
    assert excel.press("compare") == ""
    assert book.sheets.active.name == "RV Compare"
    links = book.sheets["Mine"]["A1:C1"]
    links.value = ["=RV_Error", "='RV Summary'!C8", "='RV Compare'!C7"]
    before, sheets = links.value, book.sheet_names
    assert excel.press("rank_tying") == ""
    result = run_study(load_study(study.settings(tie="rank").save()))
    assert links.value == pytest.approx([result.rank_tied.total.std(ddof=1)] * 3)
    assert links.value[0] != pytest.approx(before[0])
    assert book.sheet_names == sheets
    assert len(book.sheets["RV Compare"].charts) == 1
    assert beside(book, "RV Study", "tie") == beside(book, "RV Log", "tie") == "rank"


def test_the_comparison_against_numpy(study):
    result = run_study(load_study(study.settings(percentiles="75, 99").save()))
    (sheet,) = compare_report(result, results_report(result)).sheets
    tables = [np.array(list(each.cells()))[:, 1:] for each in sheet.blocks if each.area.rows > 1]
    totals = [each.total for each in (result.scaled, result.rank_tied, result.model_tied)]
    totals += [each.simulations.total for each in result.models.values()]
    expected = np.array(
        [
            [
                each.mean(),
                each.std(ddof=1),
                *np.percentile(each, [75, 99]),
                np.sort(each)[-5:].mean(),
            ]
            for each in totals
        ]
    ).T
    scaled = expected[:, :1]
    wanted = (expected, expected - scaled, expected / scaled - 1)
    for table, figures in zip(tables, wanted, strict=False):
        assert table.astype(float) == pytest.approx(figures, abs=1e-8)


def test_model_tying_and_smooth_write_their_settings(excel, study, log_only):
    study.settings(tie="rank")
    study.study.delete_rows(study.cell("Settings", "smoothing", 1).row)
    book = excel.open(study.save())
    assert excel.press("model_tying") == excel.press("smooth") == ""
    for sheet in ("RV Study", "RV Log"):
        assert [beside(book, sheet, key) for key in ("tie", "smoothing")] == ["model", "gamma"]
    assert load_study(LiveBook(book)).settings.smoothing == "gamma"


def test_a_bad_cell_is_selected_and_nothing_changes(excel, study):
    study.book["Motor"]["C7"] = "=1/0"
    book = excel.open(study.save())
    excel.app.calculation, excel.app.status_bar = "manual", "The user's own"
    assert excel.press("rank_tying").startswith("Motor!C7: The cell holds the error #DIV/0!")
    assert selection(excel) == "Motor!$C$7"
    assert excel.state() == ("manual", True, True, "The user's own")
    assert book.sheet_names == study.book.sheetnames
    assert beside(book, "RV Study", "tie") == "model"


def test_a_name_clash_leaves_the_setting_too(excel, study):
    study.add_sheet("RV Log", [["mine"]])
    book = excel.open(study.save())
    assert "a sheet 'RV Log' that the ribbon did not make" in excel.press("rank_tying")
    assert book.sheet_names == study.book.sheetnames
    assert beside(book, "RV Study", "tie") == "model"


def test_a_setting_that_is_a_formula_is_kept(excel, study):
    excel.open(study.settings(tie='="model"').save())
    assert "is set by a formula" in excel.press("rank_tying")


def test_a_failure_in_excel_is_a_plain_message(excel, study, log_only):
    def refuse(cells, value):
        raise OSError("Excel has gone")

    book = excel.open(study.save())
    excel.com.before_write = refuse
    message = excel.press("rank_tying")
    assert "Excel has gone" in message
    assert "Do not use them" in message
    assert (excel.state(), beside(book, "RV Study", "tie")) == (AT_REST, "model")


def test_a_fault_of_ours_is_logged(excel, study, monkeypatch, tmp_path):
    monkeypatch.setattr(jobs, "run_study", lambda *arguments: 1 / 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    excel.open(study.save())
    message = excel.press("run")
    (log,) = tmp_path.glob("reservar-*.log")
    assert message == f"Run stopped unexpectedly: division by zero\n\nThe details are in {log}."
    assert "Traceback" in log.read_text()
    assert excel.state() == AT_REST


def test_examples_needs_no_workbook(excel, monkeypatch, tmp_path):
    shell = SimpleNamespace(SHGetFolderPath=lambda *arguments: str(tmp_path))
    monkeypatch.setitem(sys.modules, "win32com.shell.shell", shell)
    assert "Open the workbook with your triangles first" in excel.press("run")
    for _ in range(2):
        assert str(tmp_path / "ReserVar examples") in excel.press("examples")
    assert [book.name for book in excel.app.books] == ["study.xlsx"]
    xw.apps.active.books.active.close()
    excel.open(EXAMPLES / "study.xlsx")
    assert "already open" in excel.press("examples")


def test_help_needs_no_workbook(excel):
    assert excel.press("help") == ""
    book = excel.app.books.active
    assert book.sheet_names == ["RV Help", "RV Formulas", "RV Options"]
    cells = LiveBook(book)
    assert {each.label for each in BUTTONS} <= set(cells.sheet("RV Help").column(0))
    assert set(FORMULAS) <= set(cells.sheet("RV Formulas").column(0))


def test_diagnostics_turns_the_checks_on_and_shows_them(excel, study, monkeypatch):
    def without_charts(result):
        sheets = results_report(result).sheets
        return Report(tuple(replace(each, charts=()) for each in sheets if "Diag" in each.name))

    monkeypatch.setattr(results, "results_report", without_charts)
    book = excel.open(study.save())
    assert excel.press("diagnostics") == ""
    assert book.sheets.active.name == "RV Diagnostics"
    assert beside(book, "RV Study", "diagnostics") == "yes"
