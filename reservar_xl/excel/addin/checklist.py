"""The first run in Excel, done for the user: in an Excel of its own, on copies of the examples."""

import math
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import ReservarError
from reservar_xl.excel.addin.environment import as_under_excel
from reservar_xl.excel.addin.launch import LAUNCH, failure_log
from reservar_xl.excel.addin.places import this_interpreter
from reservar_xl.excel.addin.surroundings import own_com_cache
from reservar_xl.excel.addin.trial import BOOK, NAME, PUBLISHED, RESERVE, Finding, mack_totals
from reservar_xl.excel.com_values import from_com
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import CellError
from reservar_xl.study.examples import copy_examples

_REPORT = "Paste all these lines into a bug report."
_NEWEST_RESERVE = 4_625_811  # published with the total
_SHEET = "Trial"
_LONGEST_RUN = 300  # seconds
_EXCEL_LINKS = 1


class _UnmetError(ReservarError):
    """Excel did not do what the step expects."""


def new_excel() -> Any:
    """A new Excel process. Started so, it loads no add-in and no workbook of the user's."""
    with own_com_cache():
        com, dynamic = import_module("pythoncom"), import_module("win32com.client.dynamic")
    return dynamic.Dispatch(
        com.CoCreateInstance("Excel.Application", None, com.CLSCTX_LOCAL_SERVER, com.IID_IDispatch)
    )


def press_run(excel: Any, name: str) -> int:
    """Start Python as the Run button does, and give its exit status."""
    pid = import_module("win32process").GetWindowThreadProcessId(excel.Hwnd)[1]
    request = ["press", f"run.{name.encode('utf-16-be').hex()}", str(pid)]
    with as_under_excel():
        command = [this_interpreter().python, *LAUNCH.split(), *request]
        return subprocess.run(command, timeout=_LONGEST_RUN).returncode


def try_in_excel(addin: Path) -> Iterator[Finding]:
    """Each step's finding. A step that fails does not stop those after it."""
    try:
        excel = new_excel()
        taken = excel.Workbooks.Count
    except Exception as error:  # COM's errors share no narrower class
        yield Finding("Excel", f"it did not start: {error}", "Check that Excel is installed.")
        return
    if taken:
        yield Finding("Excel", "it already has a workbook open", "Close Excel, and try again.")
        return
    with TemporaryDirectory(prefix="reservar-", ignore_cleanup_errors=True) as folder:
        trial = _ExcelTrial(excel, addin, Path(folder).resolve())
        try:
            copy_examples(trial.folder)
            for link, step in trial.steps().items():
                try:
                    yield Finding(link, step())
                except Exception as error:
                    kind = "" if isinstance(error, _UnmetError) else f"{type(error).__name__}: "
                    yield Finding(link, f"{kind}{error}", _REPORT)
        finally:
            with suppress(Exception):  # the user may have closed it
                trial.leave()


