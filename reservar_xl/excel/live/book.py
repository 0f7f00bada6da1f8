"""An open workbook as the readers see it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.areas import cut_below, halves
from reservar_xl.excel.live.system import area_of, cells_at, is_visible, system_of
from reservar_xl.reading.book import Book, parse_address
from reservar_xl.reading.region import Region, Value
from reservar_xl.report.document.sheets import Area

CELLS_PER_READ = 50_000
CELLS_IN_CORNER = 200
# The start of the hidden names in which the ribbon keeps its own records.
HIDDEN = "_RV_"
# "#REF!", in any language.
_DELETED = re.compile(r"#[^\s'!]+!")
_EXCELS_OWN = re.compile(r"_xl(fn|pm)\..*|print_(area|titles)|_filterdatabase", re.IGNORECASE)


class LiveBook(Book):
    """The workbook's present values, saved or not. Make a new one after changing any cell.

    ``defined`` holds Excel's own object for each defined name.
    """

    def __init__(self, book: xw.Book) -> None:
        bring_up_to_date(book)
        self._sheets = {sheet.name: sheet for sheet in book.sheets}
        self._first: dict[str, Value] = {}
        self.defined = defined_names(book)
        names = {
            name: _target(found, book)
            for name, found in self.defined.items()
            if not name.rpartition("!")[2].startswith(HIDDEN)
        }
        hidden = [title for title, sheet in self._sheets.items() if not is_visible(sheet)]
        super().__init__(
            book.name, list(self._sheets), tables(self._sheets.values()) | names, hidden
        )

    def first_value(self, name: str) -> Value:
        if name not in self._first:
            sheet = self._sheets[name]
            value = _first_in(sheet, Area(0, 0))
            self._first[name] = (
                _first_in(sheet, area_of(sheet.used_range)) if value is None else value
            )
        return self._first[name]

    def _read_sheet(self, name: str) -> Region:
        sheet = self._sheets[name]
        grid: dict[int, list[Value]] = {}
        for area in filled_areas(sheet):
            rows = system_of(sheet).values(cells_at(sheet, area))
            for row, values in Region.of(rows, name, area.row, area.column).grid.items():
                before = grid.setdefault(row, [])
                before += values[len(before) :]
        return replace(Region.of([], name), grid=grid)


def _first_in(sheet: xw.Sheet, area: Area) -> Value:
    """The first value in reading order. Of a large area, little more is read than leads to it."""
    system, cells = system_of(sheet), cells_at(sheet, area)
    if area.rows * area.columns <= CELLS_IN_CORNER:
        return next((value for *_, value in Region.of(system.values(cells)).filled()), None)
    if system.is_empty(cells):
        return None
    parts = cut_below(area, area.rows // 2) if area.rows > 1 else halves(area)
    return next((found for part in parts if (found := _first_in(sheet, part)) is not None), None)


def defined_names(book: xw.Book) -> dict[str, xw.Name]:
    """Every name but Excel's own: those of printing and filters, and of its newer functions, which
    cannot be asked about."""
    return {
        name: xw.Name(impl=found)
        for name, found in book.names.impl.snapshot()
        if not _EXCELS_OWN.fullmatch(name.rpartition("!")[2])
    }


def folder_of(book: xw.Book) -> Path | None:
    """The workbook's folder on this computer. One on SharePoint or OneDrive may have none."""
    location = system_of(book).location(book)
    if "://" in location:
        try:
            # Book.fullname does this too, but lets a sheet of the workbook choose the folder.
            location = xw.utils.fullname_url_to_local_path(location)
        except Exception:
            return None
    return Path(location).parent


def bring_up_to_date(book: xw.Book) -> None:
    """Calculate, if Excel has been told not to by itself."""
    app = book.app
    if app.calculation != "automatic":
        system_of(app).calculate(app)


def tables(sheets: Iterable[xw.Sheet]) -> dict[str, str]:
    """The cells of each Excel table, with its headings and without its totals."""
    return {
        table.name: _address(table.range[:-1, :] if table.show_totals else table.range)
        for listed in (sheet.tables for sheet in sheets)
        if len(listed)
        for table in listed
    }


def filled_areas(sheet: xw.Sheet) -> list[Area]:
    """Pieces, each small enough for one call, that cover every value; left before right.

    Stray formatting can stretch the used range over millions of blanks, so it is halved again
    and again, and the empty halves are dropped.
    """

    def pieces(area: Area) -> Iterator[Area]:
        if system_of(sheet).is_empty(cells_at(sheet, area)):
            return
        if area.rows * area.columns <= CELLS_PER_READ:
            yield area
        else:
            for half in halves(area):
                yield from pieces(half)

    used = area_of(sheet.used_range)
    return [used] if used.rows * used.columns <= CELLS_PER_READ else list(pieces(used))


def _target(name: xw.Name, book: xw.Book) -> str:
    """What a name refers to. Excel works out one that is a formula, such as OFFSET or ``A1#``."""
    target = (name.refers_to or "").removeprefix("=")
    if parse_address(target) is None and not _DELETED.search(target):
        with suppress(Exception):  # it is not a range; each system says so with its own error
            cells = name.refers_to_range
            if cells.sheet.book.name == book.name:
                return _address(cells)
    return target


def _address(cells: xw.Range) -> str:
    return sheet_prefix(cells.sheet.name) + cells.address
