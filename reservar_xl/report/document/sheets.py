"""A report as data: sheets of styled blocks, charts and defined names, for any writer.

Rows and columns count from zero. Widths are in characters and heights in points, as in Excel.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.cell import column_letters, sheet_prefix
from reservar_xl.core.errors import InputError
from reservar_xl.report.document.styles import DATA_TAB, NAVY, PLAIN, Style

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767
DEFAULT_WIDTH = 8.43
DEFAULT_HEIGHT = 15.0


@dataclass(frozen=True)
class Formula:
    """The only way to write a formula. ``value`` shows until the workbook recalculates."""

    text: str
    value: str | float = 0


class Link(str):
    """The name of one of the report's sheets, as a text that leads to that sheet."""


Value = str | int | float | bool | Formula | None


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, from its top left corner."""

    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        """The first row and column, then the last."""
        return self.row, self.column, self.row + self.rows - 1, self.column + self.columns - 1

    def row_at(self, at: int) -> "Area":
        """One of its rows; -1 is the last."""
        return Area(self.row + range(self.rows)[at], self.column, 1, self.columns)

    def column_at(self, at: int) -> "Area":
        """One of its columns; -1 is the last."""
        return Area(self.row, self.column + range(self.columns)[at], self.rows, 1)

    def overlaps(self, other: "Area") -> bool:
        return (
            -other.rows < other.row - self.row < self.rows
            and -other.columns < other.column - self.column < self.columns
        )


@dataclass(frozen=True)
class Reference:
    """An area of a named sheet.

    >>> print(Reference("RV Summary", Area(3, 1, rows=2)))
    'RV Summary'!$B$4:$B$5
    """

    sheet: str
    area: Area

    def __str__(self) -> str:
        top, left, bottom, right = self.area.corners
        first, last = f"${column_letters(left)}${top + 1}", f"${column_letters(right)}${bottom + 1}"
        return sheet_prefix(self.sheet) + (first if first == last else f"{first}:{last}")


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of values, placed by their top left cell. Short rows are filled out with blanks.

    A string is always text, and None or NaN is a blank. ``style`` covers the block,
    ``column_styles`` lie over it and ``row_styles`` over those. Their keys count from the
    block's own corner, and -1 is the last. In a file, the values may be stored as those
    ``spilled_by`` a dynamic-array formula in the first cell.
    """

    row: int
    column: int
    values: Sequence[Sequence[Value]] | NDArray[Any]
    style: Style = PLAIN
    column_styles: Mapping[int, Style] = field(default_factory=dict)
    row_styles: Mapping[int, Style] = field(default_factory=dict)
    spilled_by: str | None = None

    @cached_property
    def area(self) -> Area:
        return Area(self.row, self.column, len(self.values), max(map(len, self.values), default=0))

    def cells(self) -> Iterator[list[Value]]:
        """Each row at full width, as plain Python values with None for a blank."""
        if isinstance(self.values, np.ndarray) and self.values.dtype.kind in "iuf":
            all_numbers = bool(np.isfinite(self.values).all())
        else:
            all_numbers = False
        for row in self.values:
            if all_numbers:
                yield np.asarray(row).tolist()
            else:
                yield [*map(_plain, row), *[None] * (self.area.columns - len(row))]

    def styled_areas(self) -> Iterator[tuple[Area, Style]]:
        """The block cut into rectangles of one style each, which do not overlap."""
        across = _runs(self.column_styles, self.area.columns)
        for row, rows, row_style in _runs(self.row_styles, self.area.rows):
            for column, columns, column_style in across:
                area = Area(self.row + row, self.column + column, rows, columns)
                yield area, self.style | column_style | row_style


@dataclass(frozen=True)
class Series:
    """One line, set of points or set of columns. ``name`` is the cell that holds its name.

    If it is ``labelled``, that name stands to the right of each point. A line with some
    ``transparency`` lets the others show, whichever order a spreadsheet draws them in.
    """

    name: Reference
    x: Reference
    y: Reference
    colour: str = NAVY
    line: Literal["solid", "dashed", "none"] = "solid"
    weight: float = 1.5
    markers: bool = False
    in_legend: bool = True
    marker_size: int = 5
    labelled: bool = False
    transparency: float = 0.0


@dataclass(frozen=True)
class ChartAxis:
    """An axis. Limits left as None are Excel's to choose; ``labels`` false hides the numbers."""

    title: str = ""
    number_format: str | None = None
    low: float | None = None
    high: float | None = None
    step: float | None = None
    labels: bool = True


@dataclass(frozen=True)
class Chart:
    """A native chart that covers ``area``, but for an ``indent`` in points on the left.

    A scatter chart joins its points with straight lines.
    """

    title: str
    area: Area
    series: tuple[Series, ...]
    x_axis: ChartAxis = ChartAxis()
    y_axis: ChartAxis = ChartAxis()
    kind: Literal["scatter", "column"] = "scatter"
    indent: float = 0.0


