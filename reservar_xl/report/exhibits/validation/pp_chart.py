"""The P-P chart: the share of outcomes at or below each percentile of their distributions."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Series
from reservar_xl.report.document.styles import Style
from reservar_xl.validation.uniformity import share_above

SHARE = Style(number_format="0.00%")
_POINTS = 101


def pp_chart(
    data: Layout, title: str, percentiles: Mapping[str, Floats], area: Area, start: float = 0
) -> Chart:
    """A curve for each named set of percentiles, from ``start`` to 100, and the diagonal.

    The points go on ``data``, which may be another sheet than the chart's.
    """
    levels = np.linspace(start, 100, _POINTS).round(9)
    data.section(title)
    columns = [SheetColumn("Calibrated", levels / 100, SHARE)] + [
        SheetColumn(name, 1 - share_above(values, levels), SHARE)
        for name, values in percentiles.items()
    ]
    table = data.table("Percentile", [f"{level:g}" for level in levels], columns)
    series = tuple(
        Series(
            data.reference(Area(table.row - 1, table.column + at)),
            data.reference(table.column_at(0)),
            data.reference(table.column_at(at)),
            styles.model_colour(at - 1) if at else styles.GREY,
            line="solid" if at else "dashed",
            weight=2 if at else 1,
        )
        for at in range(len(columns))
    )
    lowest = min(float(np.min(column.values)) for column in columns)
    return Chart(
        title,
        area,
        series,
        ChartAxis("Percentile of the model", "0%", start / 100, 1),
        ChartAxis("Outcomes at or below it", "0%", float(np.floor(round(lowest * 20, 9))) / 20, 1),
    )
