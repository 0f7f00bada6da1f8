"""RV Company: the total, what diversification saves, and each segment's part in the tail."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import TOTAL, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.measures.diversification import (
    allocation_columns,
    diversification,
    meets_criterion_9,
)
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    headline_columns,
    percent_label,
    percentile_name,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.placed import PlacedTable
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.pictures.distribution import distribution
from reservar_xl.report.exhibits.study import opening
from reservar_xl.report.exhibits.study.expenses import unallocated_expenses
from reservar_xl.report.wording import measure
from reservar_xl.study.portfolio.run import PortfolioResult


def amounts(result: PortfolioResult) -> Style:
    figures = result.company.columns()
    return styles.amount_style([figures["reserve"], figures["se"]])


def company(result: PortfolioResult, data: Layout) -> Report:
    """The company's sheet. The points of its distribution are added to ``data``."""
    subject, amount = measure(result.company.basis, capital=True), amounts(result)
    drawn, warned = result.company, Style(colour=styles.WARNING.colour)
    layout = Layout("RV Company", result.title, None, amount=amount)
    layout.row += opening.ROWS
    note = f"Only the means and selected estimates add up. {result.basis}."
    layout.section(f"{subject} by segment", note, tall=True)
    selected = Column("Selected estimate", drawn.columns()["estimate"])
    columns = [*headline_columns(drawn), selected]
    if drawn.unexpired is not None and drawn.unexpired.any():
        columns.append(Column("Unexpired (not included)", drawn.columns()["unexpired"]))
    table = layout.add(Table("Segment", [*drawn.names, TOTAL], columns))
    levels = (f"P{percentile_name(level)}" for level in HEADLINE_PERCENTILES)
    for at, key in enumerate(["Mean", "Error", "CV", *levels, "Selected"]):
        layout.names[f"RV_Company_{key}"] = table.cell(at)
    layout.names["RV_Segments"] = table.labels
    layout.names |= {f"RV_{key}_By_Segment": table.column(key) for key in ("Mean", "Error")}
    unallocated_expenses(layout, result.ulae)
    _errors_added(layout, drawn)
    _allocation(layout, result)
    _benefit(layout, result)
    layout.section("The company's distribution")
    layout.charts.append(distribution(data, drawn.total, [], subject, layout.frame()))
    if result.warnings:
        layout.section("Warnings")
        layout.paragraphs((f"{at}. {text}" for at, text in enumerate(result.warnings, 1)), warned)
    sentences = (
        opening.estimate_sentence(result, drawn, drawn.estimate.sum(), amount),
        f"{opening.error_clause(drawn, amount)}. It would be up to "
        f"{styles.shown(drawn.se.sum(), amount)} if the segments always moved together.",
        opening.attention_sentence(result.warnings, {}),
    )
    across = opening.write_opening(layout, sentences, bool(result.warnings))
    layout.charts[:] = (replace(c, area=replace(c.area, columns=across)) for c in layout.charts)
    return layout.report(frozen=(1, 0))


def _errors_added(layout: Layout, drawn: Simulations) -> None:
    verdict = "is" if meets_criterion_9(drawn) else "is not"
    layout.section(
        f"The company's error {verdict} below the sum of the segments' errors",
        "It should be, unless the segments always move together.",
    )
    errors = np.array([drawn.se.sum(), drawn.columns()["se"][-1], np.hypot.reduce(drawn.se)])
    cvs = ratio(errors, np.full(3, abs(drawn.mean.sum())))
    labels = ["Errors added up", "As aggregated", "If uncorrelated"]
    table = layout.add(
        Table("Segments", labels, [Column("Error", errors), Column("CV", cvs, SHARE)])
    )
    layout.names["RV_Summed_Error"] = table.cell("Error", 0)


def _allocation(layout: Layout, result: PortfolioResult) -> None:
    drawn, level = result.company, max(result.settings.percentiles)
    figures = allocation_columns(drawn, level)
    excess = figures["allocated"] - drawn.columns()["reserve"]
    layout.section(
        f"Allocation of the TVaR at {percent_label(level)}",
        "A segment's part is its mean over the company's worst simulations, of which there are "
        f"{max(drawn.sims * (1 - level / 100), 1):,.0f}.",
    )
    columns = [
        Column("TVaR alone", figures["alone"]),
        Column("Allocated", figures["allocated"]),
        Column("Benefit", figures["benefit"]),
        Column("Allocated less mean", excess),
        Column("Share of that", ratio(excess, np.full(len(excess), excess[-1])), SHARE),
    ]
    table = layout.add(Table("Segment", [*drawn.names, TOTAL], columns))
    layout.names["RV_TVaR_Allocation"] = table.column("Allocated")
    _chart(layout, "TVaR alone and allocated", table, result)


def _benefit(layout: Layout, result: PortfolioResult) -> None:
    levels = [percent_label(each) for each in result.settings.percentiles]
    figures = diversification(result.company, result.settings.percentiles)
    layout.section(
        "Diversification benefit",
        "The sum of the segments' figures, less the company's. It is negative at low percentiles.",
    )
    columns = [
        Column("Sum of segments", figures["sum"]),
        Column("Company", figures["company"]),
        Column("Benefit", figures["benefit"]),
        Column("Share of the sum", ratio(figures["benefit"], figures["sum"]), SHARE),
    ]
    labels = ["Error", *levels, *(f"TVaR {level}" for level in levels)]
    table = layout.add(Table("Measure", labels, columns))
    layout.names["RV_Diversification"] = table.column("Benefit")
    _chart(layout, "Percentiles: summed and aggregated", table.only(1, 1 + len(levels)), result)


def _chart(layout: Layout, title: str, table: PlacedTable, result: PortfolioResult) -> None:
    """The first two columns of a table."""
    axis = ChartAxis(measure(result.company.basis, capital=True), amounts(result).number_format)
    colours = {0: styles.GREY, 1: styles.RED}
    layout.chart(table, colours, "column", title, (ChartAxis(), axis), layout.frame(16, gap=1))
