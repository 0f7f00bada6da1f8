"""An open workbook as the readers see it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import xlwings as xw

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.excel.live.system import area_of, cells_at, system_of
from reservar_xl.reading.book import Book, parse_address
from reservar_xl.reading.region import Region, Value
from reservar_xl.report.sheets import Area

CELLS_PER_READ = 50_000


class LiveBook(Book):
    """The workbook's present values, saved or not. Make a new one after changing any cell."""

    def __init__(self, book: xw.Book) -> None:
        bring_up_to_date(book)
        self._book = book
        names = {name.name: _target(name, book) for name in book.names}
        hidden = [sheet.name for sheet in book.sheets if not sheet.visible]
        super().__init__(book.name, book.sheet_names, tables(book) | names, hidden)

    def _read_sheet(self, name: str) -> Region:
        sheet = self._book.sheets[name]
        grid: dict[int, list[Value]] = {}
        for area in filled_areas(sheet):
            rows = system_of(sheet).values(cells_at(sheet, area))
            for row, values in Region.of(rows, name, area.row, area.column).grid.items():
                before = grid.setdefault(row, [])
                before += values[len(before) :]
        return replace(Region.of([], name), grid=grid)


def bring_up_to_date(book: xw.Book) -> None:
    """Calculate, if Excel has been told not to by itself."""
    if book.app.calculation != "automatic":
        book.app.calculate()


def tables(book: xw.Book) -> dict[str, str]:
    """The cells of each Excel table, with its headings and without its totals."""
    return {
        table.name: _address(table.range[:-1, :] if table.show_totals else table.range)
        for sheet in book.sheets
        for table in sheet.tables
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
        elif area.rows >= area.columns:
            half = area.rows // 2
            yield from pieces(replace(area, rows=half))
            yield from pieces(replace(area, row=area.row + half, rows=area.rows - half))
        else:
            half = area.columns // 2
            yield from pieces(replace(area, columns=half))
            yield from pieces(replace(area, column=area.column + half, columns=area.columns - half))

    used = area_of(sheet.used_range)
    return [used] if used.rows * used.columns <= CELLS_PER_READ else list(pieces(used))


def _target(name: xw.Name, book: xw.Book) -> str:
    """What a name refers to. Excel works out one that is a formula, such as OFFSET or ``A1#``."""
    target = (name.refers_to or "").removeprefix("=")
    if parse_address(target) is None and "#REF!" not in target:
        with suppress(Exception):  # it is not a range; each system says so with its own error
            cells = name.refers_to_range
            if cells.sheet.book.name == book.name:
                return _address(cells)
    return target


def _address(cells: xw.Range) -> str:
    return sheet_prefix(cells.sheet.name) + cells.address
