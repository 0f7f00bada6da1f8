"""A report's charts on an open sheet: drawn once, and then only kept up to date."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.dialect import Dialect
from reservar_xl.excel.live.memo import Memo
from reservar_xl.excel.live.system import cells_at, system_of
from reservar_xl.report.document.sheets import Chart, ChartAxis, Reference
from reservar_xl.report.document.styles import tint

PREFIX = "ReserVar chart "
KINDS = {"scatter": "xy_scatter_lines_no_markers", "column": "column_clustered"}
LONGEST_TITLE = 255


@dataclass(frozen=True)
class Painting:
    """What the sheets of one report share while they are painted.

    ``place`` says where a reference stands in the workbook, whose sheets the user may have
    renamed. ``intact`` are the sheets whose cells were found just as they were last painted.
    """

    place: Callable[[Reference], Reference]
    dialect: Dialect
    memo: Memo
    intact: set[str]


def painted_charts(sheet: xw.Sheet) -> list[tuple[str, xw.Chart]]:
    """The charts that were painted, and not the user's own, with their names."""
    named = ((chart.name, chart) for chart in sheet.charts)
    return [(name, chart) for name, chart in named if name.startswith(PREFIX)]


def remove_charts(sheet: xw.Sheet) -> None:
    for _, chart in reversed(painted_charts(sheet)):
        chart.delete()


def chart_name(chart: Chart, title: str, number: int, memo: Memo) -> str:
    """A name that holds all of a chart's look that ``update_chart`` cannot change."""
    series = [
        {key: value for key, value in vars(each).items() if not isinstance(value, Reference)}
        for each in chart.series
    ]
    axes = [
        [bool(v) if k in ("title", "labels") else v is None for k, v in vars(each).items()]
        for each in (chart.x_axis, chart.y_axis)
    ]
    return f"{PREFIX}{number} {memo.digest(title, chart.kind, series, axes)}"


def update_chart(
    sheet: xw.Sheet, drawn: xw.Chart, name: str, chart: Chart, painting: Painting, moved: set[str]
) -> bool:
    """Change what has changed, or else delete the chart and say so.

    ``moved`` holds "rows" and "columns" if the sheet's may have changed in size.
    """
    memo, system, area = painting.memo, system_of(sheet), chart.area
    facts = _facts(name, chart)
    new = {part for part, fact in facts.items() if not memo.recalls(*fact)} | moved
    sources = [(each.name, each.x, each.y) for each in chart.series]
    with suppress(Exception):
        if "cells" in new or any(to.sheet not in painting.intact for row in sources for to in row):
            lists = ([*map(painting.place, row), at] for at, row in enumerate(sources, 1))
            items = painting.dialect.items
            system.point_series(drawn, [f"=SERIES({items.join(map(str, each))})" for each in lists])
        if "title" in new:
            drawn.title = chart.title[:LONGEST_TITLE]
        for part, axis in (("x", chart.x_axis), ("y", chart.y_axis)):
            if f"{part} text" in new:
                system.scale_axis(drawn, part == "y", _spelled(axis, painting.dialect))
            elif part in new:
                system.scale_axis(drawn, part == "y", replace(axis, title="", number_format=None))
        if new & {"rows", "columns"}:
            frame = cells_at(sheet, area)
            if "rows" in new:
                drawn.top, drawn.height = frame.top, frame.height
            if "columns" in new:
                drawn.left, drawn.width = frame.left + chart.indent, frame.width - chart.indent
        for fact in facts.values():
            memo.note(*fact)
        return True
    drawn.delete()
    return False


def _facts(name: str, chart: Chart) -> dict[str, tuple[object, ...]]:
    parts = {
        "cells": [(each.name, each.x, each.y) for each in chart.series],
        "title": chart.title,
        "x": chart.x_axis,
        "y": chart.y_axis,
        "x text": (chart.x_axis.title, chart.x_axis.number_format),
        "y text": (chart.y_axis.title, chart.y_axis.number_format),
        "rows": (chart.area.row, chart.area.rows),
        "columns": (chart.area.column, chart.area.columns),
    }
    return {part: (name, part, value) for part, value in parts.items()}


def _spelled(axis: ChartAxis, dialect: Dialect) -> ChartAxis:
    pattern = axis.number_format and dialect.local(axis.number_format)
    return replace(axis, title=axis.title[:LONGEST_TITLE], number_format=pattern)


def draw_chart(sheet: xw.Sheet, name: str, chart: Chart, painting: Painting) -> None:
    system, frame = system_of(sheet), cells_at(sheet, chart.area)
    place, holder = painting.place, cache(sheet.book.sheets.__getitem__)
    cells = cache(lambda to: cells_at(holder(place(to).sheet), to.area))
    left, width = frame.left + chart.indent, frame.width - chart.indent
    drawn = sheet.charts.add(left, frame.top, width, frame.height, style=None)
    try:
        drawn.name = PREFIX + "unfinished"
        drawn.chart_type = KINDS[chart.kind]
        if len(drawn.series):
            raise RuntimeError("Excel filled the new chart with other cells.")
        sources = [(f"={place(each.name)}", cells(each.x), cells(each.y)) for each in chart.series]
        added = system.add_series(drawn, sources)
    except Exception:
        drawn.delete()  # with a curve missing, it would mislead
        raise
    drawn.title = chart.title[:LONGEST_TITLE]
    unlisted = [at for at, series in enumerate(chart.series) if not series.in_legend]
    if len(unlisted) == len(chart.series):
        drawn.legend.visible = False
    else:
        drawn.legend.position = "bottom"
    for native, series in zip(added, chart.series, strict=True):
        # Excel draws the series in order, so a paler colour does as well as transparency.
        pale = replace(series, colour=tint(series.colour, series.transparency))
        system.style_series(native, pale, chart.kind == "column")
    for upright, axis in ((False, chart.x_axis), (True, chart.y_axis)):
        system.scale_axis(drawn, upright, _spelled(axis, painting.dialect))
        system.style_axis(drawn, upright, axis)
    system.style_chart(drawn, unlisted, chart.kind == "column")
    drawn.name = name  # only now, so that a chart left unfinished is not kept
    for fact in _facts(name, chart).values():
        painting.memo.note(*fact)
