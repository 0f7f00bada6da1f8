"""The results workbook of a portfolio."""

import numpy as np

from reservar_xl.core.arrays import TOTAL, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.measures.one_year.company import pairing_note
from reservar_xl.measures.percentiles import tvar_columns
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    at_percentiles,
    headline_columns,
    total_names,
)
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import MOST_ROWS, Report
from reservar_xl.report.exhibits.measures.cash_flows import cash_flows, discounted
from reservar_xl.report.exhibits.measures.margins import margins
from reservar_xl.report.exhibits.study.charts import chart_data
from reservar_xl.report.exhibits.study.log import log
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.report.exhibits.study.simulations import part_shown
from reservar_xl.report.exhibits.validation.handling import handling_by_segment
from reservar_xl.report.portfolio.company import amounts, company
from reservar_xl.report.portfolio.correlation import correlation
from reservar_xl.report.wording import labelled, measure
from reservar_xl.study.portfolio.run import PortfolioResult


def portfolio_report(result: PortfolioResult) -> Report:
    """Every result sheet, in reading order, with the defined names of the key results."""
    amount, subtitle = amounts(result), f"The company. {result.basis}."
    data = chart_data("RV Company Chart Data", amount)
    parts = [company(result, data), _segments(result), correlation(result)]
    if valuation := result.valuation:
        parts.append(cash_flows(valuation, subtitle, amount, "segment"))
        if any(valuation.discounting.rates):
            parts.append(
                discounted(valuation, result.settings.percentiles, subtitle, amount, "segment")
            )
    if result.cdr:
        parts.append(_one_year(result, result.cdr))
    if result.margins:
        parts.append(margins(result.margins, subtitle, amount, result.company.basis))
    parts.append(handling_by_segment(result.handling))
    parts += [
        _simulations(result),
        Report((data.sheet().unprinted(),)),
        record(result.segments, result.company, result.forecasts),
        log(result),
    ]
    return labelled(Report.join(*parts), result.company.basis)


def _segments(result: PortfolioResult) -> Report:
    subject = measure(result.company.basis, capital=True)
    layout = Layout(
        "RV Segments",
        f"{subject} by segment and origin",
        f"{result.basis}.",
        amount=amounts(result),
    )
    tables = [(f"Segment {name}", each) for name, each in result.segments.items()]
    if result.by_origin:
        tables.insert(0, ("The company", result.by_origin))
    else:
        layout.line("The segments' origins differ, so the company is not shown by origin.")
    for caption, each in tables:
        layout.section(caption)
        layout.add(Table("Origin", [*each.origins, TOTAL], headline_columns(each)))
    for name, totals in result.totals.items():
        layout.section(f"Point estimates and simulated means of {name}")
        columns = [Column(each.name, [each.point_estimate, each.mean]) for each in totals]
        layout.add(Table("Total", ["Point estimate", "Simulated mean"], columns))
    return layout.report()


def _one_year(result: PortfolioResult, cdr: Simulations) -> Report:
    layout = Layout(
        "RV Company One-Year", "The one-year view", f"{result.basis}.", amount=amounts(result)
    )
    errors, ultimate = cdr.columns()["se"], result.company.columns()["se"]
    layout.section(
        "Next year's deterioration: a loss is positive",
        pairing_note(result.company),
    )
    columns = [
        Column("One-year error", errors),
        *at_percentiles(cdr, HEADLINE_PERCENTILES, "Percentile\n"),
        Column("TVaR 99%", tvar_columns(cdr, [99])[:, 0]),
        Column("Ultimate error", ultimate),
        Column("One-year share", ratio(errors, ultimate), SHARE),
    ]
    table = layout.add(Table("Segment", [*result.company.names, TOTAL], columns))
    layout.names["RV_Company_One_Year_Error"] = table.cell(0)
    layout.names |= total_names(table, "RV_Company_One_Year_P", HEADLINE_PERCENTILES, first=1)
    return layout.report()


def _simulations(result: PortfolioResult) -> Report:
    layout = Layout(
        "RV Company Simulations", f"Simulated {measure(result.company.basis)}", f"{result.basis}."
    )
    drawn = result.company
    rows = min(drawn.sims, result.settings.rows_shown, MOST_ROWS - layout.row - 2)
    whole = f"All {rows:,} simulations are shown."
    layout.line(whole if rows == drawn.sims else part_shown(rows, drawn.sims))
    values = np.column_stack([drawn.values[:rows], drawn.total[:rows]])
    area = layout.grid([*drawn.names, TOTAL], values, amounts(result))
    sheet = layout.sheet(frozen=(area.row, 1)).unprinted()
    return Report((sheet,), {"RV_Company_Simulations": layout.reference(area)})
