"""A sheet that is written a row at a time, whose formulas need the addresses of earlier rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from reservar_xl.core.cell import column_letters
from reservar_xl.report.document import styles
from reservar_xl.report.document.pages import paged
from reservar_xl.report.document.sheets import Area, Block, Formula, Page, Reference, Value
from reservar_xl.report.document.styles import Style

FACTOR = Style("0.000", align="right")
_LEFT = Style(align="left")


@dataclass
class FormulaGrid:
    """Labels stand in column A, and figures from column B on."""

    name: str
    row: int = 0
    blocks: list[Block] = field(default_factory=list)
    sections: list[int] = field(default_factory=list)

    def text(self, text: str | Formula, style: Style) -> None:
        self.blocks.append(Block(self.row, 0, [[text]], style))
        self.row += 1

    def section(self, caption: str, hint: str, corner: str, headings: Sequence[Value]) -> None:
        self.row += 1
        self.sections.append(self.row)
        self.text(caption, styles.CAPTION)
        self.text(hint, styles.NOTE)
        self.blocks.append(Block(self.row, 0, [[corner, *headings]], styles.HEADING, {0: _LEFT}))
        self.row += 1

    def line(
        self,
        label: Value,
        values: Iterable[Value],
        style: Style | Sequence[Style],
        over: Style = styles.PLAIN,
    ) -> Area:
        """One row, with a style for it or for each figure. Gives the cells of the figures."""
        figures = list(values)
        looks = [style] * len(figures) if isinstance(style, Style) else style
        columns = {0: styles.LABEL, **dict(enumerate(looks, 1))}
        self.blocks.append(
            Block(self.row, 0, [[label, *figures]], styles.PLAIN, columns, {0: over})
        )
        self.row += 1
        return Area(self.row - 1, 1, 1, len(figures))

    def page(self, widths: Sequence[float], heights: Mapping[int, float], below: int = 0) -> Page:
        """Pages that keep each section whole, and the last with so many rows ``below`` it."""
        page = paged(self.row + below, widths, heights, self.sections, (0, 1))
        return replace(page, area=None)  # so that what the actuary adds is printed too

    def at(self, area: Area) -> Reference:
        return Reference(self.name, area)


def address(row: int, column: int, last_row: int | None = None) -> str:
    """A cell, or part of its column.

    >>> address(4, 1), address(4, 1, 8)
    ('B5', 'B5:B9')
    """
    letters = column_letters(column)
    return f"{letters}{row + 1}" + ("" if last_row is None else f":{letters}{last_row + 1}")


def pointing(words: str, cell: str) -> str:
    """A message that ends in a cell's address, and stays true when rows are inserted."""
    return f'"{words} "&ADDRESS(ROW({cell}),COLUMN({cell}),4)'


def stored(value: Value) -> float:
    """The number that a cell shows, or 0."""
    shown = value.value if isinstance(value, Formula) else value
    return float(shown) if isinstance(shown, int | float) else 0.0
