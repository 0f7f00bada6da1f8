"""The range of each origin, with each model's estimate."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import Column, Table, across
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.measures.valuation.fan import LEVELS
from reservar_xl.report.approaches import percent_label
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Area, Chart, Series
from reservar_xl.report.exhibits.pictures.axes import amount_axis, year_axis
from reservar_xl.report.exhibits.pictures.distribution import marked_models
from reservar_xl.report.exhibits.pictures.shading import INNER, OUTER, POSITION, STROKES, shaded
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

# A bar's share of the distance between origins.
_BAR = 0.6
_FEW_ORIGINS, _NAMED_ORIGINS = 24, 12
_NUMBERED = "Origin number"


def range_by_origin(data: Layout, result: StudyResult, frame: Area) -> Chart:
    (places, title), models = _places(result), marked_models(result)
    spread, count = percentile_columns(result.final, LEVELS)[:-1].T, len(places)
    half = _BAR / 2 * (np.diff(np.sort(places)).min() if count > 1 else 1)
    estimates = [each.simulations.estimate for each in models]
    # The markers stand side by side across the bar, so that models which agree can all be seen.
    sideways = np.linspace(-half, half, len(models) + 2)[1:-1]
    data.section("The range by origin")
    names = [each.heading for each in models]
    columns = [
        *across(map(percent_label, LEVELS), spread),
        *across(names, estimates),
        *across(["Place"] * len(models), (places + each for each in sideways), POSITION),
    ]
    table = data.add(Table("Origin", result.origins, columns))

    offsets = np.linspace(-half, half, max(2, round(STROKES * _BAR / (count + 1))))
    x = (places[:, None] + np.append(offsets, half)).ravel()

    def bars(heights: Floats, points: int = len(offsets)) -> Floats:
        return (heights[:, None] * np.append(np.ones(points), np.nan)).ravel()

    low, lower, upper, high = map(bars, spread)
    bands = {OUTER: (low, high), INNER: (lower, upper)}
    series = shaded(data, "The range by origin: shading", Column("Place", x, POSITION), bands)
    data.section("The range by origin: means")
    ends = Column("Place", (places[:, None] + [-half, half, half]).ravel(), POSITION)
    lines = [ends, Column("Mean", bars(result.final.mean, 2))]
    means = data.add(Table("Point", range(1, 3 * count + 1), lines))
    series.append(means.series(1, 0, colour=styles.NAVY, weight=1.75))
    look = {"line": "none", "markers": True, "marker_size": 6 if count <= _FEW_ORIGINS else 3}
    series += [
        table.series(at, at + len(models), colour=each.colour, **look)
        for at, each in enumerate(models, len(LEVELS))
    ]
    subject = measure(result.basis, capital=True)
    heights = np.concatenate([*spread, *estimates, result.final.mean, [0]])
    axes = year_axis(x.min(), x.max(), title), amount_axis(heights, subject)
    if title.startswith(_NUMBERED) and count <= _NAMED_ORIGINS:
        tops = np.max([spread[-1], *estimates], axis=0) + 0.04 * np.ptp(heights)
        series += _names(data, result, places - half, tops)
        axes = (
            replace(axes[0], title="Origin", labels=False),
            amount_axis(np.append(heights, tops), subject),
        )
    return Chart(f"{subject} by origin, with each model's estimate", frame, tuple(series), *axes)


def _names(data: Layout, result: StudyResult, x: Floats, y: Floats) -> list[Series]:
    """Each origin's name above its bar, as the axis can show only numbers."""
    data.section("The range by origin: labels")
    names = [shortened(str(each), 100 // len(x)) for each in result.origins]
    table = data.add(Table("Origin", names, [Column("Place", x, POSITION), Column("Height", y)]))
    rows = (table.only(at, at + 1) for at in range(len(names)))
    look = {"line": "none", "labelled": True, "in_legend": False}
    return [each.series(1, 0, name=each.labels, **look) for each in rows]


def _places(result: StudyResult) -> tuple[Floats, str]:
    """Where the origins stand along an axis of numbers, and that axis's title."""
    origins = result.origins
    triangles = (each.simulations.triangle for each in result.models.values())
    for triangle in (each for each in triangles if each and each.origins == origins):
        if triangle.calendar.dated and triangle.calendar.origin_months < 12:
            middles = triangle.calendar.starts + triangle.calendar.origin_months / 2
            return middles / 12, "Origin: each year starts at its label"
    if all(isinstance(each, int) for each in origins):
        return np.array(origins, dtype=float), "Origin"
    first, last = (shortened(str(each), 30) for each in (origins[0], origins[-1]))
    title = f"{_NUMBERED}: 1 is {first}, and {len(origins)} is {last}"
    return np.arange(1.0, len(origins) + 1), title
