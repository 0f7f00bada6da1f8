"""Densities and cumulative distributions of the models and of the ways of combining them."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.measures.curves import curves
from reservar_xl.report.approaches import Approach, model_approaches
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis
from reservar_xl.report.exhibits.pictures.axes import amount_axis
from reservar_xl.report.exhibits.pictures.distribution import LEGEND_CHARACTERS
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

TOTAL_COLUMN = -1
DENSITY = "0.00E+00"
TOTAL_DENSITY = "Total: density"


def compared_curves(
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
    x_axis = amount_axis(np.append(shapes.x, estimates), amounts_name)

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
