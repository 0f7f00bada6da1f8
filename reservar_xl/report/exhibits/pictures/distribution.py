"""The final distribution of the total, shaded, with its mean and key percentiles labelled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import Column, Table
from reservar_xl.measures.curves import curves
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    RANGE,
    Approach,
    model_approaches,
    percent_label,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.placed import PlacedTable
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Series
from reservar_xl.report.exhibits.pictures.axes import amount_axis
from reservar_xl.report.exhibits.pictures.shading import EVERY, OUTER, STROKES, shaded
from reservar_xl.study.result import StudyResult

HEIGHT = "0.000"
LEGEND_CHARACTERS = 26
# The curve's peak is 1. The labels step down to it from left to right, so no line crosses one.
_LABEL_STEP = 0.13
# The share of the axis that the last label needs to its right.
_LABEL_ROOM = 0.18
_TICKS = 10


def marked_models(result: StudyResult) -> list[Approach]:
    """The models under their names in a legend, which tell of any that is not in the result."""
    return [
        replace(
            each, heading=shortened(each.heading, LEGEND_CHARACTERS) + " (no weight)" * (not used)
        )
        for each, used in zip(model_approaches(result), result.weights.sum(axis=0), strict=True)
    ]


def distribution(
    data: Layout, total: Floats, models: Sequence[Approach], subject: str, frame: Area
) -> Chart:
    """``subject`` names the amounts, and each of the ``models`` gets a marker at its estimate."""
    shape = curves({"": total})
    density = np.nan_to_num(shape.density[""])
    height = density / (density.max() or 1)
    x = np.linspace(shape.x[0], shape.x[-1], STROKES)
    tops, (low, high) = np.interp(x, shape.x, height), np.percentile(total, RANGE)
    bands = {
        EVERY: (0 * x, tops),
        OUTER: tuple(np.where((low <= x) & (x <= high), [0 * x, tops], np.nan)),
    }
    every, central = shaded(data, "The total: shading", Column(subject, x), bands, HEIGHT)
    data.section("The total: its density, as a share of the peak")
    outline = _points(data, range(1, len(height) + 1), subject, shape.x, height)

    levels = (RANGE[0], *HEADLINE_PERCENTILES)
    marks = dict(zip(map(percent_label, levels), np.percentile(total, levels), strict=True))
    marks["Mean"] = total.mean()
    estimates = np.array([each.simulations.estimate.sum() for each in models])
    ends = np.array([x[0], x[-1], *marks.values()])
    room = max(marks.values()) + _LABEL_ROOM * np.ptp(ends)
    # A wild estimate is left off the chart, where it would squeeze the distribution out of sight.
    near = np.abs(estimates - (ends.min() + ends.max()) / 2) < 1.5 * np.ptp(ends)
    series = (
        replace(every, in_legend=False),
        central,
        outline.series(1, 0, in_legend=False),
        *_marks(data, subject, marks),
        *_estimates(data, subject, models, estimates, near),
    )
    axes = (
        amount_axis(np.array([*ends, room, *estimates[near]]), subject, _TICKS),
        ChartAxis(low=0, high=1 + _LABEL_STEP * (len(marks) + 0.5), labels=False),
    )
    return Chart("The distribution of the total", frame, series, *axes)


def _marks(data: Layout, subject: str, marks: dict[str, float]) -> list[Series]:
    """An upright line at each amount, with its label at the top."""
    amounts = np.array(list(marks.values()))
    tops = 1 + _LABEL_STEP * (len(marks) - amounts.argsort(kind="stable").argsort())
    look = data.amount or styles.amount_style(amounts)
    size = np.abs(amounts).max()
    # Longer labels would wrap, and run into each other.
    unit, suffix = (1e9, "bn") if size >= 1e10 else (1e6, "m") if size >= 1e9 else (1, "")
    if suffix:
        look = styles.amount_style(amounts / unit, digits=4)
    labels = [f"{name}: {styles.shown(each / unit, look)}{suffix}" for name, each in marks.items()]
    data.section("The total: labels")
    heads = _points(data, labels, subject, amounts, tops)
    data.section("The total: the lines under the labels")
    path = np.column_stack([0 * tops, tops, np.full(len(tops), np.nan)]).ravel()
    lines = _points(data, range(1, len(path) + 1), subject, np.repeat(amounts, 3), path)
    percentiles, mean = lines.only(0, len(path) - 3), lines.only(len(path) - 3, len(path) - 1)
    return [
        percentiles.series(1, 0, colour=styles.GREY, weight=0.75, in_legend=False),
        mean.series(1, 0, weight=1.75, in_legend=False),
        *(_point(heads, at, labelled=True, in_legend=False) for at in range(len(labels))),
    ]


def _estimates(
    data: Layout, subject: str, models: Sequence[Approach], estimates: Floats, near: Floats
) -> list[Series]:
    """Markers on rungs of their own, so that models which agree do not hide each other."""
    if not models:
        return []
    rungs = np.arange(1, len(models) + 1) * min(0.09, 0.9 / len(models))
    names = [
        each.heading + " (off the chart)" * (not shown)
        for each, shown in zip(models, near, strict=True)
    ]
    data.section("The total: each model's estimate")
    table = _points(data, names, subject, estimates, np.where(near, rungs, np.nan))
    return [
        _point(table, at, colour=each.colour, markers=True, marker_size=9)
        for at, each in enumerate(models)
    ]


def _points(
    data: Layout, labels: Sequence[object], subject: str, x: Floats, y: Floats
) -> PlacedTable:
    return data.add(Table("Point", labels, [Column(subject, x), Column("Height", y, HEIGHT)]))


def _point(table: PlacedTable, row: int, **look: object) -> Series:
    """One row of a table, named by its label."""
    one = table.only(row, row + 1)
    return one.series(1, 0, name=one.labels, line="none", **look)
