"""Values, formats and lists, written to an open sheet many cells at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from reservar_xl.core.progress.stages import pulse
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.areas import joined
from reservar_xl.excel.live.dialect import Dialect, number
from reservar_xl.excel.live.system import cells_at, system_of
from reservar_xl.report.document.sheets import (
    MOST_CHARACTERS,
    Area,
    Block,
    Colouring,
    DropDown,
    Formula,
    Reference,
    Value,
)
from reservar_xl.report.document.styles import Style

CELLS_PER_WRITE = 50_000
# Excel can refuse or cut a longer text when it comes as part of an array.
LONGEST_IN_ARRAY = 255
LONGEST_LIST, WIDEST_COLUMN, TALLEST_ROW = 255, 255, 409
_PROPERTIES = {
    "fill": "color",
    "align": "horizontal_alignment",
    "valign": "vertical_alignment",
    "wrap": "wrap_text",
}
_BORDERS = {
    "box": (
        "edge_top",
        "edge_bottom",
        "edge_left",
        "edge_right",
        "inside_horizontal",
        "inside_vertical",
    ),
    "top": ("edge_top", "inside_horizontal"),
    "bottom": ("edge_bottom", "inside_horizontal"),
}


def write_block(sheet: xw.Sheet, block: Block) -> None:
    """Write a block's values. A leading apostrophe keeps Excel from reading a text as input."""
    area, rows = block.area, block.cells()
    if not area.columns:
        return
    step = max(1, CELLS_PER_WRITE // area.columns)
    for top in range(area.row, area.row + area.rows, step):
        pulse()
        chunk = list(islice(rows, step))
        cells = cells_at(sheet, replace(area, row=top, rows=len(chunk)))
        cells.raw_value = [[_in_array(value) for value in row] for row in chunk]
        for row, values in enumerate(chunk, top):
            for column, value in enumerate(values, area.column):
                if isinstance(value, Formula):
                    cells_at(sheet, Area(row, column)).formula = f"={value.text.removeprefix('=')}"
                elif isinstance(value, str) and len(value) >= LONGEST_IN_ARRAY:
                    cells_at(sheet, Area(row, column)).raw_value = f"'{value}"[:MOST_CHARACTERS]


def _in_array(value: Value) -> str | float | bool:
    if isinstance(value, str):
        return f"'{value}" if len(value) < LONGEST_IN_ARRAY else ""
    if value is None or isinstance(value, Formula):
        return ""
    return value if isinstance(value, bool) else float(value)


def write_styles(sheet: xw.Sheet, styled: Iterable[tuple[Area, Style]], dialect: Dialect) -> None:
    """Format areas. All that share a property get it together."""
    sharing: dict[tuple[str, Any], list[Area]] = defaultdict(list)
    for area, style in styled:
        for key, value in vars(style).items():
            # "General" is what a cleared cell has, and has another name in each language.
            if value is not None and (key, value) != ("number_format", "General"):
                sharing[key, value].append(area)
    system = system_of(sheet)
    cells = cache(lambda address: system.several(sheet, address))
    font = cache(lambda address: cells(address).font)
    for (key, value), areas in sorted(sharing.items(), key=lambda item: item[0][0] != "box"):
        pulse()
        if key in _BORDERS:
            for side, address in _sides(key, areas, dialect):
                cells(address).borders.set([side], line_style="continuous", color=value)
            continue
        for address in dialect.addresses(areas):
            match key:
                case "number_format":
                    system.set_number_format(cells(address), dialect.local(value))
                case "bold" | "italic" | "size":
                    setattr(font(address), key, value)
                case "colour":
                    font(address).color = value
                case _:
                    setattr(cells(address), _PROPERTIES[key], value)


def _sides(key: str, areas: Sequence[Area], dialect: Dialect) -> Iterator[tuple[Any, str]]:
    """Each side of a border, with the addresses that have it: one row has no line inside."""
    whole = joined(areas)
    having = {
        "inside_horizontal": [area for area in whole if area.rows > 1],
        "inside_vertical": [area for area in whole if area.columns > 1],
    }
    for side in _BORDERS[key]:
        yield from ((side, address) for address in dialect.addresses(having.get(side, whole)))


def write_widths(sheet: xw.Sheet, widths: Sequence[float], dialect: Dialect) -> None:
    columns = ((Area(0, at), min(width, WIDEST_COLUMN)) for at, width in enumerate(widths))
    for cells, width in _grouped(sheet, columns, dialect):
        cells.column_width = width


def write_heights(sheet: xw.Sheet, heights: Mapping[int, float], dialect: Dialect) -> None:
    rows = ((Area(at, 0), min(height, TALLEST_ROW)) for at, height in heights.items())
    for cells, height in _grouped(sheet, rows, dialect):
        cells.row_height = height


def write_colourings(sheet: xw.Sheet, colourings: Iterable[Colouring], dialect: Dialect) -> None:
    rules = ((each.area, (each.low, each.high, each.fill)) for each in colourings)
    for cells, (low, high, fill) in _grouped(sheet, rules, dialect):
        limits = f"={number(low)}", f"={number(high)}"
        cells.conditional_formats.add_cell_value("between", *limits, fill_color=fill)


def _grouped(
    sheet: xw.Sheet, settings: Iterable[tuple[Area, Any]], dialect: Dialect
) -> Iterator[tuple[xw.Range, Any]]:
    sharing: dict[Any, list[Area]] = defaultdict(list)
    for area, setting in settings:
        sharing[setting].append(area)
    for setting, areas in sharing.items():
        for address in dialect.addresses(areas):
            yield system_of(sheet).several(sheet, address), setting


def write_drop_down(sheet: xw.Sheet, drop_down: DropDown, dialect: Dialect) -> None:
    choices = drop_down.choices
    source = f"={choices}" if isinstance(choices, Reference) else dialect.items.join(choices)
    if len(source) > LONGEST_LIST:  # Excel may take it, and then find the saved file damaged
        raise ValueError(f"a list is longer than {LONGEST_LIST} characters")
    system_of(sheet).set_list(cells_at(sheet, drop_down.area), source, drop_down.strict)