@dataclass(frozen=True)
class Colouring:
    """A fill for the cells of ``area`` whose number lies from ``low`` to ``high``, inclusive."""

    area: Area
    low: float
    high: float
    fill: str


@dataclass(frozen=True)
class DropDown:
    """A list to pick from. Unless it is ``strict``, other entries are accepted too."""

    area: Area
    choices: tuple[str, ...] | Reference
    strict: bool = False


@dataclass(frozen=True)
class Page:
    """The print set-up. ``breaks`` are the rows that start a page; no ``area`` prints all.

    Excel cannot leave a sheet out of a workbook's printing, but it drops blank pages. So the
    ``area`` of a sheet that is not ``printed`` is one empty cell.
    """

    landscape: bool = True
    pages_wide: int = 1
    area: Area | None = None
    repeat_rows: range = range(0)
    repeat_columns: range = range(0)
    breaks: tuple[int, ...] = ()
    printed: bool = True


@dataclass(frozen=True, eq=False)
class Sheet:
    """A worksheet. ``frozen`` is how many rows and columns stay in view.

    ``widths`` run from column A; ``heights`` are by row.
    """

    name: str
    blocks: tuple[Block, ...]
    widths: tuple[float, ...] = ()
    heights: Mapping[int, float] = field(default_factory=dict)
    frozen: tuple[int, int] = (0, 0)
    charts: tuple[Chart, ...] = ()
    colourings: tuple[Colouring, ...] = ()
    drop_downs: tuple[DropDown, ...] = ()
    page: Page = Page()
    gridlines: bool = False
    tab_colour: str | None = None

    def __post_init__(self) -> None:
        areas = [block.area for block in self.blocks] + [chart.area for chart in self.charts]
        for area in areas:
            if area.row + area.rows > MOST_ROWS or area.column + area.columns > MOST_COLUMNS:
                raise InputError(
                    f"The sheet '{self.name}' needs more than Excel's {MOST_ROWS:,} rows or "
                    f"{MOST_COLUMNS:,} columns. Show fewer rows, origins or models."
                )
        above: list[Area] = []
        for area in sorted(areas, key=lambda each: each.row):
            above = [each for each in above if each.row + each.rows > area.row]
            for one in filter(area.overlaps, above):
                raise ValueError(f"{Reference(self.name, one)} overlaps {Reference('', area)}.")
            above.append(area)

    def styled_areas(self) -> Iterator[tuple[Area, Style]]:
        """Every rectangle that needs formatting, with its whole style. None overlap."""
        for block in self.blocks:
            yield from ((area, style) for area, style in block.styled_areas() if style != PLAIN)

    def size(self, area: Area) -> tuple[float, float]:
        """The width and height of an area, in points."""
        widths = self.widths[area.column : area.column + area.columns]
        widths += (DEFAULT_WIDTH,) * (area.columns - len(widths))
        rows = range(area.row, area.row + area.rows)
        return sum(map(points, widths)), sum(self.heights.get(row, DEFAULT_HEIGHT) for row in rows)

    def unprinted(self) -> "Sheet":
        """The same sheet, left out when the whole workbook is printed."""
        below = max(block.area.row + block.area.rows for block in self.blocks)
        empty = Area(below + 1, 0) if below + 1 < MOST_ROWS else Area(2, MOST_COLUMNS - 1)
        page = Page(self.page.landscape, self.page.pages_wide, empty, printed=False)
        return replace(self, page=page, tab_colour=self.tab_colour and DATA_TAB)


@dataclass(frozen=True, eq=False)
class Report:
    """Sheets in order, and the workbook's defined names."""

    sheets: tuple[Sheet, ...]
    names: Mapping[str, Reference] = field(default_factory=dict)

    def join(self, *others: "Report") -> "Report":
        """Every sheet and name. Of two with one name the first is kept, and a sheet that is
        dropped takes its defined names with it."""
        sheets, names = list(self.sheets), dict(self.names)
        for other in others:
            taken = {sheet.name for sheet in sheets}
            sheets += [sheet for sheet in other.sheets if sheet.name not in taken]
            names |= {
                k: at for k, at in other.names.items() if k not in names and at.sheet not in taken
            }
        return Report(tuple(sheets), names)


def points(width: float) -> float:
    """A column width in points. In Calibri 11 a digit is 7 pixels wide, and the padding 5.

    >>> points(DEFAULT_WIDTH)
    48.0
    """
    return (round(width * 7) + 5) * 0.75


def _plain(value: Value) -> Value:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str) and not isinstance(value, Link):
        return value[:MOST_CHARACTERS] or None
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _runs(styles: Mapping[int, Style], count: int) -> list[tuple[int, int, Style]]:
    """The start, length and style of each stretch of rows or columns that look alike."""
    placed = {range(count)[at]: style for at, style in styles.items()}
    edges = {edge for at in placed for edge in (at, at + 1)}
    changes = {at for at in edges if placed.get(at, PLAIN) != placed.get(at - 1, PLAIN)}
    return [
        (start, end - start, placed.get(start, PLAIN))
        for start, end in pairwise(sorted(changes | {0, count}))
    ]
