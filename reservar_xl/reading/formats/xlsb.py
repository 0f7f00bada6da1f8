""".xlsb workbooks, by the records of Microsoft's [MS-XLSB], whose names the constants follow."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from struct import unpack, unpack_from

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.core.progress.stages import pulse, stage
from reservar_xl.reading.formats.archive import CHUNK, Archive
from reservar_xl.reading.formats.grid import FileBook, SheetGrid
from reservar_xl.reading.formats.limits import Room
from reservar_xl.reading.formats.stored import (
    A_FORMULA,
    reference,
    shows_date,
    stored_error,
    stored_number,
)
from reservar_xl.reading.region import Value, cell_value

ROW_HDR, CELL_BLANK, CELL_RK, CELL_ERROR, CELL_BOOL, CELL_REAL, CELL_ST, CELL_ISST = range(8)
FMLA_STRING, FMLA_NUM, FMLA_BOOL, FMLA_ERROR, SHORT_BLANK = range(8, 13)
SST_ITEM, NAME, FMT, XF, CELL_RSTRING = 19, 39, 44, 47, 62
END_SHEET_DATA, WB_PROP, BUNDLE_SH, BEGIN_LIST, BEGIN_CELL_XFS = 146, 153, 156, 343, 617
SUP_BOOK_SRC, SUP_SELF, SUP_SAME, EXTERN_SHEET, SUP_ADDIN = 355, 357, 358, 362, 667
PTG_REF_3D, PTG_AREA_3D = (0x3A, 0x5A, 0x7A), (0x3B, 0x5B, 0x7B)
_BUILT_IN_NAME, _RELATIVE = 0x20, 0xC000
# A cell's record of under 128 bytes, the usual sizes first.
_SIZES = dict.fromkeys((12, 16, 8, *range(4, 128)))
_CELL = rb"(?s:[\x01-\x12](?:%b))" % b"|".join(rb"\x%02x.{%d}" % (n, n) for n in _SIZES)


class XlsbBook(FileBook):
    def __init__(self, title: str, archive: Archive, part: str) -> None:
        self._archive, self._part = archive, part
        records = list(self._records(part))
        self._from_1904 = any(kind == WB_PROP and data[0] & 1 for kind, data in records)
        parts = archive.related(part, "worksheet")
        self._parts: dict[str, str] = {}
        tabs, hidden = [], []
        for data in (data for kind, data in records if kind == BUNDLE_SH):
            key, at = _string(data, 8)
            tabs.append(name := _string(data, at)[0])
            if key in parts:
                self._parts[name] = parts[key]
            if data[0]:
                hidden.append(name)
        super().__init__(title, list(self._parts), self._tables() | _names(records, tabs), hidden)

    def _records(
        self, part: str, reach: Callable[[int], None] = lambda _: pulse(), runs: bool = False
    ) -> Iterator[tuple[int, bytes]]:
        """With ``runs``, the cells in a run are passed over if its last one holds a value."""
        run, until = re.compile(b"(%b)*" % _CELL) if runs else None, 0
        with self._archive.open(part) as stream:
            buffer, at = b"", 0
            while True:
                if run and at >= until and (cells := run.match(buffer, at)) and cells[1]:
                    kind, until = cells[1][0], cells.end()
                    if kind < SHORT_BLANK and self._value(kind, cells[1][6:]) is not None:
                        at = cells.start(1)
                if len(buffer) - at < 6:
                    buffer, at, until = buffer[at:] + stream.read(CHUNK), 0, 0
                    if not buffer:
                        return
                    reach(stream.tell())
                kind, at = _seven_bit(buffer, at)
                size, at = _seven_bit(buffer, at)
                if at + size > len(buffer):
                    buffer, at, until = buffer[at:] + stream.read(max(size, CHUNK)), 0, 0
                    if size > len(buffer):
                        raise EOFError(part)
                    reach(stream.tell())
                yield kind, buffer[at : at + size]
                at += size

    def _related(self, part: str, kind: str) -> Iterator[tuple[int, bytes]]:
        for each in self._archive.related(part, kind).values():
            yield from self._records(each)

    def _tables(self) -> dict[str, str]:
        tables = {}
        for sheet, part in self._parts.items():
            for kind, data in self._related(part, "table"):
                if kind == BEGIN_LIST:
                    top, bottom, left, right, totals = unpack_from("<4I12xI", data)
                    name, at = _string(data, 64)
                    cells = reference(sheet, top, bottom - totals, left, right)
                    tables[_string(data, at)[0] or name] = cells
        return tables

    @cached_property
    def _strings(self) -> list[Value]:
        items = self._related(self._part, "sharedStrings")
        return [cell_value(_string(data, 1)[0]) for kind, data in items if kind == SST_ITEM]

    @cached_property
    def _date_styles(self) -> set[int]:
        codes: dict[int, str] = {}
        formats: list[int] = []
        for kind, data in self._related(self._part, "styles"):
            if kind == FMT:
                codes[unpack_from("<H", data)[0]] = _string(data, 2)[0]
            elif kind == BEGIN_CELL_XFS:
                formats.clear()  # those so far belong to named styles
            elif kind == XF:
                formats.append(unpack_from("<H", data, 2)[0])
        return {style for style, each in enumerate(formats) if shows_date(each, codes)}

    def _count(self, name: str, room: Room) -> None:
        widest, last_row = 0, -1

        def put(row: int, column: int, value: Value) -> None:
            nonlocal widest, last_row
            if value is not None and row >= last_row:
                before = widest if row == last_row else 0
                widest, last_row = max(before, column + 1), row
                room.take(widest - before, row, widest)

        self._follow(name, self._records(self._parts[name], runs=True), put)

    def _fill(self, name: str, grid: SheetGrid) -> None:
        part = self._parts[name]
        with stage(total=self._archive.size(part)) as progress:
            self._follow(name, self._records(part, progress.reach), grid.put)

    def _follow(
        self,
        name: str,
        records: Iterator[tuple[int, bytes]],
        put: Callable[[int, int, Value], None],
    ) -> None:
        row = column = -1
        complete = False
        for kind, data in records:
            if complete or kind == END_SHEET_DATA:
                complete = True  # the rest is read only so that the zip's checksum is tested
            elif kind == ROW_HDR:
                row, column = unpack_from("<I", data)[0], -1
            elif kind < SHORT_BLANK or kind == CELL_RSTRING:
                column = unpack_from("<I", data)[0]
                put(row, column, self._value(kind, data[4:]))
            elif kind < SST_ITEM:  # a short record leaves out its column, which is the next
                column += 1
                put(row, column, self._value(kind - SHORT_BLANK + CELL_BLANK, data))
        if not complete:
            raise EOFError(name)

    def _value(self, kind: int, data: bytes) -> Value:
        """A cell's value, which follows four bytes of style."""
        if kind in (CELL_REAL, FMLA_NUM, CELL_RK):
            number = _rk_number(data[4:8]) if kind == CELL_RK else unpack_from("<d", data, 4)[0]
            dated = int.from_bytes(data[:3], "little") in self._date_styles
            return stored_number(number, dated, self._from_1904)
        if kind == CELL_ISST:
            return self._strings[unpack_from("<I", data, 4)[0]]
        if kind in (CELL_ST, FMLA_STRING, CELL_RSTRING):
            return cell_value(_string(data, 5 if kind == CELL_RSTRING else 4)[0])
        if kind in (CELL_ERROR, FMLA_ERROR):
            return stored_error(data[4])
        return bool(data[4]) if kind in (CELL_BOOL, FMLA_BOOL) else None


