"""The address of a spreadsheet cell, so that a message can name it."""

import re
from dataclasses import dataclass


def column_letters(column: int) -> str:
    """The letters of a zero-based column.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    letters = ""
    column += 1
    while column:
        column, remainder = divmod(column - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def sheet_prefix(sheet: str) -> str:
    """``Sheet!`` as a formula spells it, or nothing for a sheet with no name."""
    if not sheet:
        return ""
    reads_as_cell = re.fullmatch(r"[A-Za-z]{1,3}\d+|[Rr]\d*([Cc]\d*)?|[Cc]\d*", sheet)
    if re.fullmatch(r"[A-Za-z_]\w*", sheet) and not reads_as_cell:
        return f"{sheet}!"
    return "'" + sheet.replace("'", "''") + "'!"


@dataclass(frozen=True)
class Cell:
    """A cell, by zero-based row and column.

    >>> print(Cell("Motor TPL", 3, 1))
    'Motor TPL'!B4
    """

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    def __str__(self) -> str:
        return sheet_prefix(self.sheet) + self.address
