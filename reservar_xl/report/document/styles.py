"""How cells look: the style value, the house styles, and number formats."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from numpy.typing import ArrayLike

from reservar_xl.core.display.formats import amount_format, column_texts, formatted, sized_format
from reservar_xl.core.display.formats import numbers as numbers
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
    "#D55E00",
    "#17494D",
    "#B5A8E0",
    "#999999",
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
    return Style(amount_format(table))


def unit_style(unit: str, amount: Style, value: object = None) -> Style:
    """The format of a column's figures or, where each is sized on its own, of this ``value``."""
    if unit == SIZED:
        return Style(sized_format(value))
    return amount if unit == AMOUNT else PLAIN if unit == TEXT else Style(unit)


def texts(column: Column, amount: Style) -> list[str]:
    """A column as it is shown."""
    return column_texts(column, amount.number_format or "0")


def shown(value: float, style: Style) -> str:
    """A number as it appears in one of this module's formats."""
    return formatted(value, style.number_format or "0")
