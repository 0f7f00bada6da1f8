""".xlsx and .xlsm workbooks (ECMA-376 SpreadsheetML, transitional or strict).

The XML is streamed here because a cell's formula and its stored result must be seen together.
"""

import re
from datetime import datetime
from functools import cache, cached_property

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.reading.book import Address, column_number, parse_address
from reservar_xl.reading.formats.archive import Archive, Attributes, local, xml_parser
from reservar_xl.reading.formats.census import xlsx_rows
from reservar_xl.reading.formats.faults import NO_SPREADSHEET, Unreadable
from reservar_xl.reading.formats.grid import FileBook, SheetGrid
from reservar_xl.reading.formats.limits import Room
from reservar_xl.reading.formats.stored import reference, shows_date, stored_number
from reservar_xl.reading.region import UNCALCULATED, CellError, Value, cell_value

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
# Formatted blanks, where the next cell does not take its place from them.
_BLANKS = rb'<c r="\w+" s="\d+"[^<>/]*/>(?:<c r="\w+" s="\d+"[^<>/]*/>)*(?=<c r=|</row>)'
_column_number = cache(column_number)


class XlsxBook(FileBook):
    def __init__(self, title: str, archive: Archive, part: str) -> None:
        self._archive, self._part = archive, part
        elements = archive.elements(part)
        settings = {tag: attributes for tag, attributes, _ in elements}
        if "workbook" not in settings:
            raise Unreadable(NO_SPREADSHEET)
        self.from_1904 = any(each.get("date1904") in _TRUE for _, each, _ in elements)
        self._awaits_calculation = settings.get("calcPr", {}).get("fullCalcOnLoad") in _TRUE
        tabs = [each for tag, each, _ in elements if tag == "sheet"]
        parts = archive.related(part, "worksheet")
        self._parts = {_plain(tab["name"]): parts[tab["id"]] for tab in tabs if tab["id"] in parts}
        if not self._parts:
            raise Unreadable("it has no worksheet. Give the workbook that holds the data.")
        names = {name: cells for sheet in self._parts for name, cells in self._tables(sheet)}
        for tag, each, text in elements:
            if tag == "definedName" and not each["name"].startswith("_xl"):
                owner = tabs[int(each["localSheetId"])]["name"] if "localSheetId" in each else ""
                names[sheet_prefix(owner) + each["name"]] = "".join(text).strip()
        hidden = [_plain(tab["name"]) for tab in tabs if tab.get("state", "visible") != "visible"]
        super().__init__(title, list(self._parts), names, hidden)

    def _tables(self, sheet: str) -> list[tuple[str, str]]:
        tables = []
        for part in self._archive.related(self._parts[sheet], "table").values():
            _, table, _ = self._archive.elements(part)[0]
            if at := parse_address(table["ref"]):
                bottom = at.top + at.height - 1 - int(table.get("totalsRowCount", 0))
                cells = reference(sheet, at.top, bottom, at.left, at.left + at.width - 1)
                tables.append((table["displayName"], cells))
        return tables

    @cached_property
    def strings(self) -> list[Value]:
        strings: list[Value] = []
        text = _Text()

        def end(tag: str) -> None:
            text.end(tag := local(tag))
            if tag == "si":
                strings.append(cell_value(_plain(text.take())))

        for part in self._archive.related(self._part, "sharedStrings").values():
            parser = xml_parser(lambda tag, _: text.start(local(tag)), end, text.add)
            self._archive.parse(part, parser)
        return strings

    @cached_property
    def date_styles(self) -> set[str]:
        codes: dict[int, str] = {}
        formats: list[int] = []
        section = ""
        for part in self._archive.related(self._part, "styles").values():
            for tag, each, _ in self._archive.elements(part):
                if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                    section = tag
                elif (section, tag) == ("numFmts", "numFmt"):
                    codes[int(each["numFmtId"])] = each.get("formatCode", "")
                elif (section, tag) == ("cellXfs", "xf"):
                    formats.append(int(each.get("numFmtId", 0)))
        return {str(style) for style, each in enumerate(formats) if shows_date(each, codes)}

    def _count(self, name: str, room: Room) -> None:
        xlsx_rows(self._archive, self._parts[name], lambda at: self.strings[at] is None).count(room)

    def _fill(self, name: str, grid: SheetGrid) -> None:
        cells = _XlsxCells(self, grid)
        parser = xml_parser(cells.start, cells.end, cells.add)
        self._archive.parse(self._parts[name], parser, skip=_BLANKS)
        # A program that cannot calculate stores 0 for each formula, and asks Excel to do it.
        if self._awaits_calculation and not cells.calculated:
            for at in cells.zeros:
                for row in range(at.top, at.top + at.height):
                    values = grid.rows.get(row, [])
                    for column in range(at.left, min(len(values), at.left + at.width)):
                        values[column] = UNCALCULATED


def _plain(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


class _Text:
    """The text of a value or a string, across its runs and without its phonetic guide."""

    def __init__(self) -> None:
        self._text = ""
        self._inside = self._phonetic = False

    def start(self, tag: str) -> None:
        self._inside = tag in ("v", "t") and not self._phonetic
        if tag == "rPh":
            self._phonetic = True

    def end(self, tag: str) -> None:
        self._inside = False
        if tag == "rPh":
            self._phonetic = False

    def add(self, text: str) -> None:
        if self._inside:
            self._text += text

    def take(self) -> str:
        text, self._text = self._text, ""
        return text


class _XlsxCells:
    """Follows a sheet's XML. ``zeros`` are the formulas whose stored result is 0."""

    def __init__(self, book: XlsxBook, grid: SheetGrid) -> None:
        self._book, self._grid, self._text = book, grid, _Text()
        self.add = self._text.add
        self.zeros: list[Address] = []
        self.calculated = self._has_result = False
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._formula: Attributes | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self._cell, self._formula, self._has_result = attributes, None, False
            if at := attributes.get("r"):
                letters = at.rstrip("0123456789")
                self._row, self._column = int(at[len(letters) :]) - 1, _column_number(letters) - 1
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f":
            self._formula = attributes
        else:
            self._has_result = True
            self._text.start(tag)

    def end(self, tag: str) -> None:
        self._text.end(tag := local(tag) if ":" in tag else tag)
        if tag != "c":
            return
        text, kind = self._text.take().strip(), self._cell.get("t", "n")
        value = self._value(text, kind) if text else None
        if self._formula is not None:
            if not text and not (self._has_result and kind in ("str", "inlineStr")):
                value = UNCALCULATED
            elif kind == "n" and value != 0:
                self.calculated = True
            elif kind == "n" and not self.calculated:
                array = self._formula.get("ref", "") if self._formula.get("t") == "array" else ""
                own = Address(None, self._row, self._column, 1, 1)
                self.zeros.append(parse_address(array) or own)
        self._grid.put(self._row, self._column, value)

    def _value(self, text: str, kind: str) -> Value:
        if kind == "n":
            dated = self._cell.get("s", "0") in self._book.date_styles
            return stored_number(float(text), dated, self._book.from_1904)
        if kind == "s":
            return self._book.strings[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return CellError(text)
        if kind == "d" and re.match(r"\d{4}-", text):
            return datetime.fromisoformat(text).replace(tzinfo=None)
        return cell_value(_plain(text))
