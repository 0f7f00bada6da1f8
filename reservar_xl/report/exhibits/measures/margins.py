"""RV Margins: the risk adjustment by each technique, and where a booked reserve stands."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reservar_xl.core.simulations import Basis
from reservar_xl.core.table import SHARE, Column, Table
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
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.report.document.styles import Style
from reservar_xl.report.wording import measure

_NAMES = {VAR: "VaR", TVAR: "TVaR", COST: "CoC", BOOKED: "Booked"}


def margins(
    views: Mapping[str, Margins], subtitle: str, amount: Style, basis: Basis = "unpaid"
) -> Report:
    """The sheet for the margins of any total, by view: "Undiscounted" and perhaps "Discounted"."""
    layout = Layout("RV Margins", "Margins and risk adjustment", subtitle, amount=amount)
    for view, each in views.items():
        prefix = "RV_Discounted" if view == "Discounted" else "RV"
        layout.section(
            f"{view} {measure(basis)}",
            f"The mean is {styles.shown(each.mean, amount)}, and the capital "
            f"{styles.shown(each.capital, amount)}.",
        )
        placed = layout.add(_worded(each))
        for row, name in enumerate(each.provisions):
            for key in ("margin", "confidence"):
                layout.names[f"{prefix}_{key.title()}_{_NAMES[name]}"] = placed.cell(key, row)
    layout.section("Basis")
    layout.paragraphs(next(iter(views.values())).notes)
    layout.section("The margin at each confidence level")
    curves = [Column(view, each.curve - each.mean) for view, each in views.items()]
    placed = layout.add(Table("VaR at", [percent_label(level) for level in CURVE_LEVELS], curves))
    colours = {view: styles.model_colour(at) for at, view in enumerate(views)}
    axes = ChartAxis("Confidence level"), ChartAxis("Margin over the mean", amount.number_format)
    layout.chart(placed, colours, "column", "Margin by confidence level", axes)
    if warnings := margin_warnings(views):
        layout.section("Warnings")
        layout.paragraphs(warnings, Style(colour=styles.WARNING.colour))
    return layout.report()


def _worded(margins: Margins) -> Table:
    """The table with its level beside each technique that has one, and its levels as shares."""
    table, at_level = margins.table(), f" at {percent_label(margins.confidence)}"
    *figures, levels = table.fields
    shares = replace(levels, values=np.divide(levels.values, 100), unit=SHARE)
    labels = [name + at_level * (name in (VAR, TVAR)) for name in table.labels]
    return replace(table, labels=labels, fields=[*figures, shares])
