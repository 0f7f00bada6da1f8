"""RV Charts: densities and cumulative distributions (the paper's Figures 25 and A.10).

The points that they plot are on RV Chart Data.
"""

import math
from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.measures.curves import curves
from reservar_xl.report.approaches import (
    Approach,
    amounts,
    approaches,
    model_approaches,
    scaled_approach,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import CHART_ROWS, Layout, shortened
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Report
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

LATEST_ORIGINS = 3
CHART_COLUMNS = 6
LEGEND_CHARACTERS = 26
TOTAL_COLUMN = -1
DENSITY = "0.00E+00"
MOST_TICKS = 8


def charts(result: StudyResult) -> Report:
    """RV Charts, whose first chart is the density of the total, and RV Chart Data."""
    subtitle = "Dashed curves are the models on their own. Vertical lines mark the point estimates."
    layout = Layout("RV Charts", f"Distributions of {measure(result.basis)}", subtitle)
    data = Layout(
        "RV Chart Data",
        "Chart data",
        "The points that the charts plot. They do not print.",
        amount=amounts(result),
    )
    by_origin = [
        *model_approaches(result),
        scaled_approach(result),
        Approach("Weighted sampling", result.final, styles.RED),
    ]
    panels = [("Total", TOTAL_COLUMN, approaches(result))] + [
        (f"Origin {shortened(str(origin), 30)}", column, by_origin)
        for column, origin in reversed(list(enumerate(result.origins))[-LATEST_ORIGINS:])
    ]
    rows = CHART_ROWS + len(result.models) // 2
    for subject, column, compared in panels:
        layout.section(subject)
        left = layout.frame(rows, CHART_COLUMNS)
        frames = left, layout.frame(rows, CHART_COLUMNS, beside=left)
        layout.charts += _pair(data, result, subject, column, compared, frames)
    return Report((layout.sheet(), data.unprinted(CHART_COLUMNS)))


def _pair(
    data: Layout,
    result: StudyResult,
    subject: str,
    column: int,
    compared: list[Approach],
    frames: tuple[Area, Area],
) -> list[Chart]:
    """The density and the cumulative distribution of one origin, or of the total."""
    shapes = curves(
        {str(at): _sample(each.simulations, column) for at, each in enumerate(compared)}
    )
    densities, cumulatives = list(shapes.density.values()), list(shapes.cumulative.values())
    peak = float(np.nan_to_num(densities).max())
    models = model_approaches(result)
    estimates = [with_total(each.simulations.estimate)[column] for each in models]
    estimates.append(with_total(result.selected)[column])
    amounts_name = measure(result.basis, capital=True)
    x_axis = _amount_axis(np.append(shapes.x, estimates), amounts_name)

    marked = [(each.heading, each.colour) for each in models] + [
        ("Selected estimate", styles.BLACK)
    ]
    data.section(f"{subject}: point estimates")
    columns = [
        Column("Density", [0, peak], DENSITY),
        Column("Cumulative", [0, 1], SHARE),
    ]
    columns += [
        Column(heading, [estimate] * 2)
        for (heading, _), estimate in zip(marked, estimates, strict=True)
    ]
    marks = data.add(Table("End", ["Foot", "Top"], columns))

    pair = []
    sides = [
        ("density", densities, DENSITY, ChartAxis(low=0, labels=False)),
        ("cumulative distribution", cumulatives, SHARE, ChartAxis("", "0%", 0, 1, 0.25)),
    ]
    for side, (kind, heights, unit, y_axis) in enumerate(sides):
        title = f"{subject}: {kind}"
        data.section(title)
        columns = [Column(amounts_name, shapes.x)] + [
            Column(shortened(each.heading, LEGEND_CHARACTERS), values, unit)
            for each, values in zip(compared, heights, strict=True)
        ]
        table = data.add(Table("Point", range(1, len(shapes.x) + 1), columns))
        lines = [table.series(at, 0, colour=each.colour) for at, each in enumerate(compared, 1)]
        series = [replace(line, line="dashed", weight=1.25) for line in lines[: len(models)]]
        series += [replace(line, weight=2) for line in lines[len(models) :]]
        for at, (_, colour) in enumerate(marked):
            mark = marks.series(side, at + 2, name=marks.heading(at + 2), colour=colour)
            is_selected = at == len(models)
            series.append(replace(mark, weight=1.5 if is_selected else 0.75, in_legend=is_selected))
        pair.append(Chart(title, frames[side], tuple(series), x_axis, y_axis))
    return pair


def _sample(simulations: Simulations, column: int) -> Floats:
    return simulations.total if column == TOTAL_COLUMN else simulations.values[:, column]


def _amount_axis(values: Floats, title: str) -> ChartAxis:
    """Round limits around the values, with labels short enough to stand side by side.

    >>> axis = _amount_axis(np.array([12.3e6, 27.9e6]), 'Unpaid claims')
    >>> axis.low / 1e6, axis.high / 1e6, axis.step / 1e6, axis.title
    (12.0, 28.0, 2.0, 'Unpaid claims (millions)')
    """
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    rough = (high - low or size or 1) / MOST_TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10, 20) if power * times >= rough)
    thousands, unit = (
        (3, " (billions)") if size >= 1e10 else (2, " (millions)") if size >= 2e6 else (0, "")
    )
    decimals = min(10, max(0, 3 * thousands - math.floor(math.log10(step))))
    pattern = "#,##0" + ("." + "0" * decimals if decimals else "") + "," * thousands
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return ChartAxis(title + unit, pattern, first * step, last * step, step)
