"""RV Company: the total, what diversification saves, and each segment's part in the tail."""

import numpy as np
from rich import box
from rich.table import Table
from rich.text import Text

from reservar_xl.core.arrays import TOTAL, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.diversification import (
    allocation_columns,
    diversification,
    meets_criterion_9,
)
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.report.approaches import HEADLINE_PERCENTILES, percent_label, percentile_name
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Report, Series
from reservar_xl.report.document.styles import Style
from reservar_xl.report.wording import measure
from reservar_xl.report.writers.terminal import printable
from reservar_xl.study.portfolio.run import PortfolioResult

CHART_ROWS = 16


def amounts(result: PortfolioResult) -> Style:
    figures = result.company.columns()
    return styles.amount_style([figures["reserve"], figures["se"]])


def figure_columns(drawn: Simulations, amount: Style) -> list[SheetColumn]:
    """The mean, error, CV and headline percentiles, each with the total last."""
    figures, spread = drawn.columns(), percentile_columns(drawn, HEADLINE_PERCENTILES).T
    return [
        SheetColumn("Mean", figures["reserve"], amount),
        SheetColumn("Error", figures["se"], amount),
        SheetColumn("CV", figures["cv"], styles.PERCENT),
        *(
            SheetColumn(percent_label(level), values, amount)
            for level, values in zip(HEADLINE_PERCENTILES, spread, strict=True)
        ),
    ]


def company_table(result: PortfolioResult) -> Table:
    """The headline for the terminal."""
    columns = figure_columns(result.company, amounts(result))
    table = Table(
        title=Text(f"{printable(result.title)}: {measure(result.company.basis)}", style="bold"),
        caption=Text(f"{result.basis}."),
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    table.add_column("Segment", overflow="fold")
    for column in columns:
        table.add_column(str(column.heading), justify="right", overflow="fold")
    for at, name in enumerate([*result.company.names, TOTAL]):
        figures = (styles.shown(np.asarray(each.values)[at], each.style) for each in columns)
        table.add_row(Text(printable(name)), *figures, style="bold" if name == TOTAL else None)
    return table


def company(result: PortfolioResult) -> Report:
    subject = measure(result.company.basis, capital=True)
    layout = Layout("RV Company", result.title, f"{subject}. {result.basis}.")
    drawn, amount, warned = result.company, amounts(result), Style(colour=styles.WARNING.colour)
    if result.warnings:
        layout.line(f"Warnings, at the foot of this sheet: {len(result.warnings)}.", warned)
    else:
        layout.line("No warnings.")
    layout.section(f"{subject} by segment", "Only the means and selected estimates add up.")
    selected = SheetColumn("Selected estimate", drawn.columns()["estimate"], amount)
    columns = [*figure_columns(drawn, amount), selected]
    if drawn.unexpired is not None and drawn.unexpired.any():
        columns.append(
            SheetColumn("Unexpired (not included)", drawn.columns()["unexpired"], amount)
        )
    table = layout.table("Segment", [*drawn.names, TOTAL], columns)
    levels = (f"P{percentile_name(level)}" for level in HEADLINE_PERCENTILES)
    names = {
        f"RV_Company_{key}": table.row_at(-1).column_at(at)
        for at, key in enumerate(["Mean", "Error", "CV", *levels, "Selected"])
    }
    for at, name in enumerate(("RV_Segments", "RV_Mean_By_Segment", "RV_Error_By_Segment")):
        names[name] = Area(table.row, at, len(drawn.names))
    names |= _criterion_9(layout, drawn, amount)
    names["RV_TVaR_Allocation"], shares = _allocation(layout, result)
    names["RV_Diversification"], benefit = _benefit(layout, result)
    if result.warnings:
        layout.section("Warnings")
        layout.paragraphs((f"{at}. {text}" for at, text in enumerate(result.warnings, 1)), warned)
    sheet = layout.sheet(charts=[shares, benefit])
    return Report((sheet,), {name: layout.reference(area) for name, area in names.items()})


def _criterion_9(layout: Layout, drawn: Simulations, amount: Style) -> dict[str, Area]:
    verdict = "met" if meets_criterion_9(drawn) else "not met"
    layout.section(
        f"Criterion 9 is {verdict}",
        "The company's error and CV should be below those of the segments' errors added up.",
    )
    errors = np.array([drawn.se.sum(), drawn.columns()["se"][-1], np.hypot.reduce(drawn.se)])
    table = layout.table(
        "Segments",
        ["Errors added up", "As aggregated", "If uncorrelated"],
        [
            SheetColumn("Error", errors, amount),
            SheetColumn("CV", ratio(errors, np.full(3, abs(drawn.mean.sum()))), styles.PERCENT),
        ],
    )
    return {"RV_Summed_Error": table.row_at(0).column_at(0)}


def _allocation(layout: Layout, result: PortfolioResult) -> tuple[Area, Chart]:
    drawn, amount, level = result.company, amounts(result), max(result.percentiles)
    figures = allocation_columns(drawn, level)
    excess = figures["allocated"] - drawn.columns()["reserve"]
    layout.section(
        f"Allocation of the TVaR at {percent_label(level)}",
        "A segment's part is its mean over the company's worst simulations, of which there are "
        f"{max(drawn.sims * (1 - level / 100), 1):,.0f}.",
    )
    columns = [
        SheetColumn("TVaR alone", figures["alone"], amount),
        SheetColumn("Allocated", figures["allocated"], amount),
        SheetColumn("Benefit", figures["benefit"], amount),
        SheetColumn("Allocated less mean", excess, amount),
        SheetColumn(
            "Share of that", ratio(excess, np.full(len(excess), excess[-1])), styles.PERCENT
        ),
    ]
    table = layout.table("Segment", [*drawn.names, TOTAL], columns)
    body = Area(table.row, 1, len(drawn.names), 2)
    return body.column_at(1), _chart(layout, "TVaR alone and allocated", body, result)


def _benefit(layout: Layout, result: PortfolioResult) -> tuple[Area, Chart]:
    amount, levels = amounts(result), [percent_label(each) for each in result.percentiles]
    figures = diversification(result.company, result.percentiles)
    layout.section(
        "Diversification benefit",
        "The sum of the segments' figures, less the company's. It is negative at low percentiles.",
    )
    table = layout.table(
        "Measure",
        ["Error", *levels, *(f"TVaR {level}" for level in levels)],
        [
            SheetColumn("Sum of segments", figures["sum"], amount),
            SheetColumn("Company", figures["company"], amount),
            SheetColumn("Benefit", figures["benefit"], amount),
            SheetColumn(
                "Share of the sum", ratio(figures["benefit"], figures["sum"]), styles.PERCENT
            ),
        ],
    )
    body = Area(table.row + 1, 1, len(levels), 2)
    return table.column_at(2), _chart(
        layout, "Percentiles: summed and aggregated", body, result, table
    )


def _chart(
    layout: Layout, title: str, body: Area, result: PortfolioResult, table: Area | None = None
) -> Chart:
    """Two columns of ``body``, under the headings above it or above its ``table``."""
    series = tuple(
        Series(
            layout.reference(Area((table or body).row - 1, body.column + at)),
            layout.reference(Area(body.row, 0, body.rows)),
            layout.reference(body.column_at(at)),
            colour,
        )
        for at, colour in enumerate((styles.GREY, styles.RED))
    )
    area = Area(layout.row + 1, 0, CHART_ROWS, layout.columns_across())
    layout.skip_past(area)
    axis = ChartAxis(measure(result.company.basis, capital=True), amounts(result).number_format)
    return Chart(title, area, series, ChartAxis(), axis, "column")
