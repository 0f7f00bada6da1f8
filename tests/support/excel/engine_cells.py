"""Excel's Range, on Calc's cells."""

import calendar
import re
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cached_property

from reservar_xl.core.cell import column_letters
from reservar_xl.report.document.sheets import Area
from tests.support.excel.engine_base import (
    POINT,
    Collection,
    Com,
    ComError,
    at_most,
    enum,
    forward,
    setter,
    struct,
)
from tests.support.excel.engine_formats import Border, Font, FormatConditions, Interior, Validation
from tests.support.excel.engine_language import excel_formula

EVERYTHING, CONTENTS, FORMATS = 1023 - 128, 23, 96
DATE, CURRENCY, LOGICAL = 2, 8, 1024
ERRORS = {532: 2007, 519: 2015, 524: 2023, 525: 2029, 503: 2036, 32767: 2042}
SIDES = {7: "Left", 8: "Top", 9: "Bottom", 10: "Right", 11: "Vertical", 12: "Horizontal"}
ALIGN = {-4131: "LEFT", -4108: "CENTER", -4152: "RIGHT"}
# Calc gives its text format to a cell that gets such a text, where Excel leaves the format alone.
MONTHS = "|".join(f"{name[:3]}|{name}" for name in calendar.month_name[1:])
LIKE_INPUT = re.compile(rf"(?is)[-=+'].*|true|false|(?:[\W\det]|am|pm|{MONTHS})+")
CHARACTER = 7 * 0.75 * POINT


def error_value(number):
    return 0x800A0000 + number - 2**32


