"""Cell values as numbers and as labels."""

import math
from datetime import datetime
from weakref import WeakKeyDictionary

from reservar_xl.core.arrays import Label, label
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import MAX_AMOUNT
from reservar_xl.reading.convert.text_numbers import decimal_mark, is_dash, readings
from reservar_xl.reading.region import UNCALCULATED, CellError, Region, Value

_marks: WeakKeyDictionary[Region, str] = WeakKeyDictionary()


def as_number(value: Value, decimal: str | None = None) -> float | None:
    """The number that a cell holds, or None. With no ``decimal``, either mark will do."""
    if isinstance(value, str):
        found = readings(value)
        value = found.get(decimal) if decimal else next(iter(found.values()), None)
    return value if isinstance(value, float) and abs(value) <= MAX_AMOUNT else None


def is_number(value: Value) -> bool:
    return as_number(value) is not None


def is_text(value: Value) -> bool:
    """Whether a cell holds words: neither a number in text nor a dash."""
    return isinstance(value, str) and not readings(value) and not is_dash(value)


def amount(region: Region, row: int, column: int) -> float:
    """A cell that must be a number, or blank (NaN). Text is read like the rest of the region."""
    value = region[row, column]
    if value is None or is_dash(value):
        return math.nan
    if isinstance(value, str) and region not in _marks:
        cells = ((each, region.cell(r, c)) for r, c, each in region.filled())
        _marks[region] = decimal_mark(cells, region.decimal, strict=False)
    number = as_number(value, _marks.get(region))
    if number is None:
        raise not_a_number(value, region.cell(row, column))
    return number


def not_a_number(value: Value, cell: Cell | None) -> InputError:
    if value == UNCALCULATED:
        return InputError(
            "The formula has no stored value. Open the workbook in Excel, let it calculate, "
            "and save it.",
            cell,
        )
    if isinstance(value, CellError):
        return InputError(
            f"The cell holds the error {value}. Correct its formula, or clear it.", cell
        )
    text = as_label(value) if isinstance(value, datetime) else str(value)[:40]
    return InputError(f"'{text}' is not a number. Enter a number, or clear the cell.", cell)


def as_label(value: Value) -> Label:
    """A heading or an origin, as it is shown in results."""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, str):
        digits = value.removesuffix(".0")
        is_whole = digits.isascii() and digits.isdigit() and len(digits) < 16
        return int(digits) if is_whole else " ".join(value.split())
    return label(value)
