"""The ribbon's VBA around a press, in pyOpenVBA's interpreter, and the buttons' icons."""

import pytest

from reservar_xl.excel.ribbon.buttons import BUTTONS
from tests.support.excel.macros import MODULES, PRESS, SHELL, excel

# Each was looked up in "idMSOs supported in Excel for Mac", in Microsoft's VBA reference.
KNOWN_ICONS = """
ChartTrendline ChartTypeLineInsertGallery ChartTypeXYScatterInsertGallery ErrorChecking FileOpen
HyperlinkInsert MacroPlay PercentStyle PivotTableInsert SortAscendingExcel TableInsertExcel
TableRowsInsertBelowExcel Thesaurus
"""


def test_every_icon_is_one_of_excels():
    assert {button.image for button in BUTTONS} <= set(KNOWN_ICONS.split())


@pytest.fixture
def ribbon():
    """One workbook is open in Protected View."""
    source = MODULES["ReservarRibbon"].replace("host.ProtectedViewWindows.Count", "1")
    source = source.replace("Application.EnableCancelKey", "cancelKey")
    shell = SHELL.replace("started = commandLine", 'started = "Esc: " & cancelKey')
    classes = {"FakeShell": shell, "IRibbonControl": "Public Tag As String"}
    trial = "Public cancelKey" + PRESS
    return excel("ReservarSettings", classes=classes, ReservarRibbon=source, Trial=trial)


def test_a_press_in_protected_view_says_so_and_opens_nothing(ribbon):
    assert ribbon.run("Pressed", 0) == ""
    assert not ribbon.workbooks()
    assert ["Enable Editing" in str(dialog) for dialog in ribbon.dialogs] == [True]


def test_another_workbook_still_runs_and_esc_cannot_break_into_the_macro(ribbon):
    ribbon.add_workbook()
    assert ribbon.run("Pressed", 0) == "Esc: 0"  # xlDisabled
    assert not ribbon.dialogs
