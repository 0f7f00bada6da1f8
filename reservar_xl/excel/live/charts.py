"""A report's charts, drawn on an open sheet."""

from collections.abc import Callable
from typing import Any

import xlwings as xw

from reservar_xl.excel.live.system import Separators, cells_at, system_of
from reservar_xl.report.sheets import Chart, Reference

PREFIX = "ReserVar chart "
KINDS = {"scatter": "xy_scatter_lines_no_markers", "column": "column_clustered"}
MARKER_SIZE = 5

# Where a report's reference stands in the workbook, whose sheets the user may have renamed.
Place = Callable[[Reference], Reference]


def remove_charts(sheet: xw.Sheet) -> None:
    """Remove the charts that were painted. The user's own stay."""
    for name in [chart.name for chart in sheet.charts]:
        if name.startswith(PREFIX):
            sheet.charts[name].delete()


def draw_chart(sheet: xw.Sheet, chart: Chart, number: int, place: Place, marks: Separators) -> None:
    system, book, frame = system_of(sheet), sheet.book, cells_at(sheet, chart.area)
    drawn = sheet.charts.add(
        frame.left, frame.top, frame.width, frame.height, name=f"{PREFIX}{number}", style=None
    )
    try:
        drawn.chart_type = KINDS[chart.kind]
        if len(drawn.series):
            raise RuntimeError("Excel filled the new chart with other cells.")
        for series in chart.series:
            x, y = (cells_at(book.sheets[place(to).sheet], to.area) for to in (series.x, series.y))
            system.add_series(drawn, f"={place(series.name)}", x, y)
    except Exception:
        drawn.delete()  # with a curve missing, it would mislead
        raise
    drawn.title = chart.title
    unlisted = [at for at, series in enumerate(chart.series) if not series.in_legend]
    if len(unlisted) == len(chart.series):
        drawn.legend.visible = False
    else:
        drawn.legend.position = "bottom"
    _colour_series(drawn, chart, sheet)
    for axis, live, grid in (
        (chart.x_axis, drawn.category_axis, False),
        (chart.y_axis, drawn.value_axis, chart.y_axis.labels),
    ):
        given: dict[str, Any] = {
            "title": axis.title or None,
            "minimum_scale": axis.low,
            "maximum_scale": axis.high,
            "major_unit": axis.step,
        }
        live.set(**{key: value for key, value in given.items() if value is not None})
        pattern = axis.number_format and marks.local(axis.number_format)
        system.style_axis(live.api, axis, pattern, grid)
    system.style_chart(drawn, unlisted, chart.kind == "column")


def _colour_series(drawn: xw.Chart, chart: Chart, sheet: xw.Sheet) -> None:
    for series, live in zip(chart.series, drawn.series, strict=True):
        if chart.kind == "column":
            live.set(fill_color=series.colour)
            continue
        live.set(line_color=series.colour)
        system_of(sheet).style_line(live.api, series)
        if series.markers:
            live.set(
                marker_style="circle",
                marker_size=MARKER_SIZE,
                marker_foreground_color=series.colour,
                marker_background_color=series.colour,
            )
        else:
            live.set(marker_style="none")
