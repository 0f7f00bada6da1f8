""".ods workbooks (OpenDocument). All sheets are in one part, so opening notes where each lies."""

import re
from datetime import datetime

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.core.progress.stages import pulse, stage
from reservar_xl.reading.formats.archive import Archive, Attributes, xml_parser
from reservar_xl.reading.formats.census import chunks, ods_rows
from reservar_xl.reading.formats.error_texts import error_in
from reservar_xl.reading.formats.faults import NO_SPREADSHEET, Unreadable
from reservar_xl.reading.formats.grid import FileBook, SheetGrid
from reservar_xl.reading.formats.limits import Room
from reservar_xl.reading.formats.stored import stored_number
from reservar_xl.reading.region import UNCALCULATED, CellError, Value, cell_value

_CONTENT, _MANIFEST = "content.xml", "META-INF/manifest.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_ROW, _ROW_END = re.compile(rb"<table:table-row[ >]"), b"</table:table-row>"
# Rows with none of these between them are all siblings.
_ABOVE_ROWS = (b":table ", b":table>", b"-row-group", b"-rows>", b"<!")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_RANGE = re.compile(r"\$?('(?:[^']|'')+'|[^.']+)\.([$\w]+)(?::(?:\$?\1)?\.([$\w]+))?")


def is_sealed(archive: Archive) -> bool:
    """Whether this is an OpenDocument file with a password."""
    elements = archive.elements(_MANIFEST) if _MANIFEST in archive else []
    return any(tag == "encryption-data" for tag, _, _ in elements)


class OdsBook(FileBook):
    def __init__(self, title: str, archive: Archive) -> None:
        self._archive = archive
        outline = _Outline()
        outline.read(archive)
        if not outline.spans:
            raise Unreadable(NO_SPREADSHEET)
        self._spans, self._nesting = outline.spans, outline.nesting
        super().__init__(title, list(outline.spans), outline.names, outline.hidden)

    def _count(self, name: str, room: Room) -> None:
        if name not in self._nesting:
            ods_rows(self._archive, _CONTENT, self._spans[name]).count(room)

    def _fill(self, name: str, grid: SheetGrid) -> None:
        cells = _OdsCells(grid)
        parser = xml_parser(cells.start, cells.end, cells.add)
        start, end = self._spans[name]
        with self._archive.open(_CONTENT) as stream, stage(total=end - start) as progress:
            for chunk in chunks(stream, start, end):
                parser.Parse(chunk)
                progress.advance(len(chunk))


class _Outline:
    """The bytes that each sheet spans, the hidden sheets and the names.

    ``nesting`` are the sheets with a table in a drawing, whose rows are not the sheet's.
    """

    def __init__(self) -> None:
        self.parser = xml_parser(self._start, self._end)
        self.spans: dict[str, tuple[int, int]] = {}
        self.names: dict[str, str] = {}
        self.hidden: list[str] = []
        self.nesting: set[str] = set()
        self._hidden_styles: set[str] = set()
        self._path: list[str] = []
        self._sheet = self._style = ""
        self._from = 0

    def read(self, archive: Archive) -> None:
        """The parser is spared each run of rows, which has nothing to add."""
        with archive.open(_CONTENT) as stream:
            for chunk in chunks(stream, 0, archive.size(_CONTENT)):
                first, end = _ROW.search(chunk), chunk.rfind(_ROW_END) + len(_ROW_END)
                start = first.start() if first and _ROW_END in chunk else end
                if start < end and all(chunk.find(tag, start, end) < 0 for tag in _ABOVE_ROWS):
                    chunk = chunk[:start] + b" " * (end - start) + chunk[end:]
                self.parser.Parse(chunk)
                pulse()
        self.parser.Parse(b"", True)

    def _start(self, tag: str, each: Attributes) -> None:
        if tag == "table:table" and self._path[-1] == "office:spreadsheet":
            self._sheet, self._from = each["table:name"], self.parser.CurrentByteIndex
            if each.get("table:style-name") in self._hidden_styles:
                self.hidden.append(self._sheet)
        elif tag == "table:table":
            self.nesting.add(self._sheet)
        elif tag == "style:style":
            self._style = each.get("style:name", "")
        elif tag == "style:table-properties" and each.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag in ("table:named-range", "table:named-expression", "table:database-range"):
            name = each.get("table:name", "__")
            cells = each.get("table:cell-range-address") or each.get("table:target-range-address")
            target = _reference(cells) if cells else each.get("table:expression", "")
            if not name.startswith(("__", "_xl")):
                self.names[sheet_prefix(self._sheet) + name] = target.removeprefix("of:=")
        self._path.append(tag)

    def _end(self, tag: str) -> None:
        self._path.pop()
        if tag == "table:table" and self._path[-1] == "office:spreadsheet":
            self.spans[self._sheet] = self._from, self.parser.CurrentByteIndex
            self._sheet = ""


def _reference(cells: str) -> str:
    """A range as Excel spells it.

    >>> _reference("$'Motor TPL'.$B$4:.$L$14")
    "'Motor TPL'!$B$4:$L$14"
    """
    match = _RANGE.fullmatch(cells)
    if not match:
        return cells
    sheet, first, last = match.groups()
    return f"{sheet}!{first}:{last}" if last else f"{sheet}!{first}"


class _OdsCells:
    """Follows a sheet's XML, passing over the comments and drawings inside it."""

    def __init__(self, grid: SheetGrid) -> None:
        self._grid = grid
        self._row = self._column = self._skipped = self._paragraphs = 0
        self._rows_repeated = 1
        self._cell: Attributes = {}
        self._text: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._skipped or tag.startswith(("office:annotation", "draw:")):
            self._skipped += 1
        elif tag in _CELLS:
            self._cell, self._text, self._paragraphs = attributes, [], 0
        elif tag == "text:p":
            self._text.append("\n")
            self._paragraphs += 1
            self._in_paragraph = True
        elif tag in _SPACES:
            self._text.append(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table:table-row":
            self._column = 0
            self._rows_repeated = int(attributes.get("table:number-rows-repeated", 1))

    def add(self, text: str) -> None:
        if self._in_paragraph and not self._skipped:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            times = int(self._cell.get("table:number-columns-repeated", 1))
            self._grid.put(self._row, self._column, self._value(), times)
            self._column += times
        elif tag == "table:table-row":
            if self._rows_repeated > 1:
                values = self._grid.rows.get(self._row, [])
                self._grid.put_row(self._row + 1, values, self._rows_repeated - 1)
            self._row += self._rows_repeated

    def _value(self) -> Value:
        cell, text = self._cell, "".join(self._text).strip()
        kind, is_formula = cell.get("office:value-type"), "table:formula" in cell
        # Some programs store an error as the number 0, and only the text shown tells.
        if is_formula and (error := error_in(text)):
            return error
        if "error" in (kind, cell.get("calcext:value-type")):
            return CellError(text or "#VALUE!")
        if kind in ("float", "percentage", "currency") and "office:value" in cell:
            return stored_number(float(cell["office:value"]), dated=False, from_1904=False)
        if kind == "date" and re.match(r"\d{4}-", day := cell.get("office:date-value", "")):
            return datetime.fromisoformat(day).replace(tzinfo=None)
        if kind == "boolean" and "office:boolean-value" in cell:
            return cell["office:boolean-value"] in ("true", "1")
        if is_formula and not self._paragraphs and "office:string-value" not in cell:
            return UNCALCULATED
        return cell_value(cell.get("office:string-value") or text)
