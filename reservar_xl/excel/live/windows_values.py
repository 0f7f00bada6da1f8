"""Reading cells from Excel for Windows, with their dates, full precision and errors."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.com_values import from_com
from reservar_xl.report.document.sheets import Area, Reference

LAST_DATE = 2_958_465

Rows = Sequence[Sequence[object]]


def values(cells: xw.Range) -> Rows:
    try:
        typed = _rows(cells.api.Value)
    except Exception:  # one amount that is too large for its date or currency format is enough
        exact = _rows(cells.api.Value2)
        typed = _typed_in_parts(cells.sheet, Area(cells.row - 1, cells.column - 1), exact)
    else:
        # Value tells dates from numbers, but rounds currency to four decimals. Value2 does neither.
        rounded = any(isinstance(value, Decimal) for row in typed for value in row)
        exact = _rows(cells.api.Value2) if rounded else typed
    return [list(map(_value, *rows)) for rows in zip(typed, exact, strict=True)]


def _typed_in_parts(sheet: xw.Sheet, corner: Area, exact: Rows) -> Rows:
    """Value, for cells that cannot be read together. Only those that may be dates are asked for."""
    typed = [list(row) for row in exact]

    def read(rows: range, columns: range) -> None:
        numbers = (exact[row][column] for row in rows for column in columns)
        if not any(isinstance(each, float) and 0 <= each < LAST_DATE + 1 for each in numbers):
            return
        area = Area(corner.row + rows[0], corner.column + columns[0], len(rows), len(columns))
        try:
            part = _rows(sheet.api.Range(str(Reference("", area))).Value)
        except Exception:
            if len(rows) == len(columns) == 1:
                raise
            across, down = len(columns) // 2, len(rows) // 2
            for half in (columns[:across], columns[across:]) if across else ():
                read(rows, half)
            for half in () if across else (rows[:down], rows[down:]):
                read(half, columns)
        else:
            for row, found in zip(rows, part, strict=True):
                typed[row][columns.start : columns.stop] = found

    read(range(len(exact)), range(len(exact[0])))
    return typed


def _rows(value: Any) -> Rows:
    return value if isinstance(value, tuple) else ((value,),)


def _value(typed: object, exact: object) -> object:
    return from_com(exact if isinstance(typed, Decimal) else typed)
