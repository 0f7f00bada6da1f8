"""Excel's worksheets and their print set-up, on Calc's sheets."""

import re

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.reading.book import LAST_COLUMN, parse_address
from reservar_xl.report.document.sheets import Area
from tests.support.excel.engine_base import (
    POINT,
    Collection,
    Com,
    ComError,
    at_most,
    forward,
    rgb,
    setter,
)
from tests.support.excel.engine_cells import Range
from tests.support.excel.engine_charts import ChartObjects

LANDSCAPE, VERY_HIDDEN = 2, 2


class Tab(Com):
    Color = forward("TabColor", rgb)


class PageSetup(Com):
    """``uno`` is a page style of the sheet's own, and ``places`` are the addresses it was given."""

    Zoom, LeftFooter, RightFooter = 100, "", ""
    FitToPagesWide, FitToPagesTall = forward("ScaleToPagesX"), forward("ScaleToPagesY", int)
    LeftMargin, RightMargin, TopMargin, BottomMargin = (
        forward(f"{side}Margin", lambda points: round(points * POINT))
        for side in ("Left", "Right", "Top", "Bottom")
    )

    def changing(self):
        return self.uno

    def _turn(self, orientation):
        self.uno.IsLandscape = landscape = orientation == LANDSCAPE
        self.uno.Width, self.uno.Height = sorted((21000, 29700), reverse=landscape)

    def names(self):
        """Excel keeps the print area and titles as names of the sheet."""
        for name, parts in (("Print_Area", ["Area"]), ("Print_Titles", ["Columns", "Rows"])):
            if places := [self.places[part] for part in parts if self.places.get(part)]:
                prefix = sheet_prefix(self.sheet.Name)
                items = self.sheet.Application.language.of_input.items
                yield Com(
                    Name=prefix + name,
                    RefersTo="=" + items.join(prefix + each for each in places),
                    RefersToRange=self.sheet.Range(items.join(places)),
                    Visible=True,
                )

    def _area(self, address):
        self.places["Area"] = address
        self.sheet.uno.setPrintAreas((self.sheet.Range(address).at,) if address else ())

    def _titles(self, address, lines):
        self.places[lines] = address
        if address:
            getattr(self.sheet.uno, f"setTitle{lines}")(self.sheet.Range(address).at)
        getattr(self.sheet.uno, f"setPrintTitle{lines}")(bool(address))

    Orientation, PrintArea = setter(_turn), setter(_area)
    PrintTitleRows = setter(lambda self, to: self._titles(to, "Rows"))
    PrintTitleColumns = setter(lambda self, to: self._titles(to, "Columns"))


