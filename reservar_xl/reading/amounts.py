"""Cell values as numbers and as labels."""

import math
from datetime import datetime

from reservar_xl.core.arrays import Label, label
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import to_number
from reservar_xl.reading.region import CellError, Region, Value


def as_number(value: Value) -> float | None:
    """The number that a cell holds, as a number or as text; None if it holds none."""
    if isinstance(value, float):
        return value
    try:
        return to_number(value) if isinstance(value, str) else None
    except ValueError:
        return None


def amount(region: Region, row: int, column: int) -> float:
    """A cell that must be a number or blank (NaN)."""
    value = region[row, column]
    number = math.nan if value is None else as_number(value)
    if number is not None:
        return number
    if isinstance(value, CellError):
        message = f"The cell holds the error {value}. Mend its formula, or clear it."
    else:
        message = f"'{str(value)[:40]}' is not a number. Enter a number, or clear the cell."
    raise InputError(message, region.cell(row, column))


def as_label(value: Value) -> Label:
    """A heading or an origin, as it is shown in results."""
    if isinstance(value, datetime):
        return value.date().isoformat()
    return label(int(value) if isinstance(value, str) and value.isdecimal() else value)
