"""Values, formats and lists, written to an open sheet a rectangle at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

import xlwings as xw

from reservar_xl.excel.live.system import Separators, cells_at, system_of
from reservar_xl.report.sheets import Area, Block, Colouring, DropDown, Formula, Reference, Value
from reservar_xl.report.styles import Style

CELLS_PER_WRITE = 50_000
# Excel can refuse or cut a longer text when it comes as part of an array.
LONGEST_IN_ARRAY = 255


def write_block(sheet: xw.Sheet, block: Block) -> None:
    """Write a block's values. A leading apostrophe keeps Excel from reading a text as input."""
    area, rows = block.area, block.cells()
    if not area.columns:
        return
    step = max(1, CELLS_PER_WRITE // area.columns)
    for top in range(area.row, area.row + area.rows, step):
        chunk = list(islice(rows, step))
        cells = cells_at(sheet, replace(area, row=top, rows=len(chunk)))
        cells.raw_value = [[_in_array(value) for value in row] for row in chunk]
        for row, values in enumerate(chunk, top):
            for column, value in enumerate(values, area.column):
                if isinstance(value, Formula):
                    cells_at(sheet, Area(row, column)).formula = f"={value.text.removeprefix('=')}"
                elif isinstance(value, str) and len(value) >= LONGEST_IN_ARRAY:
                    cells_at(sheet, Area(row, column)).raw_value = f"'{value}"


def _in_array(value: Value) -> str | float | bool:
    if isinstance(value, str):
        return f"'{value}" if len(value) < LONGEST_IN_ARRAY else ""
    if value is None or isinstance(value, Formula):
        return ""
    return value if isinstance(value, bool) else float(value)


def write_styles(sheet: xw.Sheet, styled: Iterable[tuple[Area, Style]], marks: Separators) -> None:
    """Format areas. Neighbours that share a property get it in one call."""
    sharing: dict[tuple[str, Any], list[Area]] = defaultdict(list)
    for area, style in styled:
        for key, value in vars(style).items():
            # "General" is what a cleared cell has, and has another name in each language.
            if value is not None and (key, value) != ("number_format", "General"):
                sharing[key, value].append(area)
    ranges: dict[Area, xw.Range] = {}
    for (key, value), areas in sorted(sharing.items(), key=lambda item: item[0][0] != "box"):
        for area in joined(areas):
            if area not in ranges:
                ranges[area] = cells_at(sheet, area)
            _set(ranges[area], area, key, marks.local(value) if key == "number_format" else value)


def joined(areas: Iterable[Area]) -> list[Area]:
    """The same cells in fewer rectangles: neighbours are joined across, then down.

    >>> joined([Area(0, 0), Area(0, 1), Area(1, 0, 3, 2)])
    [Area(row=0, column=0, rows=4, columns=2)]
    """
    for _ in range(2):
        runs: list[Area] = []
        for area in sorted(areas, key=lambda area: (area.row, area.rows, area.column)):
            last = runs[-1] if runs else None
            if last and area == Area(last.row, last.column + last.columns, last.rows, area.columns):
                runs[-1] = replace(last, columns=last.columns + area.columns)
            else:
                runs.append(area)
        areas = [Area(run.column, run.row, run.columns, run.rows) for run in runs]
    return list(areas)


def _set(cells: xw.Range, area: Area, key: str, value: Any) -> None:
    match key:
        case "number_format":
            system_of(cells).set_number_format(cells, value)
        case "bold" | "italic" | "size":
            setattr(cells.font, key, value)
        case "colour":
            cells.font.color = value
        case "fill":
            cells.color = value
        case "align":
            cells.horizontal_alignment = value
        case "valign":
            cells.vertical_alignment = value
        case "wrap":
            cells.wrap_text = value
        case "top" | "bottom" | "box":
            edges = ("top", "bottom", "left", "right") if key == "box" else (key,)
            sides: list[Any] = [f"edge_{edge}" for edge in edges]
            sides += ["inside_horizontal"] * (area.rows > 1)
            sides += ["inside_vertical"] * (key == "box" and area.columns > 1)
            cells.borders.set(sides, line_style="continuous", color=value)
        case _:
            raise NotImplementedError(f"The live writer cannot set a style's {key}.")


def write_widths(sheet: xw.Sheet, widths: Sequence[float]) -> None:
    column = 0
    for width, run in groupby(widths):
        count = len(list(run))
        cells_at(sheet, Area(0, column, 1, count)).column_width = width
        column += count


def write_colouring(sheet: xw.Sheet, colouring: Colouring, marks: Separators) -> None:
    low, high = (marks.local(f"={limit:.15g}") for limit in (colouring.low, colouring.high))
    rules = cells_at(sheet, colouring.area).conditional_formats
    rules.add_cell_value("between", low, high, fill_color=colouring.fill)


def write_drop_down(sheet: xw.Sheet, drop_down: DropDown, marks: Separators) -> None:
    choices = drop_down.choices
    source = f"={choices}" if isinstance(choices, Reference) else marks.items.join(choices)
    system_of(sheet).set_list(cells_at(sheet, drop_down.area), source, drop_down.strict)