class Worksheet(Com):
    """``merges``, ``as_text`` and ``filtered`` are the areas that a test has merged, formatted
    as text and hidden by a filter. One that ``is_plain`` is known to hold no date, currency or
    logical value, which saves looking."""

    ProtectDrawingObjects = is_plain = False

    def __init__(self, book, sheet):
        super().__init__(Parent=book, Application=book.Application, document=book.document)
        self.uno, self.title, self.charts, self.page = sheet, sheet.Name, [], None
        self.merges, self.as_text, self.filtered, self.very_hidden = [], [], [], False

    def _rename(self, title):
        self.Parent.check_structure()
        others = [sheet.title.lower() for sheet in self.Parent.sheets if sheet is not self]
        if not re.fullmatch(r"(?!')[^][:\\/?*]{1,31}(?<!')", title) or title.lower() in (
            "history",
            *others,
        ):
            raise ComError(f"{title} is not a valid name for a sheet")
        self.uno.Name = self.title = title

    def _reveal(self, state):
        self.Parent.check_structure()
        self.very_hidden = state == VERY_HIDDEN
        self.uno.IsVisible = bool(state) and not self.very_hidden

    Name = property(lambda self: self.title, _rename)
    Visible = property(
        lambda self: VERY_HIDDEN if self.very_hidden else -int(self.uno.IsVisible), _reveal
    )
    Index = property(lambda self: self.Parent.sheets.index(self) + 1)
    ProtectContents = property(lambda self: self.uno.isProtected())
    FilterMode = property(lambda self: bool(self.filtered))
    Cells = property(lambda self: Range(parts=[Area(0, 0, *self.Parent.size)], Worksheet=self))
    Tab = property(lambda self: Tab(changing=lambda: self.uno))
    HPageBreaks = property(
        lambda self: Com(Add=lambda Before: setattr(Before.uno.Rows[0], "IsStartOfNewPage", True))
    )

    def ShowAllData(self):
        if not self.filtered:
            raise ComError("Nothing is filtered")
        self.filtered.clear()

    def Range(self, first, last=None):
        if last:
            (top, left, *_), (*_, bottom, right) = first.area.corners, last.area.corners
            return Range(
                parts=[Area(top, left, bottom - top + 1, right - left + 1)], Worksheet=self
            )
        at_most(255, len(first), "The length of an address")
        parts = self.Application.language.of_input.split(first)
        return Range(parts=list(map(self._area, parts)), Worksheet=self)

    def _area(self, address):
        at, (rows, columns) = parse_address(address), self.Parent.size
        if at is None:
            raise ComError(f"{address} is not an address")
        area = Area(at.top, at.left, at.height, columns if at.width == LAST_COLUMN else at.width)
        at_most(rows, area.row + area.rows, "The last row")
        at_most(columns, area.column + area.columns, "The last column")
        return area

    def range_of(self, cells):
        at = cells.RangeAddress
        size = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
        return Range(parts=[Area(at.StartRow, at.StartColumn, *size)], Worksheet=self)

    @property
    def UsedRange(self):
        cursor = self.uno.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return self.range_of(cursor)

    @property
    def ListObjects(self):
        areas = [(each, each.ReferredCells) for each in self.document.DatabaseRanges]
        tables = [
            Com(Name=each.Name, Range=self.range_of(cells), ShowTotals=each.TotalsRow)
            for each, cells in areas
            if cells.RangeAddress.Sheet == self.Index - 1
        ]
        return Collection(items=lambda: tables)

    @property
    def PageSetup(self):
        if self.page is None:
            styles = self.document.StyleFamilies.getByName("PageStyles")
            style = self.document.createInstance("com.sun.star.style.PageStyle")
            styles.insertByName(f"Page {styles.Count}", style)
            style.HeaderIsOn = False
            self.uno.PageStyle = style.Name
            self.page = PageSetup(uno=style, sheet=self, places={})
        return self.page

    def ChartObjects(self):
        return ChartObjects(items=lambda: self.charts, sheet=self)

    def changing_drawings(self):
        if self.ProtectDrawingObjects:
            raise ComError("The sheet's objects are protected")
        return self.charts

    def disturb_charts(self, *edges):
        """Charts move and stretch with their cells. Here any such change moves them a little."""
        for holder in self.charts:
            vars(holder).update({edge: getattr(holder, edge) + 1 for edge in edges})

    def ResetAllPageBreaks(self):
        self.uno.removeAllManualPageBreaks()

    def Activate(self):
        if not self.uno.IsVisible:
            raise ComError("A hidden sheet cannot be selected")
        self.document.CurrentController.setActiveSheet(self.uno)

    Select = Activate

    def Move(self, Before):
        self.Parent.check_structure()
        if self.very_hidden:
            raise ComError("A very hidden sheet cannot be moved")
        at = Before.Index - 1
        self.document.Sheets.moveByName(self.Name, at)
        self.Parent.sheets.remove(self)
        self.Parent.sheets.insert(at, self)
        for sheet in self.Parent.sheets:
            sheet.uno = self.document.Sheets.getByName(sheet.Name)

    def Delete(self):
        self.Parent.check_structure()
        front = self.Parent.ActiveSheet
        # Calc confuses the sheets' views if one is removed from before the one in front.
        self.document.CurrentController.setActiveSheet(self.Parent.sheets[0].uno)
        self.document.Sheets.removeByName(self.Name)
        self.Parent.sheets.remove(self)
        if front is not self:
            front.Activate()
