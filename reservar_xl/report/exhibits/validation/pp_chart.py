"""The P-P chart: the share of outcomes at or below each percentile of their distributions."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import FINE_SHARE, Table, across
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis
from reservar_xl.validation.uniformity import share_above

_POINTS = 101


def pp_chart(
    data: Layout, title: str, percentiles: Mapping[str, Floats], area: Area, start: float = 0
) -> Chart:
    """A curve for each named set of percentiles, from ``start`` to 100, and the diagonal.

    The points go on ``data``, which may be another sheet than the chart's.
    """
    levels = np.linspace(start, 100, _POINTS).round(9)
    data.section(title)
    curves = [1 - share_above(values, levels) for values in percentiles.values()]
    columns = across(["Calibrated", *percentiles], [levels / 100, *curves], FINE_SHARE)
    table = data.add(Table("Percentile", [f"{level:g}" for level in levels], columns))
    series = (
        table.series(0, 0, colour=styles.GREY, line="dashed", weight=1),
        *(
            table.series(at + 1, 0, colour=styles.model_colour(at), weight=2)
            for at in range(len(curves))
        ),
    )
    lowest = min(float(np.min(column.values)) for column in columns)
    return Chart(
        title,
        area,
        series,
        ChartAxis("Percentile of the model", "0%", start / 100, 1),
        ChartAxis("Outcomes at or below it", "0%", float(np.floor(round(lowest * 20, 9))) / 20, 1),
    )
