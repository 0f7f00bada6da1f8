"""A report's charts as native Excel charts, through XlsxWriter."""

from functools import cache
from itertools import product
from typing import Any

from reservar_xl.report.document.sheets import (
    Chart,
    ChartAxis,
    Formula,
    Reference,
    Report,
    Series,
    Sheet,
    Value,
)
from reservar_xl.report.document.styles import GREY, NAVY, RULE

PIXELS_PER_POINT = 4 / 3
# A longer series, such as the residuals of a monthly book, is left to be read from its cells.
MOST_STORED = 1000
SMALL_FONT = {"size": 9, "color": GREY, "bold": False}


class PlottedCells:
    """The copy of its points that a chart stores, from which a preview draws it.

    XlsxWriter's own copy would have zeros for the blanks, and nothing for a streamed sheet.
    """

    def __init__(self, report: Report) -> None:
        self._blocks = {sheet.name: sheet.blocks for sheet in report.sheets}
        self._cells = cache(lambda block: list(block.cells()))

    def __getitem__(self, at: Reference) -> list[Value]:
        if at.area.rows > MOST_STORED:
            return []
        top, left, bottom, right = at.area.corners
        found: dict[tuple[int, int], Value] = {}
        for block in self._blocks.get(at.sheet, ()):
            if block.area.overlaps(at.area):
                _, _, last, end = block.area.corners
                cells = self._cells(block)
                for row in range(max(top, block.row), min(bottom, last) + 1):
                    for column in range(max(left, block.column), min(right, end) + 1):
                        found[row, column] = cells[row - block.row][column - block.column]
        places = product(range(top, bottom + 1), range(left, right + 1))
        return [
            each.value if isinstance(each, Formula) else each for each in map(found.get, places)
        ]


def add_chart(book: Any, sheet: Sheet, chart: Chart, plotted: PlottedCells) -> None:
    """Draw ``chart`` over its area of the sheet."""
    worksheet = book.get_worksheet_by_name(sheet.name)
    native = book.add_chart({"type": chart.kind})
    for series in chart.series:
        points = {"name": series.name, "categories": series.x, "values": series.y}
        stored = {f"{key}_data": plotted[at] for key, at in points.items()}
        native.add_series(_series(series, chart) | stored)
    native.set_title({"name": _text(chart.title), "name_font": {"size": 11, "color": NAVY}})
    native.set_x_axis(_axis(chart.x_axis, gridlines=False))
    native.set_y_axis(_axis(chart.y_axis, gridlines=chart.y_axis.labels))
    unlisted = [at for at, series in enumerate(chart.series) if not series.in_legend]
    position = "none" if len(unlisted) == len(chart.series) else "bottom"
    native.set_legend({"position": position, "font": SMALL_FONT, "delete_series": unlisted})
    native.set_chartarea({"border": {"color": RULE}})
    width, height = (length * PIXELS_PER_POINT for length in sheet.size(chart.area))
    indent = round(chart.indent * PIXELS_PER_POINT)
    native.set_size({"width": width - 2 - indent, "height": height - 2})
    place = {"description": chart.title, "x_offset": indent}
    worksheet.insert_chart(chart.area.row, chart.area.column, native, place)


def _series(series: Series, chart: Chart) -> dict[str, Any]:
    cells: dict[str, Any] = {
        "name": _cells(series.name),
        "categories": _cells(series.x),
        "values": _cells(series.y),
    }
    colour = {"color": series.colour}
    if chart.kind == "column":
        return cells | {"fill": colour, "gap": 60}
    dashes = "dash" if series.line == "dashed" else "solid"
    line = colour | {"width": series.weight, "dash_type": dashes}
    if series.transparency:
        line["transparency"] = round(100 * series.transparency)
    marker = {"type": "circle", "size": series.marker_size, "fill": colour, "border": colour}
    if series.labelled:
        cells["data_labels"] = {"series_name": True, "position": "right", "font": SMALL_FONT}
    return cells | {
        "line": {"none": True} if series.line == "none" else line,
        "marker": marker if series.markers else {"type": "none"},
    }


def _axis(axis: ChartAxis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": _text(axis.title) or None,
        "name_font": SMALL_FONT,
        "num_font": SMALL_FONT,
        "num_format": axis.number_format or "General",
        "min": axis.low,
        "max": axis.high,
        "major_unit": axis.step,
        "label_position": "low" if axis.labels else "none",
        "major_tick_mark": "outside" if axis.labels else "none",
        "line": {"color": RULE},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
    }


def _cells(reference: Reference) -> str:
    return f"={reference}"


def _text(title: str) -> str:
    """XlsxWriter reads a title such as ``Motor!A1`` as a link; a zero-width space stops that."""
    return title.replace("!", "!\u200b")
