"""The results workbook of a portfolio."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import TOTAL, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.one_year.company import pairing_note
from reservar_xl.measures.percentiles import percentile_columns, tvar_columns
from reservar_xl.report.approaches import HEADLINE_PERCENTILES, percent_label, percentile_name
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import MOST_ROWS, Block, Report
from reservar_xl.report.exhibits.measures.cash_flows import cash_flows, discounted
from reservar_xl.report.exhibits.measures.margins import margins
from reservar_xl.report.exhibits.study.log import log
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.report.portfolio.company import amounts, company, figure_columns
from reservar_xl.report.portfolio.correlation import correlation
from reservar_xl.report.wording import labelled, measure
from reservar_xl.study.portfolio.run import PortfolioResult


def portfolio_report(result: PortfolioResult) -> Report:
    """Every result sheet, in reading order, with the defined names of the key results."""
    amount, subtitle = amounts(result), f"The company. {result.basis}."
    parts = [company(result), _segments(result), correlation(result)]
    if valuation := result.valuation:
        parts.append(_by_segment(cash_flows(valuation, subtitle, amount)))
        if any(valuation.discounting.rates):
            parts.append(_by_segment(discounted(valuation, result.percentiles, subtitle, amount)))
    if result.cdr:
        parts.append(_one_year(result, result.cdr))
    if result.margins:
        parts.append(margins(result.margins, subtitle, amount, result.company.basis))
    parts += [_simulations(result), record(result.segments, result.company), log(result)]
    names = {name: cells for part in parts for name, cells in part.names.items()}
    sheets = tuple(sheet for part in parts for sheet in part.sheets)
    return labelled(Report(sheets, names), result.company.basis)


def _segments(result: PortfolioResult) -> Report:
    subject = measure(result.company.basis, capital=True)
    layout = Layout("RV Segments", f"{subject} by segment and origin", f"{result.basis}.")
    tables = [(f"Segment {name}", each) for name, each in result.segments.items()]
    if result.by_origin:
        tables.insert(0, ("The company", result.by_origin))
    else:
        layout.line("The segments' origins differ, so the company is not shown by origin.")
    for caption, each in tables:
        layout.section(caption)
        layout.table("Origin", [*each.origins, TOTAL], figure_columns(each, amounts(result)))
    for name, totals in result.totals.items():
        layout.section(f"Point estimates and simulated means of {name}")
        columns = [
            SheetColumn(each.name, [each.point_estimate, each.mean], amounts(result))
            for each in totals
        ]
        layout.table("Total", ["Point estimate", "Simulated mean"], columns)
    return Report((layout.sheet(),))


def _one_year(result: PortfolioResult, cdr: Simulations) -> Report:
    layout = Layout("RV Company One-Year", "The one-year view", f"{result.basis}.")
    amount, errors = amounts(result), cdr.columns()["se"]
    ultimate = result.company.columns()["se"]
    layout.section(
        "Next year's deterioration: a loss is positive",
        pairing_note(result.company),
    )
    spread = zip(HEADLINE_PERCENTILES, percentile_columns(cdr, HEADLINE_PERCENTILES).T, strict=True)
    columns = [
        SheetColumn("One-year error", errors, amount),
        *(
            SheetColumn(f"Percentile\n{percent_label(level)}", each, amount)
            for level, each in spread
        ),
        SheetColumn("TVaR 99%", tvar_columns(cdr, [99])[:, 0], amount),
        SheetColumn("Ultimate error", ultimate, amount),
        SheetColumn("One-year share", ratio(errors, ultimate), styles.PERCENT),
    ]
    total = layout.table("Segment", [*result.company.names, TOTAL], columns).row_at(-1)
    keys = ["Error", *(f"P{percentile_name(level)}" for level in HEADLINE_PERCENTILES)]
    names = {
        f"RV_Company_One_Year_{key}": layout.reference(total.column_at(at))
        for at, key in enumerate(keys)
    }
    return Report((layout.sheet(),), names)


def _simulations(result: PortfolioResult) -> Report:
    layout = Layout(
        "RV Company Simulations", f"Simulated {measure(result.company.basis)}", f"{result.basis}."
    )
    drawn = result.company
    rows = min(drawn.sims, result.rows_shown, MOST_ROWS - layout.row - 2)
    layout.line(f"{rows:,} of {drawn.sims:,} simulations are shown. The results use them all.")
    values = np.column_stack([drawn.values[:rows], drawn.total[:rows]])
    area = layout.grid([*drawn.names, TOTAL], values, amounts(result))
    sheet = layout.sheet(frozen=(area.row, 1))
    return Report((sheet,), {"RV_Company_Simulations": layout.reference(area)})


_REWORDED = {
    "Origin": "Segment",
    "Mean payments by origin": "Mean payments by segment",
    "Each column is an origin.": "Each column is a segment.",
}


def _by_segment(report: Report) -> Report:
    """A study's exhibit with the company's segments where it has origins."""

    def reworded(block: Block) -> Block:
        corner, *rest = block.values[0]
        if len(block.values) > 1 or corner not in _REWORDED:
            return block
        return replace(block, values=[[_REWORDED[str(corner)], *rest]])

    sheets = (replace(each, blocks=tuple(map(reworded, each.blocks))) for each in report.sheets)
    return replace(report, sheets=tuple(sheets))