@dataclass
class _ExcelTrial:
    excel: Any
    addin: Path
    folder: Path
    book: Any = None

    def steps(self) -> dict[str, Callable[[], str]]:
        return {
            "Excel": self.show,
            "Loading": self.load,
            "Spilling": self.spill,
            "Recalculation": self.follow,
            "Date format": self.misformatted,
            "Long table": self.long_table,
            "Error cause": self.cause,
            "formulas.xlsx": self.tour,
            "Run": self.run,
        }

    def show(self) -> str:
        excel = self.excel
        excel.Visible = True
        excel.DisplayAlerts = False
        country, _, decimal, _, separator = excel.International[:5]
        return (
            f"{excel.Version} build {excel.Build}, {excel.OperatingSystem}, country {country:g}, "
            f"decimal '{decimal}', list '{separator}'"
        )

    def load(self) -> str:
        self.excel.Workbooks.Open(str(self.addin))
        self.book = self.open(BOOK)
        self.book.Worksheets.Add().Name = _SHEET
        return f"Excel opens {self.addin.name}"

    def spill(self) -> str:
        self.enter("A1", f"=RESERVAR_MACK({NAME})")
        totals = mack_totals(self.cells("A1:L12").Value2)
        self.expect(totals == PUBLISHED, "A1", f"a table with the totals {PUBLISHED}")
        return f"RESERVAR_MACK gives {totals}"

    def follow(self) -> str:
        """Twice the newest origin's one amount is twice its reserve, and moves no factor."""
        self.enter("N1", f'=RESERVAR_MACK({NAME}, "reserve", "Total")')
        cell = self.paid(11, 2)
        amount = cell.Value2
        cell.Value2 = 2 * amount
        try:
            self.expect_number("N1", RESERVE + _NEWEST_RESERVE)
        finally:
            cell.Value2 = amount
        return "the reserve follows a paid figure"

    def misformatted(self) -> str:
        self.paid(2, 11).NumberFormat = "m/d/yyyy"
        self.enter("N2", f'=RESERVAR_MACK({NAME}, "reserve", "Total")')
        self.expect_number("N2", RESERVE)
        return "a large amount that is formatted as a date is read as the amount"

    def long_table(self) -> str:
        self.enter("N3", f'=ROWS(RESERVAR_SIMULATE("mack", {NAME}, 70000))')
        self.expect_number("N3", 70_001)
        self.cells("N3").ClearContents()
        return "70,000 simulations arrive whole"

    def cause(self) -> str:
        bad = self.paid(3, 3)
        address = Cell("", bad.Row - 1, bad.Column - 1).address
        bad.Formula2 = "=NA()"
        self.enter("N4", "=RESERVAR_WHY(A1)")
        for when in ("", " after saving and opening again"):
            if when:
                self.book.Close(True)
                self.book = self.open(BOOK)
                self.excel.CalculateFull()
            self.expect(self.value("A1") == CellError("#VALUE!"), "A1", f"#VALUE!{when}")
            self.expect(f"!{address}" in str(self.value("N4")), "N4", f"{address} named{when}")
        self.book.Close(False)
        return f"RESERVAR_WHY names {address}, also after saving and opening again"

    def tour(self) -> str:
        stored = open_book(self.folder / "formulas.xlsx")
        regions = [stored.sheet(sheet) for sheet in stored.sheets]
        book = self.open("formulas.xlsx")
        links = book.LinkSources(_EXCEL_LINKS)
        self.excel.CalculateFull()
        for region in regions:
            last = region.cell(region.height - 1, region.width - 1)
            cells = book.Worksheets(region.sheet).Range(f"{region.cell().address}:{last.address}")
            found = cells.Value2
            for row, column, wanted in region.filled():
                if not _same(now := from_com(found[row][column]), wanted):
                    at = region.cell(row, column)
                    raise _UnmetError(f"{at} was {wanted} and is now {now}. Its links: {links}")
        book.Close(False)
        return "every formula finds the add-in, and no figure changes"

    def run(self) -> str:
        book = self.open("study.xlsx")
        before = self.excel.Calculation
        if status := press_run(self.excel, book.Name):
            raise _UnmetError(f"Python stopped with status {status}; see {failure_log()}")
        if "RV Summary" not in [sheet.Name for sheet in book.Worksheets]:
            raise _UnmetError("there is no RV Summary. Add the message that Excel showed")
        if self.excel.Calculation != before or not self.excel.ScreenUpdating:
            raise _UnmetError("Excel's settings were not put back")
        mean = book.Names("RV_Mean").RefersToRange.Value2
        return f"study.xlsx has its results, with a mean of {mean:,.0f}"

    def leave(self) -> None:
        """Windows may have opened a file of the user's in this Excel meanwhile. That stays open."""
        for book in list(self.excel.Workbooks):
            if Path(book.FullName).parent == self.folder:
                book.Close(False)
        self.excel.DisplayAlerts = True
        if self.excel.Workbooks.Count:
            self.excel.UserControl = True
        else:
            self.excel.Quit()

    def open(self, name: str) -> Any:
        return self.excel.Workbooks.Open(str(self.folder / name))

    def cells(self, address: str) -> Any:
        return self.book.Worksheets(_SHEET).Range(address)

    def paid(self, row: int, column: int) -> Any:
        return self.book.Names(NAME).RefersToRange.Cells(row, column)

    def enter(self, address: str, formula: str) -> None:
        self.cells(address).Formula2 = formula

    def value(self, address: str) -> object:
        return from_com(self.cells(address).Value2)

    def expect_number(self, address: str, wanted: int) -> None:
        found = self.value(address)
        self.expect(isinstance(found, float) and abs(found - wanted) < 1, address, f"{wanted:,}")

    def expect(self, holds: bool, address: str, wanted: str) -> None:
        if not holds:
            found = self.value(address)
            if found == CellError("#VALUE!"):
                self.enter("P1", f"=RESERVAR_WHY({address})")
                found = f"#VALUE! ({self.value('P1')})"
            raise _UnmetError(f"expected {wanted}, and found {found}")


def _same(found: object, stored: object) -> bool:
    if isinstance(stored, str):  # a table with numbers in it cuts its long texts
        return isinstance(found, str) and found[:250] == stored[:250]
    if isinstance(stored, float):
        return isinstance(found, float) and math.isclose(found, stored, rel_tol=1e-6, abs_tol=1e-9)
    return not isinstance(found, CellError)
