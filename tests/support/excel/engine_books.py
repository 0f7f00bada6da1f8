"""Excel's Application, workbooks and names, on Calc's documents."""

import re
from collections import Counter
from functools import cached_property
from pathlib import Path

from reservar_xl.reading.book import LAST_COLUMN, LAST_ROW, parse_address
from tests.support.excel.calc import properties
from tests.support.excel.engine_base import Collection, Com, ComError, at_most, enum, struct
from tests.support.excel.engine_cells import CURRENCY, DATE, LOGICAL, error_value
from tests.support.excel.engine_charts import draw
from tests.support.excel.engine_language import ENGLISH, excel_formula
from tests.support.excel.engine_sheets import Worksheet

AUTOMATIC = -4105


class Application(Com):
    Hwnd, StatusBar, CutCopyMode, Selection, ActiveWorkbook = 1, False, False, None, None
    ScreenUpdating = EnableEvents = DisplayAlerts = PrintCommunication = True
    language = ENGLISH

    def __init__(self, calc):
        count = enum("sheet.GeneralFunction", "COUNT")
        functions = Com(CountA=lambda cells: cells.uno.computeFunction(count))
        super().__init__(calc=calc, books=[], mode=AUTOMATIC, WorksheetFunction=functions)
        self.cells_read, self.statuses = Counter(), []
        self.before_write = lambda cells, value: None
        self.replies, self.prompts = [], []

    def _set(self, name, value):
        if name == "StatusBar":
            at_most(255, len(str(value)), "The length of the status bar")
            self.statuses.append(value)
        super()._set(name, value)

    @property
    def International(self):
        """Country code, country setting, the decimal, thousands and list separators, R and C."""
        language = self.language
        return (1.0, 1.0, language.decimal, language.thousands, language.items, "R", "C")

    def InputBox(self, Prompt, Title, Default, Left, Top, HelpFile, HelpContextID, Type, /):
        """The next of ``replies``: a text, an xlwings Range, or None for Cancel."""
        if max(len(text.encode("utf-16-le")) for text in (Prompt, Default)) > 2 * 255:
            return error_value(2015)
        self.prompts.append(Prompt)
        assert self.replies, f"The test has no reply to: {Prompt}"
        reply = self.replies.pop(0)
        if reply is None:
            return False
        assert Type == (2 if isinstance(reply, str) else 8), f"{reply} is no reply to: {Prompt}"
        return reply if Type == 2 else reply.api

    def _open(self, path=None, *options):
        name = Path(path).name if path else f"Book{len(self.books) + 1}"
        book = Workbook(self, self.calc.open(path), name, str(path or name))
        self.books.append(book)
        book.Activate()
        return book

    @property
    def Workbooks(self):
        return Collection(
            items=lambda: self.books, Open=self._open, Add=self._open, Application=self
        )

    ActiveSheet = property(lambda self: self.ActiveWorkbook.ActiveSheet)
    ActiveWindow = property(
        lambda self: Window(view=self.ActiveWorkbook.document.CurrentController)
    )

    @property
    def Calculation(self):
        if not self.books:
            raise ComError("There is no calculation mode without a workbook")
        return self.mode

    @Calculation.setter
    def Calculation(self, mode):
        self.mode = mode
        for book in self.books:
            book.document.enableAutomaticCalculation(mode == AUTOMATIC)
        if mode == AUTOMATIC:
            self.Calculate()

    def Calculate(self):
        for book in self.books:
            book.document.calculateAll()


class Window(Com):
    ScrollRow = ScrollColumn = 1
    SplitRow = SplitColumn = 0

    def _freeze(self, on):
        self.view.freezeAtPosition(self.SplitColumn * on, self.SplitRow * on)

    FreezePanes = property(lambda self: self.view.hasFrozenPanes(), _freeze)
    DisplayGridlines = property(
        lambda self: self.view.ShowGrid, lambda self, on: setattr(self.view, "ShowGrid", on)
    )


