"""A model's residuals on RV Diagnostics: the heat map, and the charts with their points."""

from itertools import groupby

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.table import Column, Table, amount_unit
from reservar_xl.estimation.ranks import normal_scores
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Area, Block, Chart, ChartAxis, Colouring, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.validation.diagnostics.patterns import group_means
from reservar_xl.validation.diagnostics.residuals import Residuals

RESIDUAL = "0.00"
OUTLIER = Style(bold=True, colour=styles.RED, box=styles.RED)
_GENERAL = "General"
# The least size of a residual for each shade, and the shade's lightness.
_SHADES = ((2, 10**9, 0.5), (1, 2, 0.8))


def heat_map(layout: Layout, name: str, residuals: Residuals) -> list[Colouring]:
    triangle, grid = residuals.triangle, residuals.grid
    layout.section(
        f"{name}: standardised residuals",
        "Orange is above the model and blue below it, darker beyond 2. Outliers are boxed in red.",
    )
    layout.head("Origin", triangle.origins, [f"{age:g}" for age in triangle.ages])
    area = Area(layout.row, 1, *grid.shape)

    def outliers(row: int) -> list[int]:
        return residuals.columns[residuals.outliers & (residuals.rows == row)].tolist()

    for marked, rows in groupby(range(len(grid)), outliers):
        values: list[list[Value]] = [[triangle.origins[row], *grid[row]] for row in rows]
        looks = {0: styles.LABEL} | {column + 1: OUTLIER for column in marked}
        layout.place(Block(layout.row, 0, values, Style(RESIDUAL), looks))
    blue, orange = styles.MODEL_COLOURS[:2]
    return [
        Colouring(area, *limits, styles.tint(colour, lightness))
        for low, high, lightness in _SHADES
        for limits, colour in (((low, high), orange), ((-high, -low), blue))
    ]


def residual_charts(
    layout: Layout, points: Layout, name: str, residuals: Residuals, colour: str, width: int
) -> None:
    """The residuals against age, origin, calendar period and fitted value, and the Q-Q plot."""
    triangle, values = residuals.triangle, residuals.values
    numbered = all(isinstance(origin, int) for origin in triangle.origins)
    origins = np.array(triangle.origins if numbered else range(1, len(triangle.origins) + 1))
    periods: dict[str, Floats | Ints] = {
        "Age": np.array(triangle.ages)[residuals.columns],
        "Origin" if numbered else "Origin number": origins[residuals.rows],
        "Calendar period (0 is the latest)": residuals.calendar,
    }
    columns = [Column(heading, each, _GENERAL) for heading, each in periods.items()]
    columns += [
        Column("Fitted value", residuals.fitted),
        Column("Normal score", normal_scores(values), RESIDUAL),
        Column("Residual", values, RESIDUAL),
    ]
    points.section(name)
    table = points.add(Table("Origin", [triangle.origins[row] for row in residuals.rows], columns))

    plots = []
    titles = ("age", "origin" if numbered else "origin number", "calendar period")
    for at, (heading, groups) in enumerate(periods.items()):
        labels, means, _ = group_means(groups, values)
        points.section(f"{name}: mean by {heading.lower()}")
        line = [Column(heading, labels, _GENERAL), Column("Mean", means, RESIDUAL)]
        joined = points.add(Table("Point", range(1, len(labels) + 1), line))
        axis = ChartAxis(heading, "0", float(labels[0]), float(labels[-1]), _step(labels))
        plots.append((f"By {titles[at]}", at, axis, [joined.series(1, 0, in_legend=False)]))
    plots.append(
        ("By fitted value", 3, ChartAxis("Fitted value", amount_unit(residuals.fitted)), [])
    )
    plots.append(
        ("Q-Q plot", 4, ChartAxis("Normal score", "0"), [table.series(4, 4, in_legend=False)])
    )

    layout.section(f"{name}: charts of the residuals", "A line joins the means of the periods.")
    split, area = width // 2 - 1, None
    for title, at, axis, lines in plots:
        area = layout.frame(13, width - split, beside=area) if at % 2 else layout.frame(13, split)
        dots = table.series(5, at, colour=colour, line="none", markers=True, in_legend=False)
        layout.charts.append(Chart(title, area, (dots, *lines), axis, ChartAxis("Residual", "0.0")))


def _step(labels: Floats) -> float | None:
    """A whole number of periods between an axis's labels, for ten labels at most."""
    if len(labels) < 2:
        return None
    period = float(np.diff(labels).min())
    return period * float(np.ceil((labels[-1] - labels[0]) / period / 10))