class Range(Com):
    """``parts`` are its areas, on its ``Worksheet``. Most members see only the first."""

    area = property(lambda self: self.parts[0])

    def areas(self):
        return [Range(parts=[part], Worksheet=self.Worksheet) for part in self.parts]

    @cached_property
    def at(self):
        top, left, bottom, right = self.area.corners
        corners = {"StartRow": top, "StartColumn": left, "EndRow": bottom, "EndColumn": right}
        return struct("table.CellRangeAddress", Sheet=self.Worksheet.Index - 1, **corners)

    @cached_property
    def uno(self):
        if len(self.parts) == 1:
            top, left, bottom, right = self.area.corners
            return self.Worksheet.uno.getCellRangeByPosition(left, top, right, bottom)
        several = self.Worksheet.document.createInstance("com.sun.star.sheet.SheetCellRanges")
        several.addRangeAddresses(tuple(area.at for area in self.areas()), False)
        return several

    def changing(self):
        if self.Worksheet.ProtectContents:
            raise ComError("The cell is on a protected sheet")
        return self.uno

    Application = property(lambda self: self.Worksheet.Application)
    Row = property(lambda self: self.area.row + 1)
    Column = property(lambda self: self.area.column + 1)
    Left = property(lambda self: self.uno.Position.X / POINT)
    Top = property(lambda self: self.uno.Position.Y / POINT)
    Width = property(lambda self: self.uno.Size.Width / POINT)
    Height = property(lambda self: self.uno.Size.Height / POINT)
    Areas = property(lambda self: Collection(items=self.areas))
    Rows = property(lambda self: Com(Count=self.area.rows, AutoFit=self._fit))
    Columns = property(lambda self: Com(Count=self.area.columns))
    Font = property(lambda self: Font(changing=self.changing))
    Interior = property(lambda self: Interior(changing=self.changing))
    FormatConditions = property(lambda self: FormatConditions(cells=self))
    Validation = property(lambda self: Validation(cells=self))
    HorizontalAlignment = forward(
        "HoriJustify", lambda to: enum("table.CellHoriJustify", ALIGN[to])
    )
    VerticalAlignment = forward("VertJustify", {-4160: 1, -4108: 2, -4107: 3}.get)
    WrapText = forward("IsTextWrapped")

    @property
    def Address(self):
        def spelled(area):
            top, left, bottom, right = area.corners
            if area.columns == self.Worksheet.Parent.size[1]:
                return f"${top + 1}:${bottom + 1}"
            first = f"${column_letters(left)}${top + 1}"
            last = f"${column_letters(right)}${bottom + 1}"
            return first if first == last else f"{first}:{last}"

        separator = self.Application.language.of_input.items
        whole = separator.join(map(spelled, self.parts))
        return whole if len(whole) <= 255 else whole[:256].rpartition(separator)[0]

    @property
    def CurrentRegion(self):
        cursor = self.Worksheet.uno.createCursorByRange(self.changing())
        cursor.collapseToCurrentRegion()
        return self.Worksheet.range_of(cursor)

    @property
    def Count(self):
        count = sum(part.rows * part.columns for part in self.parts)
        at_most(2**31 - 1, count, "The count")
        return count

    def __call__(self, row, column):
        return self.Item(row, column)

    def Item(self, row, column):
        cell = Area(self.area.row + row - 1, self.area.column + column - 1)
        return Range(parts=[cell], Worksheet=self.Worksheet)

    def Borders(self, side):
        if any({11: part.columns, 12: part.rows}.get(side) == 1 for part in self.parts):
            raise ComError("A single row or column has no inside border")
        return Border(cells=self, side=SIDES[side])

    def _fit(self):
        self.changing().Rows.OptimalHeight = True
        self.Worksheet.disturb_charts("Top", "Height")

    def _set_width(self, width):
        at_most(255, width, "A column's width")
        for area in self.areas():
            area.changing().Columns.Width = round((width + 5 / 7) * CHARACTER)
        self.Worksheet.disturb_charts("Left", "Width")

    def _set_height(self, height):
        at_most(409.5, height, "A row's height")
        for area in self.areas():
            area.changing().Rows.Height = round(height * POINT)
        self.Worksheet.disturb_charts("Top", "Height")

    def _set_format(self, local):
        sheet = self.Worksheet
        key = sheet.Parent.format_key(self.Application.language.english(local))
        self.changing().setPropertyValue("NumberFormat", key)
        sheet.is_plain &= not sheet.Parent.kind(key)
        self._drop(self.Worksheet.as_text)
        self.Worksheet.as_text += self.parts * (local == "@")

    ColumnWidth = property(lambda self: self.uno.Columns.Width / CHARACTER - 5 / 7, _set_width)
    RowHeight = property(lambda self: self.uno.Rows.Height / POINT, _set_height)
    NumberFormatLocal = setter(_set_format)

    def _touching(self, areas):
        return [area for area in areas if any(map(area.overlaps, self.parts))]

    def _drop(self, areas):
        areas[:] = [area for area in areas if area not in self._touching(areas)]

    @property
    def MergeCells(self):
        """None where only some of the cells are merged."""
        merges = self._touching(self.Worksheet.merges)
        return bool(merges) and (any(_covers(each, self.area) for each in merges) or None)

    def Merge(self, Across):
        self.changing().merge(True)
        self.Worksheet.merges.append(self.area)

    def UnMerge(self):
        for area in self._touching(self.Worksheet.merges):
            Range(parts=[area], Worksheet=self.Worksheet).changing().merge(False)
        self._drop(self.Worksheet.merges)

    def _read(self, typed):
        """As COM gives it: errors as integers, and with ``typed`` dates and rounded currency."""
        self.Application.cells_read[self.Worksheet.Name] += self.area.rows * self.area.columns
        rows = [[None if each == "" else each for each in row] for row in self.uno.getDataArray()]
        for row, column in self._places(self.uno.queryFormulaCells(4).RangeAddresses):
            code = ERRORS.get(self.uno.getCellByPosition(column, row).getError(), 2015)
            rows[row][column] = error_value(code)
        for alike in () if self.Worksheet.is_plain else self.uno.UniqueCellFormatRanges:
            kind = self.Worksheet.Parent.kind(alike.getPropertyValue("NumberFormat"))
            if kind & (LOGICAL | (DATE | CURRENCY) * typed):
                for row, column in self._places(alike.RangeAddresses):
                    if isinstance(rows[row][column], float):
                        rows[row][column] = _typed(rows[row][column], kind)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))

    def _places(self, addresses):
        for part in addresses:
            for row in range(part.StartRow, part.EndRow + 1):
                for column in range(part.StartColumn, part.EndColumn + 1):
                    yield row - self.area.row, column - self.area.column

    def _within(self, areas):
        for area in self._touching(areas):
            for row in range(self.area.rows):
                for column in range(self.area.columns):
                    if area.overlaps(Area(self.area.row + row, self.area.column + column)):
                        yield area, row, column

    @contextmanager
    def _sparing_filtered_rows(self):
        hidden = [Range(parts=[row], Worksheet=self.Worksheet) for row in self.Worksheet.filtered]
        before = [row.uno.getDataArray() for row in hidden]
        yield
        for row, values in zip(hidden, before, strict=True):
            row.uno.setDataArray(values)

    def _write(self, value):
        """As Excel takes it: a text is read as if typed, unless an apostrophe leads it."""
        self.Application.before_write(self, value)
        cells, (height, width) = self.changing(), (self.area.rows, self.area.columns)
        is_array = isinstance(value, list)
        rows = [list(row) for row in (value if is_array else [[value] * width] * height)]
        assert (len(self.parts), len(rows), len(rows[0])) == (1, height, width)
        longest = max((len(e) for row in rows for e in row if isinstance(e, str)), default=0)
        at_most(8203 if is_array else 32_767, longest, "The length of a text")
        for _, row, column in self._within(self.Worksheet.as_text):
            rows[row][column] = "'" + str(rows[row][column]).removeprefix("'")
        for area, row, column in self._within(self.Worksheet.merges):
            if (self.area.row + row, self.area.column + column) != (area.row, area.column):
                rows[row][column] = ""
        with self._sparing_filtered_rows():
            self._enter(cells, rows, self.Application.language.of_input)

    def _enter(self, cells, rows, language):
        missing, singly = language.not_available[0], []
        for row, values in enumerate(rows):
            for column, each in enumerate(values):
                if isinstance(each, bool):
                    singly.append((column, row, "FormulaLocal", str(each).upper()))
                elif not isinstance(each, str) or each[:1] in ("", "#"):
                    continue
                elif each[0] == "=":
                    singly.append((column, row, "Formula", language.formula(each)))
                elif each[0] != "'":
                    singly.append((column, row, "FormulaLocal", each))
                elif LIKE_INPUT.fullmatch(each[1:]):
                    singly.append((column, row, "String", each[1:]))
        for column, row, *_ in singly:
            rows[row][column] = ""
        cells.setDataArray(tuple(tuple(_datum(each, missing) for each in row) for row in rows))
        for column, row, how, text in singly:
            cell = cells.getCellByPosition(column, row)
            before = cell.getPropertyValue("NumberFormat") if how == "String" else None
            setattr(cell, how, text)
            if before is None:
                self.Worksheet.is_plain = False
            else:
                cell.setPropertyValue("NumberFormat", before)

    Value = property(lambda self: self._read(typed=True), _write)
    Value2 = property(lambda self: self._read(typed=False))
    Formula = property(lambda self: excel_formula(self.uno.getFormulaArray()[0][0]), _write)

    def _clear(self, what):
        if not all(_covers(self.area, each) for each in self._touching(self.Worksheet.merges)):
            raise ComError("We can't do that to a merged cell")
        if what & FORMATS:
            self.UnMerge()
            self._drop(self.Worksheet.as_text)
        with self._sparing_filtered_rows():
            self.changing().clearContents(what)

    def Clear(self):
        self._clear(EVERYTHING)

    def ClearContents(self):
        self._clear(CONTENTS)

    def ClearFormats(self):
        self._clear(FORMATS)

    def Insert(self, Shift, CopyOrigin):
        assert self.area.columns == self.Worksheet.Parent.size[1]
        self.changing()
        self.Worksheet.uno.Rows.insertByIndex(self.area.row, self.area.rows)
        self.Worksheet.disturb_charts("Top", "Height")

    def Select(self):
        if self.Worksheet.Name != self.Application.ActiveSheet.Name:
            raise ComError("Only cells of the active sheet can be selected")
        self.Application.Selection = self


def _covers(outer, inner):
    top, left, bottom, right = inner.corners
    return outer.overlaps(Area(top, left)) and outer.overlaps(Area(bottom, right))


def _datum(value, missing):
    """Calc's arrays take None for #N/A."""
    if isinstance(value, str):
        return None if value == missing else value.removeprefix("'")
    return "" if value is None else float(value)


def _typed(number, kind):
    """One cell that does not fit COM's date or currency spoils the reading of the whole range."""
    if kind & LOGICAL:
        return bool(number)
    if not (-657_434 <= number < 2_958_466 if kind & DATE else abs(number) < 2**63 / 10_000):
        raise ComError("Out of present range")
    if kind & DATE:
        return datetime(1899, 12, 30, tzinfo=UTC) + timedelta(number)
    return round(Decimal(number), 4)
