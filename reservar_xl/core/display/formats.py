"""A table's figures as the text that Excel's number formats would show."""

import math

from reservar_xl.core.table import AMOUNT, SIZED, TEXT, Column, Table, amount_unit


def numbers(column: Column) -> list[float]:
    """A column without its blanks and words."""
    return [each for each in column.cells() if isinstance(each, int | float)]


def amount_format(table: Table) -> str:
    """The one format of a table's amounts."""
    if table.scale is not None:
        return amount_unit(table.scale)
    amounts = (column for column in table.fields if column.unit == AMOUNT)
    return amount_unit([each for column in amounts for each in numbers(column)])


def sized_format(value: object) -> str:
    """The format of a figure that has the decimals which suit its own size."""
    size = value if isinstance(value, int | float) else 0 if value is None else math.inf
    return amount_unit([size]) if abs(size) < 1e11 else "0.000E+00"


def amount_in_words(value: float, scale: float) -> str:
    """An amount for a sentence, with the decimals that show ``scale`` to three digits.

    >>> amount_in_words(68_461.4, 74_000), amount_in_words(1.984, 2.5), amount_in_words(5, 9)
    ('68,461', '1.98', '5')
    """
    text = formatted(value, amount_unit([scale], digits=3))
    return text.rstrip("0").rstrip(".") if "." in text and "E" not in text else text


def column_texts(column: Column, amount: str) -> list[str]:
    """A column as it is shown, where ``amount`` is the format of amounts."""
    unit = amount if column.unit == AMOUNT else column.unit
    return [
        formatted(each, sized_format(each) if unit == SIZED else unit)
        if isinstance(each, int | float) and unit != TEXT
        else str("" if each is None else each)
        for each in column.cells()
    ]


def formatted(value: float, pattern: str) -> str:
    """A number in one of the formats that the results use.

    >>> formatted(1234.56, "#,##0.0"), formatted(0.1234, "0.0%"), formatted(math.nan, "0")
    ('1,234.6', '12.3%', '')
    >>> formatted(40986.5, "#,##0"), formatted(-2.5, "0"), formatted(1.005, "0.00")
    ('40,987', '-3', '1.01')
    """
    if not math.isfinite(value):
        return ""
    decimals = pattern.partition(".")[2].partition("E")[0].count("0")
    kind = "%" if pattern.endswith("%") else "E" if "E+" in pattern else "f"
    # Excel rounds a half away from zero, where Python rounds it to the even digit.
    nudged = value + math.copysign(4 * math.ulp(value), value) if 0 < abs(value) < 1e11 else value
    return f"{nudged:,.{decimals}{kind}}"
