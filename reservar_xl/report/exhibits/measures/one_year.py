"""RV One Year: how far the estimate may move in the next year, and how the risk runs off."""

from reservar_xl.core.arrays import ratio
from reservar_xl.core.table import SHARE, Column, Table, across
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.percentiles import tvar_columns
from reservar_xl.report.approaches import (
    amounts,
    at_percentiles,
    basis,
    percent_label,
    row_labels,
    total_names,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.study.result import StudyResult


def one_year(result: StudyResult) -> Report:
    """The sheet, or nothing if the study has no one-year view."""
    view = result.one_year
    if view is None:
        return Report(())
    amount, levels = amounts(result), result.settings.percentiles
    layout = Layout("RV One Year", "The one-year view", f"{basis(result)}.", amount=amount)
    layout.section(
        "One-year and ultimate errors",
        "The one-year error is that of next year's payments plus the reserve then set.",
    )
    errors = layout.add(
        view.table(levels).pick("reserve", "one_year_se", "ultimate_se", "emergence")
    )
    layout.names |= {"RV_OneYear": errors.whole(), "RV_OneYearError": errors.cell("one_year_se")}

    layout.section("Percentiles of next year's deterioration", "A loss is positive.")
    spread = layout.add(Table("Origin", row_labels(result), at_percentiles(view.cdr, levels)))
    layout.names |= total_names(spread, "RV_OneYearP", levels)
    layout.section("TVaR of next year's deterioration")
    tails = across(map(percent_label, levels), tvar_columns(view.cdr, levels)[-1:].T)
    layout.add(Table("", ["Total"], tails))

    _models(layout, result, view)
    drawn = [("One-year and ultimate errors by origin", errors, 1, amount.number_format)]
    if view.run_off is not None:
        layout.section("Run-off of the risk", "Shares of the variance of the total.")
        left = view.run_off[::-1].cumsum()[::-1]
        columns = across(["Emerges in the year", "Left at its start"], [view.run_off, left], SHARE)
        years = layout.add(Table("Year", range(1, len(left) + 1), columns))
        layout.names["RV_OneYearRunOff"] = years.figures
        drawn.append(("Share of the variance by future year", years, 0, "0%"))
    for title, table, first, pattern in drawn:
        layout.section(title)
        axes = ChartAxis(number_format="0"), ChartAxis(number_format=pattern, low=0)
        colours = {first: styles.RED, first + 1: styles.NAVY}
        layout.chart(table, colours, "column", title, axes, layout.frame(16))

    layout.section("How these figures were made")
    layout.paragraphs([*(f"Warning: {text}" for text in view.warnings), *view.notes])
    return layout.report()


def _models(layout: Layout, result: StudyResult, view: OneYear) -> None:
    layout.section(
        "Emergence by model", "Each model's one-year error as a share of its ultimate error."
    )
    columns = []
    for name, each in view.models.items():
        ultimate = result.models[name].simulations.columns()["se"]
        shares = ratio(each.cdr.columns()["se"], ultimate)
        columns.append(Column(f"{name} ({each.source})", shares, SHARE))
    layout.add(Table("Origin", row_labels(result), columns))
