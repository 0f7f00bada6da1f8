"""A stand-in for an Excel that is driven over COM, as far as ``doctor --excel`` drives it.

Workbooks are real files, and RESERVAR_ formulas go to the real ``udfs``. No VBA runs: the few
rules below stand for it, and for Excel's rule on which calls find an add-in.
"""

import re
from pathlib import Path
from types import SimpleNamespace

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.formula import ArrayFormula

from reservar_xl.excel.udfs import _reply
from tests.support.excel.com import com_error

NAME, VALUE, NA = com_error(2029), com_error(2015), com_error(2042)


class Cells:
    __slots__ = ("Column", "NumberFormat", "Row", "columns", "rows", "sheet")

    def __init__(self, sheet, address):
        left, top, right, bottom = range_boundaries(address.replace("$", ""))
        self.sheet, self.Row, self.Column = sheet, top, left
        self.rows, self.columns = range(top, bottom + 1), range(left, right + 1)

    def Cells(self, row, column):
        letter = openpyxl.utils.get_column_letter(self.Column + column - 1)
        return Cells(self.sheet, f"{letter}{self.Row + row - 1}")

    @property
    def Value2(self):
        rows = tuple(tuple(self.sheet.values.get((r, c)) for c in self.columns) for r in self.rows)
        return rows[0][0] if len(self.rows) == len(self.columns) == 1 else rows

    @Value2.setter
    def Value2(self, value):
        self.sheet.values[self.Row, self.Column] = value
        self.sheet.book.calculate()

    def ClearContents(self):
        del self.sheet.formulas[self.Row, self.Column], self.sheet.values[self.Row, self.Column]

    def _enter(self, formula):
        if formula == "=NA()":
            self.Value2 = NA
        else:  # typed, a bare name finds the add-in
            self.sheet.formulas[self.Row, self.Column] = re.sub("(?=RESERVAR_)", "[1]!", formula)
            self.sheet.book.calculate()

    Formula2 = property(fset=_enter)


class Sheet:
    def __init__(self, book, name):
        self.book, self.Name, self.values, self.formulas, self.causes = book, name, {}, {}, {}

    def Range(self, address):
        return Cells(self, address)

    def calculate(self):
        for (top, left), formula in self.formulas.items():
            table = self.result(formula[1:])
            if isinstance(table, str):
                self.causes[top, left], table = table, [[VALUE]]
            for r, row in enumerate(table, top):
                self.values |= {(r, c): value for c, value in enumerate(row, left)}

    def result(self, formula):
        if inner := re.fullmatch(r"ROWS\((.*)\)", formula):
            table = self.result(inner[1])
            return table if table == [[NAME]] else [[float(len(table))]]
        call = re.fullmatch(r"\[1\]!(\w+)\((.*)\)", formula)
        if not (call and self.book.excel.loaded):
            return [[NAME]]
        if call[1] == "RESERVAR_WHY":
            cell = self.Range(call[2])
            return [[self.causes.get((cell.Row, cell.Column), "")]]
        pieces = re.findall(r'\s*("[^"]*"|[^,]*)\s*(?:,|$)', call[2])[:-1]
        return self.book.excel.python(call[1], [each for p in pieces for each in self.items(p)])

    def items(self, text):
        if text in self.book.names:
            cells = self.book.Names(text).RefersToRange
            return cells.sheet.Name, cells.Row, cells.Column, cells.Value2
        if not text:
            return "", -1, 0, None
        return "", 0, 0, text.strip('"') if text[0] == '"' else float(text)


class Sheets(list):
    def __call__(self, name):
        return next(sheet for sheet in self if sheet.Name == name)

    def Add(self):
        self.insert(0, Sheet(self[0].book, "Sheet1"))
        return self[0]


class Book:
    def __init__(self, excel, path):
        self.excel, self.FullName, self.Name = excel, path, Path(path).name
        written, stored = (openpyxl.load_workbook(path, data_only=only) for only in (False, True))
        self.names = {name: each.attr_text for name, each in written.defined_names.items()}
        self.links = tuple(link.file_link.Target for link in written._external_links) or None
        self.Worksheets = Sheets(Sheet(self, name) for name in written.sheetnames)
        for sheet in self.Worksheets:
            for at, cell in written[sheet.Name]._cells.items():
                value = stored[sheet.Name].cell(*at).value
                sheet.values[at] = float(value) if type(value) is int else value
                if isinstance(cell.value, ArrayFormula):
                    sheet.formulas[at] = cell.value.text

    def Names(self, name):
        sheet, _, address = self.names[name].rpartition("!")
        return SimpleNamespace(RefersToRange=self.Worksheets(sheet.strip("'")).Range(address))

    def LinkSources(self, kind):
        return self.links

    def Close(self, save):
        self.excel.Workbooks.remove(self)
        if save:
            self.excel.saved[self.FullName] = self

    def calculate(self):
        for sheet in self.Worksheets:
            sheet.calculate()


class Books(list):
    Count = property(len)

    def Open(self, path):
        if path.endswith(".xlam"):  # an add-in is not among the Workbooks
            self.excel.loaded = Path(path).is_file() and self.excel.macros
            return None
        self.append(self.excel.saved.get(path) or Book(self.excel, path))
        return self[-1]


class Excel:
    """Started over COM, it has no workbook and has not loaded the start-up folder."""

    Version, Build, OperatingSystem = "16.0", 1, "a stand-in"
    International = (1.0, 1.0, ".", ",", ",")  # pywin32 gives the whole array
    Calculation, ScreenUpdating, DisplayAlerts, UserControl = -4105, True, True, False

    def __init__(self, macros=True, python=_reply):
        self.macros, self.python = macros, python
        self.loaded, self.ended, self.saved = False, False, {}
        self.Workbooks = Books()
        self.Workbooks.excel = self

    def CalculateFull(self):
        for book in self.Workbooks:
            book.calculate()

    def Quit(self):
        self.ended = True
