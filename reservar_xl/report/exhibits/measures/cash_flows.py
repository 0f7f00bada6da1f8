"""RV Cash Flows and RV Discounted: when the claims are paid, and what they are worth today."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.simulations import with_total
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.report.approaches import percent_label, percentile_name
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Report, Series
from reservar_xl.report.document.styles import Style

CHART_ROWS = 18
_HEADINGS = {"mean": "Mean", "se": "Prediction error"}
_PLOTTED = {"5%": styles.model_colour(4), "mean": styles.NAVY, "95%": styles.model_colour(1)}


def cash_flows(valuation: Valuation, subtitle: str, amount: Style) -> Report:
    layout = Layout("RV Cash Flows", "Cash flows", subtitle, width=11)
    figures, labels = valuation.by_period().columns, [*valuation.periods, TOTAL]
    layout.section(
        "Undiscounted payments by calendar period",
        f"Each period is {valuation.discounting.months} months, counted from the valuation date. "
        "Percentiles do not add up.",
        "Only a paid bootstrap varies the timing. RV Log says which pattern each model follows.",
    )
    columns = [SheetColumn(_HEADINGS.get(key, key), each, amount) for key, each in figures.items()]
    table = layout.table("Period", labels, columns)
    body = Area(table.row, 0, table.rows - 1, table.columns + 1)
    places = {key: at for at, key in enumerate(figures, 1)}
    series = tuple(
        Series(
            layout.reference(Area(table.row - 1, places[key])),
            layout.reference(body.column_at(0)),
            layout.reference(body.column_at(places[key])),
            colour,
        )
        for key, colour in _PLOTTED.items()
    )
    area = Area(layout.row + 1, 0, CHART_ROWS, layout.columns_across())
    layout.skip_past(area)
    axes = ChartAxis("Period", "0"), ChartAxis("Payments", amount.number_format)
    chart = Chart("Payments by period", area, series, *axes, kind="column")
    layout.section("Mean payments by origin", "Each column is an origin.")
    origins = zip(valuation.discounted.origins, valuation.mean_flows, strict=True)
    layout.table(
        "Period", labels, [SheetColumn(at, with_total(row), amount) for at, row in origins]
    )
    names = {"RV_Periods": body.column_at(0), "RV_Cash_Flows": body.column_at(1)}
    sheet = layout.sheet(charts=[chart])
    return Report((sheet,), {name: layout.reference(each) for name, each in names.items()})


def discounted(
    valuation: Valuation, levels: Sequence[float], subtitle: str, amount: Style
) -> Report:
    layout = Layout("RV Discounted", "Discounted unpaid claims", subtitle, width=12)
    figures, terms = valuation.columns(), valuation.discounting
    labels = [*valuation.discounted.origins, TOTAL]
    layout.section("Present values", f"At {terms}.")
    means = layout.table(
        "Origin",
        labels,
        [
            SheetColumn("Undiscounted mean", figures["undiscounted"], amount),
            SheetColumn("Discount", figures["discount"], amount),
            SheetColumn("Discounted mean", figures["discounted"], amount),
            SheetColumn("Prediction error", figures["se"], amount),
            SheetColumn("CV", figures["cv"], styles.PERCENT),
        ],
    )
    layout.section("Percentiles of the present values")
    spread = zip(levels, percentile_columns(valuation.discounted, levels).T, strict=True)
    table = layout.table(
        "Origin",
        labels,
        [SheetColumn(percent_label(level), each, amount) for level, each in spread],
    )
    layout.section("Discount factors")
    flows, (times, factors) = valuation.mean_flows.sum(axis=0), valuation.discount_factors()
    layout.table(
        "Period",
        [*valuation.periods, TOTAL],
        [
            SheetColumn("Years ahead", np.append(times, np.nan), Style("0.000")),
            SheetColumn("Factor", np.append(factors, np.nan), Style("0.00000")),
            SheetColumn("Mean payments", with_total(flows), amount),
            SheetColumn("Present value", with_total(flows * factors), amount),
        ],
    )
    names = {
        "RV_Discount": means.row_at(-1).column_at(1),
        "RV_Discounted_Mean": means.row_at(-1).column_at(2),
        "RV_Discounted_Error": means.row_at(-1).column_at(3),
    }
    for at, level in enumerate(levels):
        names[f"RV_Discounted_P{percentile_name(level)}"] = table.row_at(-1).column_at(at)
    return Report((layout.sheet(),), {name: layout.reference(each) for name, each in names.items()})
