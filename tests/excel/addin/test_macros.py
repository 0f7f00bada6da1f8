"""VBA that Calc cannot run, in pyOpenVBA's interpreter, with stand-ins for what it lacks."""

import re

import pytest

from reservar_xl.excel.addin.launch import LAUNCH
from tests.support.excel.macros import PRESS, PYTHON, SHELL, excel

HERE = "C:\\Me\\XLSTART\\ReserVar.xlam"

LINKED_BOOK = """
Public Links As String, Changes As String, Locked As Boolean
Public Function LinkSources(kind)
    If Links <> "" Then LinkSources = Split(Links, "|")
End Function
Public Sub ChangeLink(old, replacement, kind)
    If Locked Then Err.Raise 1004
    Changes = Changes & old & ">" & replacement & "|"
End Sub
"""
REPAIR = """
Public Function Repaired(links, here, locked)
    Dim book As New LinkedBook
    book.Links = links
    book.Locked = locked
    Repaired = ReservarLinks.RepairLinks(book, here) & ":" & book.Changes
End Function
"""
# Python replies with the cause, if there is one, and otherwise with the first argument's values.
CALLS = """
Public cause As String, wizardOpen As Boolean, callingCell As String, asked As Long
Public Function CallPython(request)
    asked = asked + 1
    If cause <> "" Then CallPython = cause Else CallPython = request(4)
    If cause = "no Python" Then Err.Raise 1000, , cause
End Function
Public Function Strict(block)
    Dim cell
    For Each cell In block.Cells
        If cell.NumberFormat = "yyyy-mm-dd" Then
            If cell.Value2 > 2958465 Then Err.Raise 6
        End If
    Next cell
    Strict = block.Value
End Function
Public Function Caller()
    Set Caller = Range(callingCell)
End Function
Public Function Evaluated(formula)
    If Len(formula) > 255 Then Err.Raise 1004
    Evaluated = RESERVAR_MACK(1)
End Function
Public Sub Arrange(cell, reply, wizard)
    callingCell = cell
    cause = reply
    wizardOpen = wizard
End Sub
Public Function Nested()
    Dim inner
    Arrange "F1", "inner", False
    inner = RESERVAR_MACK(1)
    cause = "outer"
    Nested = CStr(RESERVAR_MACK(inner))
End Function
"""
TOO_LONG_TO_EVALUATE = '=IF(TRUE,#VALUE!,"RESERVAR_' + "x" * 240 + '")'


def test_the_settings_spell_a_path_in_any_alphabet():
    assert excel("ReservarSettings").run("PythonPath") == PYTHON


def test_only_links_to_the_add_in_elsewhere_are_repaired():
    app = excel("ReservarLinks", classes={"LinkedBook": LINKED_BOOK}, Trial=REPAIR)
    theirs = ["D:\\Ann\\RESERVAR.xlam", "/Users/bo/Excel/ReserVar.xlam"]
    others = [HERE.upper(), "D:\\Data.xlsx", "D:\\MyReserVar.xlam"]
    changes = "".join(f"{link}>{HERE}|" for link in theirs)
    assert app.run("Repaired", "|".join(others + theirs), HERE, False) == f"True:{changes}"
    assert app.run("Repaired", "", HERE, False) == "True:"
    assert app.run("Repaired", theirs[0], HERE, True) == "False:"
    assert app.evaluate("Application.DisplayAlerts") is True


@pytest.fixture
def ribbon():
    classes = {"FakeShell": SHELL, "IRibbonControl": "Public Tag As String"}
    return excel("ReservarSettings", "ReservarRibbon", classes=classes, Trial=PRESS)


@pytest.mark.parametrize(("status", "messages"), [(0, 0), (1, 1), (-1, 1)])
def test_a_press_restores_excel_however_python_ends(ribbon, status, messages):
    ribbon.add_workbook()
    name = ribbon.evaluate("ActiveWorkbook.Name").encode("utf-16-be").hex().upper()
    settings = ("Calculation", "ScreenUpdating", "EnableEvents", "StatusBar")
    before = [ribbon.evaluate(f"Application.{each}") for each in settings]
    assert ribbon.run("Pressed", status) == f'"{PYTHON}" {LAUNCH} press run.{name} 412'
    assert [ribbon.evaluate(f"Application.{each}") for each in settings] == before
    assert sum("reservar doctor" in str(dialog) for dialog in ribbon.dialogs) == messages


