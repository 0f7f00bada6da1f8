"""How cells look: the style value, the house styles, and number formats."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

from numpy.typing import ArrayLike

from reservar_xl.core.table import AMOUNT, SHARE, SIZED, TEXT, Column, Table, amount_unit


@dataclass(frozen=True)
class Style:
    """The look of a rectangle. A field that is None is left to the style beneath.

    Colours are ``#RRGGBB``. ``top``, ``bottom`` and ``box`` are the colours of thin lines
    above, below and all round each cell.

    >>> Style(bold=True, size=9) | Style(size=12) == Style(bold=True, size=12)
    True
    """

    number_format: str | None = None
    bold: bool | None = None
    italic: bool | None = None
    size: float | None = None
    colour: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] | None = None
    wrap: bool | None = None
    top: str | None = None
    bottom: str | None = None
    box: str | None = None

    def __or__(self, over: Style) -> Style:
        return replace(self, **{key: new for key, new in vars(over).items() if new is not None})


NAVY = "#1F3864"
GREY = "#595959"
RULE = "#D9D9D9"
BLACK = "#000000"
WHITE = "#FFFFFF"
RED = "#C00000"
DATA_TAB = "#A6A6A6"
MODEL_COLOURS = (
    "#2E75B6",
    "#E69F00",
    "#009E73",
    "#8064A2",
    "#56B4E9",
    "#8C6D31",
    "#CC79A7",
    "#7F9F1F",
)

PLAIN = Style()
TITLE = Style(bold=True, size=16, colour=NAVY)
CAPTION = Style(bold=True, size=12, colour=NAVY)
NOTE = Style(italic=True, size=10, colour=GREY)
WARNING = Style(colour="#7F3F00", fill="#FFF2CC")
HEADING = Style(bold=True, colour=WHITE, fill=NAVY, align="right", valign="bottom", wrap=True)
LABEL = Style(number_format="General", align="left")
PROSE = Style(align="left", valign="top", wrap=True)
TOTAL_ROW = Style(bold=True, fill="#E9EDF4", top=NAVY)
INPUT = Style(colour="#0000FF", fill="#FFFBEB", box=RULE)
COUNT = Style("#,##0")
PERCENT = Style(SHARE)


def model_colour(position: int) -> str:
    """The colour of a model on every sheet and chart, by its place in the Models table."""
    return MODEL_COLOURS[position % len(MODEL_COLOURS)]


def tint(colour: str, lightness: float = 0.6) -> str:
    """A colour mixed with white, pale enough to read black text on.

    >>> tint("#0000FF", 0.6)
    '#9999FF'
    """
    mixed = (round(part + (255 - part) * lightness) for part in bytes.fromhex(colour[1:]))
    return "#" + bytes(mixed).hex().upper()


def amount_style(values: ArrayLike, digits: int = 5) -> Style:
    return Style(amount_unit(values, digits))


def table_amounts(table: Table) -> Style:
    """The one format of a table's amounts."""
    if table.scale is not None:
        return amount_style(table.scale)
    amounts = (column for column in table.fields if column.unit == AMOUNT)
    return amount_style([each for column in amounts for each in numbers(column)])


def numbers(column: Column) -> list[float]:
    """A column without its blanks and words."""
    return [each for each in column.cells() if isinstance(each, int | float)]


def unit_style(unit: str, amount: Style, value: object = None) -> Style:
    """The format of a column's figures or, where each is sized on its own, of this ``value``."""
    if unit == SIZED:
        size = value if isinstance(value, int | float) else 0 if value is None else math.inf
        return amount_style([size]) if abs(size) < 1e11 else Style("0.000E+00")
    return amount if unit == AMOUNT else PLAIN if unit == TEXT else Style(unit)


def texts(column: Column, amount: Style) -> list[str]:
    """A column as it is shown."""
    return [
        shown(each, unit_style(column.unit, amount, each))
        if isinstance(each, int | float) and column.unit != TEXT
        else str("" if each is None else each)
        for each in column.cells()
    ]


def shown(value: float, style: Style) -> str:
    """A number as it appears in one of this module's formats.

    >>> shown(1234.56, amount_style([1234.56])), shown(0.1234, PERCENT), shown(math.nan, COUNT)
    ('1,234.6', '12.3%', '')
    """
    if not math.isfinite(value):
        return ""
    pattern = style.number_format or "0"
    decimals = pattern.partition(".")[2].partition("E")[0].count("0")
    kind = "%" if pattern.endswith("%") else "E" if "E+" in pattern else "f"
    return f"{value:,.{decimals}{kind}}"
