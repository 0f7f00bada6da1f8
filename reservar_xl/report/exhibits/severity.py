"""RV Severity: size-of-loss fits, and what limits and layers cost with uncertain parameters."""

from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Chart,
    ChartAxis,
    Reference,
    Report,
    Series,
    Value,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.severity import contours
from reservar_xl.severity.analysis import SeverityFit
from reservar_xl.severity.exhibits import Exhibit

SHEET = "RV Severity"
CAPTIONS = {
    "limited_average": "Limited average severity",
    "layer_cost": "Layer cost",
    "cdf": "Distribution function",
    "moments": "Moments",
}
_HEADINGS = {"aic": "AIC", "bic": "BIC", "t": "t", "t_p_value": "t p value"}
_FORMATS = {"parameters": "0", "t": "0.00", "likelihood_ratio": "0.00"}
_FORMATS |= dict.fromkeys(("log_likelihood", "aic", "bic"), "#,##0.00")
_CHART_ROWS = 21


def figure_style(heading: str, value: float) -> Style:
    """How a figure of any exhibit is shown."""
    if heading in _FORMATS:
        return Style(_FORMATS[heading])
    if heading in ("estimate", "se", "fixed", "mixed"):
        return Style("0.000E+00") if abs(value) >= 1e11 else styles.amount_style([value])
    return Style("0.0000")


def severity_report(found: SeverityFit) -> Report:
    page = Layout(SHEET, "Size of loss", "Maximum likelihood, with parameter uncertainty.", 15)
    page.paragraphs(found.notes)
    page.paragraphs((f"Warning: {each}" for each in found.warnings), Style(colour=styles.RED))
    page.section("Families", "Lower criteria are better. A fit with a fault has none.")
    _table(page, found.families())
    page.section("Is the extra parameter needed?", "A small p value says that it is.")
    _table(page, found.tests())
    page.section("The family used", "t is against zero. The last columns are correlations.")
    names = {"RV_Severity_fit": _table(page, found.parameters(), as_written=True)}
    page.section("Likelihood")
    frame = Area(page.row, 0, _CHART_ROWS, 4)
    page.skip_past(frame)
    for key, exhibit in found.prices().items():
        page.section(CAPTIONS[key])
        names[f"RV_Severity_{key}"] = _table(page, exhibit)
    for name, fit in found.fits.items():
        if not fit.fault and fit is not found.chosen:
            page.section(f"Another fit: {name}")
            _table(page, found.parameters(name), as_written=True)
    chart = _chart(page, found, frame)
    return Report((page.sheet(charts=[chart]),), names)


def _table(page: Layout, exhibit: Exhibit, as_written: bool = False) -> Reference:
    """A table, with its headings ``as_written`` if the formulas are to read it."""
    keys, top = exhibit.headings, page.row
    headings = [_HEADINGS.get(key, key.replace("_", " ").capitalize()) for key in keys]
    page.head(exhibit.corner, list(exhibit.rows), keys if as_written else headings)
    rows: list[tuple[dict[int, Style], list[Value]]] = []
    for label, row in exhibit.cells().items():
        figures = exhibit.rows[label]
        looks = {
            at: figure_style(key, figures[key]) | Style(align="right")
            for at, key in enumerate(keys, 1)
        }
        shown: str | float = label
        looks[0] = styles.LABEL
        if exhibit.corner in ("Limit", "Amount"):
            shown = float(label)
            looks[0] |= styles.COUNT if shown.is_integer() else styles.PLAIN
        rows.append((looks, [shown, *row.values()]))
    # Rows that look alike share a block, since each block costs calls to a live workbook.
    for looks, alike in groupby(rows, itemgetter(0)):
        page.place(Block(page.row, 0, [values for _, values in alike], column_styles=looks))
    return page.reference(Area(top, 0, page.row - top, len(keys) + 1))


def _chart(page: Layout, found: SeverityFit, frame: Area) -> Chart:
    fit, claims = found.chosen, found.claims
    names = fit.family.parameters
    if len(names) == 1:
        curves = {"Log-likelihood": contours.curve(claims, fit)}
        return _drawn(page, "Likelihood", (names[0], "Log-likelihood less its peak"), curves, frame)
    curves = {f"{level:.0%}": contours.contour(claims, fit, level) for level in contours.LEVELS}
    curves["90% if normal"] = contours.ellipse(fit, 0.9)
    curves["Estimate"] = fit.estimates[None]
    return _drawn(page, f"Likelihood contours: {fit.family.name}", names[:2], curves, frame)


def _drawn(
    page: Layout, title: str, axes: tuple[str, ...], curves: Mapping[str, Floats], frame: Area
) -> Chart:
    """The chart, with its points one curve beneath another at the foot of the sheet."""
    page.section("The chart's points", "A blank is where a contour does not close.")
    series = []
    for at, (name, points) in enumerate(curves.items()):
        columns = [
            SheetColumn(axes[i], points[:, i], styles.amount_style(points[:, i])) for i in (0, 1)
        ]
        table = page.table(name, range(1, len(points) + 1), columns)
        dashed, alone = "normal" in name, len(points) == 1
        series.append(
            Series(
                page.reference(Area(table.row - 1, 0)),
                page.reference(table.column_at(0)),
                page.reference(table.column_at(1)),
                styles.GREY if dashed else styles.NAVY if alone else styles.model_colour(at),
                "dashed" if dashed else "none" if alone else "solid",
                markers=alone,
            )
        )
    every = np.vstack([points[:, :2] for points in curves.values()])
    across, up = (_axis(axes[i], every[:, i]) for i in (0, 1))
    return Chart(title, frame, tuple(series), across, up)


def _axis(title: str, values: Floats) -> ChartAxis:
    """Round limits close to the values: left to itself, Excel would start from zero."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    power = 10 ** float(np.floor(np.log10((high - low) / 8)))
    step = next(power * m for m in (1, 2, 5, 10) if (high - low) / (power * m) <= 8)
    ends = float(np.floor(low / step) * step), float(np.ceil(high / step) * step)
    return ChartAxis(title, styles.amount_style([step], digits=1).number_format, *ends, step)
