""".xls workbooks of Excel 2003 and before, through xlrd."""

import io

import xlrd

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.core.progress.stages import stage
from reservar_xl.reading.formats.faults import NO_SPREADSHEET, PROTECTED, Unreadable
from reservar_xl.reading.formats.grid import FileBook, SheetGrid
from reservar_xl.reading.formats.limits import Room
from reservar_xl.reading.formats.stored import A_FORMULA, reference, stored_error, stored_number
from reservar_xl.reading.region import Value, cell_value

_ROWS_A_REPORT = 500


class XlsBook(FileBook):
    def __init__(self, title: str, content: bytes) -> None:
        self._book = _open(content)
        sheets = self._book.sheet_names()
        names = {}
        for name in self._book.name_obj_list:
            if not (name.builtin or name.macro or name.name.startswith("_xl")):
                owner = sheets[name.scope] if name.scope >= 0 else ""
                names[sheet_prefix(owner) + name.name] = _target(name, sheets)
        # xlrd's public way to a sheet's visibility is to read the whole sheet.
        states = vars(self._book)["_sheet_visibility"]
        hidden = [sheet for sheet, state in zip(sheets, states, strict=False) if state]
        super().__init__(title, sheets, names, hidden)

    def _count(self, name: str, room: Room) -> None:
        sheet = self._book.sheet_by_name(name)
        for row in range(sheet.nrows):
            kinds, raws, width = sheet.row_types(row), sheet.row_values(row), sheet.row_len(row)
            while width and self._value(kinds[width - 1], raws[width - 1]) is None:
                width -= 1
            if width:
                room.take(width, row, width)

    def _fill(self, name: str, grid: SheetGrid) -> None:
        sheet = self._book.sheet_by_name(name)
        with stage(total=sheet.nrows) as progress:
            for row in range(sheet.nrows):
                values = map(self._value, sheet.row_types(row), sheet.row_values(row))
                grid.put_row(row, list(values))
                if not row % _ROWS_A_REPORT:
                    progress.reach(row)
        self._book.unload_sheet(name)

    def _value(self, kind: int, raw: str | float) -> Value:
        if kind == xlrd.XL_CELL_ERROR:
            return stored_error(int(raw))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(raw)
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return stored_number(float(raw), kind == xlrd.XL_CELL_DATE, bool(self._book.datemode))
        return cell_value(raw)


def _open(content: bytes) -> xlrd.book.Book:
    try:
        return xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
    except xlrd.biffh.XLRDError as error:
        # An .xlsx or .xlsb with a password is a compound file too, with the zip sealed inside.
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise Unreadable(PROTECTED) from None
        if "Can't find workbook" in str(error):
            raise Unreadable(NO_SPREADSHEET) from None
        raise


def _target(name: xlrd.book.Name, sheets: list[str]) -> str:
    result = vars(name).get("result")
    if result is None or result.kind != xlrd.oREF or len(result.value or ()) != 1:
        return A_FORMULA
    first, after, top, below, left, beyond = result.value[0].coords
    if not 0 <= first == after - 1 < len(sheets):
        return A_FORMULA
    return reference(sheets[first], top, below - 1, left, beyond - 1)