def _names(records: list[tuple[int, bytes]], tabs: list[str]) -> dict[str, str]:
    names = {}
    books: list[int] = []
    sheets: list[str | None] = []
    for kind, data in records:
        if kind in (SUP_BOOK_SRC, SUP_SELF, SUP_SAME, SUP_ADDIN):
            books.append(kind)
        elif kind == EXTERN_SHEET:
            for at in range(4, len(data), 12):
                book, first, last = unpack_from("<Iii", data, at)
                own = books[book] == SUP_SELF and 0 <= first == last < len(tabs)
                sheets.append(tabs[first] if own else None)
        elif kind == NAME and not data[0] & _BUILT_IN_NAME:
            scope = unpack_from("<i", data, 5)[0]
            name, at = _string(data, 9)
            formula = data[at + 4 : at + 4 + unpack_from("<I", data, at)[0]]
            if not name.startswith("_xl"):
                owner = tabs[scope] if scope >= 0 else ""
                names[sheet_prefix(owner) + name] = _target(formula, sheets)
    return names


def _target(formula: bytes, sheets: list[str | None]) -> str:
    if len(formula) == 9 and formula[0] in PTG_REF_3D:
        link, top, left = unpack("<xHIH", formula)
        bottom, right = top, left
    elif len(formula) == 15 and formula[0] in PTG_AREA_3D:
        link, top, bottom, left, right = unpack("<xHIIHH", formula)
    else:
        return A_FORMULA
    sheet = sheets[link] if link < len(sheets) else None
    if sheet is None or (left | right) & _RELATIVE:
        return A_FORMULA
    return reference(sheet, top, bottom, left, right)


def _seven_bit(data: bytes, at: int) -> tuple[int, int]:
    """A record's type or size, and where the next field starts."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte, at = data[at], at + 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at


def _string(data: bytes, at: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where the next field starts."""
    end = at + 4 + 2 * max(0, unpack_from("<i", data, at)[0])
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def _rk_number(data: bytes) -> float:
    """Thirty bits of an integer or of a float, perhaps in hundredths."""
    bits = unpack("<i", data)[0]
    number = (
        bits >> 2 if bits & 2 else unpack("<d", bytes([0, 0, 0, 0, data[0] & 0xFC]) + data[1:])[0]
    )
    return number / (100 if bits & 1 else 1)
