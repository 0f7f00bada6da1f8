"""RV Severity: size-of-loss fits, and what limits and layers cost with uncertain parameters."""

from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import Column, Table, amount_unit
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Chart,
    ChartAxis,
    Reference,
    Report,
    Value,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.severity import contours
from reservar_xl.severity.analysis import SeverityFit

SHEET = "RV Severity"
_IF_NORMAL = "90% if normal"


def severity_report(found: SeverityFit) -> Report:
    page = Layout(SHEET, "Size of loss", "Maximum likelihood, with parameter uncertainty.", 15)
    page.paragraphs(found.notes)
    page.paragraphs((f"Warning: {each}" for each in found.warnings), Style(colour=styles.RED))
    tables = found.tables()
    page.section("Families", "Lower criteria are better. A fit with a fault has none.")
    _table(page, tables.pop("families"))
    page.section("Is the extra parameter needed?", "A small p value says that it is.")
    _table(page, tables.pop("tests"))
    page.section("The family used", "t is against zero. The last columns are correlations.")
    page.names["RV_Severity_fit"] = _table(page, tables.pop("parameters"), as_written=True)
    page.section("Likelihood")
    frame = page.frame(21, 4)
    for key, table in tables.items():
        page.section(table.title)
        page.names[f"RV_Severity_{key}"] = _table(page, table, key in ("limited_average", "cdf"))
    for name, fit in found.fits.items():
        if not fit.fault and fit is not found.chosen:
            page.section(f"Another fit: {name}")
            _table(page, found.parameters(name), as_written=True)
    page.end_printing()
    page.charts.append(_chart(page, found, frame))
    return page.report()


def _table(
    page: Layout, table: Table, by_amount: bool = False, as_written: bool = False
) -> Reference:
    """A table whose figures each have their own format.

    Its labels are numbers if it is ``by_amount``, and its keys head it ``as_written`` if the
    formulas are to read it.
    """
    top, headings = page.row, [column.heading for column in table.fields]
    page.head(table.corner, table.labels, table.keys if as_written else headings)
    rows: list[tuple[dict[int, Style], list[Value]]] = []
    for label, cells in zip(table.labels, table.body(), strict=True):
        looks = {0: styles.LABEL}
        if by_amount and (label := float(label)).is_integer():
            looks[0] |= styles.COUNT
        for at, (column, each) in enumerate(zip(table.fields, cells, strict=True), 1):
            looks[at] = styles.unit_style(column.unit, styles.PLAIN, each) | Style(align="right")
        rows.append((looks, [label, *cells]))
    # Rows that look alike share a block, since each block costs calls to a live workbook.
    for looks, alike in groupby(rows, itemgetter(0)):
        page.place(Block(page.row, 0, [values for _, values in alike], column_styles=looks))
    return page.reference(Area(top, 0, page.row - top, len(headings) + 1))


def _chart(page: Layout, found: SeverityFit, frame: Area) -> Chart:
    fit, claims = found.chosen, found.claims
    names = fit.family.parameters
    if len(names) == 1:
        curves = {"Log-likelihood": contours.curve(claims, fit)}
        return _drawn(page, "Likelihood", (names[0], "Log-likelihood less its peak"), curves, frame)
    curves = {f"{level:.0%}": contours.contour(claims, fit, level) for level in contours.LEVELS}
    curves[_IF_NORMAL] = contours.ellipse(fit, 0.9)
    curves["Estimate"] = fit.estimates[None]
    return _drawn(page, f"Likelihood contours: {fit.family.name}", names[:2], curves, frame)


def _drawn(
    page: Layout, title: str, axes: tuple[str, ...], curves: Mapping[str, Floats], frame: Area
) -> Chart:
    """The chart, with its points one curve beneath another at the foot of the sheet."""
    page.section("The chart's points", "A blank is where a contour does not close.")
    series = []
    for at, (name, points) in enumerate(curves.items()):
        columns = [Column(axes[i], points[:, i], amount_unit(points[:, i])) for i in (0, 1)]
        table = page.add(Table(name, range(1, len(points) + 1), columns))
        dashed, alone = name == _IF_NORMAL, len(points) == 1
        colour = styles.GREY if dashed else styles.NAVY if alone else styles.model_colour(at)
        line = "dashed" if dashed else "none" if alone else "solid"
        series.append(
            table.series(1, 0, name=table.heading(None), colour=colour, line=line, markers=alone)
        )
    every = np.vstack([points[:, :2] for points in curves.values()])
    x_axis, y_axis = (_axis(axes[i], every[:, i]) for i in (0, 1))
    return Chart(title, frame, tuple(series), x_axis, y_axis)


def _axis(title: str, values: Floats) -> ChartAxis:
    """Round limits close to the values: left to itself, Excel would start from zero."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    power = 10 ** float(np.floor(np.log10((high - low) / 8)))
    step = next(power * m for m in (1, 2, 5, 10) if (high - low) / (power * m) <= 8)
    ends = float(np.floor(low / step) * step), float(np.ceil(high / step) * step)
    return ChartAxis(title, amount_unit([step], digits=1), *ends, step)