def test_a_press_with_no_workbook_gets_a_blank_one(ribbon):
    assert re.search(r" press run\.[0-9A-F]+ 412$", ribbon.run("Pressed", 0))
    assert len(ribbon.workbooks()) == 1
    assert not ribbon.dialogs


@pytest.fixture
def formulas():
    shipped = ("ReservarFormulas", "ReservarCalls", "ReservarCauses")
    app = excel(*shipped, Trial=CALLS)
    app.add_workbook()
    return app


def why(app, address):
    return app.evaluate(f'RESERVAR_WHY(Range("{address}"))')


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["Motor!C5: not a number", "no Python"])
def test_a_failure_is_an_error_value_with_its_cause(formulas, cause):
    formulas.sheet().set_value("F1", TOO_LONG_TO_EVALUATE)
    formulas.run("Arrange", "F1", cause, False)
    assert formulas.evaluate("CStr(RESERVAR_MACK(1))") == "Error 2015"
    assert why(formulas, "F1") == cause
    formulas.sheet().set_value("F1", "=1/0")
    assert why(formulas, "F1").startswith("No ReserVar failure is known")
    assert why(formulas, "F2") == ""


def test_the_cause_is_found_again_when_none_was_kept(formulas):
    formulas.sheet().set_value("F1", '=IF(TRUE,#VALUE!,"RESERVAR_")')
    formulas.run("Arrange", "G1", "found again", False)
    assert why(formulas, "F1") == "found again"


def test_the_innermost_cause_passes_through_calls_and_cells(formulas):
    formulas.sheet().set_value("F1:F2", TOO_LONG_TO_EVALUATE)
    assert formulas.run("Nested") == "Error 2015"
    formulas.run("Arrange", "F2", "outer", False)
    assert formulas.evaluate('CStr(RESERVAR_MACK(Range("F1")))') == "Error 2015"
    assert why(formulas, "F1") == why(formulas, "F2") == "inner"


def test_nothing_runs_in_the_wizard(formulas):
    formulas.run("Arrange", "F1", "", True)
    assert formulas.evaluate("CStr(RESERVAR_MACK(1))") == "Error 2042"
    assert formulas.evaluate("asked") == 0


def test_cells_are_sent_unrounded_and_with_their_errors(formulas):
    formulas.sheet().set_value("B2", 0.123456789)
    formulas.sheet().set_value("B3", "=NA()")
    formulas.sheet().sheet.vba_get("Range", ["B2"]).vba_set("NumberFormat", "$#,##0.00")
    assert formulas.evaluate('CDbl(Range("B2").Value)') == 0.1235
    assert formulas.evaluate('RESERVAR_MACK(Range("B2:B3"))(1, 1)') == 0.123456789
    assert formulas.evaluate('CStr(RESERVAR_MACK(Range("B2:B3"))(2, 1))') == "Error 2042"


def test_an_amount_in_a_date_format_spoils_neither_the_range_nor_its_dates(formulas):
    for address, value in (("B2", 3_901_463), ("B3", 45_382), ("B4", 45_382)):
        formulas.sheet().set_value(address, value)
    formulas.sheet().sheet.vba_get("Range", ["B2:B3"]).vba_set("NumberFormat", "yyyy-mm-dd")
    sent = 'RESERVAR_MACK(Range("B2:B4"))'
    assert formulas.evaluate(f"TypeName({sent})") == "Variant()"
    kinds = [formulas.evaluate(f"TypeName({sent}({row}, 1))") for row in (1, 2, 3)]
    assert kinds == ["Double", "Date", "Double"]
    assert formulas.evaluate(f"{sent}(1, 1)") == 3_901_463
    assert why(formulas, "B2") == ""
