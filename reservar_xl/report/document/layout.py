"""Lay tables down a sheet, and size its columns, headings and pages to fit them."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Label
from reservar_xl.core.table import Table
from reservar_xl.report.document import styles
from reservar_xl.report.document.pages import paged
from reservar_xl.report.document.placed import PlacedTable
from reservar_xl.report.document.sheets import (
    DEFAULT_HEIGHT,
    Area,
    Block,
    Chart,
    ChartAxis,
    Colouring,
    Reference,
    Report,
    Sheet,
    Value,
    points,
)
from reservar_xl.report.document.styles import Style

# A line of notes holds this many characters, and every sheet is wide enough for one.
LINE = 110
TALLEST_ROW = 409.0
CHART_ROWS = 18


class Layout:
    """A sheet under construction, from the top down.

    A note takes one row whatever it says, so that wording never moves a figure. ``amount``
    is the format of every table's amounts; without it, each table has its own. ``names`` and
    ``charts`` gather the sheet's defined names and its charts.
    """

    def __init__(
        self,
        name: str,
        title: str,
        subtitle: str | None,
        width: float = 14,
        amount: Style | None = None,
    ) -> None:
        self.name = name
        self.amount = amount
        self.names: dict[str, Reference] = {}
        self.charts: list[Chart] = []
        self.row = 0
        self._blocks: list[Block] = []
        self._headings: list[Block] = []
        self._sections: list[int] = []
        self.heights = {0: 24.0}
        self._label_width = 11.0
        self._width = width
        self._columns = 0
        # A long title is set smaller, as the words that would be cut may say what is covered.
        size = max(11, LINE * 11 // max(1, len(title)))
        self.line(title, styles.TITLE | Style(size=min(size, styles.TITLE.size or size)))
        self._printed: tuple[int, int] | None = None
        if subtitle is not None:
            self.line(subtitle)

    def paragraphs(self, texts: Iterable[str], style: Style = styles.PLAIN) -> None:
        """Text in full, on as many rows as it takes."""
        for text in texts:
            for line in textwrap.wrap(text, LINE - 10):
                self.line(line, style)

    def line(self, text: str, style: Style = styles.NOTE) -> None:
        """One row of text that runs on across the sheet."""
        most = round(LINE * 11 / (style.size or 11))
        self._blocks.append(Block(self.row, 0, [[shortened(text, most)]], style))
        self.row += 1

    def section(self, caption: str, *notes: str, tall: bool = False) -> None:
        """A blank row or else a ``tall`` one, a caption and its notes. A page may start here."""
        self.row += not tall
        self._sections.append(self.row)
        self.heights[self.row] = 33.0 if tall else 18.0
        self.line(caption, styles.CAPTION)
        for note in notes:
            self.line(note)

    def end_printing(self, line: int = LINE) -> None:
        """Leave all that follows out of the print area, which holds a ``line`` of characters."""
        self._printed = self.row, self.columns_across(line * 5.0)

    def place(self, block: Block) -> Area:
        """Add a block where it says, and carry on below it."""
        self._blocks.append(block)
        self.skip_past(block.area)
        return block.area

    def skip_past(self, area: Area) -> None:
        """Keep the sheet's later rows below an area, and its print area around it."""
        self.row = max(self.row, area.row + area.rows)
        self._columns = max(self._columns, area.column + area.columns)

    def add(self, table: Table, looks: Mapping[int, Style] | None = None) -> PlacedTable:
        """A table, with its total set off. ``looks`` lie over its columns, which count from 0."""
        amount, formats = self.amount or styles.table_amounts(table), {0: styles.LABEL}
        for at, column in enumerate(table.fields):
            look = (looks or {}).get(at, styles.PLAIN)
            formats[at + 1] = styles.unit_style(column.unit, amount) | look
            self.fit(styles.numbers(column), formats[at + 1])
        self.head(table.corner, table.labels, [column.heading for column in table.fields])
        rows = list(zip_longest(table.labels, *(column.cells() for column in table.fields)))
        last = styles.TOTAL_ROW if table.has_total else Style(bottom=styles.NAVY)
        area = self.place(Block(self.row, 0, rows, column_styles=formats, row_styles={-1: last}))
        figures = Area(area.row, 1, area.rows, len(table.fields))
        return PlacedTable(self.name, table, figures, slice(area.rows - table.has_total))

    def frame(
        self, rows: int = CHART_ROWS, columns: int = 0, *, gap: int = 0, beside: Area | None = None
    ) -> Area:
        """Room for a chart: across the sheet, unless it has so many ``columns``.

        It starts ``gap`` rows down, or to the right of another frame.
        """
        corner = (beside.row, beside.column + beside.columns) if beside else (self.row + gap, 0)
        area = Area(*corner, rows, columns or self.columns_across())
        self.skip_past(area)
        return area

    def chart(
        self,
        table: PlacedTable,
        columns: Mapping[Any, str],
        kind: Literal["scatter", "column"],
        title: str,
        axes: tuple[ChartAxis, ChartAxis],
        frame: Area | None = None,
        **look: Any,
    ) -> None:
        """Plot ``columns``, each in its colour: against the labels or, if scattered, the first."""
        x = 0 if kind == "scatter" else None
        series = (table.series(key, x, colour=colour, **look) for key, colour in columns.items())
        self.charts.append(Chart(title, frame or self.frame(gap=1), tuple(series), *axes, kind))

    def grid(self, headings: Sequence[Label], values: ArrayLike, style: Style) -> Area:
        """A numbered row for each simulation. Gives the values' area."""
        array = np.asarray(values)
        self.fit(array, style)
        self.head("Simulation", [], headings, style.align)
        top = self.row
        self.place(Block(top, 0, np.arange(1, len(array) + 1)[:, None], styles.LABEL))
        return self.place(Block(top, 1, array, style))

    def fit(self, values: ArrayLike, style: Style) -> None:
        """Widen the columns of figures, if need be, so that these never show as ####."""
        numbers = np.asarray(values, dtype=float)
        largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
        self._width = max(self._width, len(styles.shown(-largest, style)) + 1)

    def reference(self, area: Area) -> Reference:
        return Reference(self.name, area)

    def columns_across(self, width: float = LINE * 5.0) -> int:
        """How many columns it takes to span the tables so far, and at least ``width`` points."""
        needed = 1 + math.ceil((width - points(self._label_width)) / points(self._width))
        return max(self._columns, needed)

    def report(
        self, frozen: tuple[int, int] = (2, 0), colourings: Sequence[Colouring] = ()
    ) -> Report:
        """The finished sheet with its defined names."""
        return Report((self.sheet(frozen, colourings),), self.names)

    def sheet(
        self, frozen: tuple[int, int] = (2, 0), colourings: Sequence[Colouring] = ()
    ) -> Sheet:
        """The finished sheet. Frozen rows and columns repeat on every printed page."""
        widths = (self._label_width, *[self._width] * (self.columns_across() - 1))
        heights = self.heights | {
            block.row: wrapped_height(block.values[0], widths) for block in self._headings
        }
        rows, columns = self._printed or (self.row, len(widths))
        return Sheet(
            self.name,
            tuple(self._blocks),
            widths,
            heights,
            frozen,
            tuple(self.charts),
            tuple(colourings),
            page=paged(rows, widths[:columns], heights, self._sections, frozen),
            tab_colour=styles.NAVY,
        )

    def head(
        self,
        corner: str,
        labels: Sequence[Label],
        headings: Sequence[Label],
        align: str | None = None,
    ) -> None:
        """A row of headings, with the first column made wide enough for the labels to come."""
        look = styles.HEADING | Style(align="center" if align == "center" else None)
        block = Block(self.row, 0, [[corner, *headings]], look, {0: styles.LABEL})
        self.place(block)
        self._headings.append(block)
        longest_word = max(map(len, re.split(r"[\s-]", " ".join(map(str, headings)))))
        self._width = max(self._width, min(longest_word + 2, 18))
        self._label_width = max(
            self._label_width, *(len(str(text)) + 2 for text in [corner, *labels])
        )
        self._label_width = min(self._label_width, 60)


def wrapped_height(texts: Sequence[Value], widths: Sequence[float]) -> float:
    """The height of a row whose texts wrap in columns of these widths."""
    lines = (
        sum(len(textwrap.wrap(part, max(1, int(width) - 1))) or 1 for part in str(text).split("\n"))
        for text, width in zip(texts, widths, strict=False)
    )
    return min(max(lines) * DEFAULT_HEIGHT + 1.5, TALLEST_ROW)


def shortened(text: str, most: int) -> str:
    """Text on one line of at most so many characters, cut in the middle: ends tell names apart.

    >>> shortened("Paid chain ladder 2", 12)
    'Paid cha…r 2'
    """
    text = " ".join(text.split())
    end = most // 4
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"
