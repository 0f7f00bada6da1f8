"""RV Margins: the risk adjustment by each technique, and where a booked reserve stands."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.simulations import Basis
from reservar_xl.measures.valuation.margins import (
    BOOKED,
    COST,
    CURVE_LEVELS,
    TVAR,
    VAR,
    Margins,
    margin_warnings,
)
from reservar_xl.report.approaches import percent_label
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Report, Series
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.measures.cash_flows import CHART_ROWS
from reservar_xl.report.wording import measure

_NAMES = {VAR: "VaR", TVAR: "TVaR", COST: "CoC", BOOKED: "Booked"}


def margins(
    views: Mapping[str, Margins], subtitle: str, amount: Style, basis: Basis = "unpaid"
) -> Report:
    """The sheet for the margins of any total, by view: "Undiscounted" and perhaps "Discounted"."""
    layout = Layout("RV Margins", "Margins and risk adjustment", subtitle)
    names: dict[str, Area] = {}
    for view, each in views.items():
        prefix = "RV_Discounted" if view == "Discounted" else "RV"
        cells = _table(layout, f"{view} {measure(basis)}", each, amount)
        names |= {f"{prefix}_{name}": at for name, at in cells.items()}
    layout.section("Basis")
    layout.paragraphs(next(iter(views.values())).notes)
    layout.section("The margin at each confidence level")
    table = layout.table(
        "VaR at",
        [percent_label(level) for level in CURVE_LEVELS],
        [SheetColumn(view, each.curve - each.mean, amount) for view, each in views.items()],
    )
    series = tuple(
        Series(
            layout.reference(Area(table.row - 1, table.column + at)),
            layout.reference(Area(table.row, 0, table.rows)),
            layout.reference(table.column_at(at)),
            styles.model_colour(at),
        )
        for at in range(len(views))
    )
    area = Area(layout.row + 1, 0, CHART_ROWS, layout.columns_across())
    layout.skip_past(area)
    axes = ChartAxis("Confidence level"), ChartAxis("Margin over the mean", amount.number_format)
    chart = Chart("Margin by confidence level", area, series, *axes, kind="column")
    if warnings := margin_warnings(views):
        layout.section("Warnings")
        layout.paragraphs(warnings, Style(colour=styles.WARNING.colour))
    sheet = layout.sheet(charts=[chart])
    return Report((sheet,), {name: layout.reference(at) for name, at in names.items()})


def _table(layout: Layout, caption: str, each: Margins, amount: Style) -> dict[str, Area]:
    figures, at_level = each.columns(), f" at {percent_label(each.confidence)}"
    layout.section(
        caption,
        f"The mean is {styles.shown(each.mean, amount)}, and the capital "
        f"{styles.shown(each.capital, amount)}.",
    )
    table = layout.table(
        "Technique",
        [name + at_level * (name in (VAR, TVAR)) for name in each.provisions],
        [
            SheetColumn("Mean and margin", figures["provision"], amount),
            SheetColumn("Margin (risk adjustment)", figures["margin"], amount),
            SheetColumn("Share of the mean", figures["share"], styles.PERCENT),
            SheetColumn(
                "Equivalent confidence level", np.divide(figures["confidence"], 100), styles.PERCENT
            ),
        ],
    )
    return {
        f"{kind}_{_NAMES[name]}": table.row_at(row).column_at(column)
        for row, name in enumerate(each.provisions)
        for kind, column in (("Margin", 1), ("Confidence", 3))
    }