class Name(Com):
    Visible = True

    @cached_property
    def uno(self):
        return self.book.document.NamedRanges.getByName(self.Name)

    @property
    def RefersTo(self):
        local = self.book.Application.language.of_input.not_available[1]
        return "=" + excel_formula(self.uno.Content).replace("NA()", f"{local}()")

    @RefersTo.setter
    def RefersTo(self, target):
        if twin := self.book.twin_in_view(self.Name):
            twin.RefersTo = target
        else:
            self.uno.setContent(self.book.content(target))

    @property
    def RefersToRange(self):
        """Calc gives the cells of a formula only through a cell that asks for them."""
        sheet = self.book.ActiveSheet
        probe, name = sheet.uno.getCellByPosition(1000, 0), self.Name
        probe.Formula = f'=SHEET({name})&" "&ROW(INDEX({name};1;1))&" "&COLUMN(INDEX({name};1;1))'
        probe.Formula += f'&" "&ROWS({name})&" "&COLUMNS({name})'
        self.book.document.calculateAll()
        text, failed = probe.String, probe.getError()
        probe.Formula = ""
        if failed:
            raise ComError("The name is not a range")
        number, row, column, rows, columns = map(int, text.split())
        sheet = self.book.Worksheets(number)
        return sheet.Range(
            sheet.Cells(row, column), sheet.Cells(row + rows - 1, column + columns - 1)
        )

    def Delete(self):
        self.book.document.NamedRanges.removeByName(self.Name)
        self.book.names.remove(self)


class Workbook(Com):
    Saved = False

    def __init__(self, app, document, name, path):
        super().__init__(Application=app, document=document, Name=name, FullName=path)
        self.sheets = [Worksheet(self, sheet) for sheet in document.Sheets]
        self.names = [Name(book=self, Name=name) for name in document.NamedRanges.ElementNames]
        self.size = (65_536, 256) if name.endswith(".xls") else (LAST_ROW, LAST_COLUMN)
        self.kinds, self.keys = {}, {}
        document.UndoManager.lock()
        document.lockControllers()

    def kind(self, key):
        """Whether a number format is for dates, currency or logical values."""
        if key not in self.kinds:
            self.kinds[key] = self.document.NumberFormats.getByKey(key).Type
        return self.kinds[key] & (DATE | CURRENCY | LOGICAL)

    def format_key(self, pattern):
        if pattern not in self.keys:
            formats, english = self.document.NumberFormats, struct("lang.Locale")
            key = formats.queryKey(pattern, english, False)
            self.keys[pattern] = key if key >= 0 else formats.addNew(pattern, english)
        return self.keys[pattern]

    def check_structure(self):
        if self.ProtectStructure:
            raise ComError("The workbook's structure is protected")

    def content(self, target):
        at_most(255, len(target), "The length of what a name refers to")
        return self.Application.language.of_input.formula(target[1:])

    def twin_in_view(self, name):
        """Excel acts on the active sheet's own name, where it has one, not on the workbook's."""
        twins = [each for each in self.names if each.Name.endswith(f"!{name}")]
        return next((each for each in twins if each.sheet is self.ActiveSheet), None)

    ProtectStructure = property(lambda self: self.document.isProtected())
    ActiveSheet = property(
        lambda self: self.Sheets(self.document.CurrentController.ActiveSheet.Name)
    )

    @property
    def Names(self):
        printed = [name for sheet in self.sheets if sheet.page for name in sheet.page.names()]
        return Collection(items=lambda: [*self.names, *printed], Add=self._add_name)

    @property
    def Worksheets(self):
        return Collection(items=lambda: self.sheets, Add=self._add_sheet, Parent=self)

    Sheets = Worksheets

    def _add_name(self, name, target):
        reads_as_cell = parse_address(name) or re.fullmatch(r"(?i)(r\d*)?(c\d*)?", name)
        if not re.fullmatch(r"[^\W\d][\w.]{0,254}", name) or reads_as_cell:
            raise ComError(f"{name} is not a valid name")
        corner = struct("table.CellAddress")
        self.document.NamedRanges.addNewByName(name, self.content(target), corner, 0)
        self.names.append(Name(book=self, Name=name))
        return self.names[-1]

    def _add_sheet(self, Before, After=None):
        self.check_structure()
        at, title = After.Index if After else Before.Index - 1, f"Added{len(self.sheets)}"
        self.document.Sheets.insertNewByName(title, at)
        self.sheets.insert(at, Worksheet(self, self.document.Sheets.getByName(title)))
        self.sheets[at].is_plain = True
        self.sheets[at].Activate()
        return self.sheets[at]

    def Activate(self):
        self.Application.ActiveWorkbook = self

    def SaveCopyAs(self, path):
        for sheet in self.sheets:
            for name in sheet.uno.Charts.ElementNames:
                sheet.uno.Charts.removeByName(name)
            for holder in sheet.charts:
                draw(sheet, holder)
        kind = "calc_pdf_Export" if path.suffix == ".pdf" else "Calc MS Excel 2007 XML"
        self.document.storeToURL(path.as_uri(), properties(FilterName=kind))

    def Close(self, SaveChanges=False):
        self.document.close(True)
        self.Application.books.remove(self)
        self.Application.ActiveWorkbook = next(iter(self.Application.books), None)
