"""RV Percentiles: percentiles and TVaR, their Monte Carlo error, and the approaches compared."""

from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import Column, Table, across
from reservar_xl.measures.percentiles import (
    mean_errors,
    percentile_columns,
    percentile_errors,
    tvar_columns,
    tvar_errors,
)
from reservar_xl.report.approaches import (
    amounts,
    approaches,
    basis,
    percent_label,
    row_labels,
    total_names,
)
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.placed import PlacedTable
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult


def percentiles(result: StudyResult) -> Report:
    layout = Layout(
        "RV Percentiles",
        f"Percentiles of {measure(result.basis)}",
        f"{basis(result)}.",
        amount=amounts(result),
    )
    final, levels = result.final, result.settings.percentiles
    headings = [percent_label(level) for level in levels]

    def by_origin(figures: Floats, *more: Column) -> PlacedTable:
        return layout.add(
            Table("Origin", row_labels(result), [*across(headings, figures.T), *more])
        )

    layout.section("Percentiles", "The total is simulated: it is not the sum of the rows above it.")
    values = by_origin(
        percentile_columns(final, levels), Column("Mean", final.columns()["reserve"])
    )
    layout.section("Tail value at risk (TVaR)", "The mean of the outcomes beyond each percentile.")
    tails = by_origin(tvar_columns(final, levels))
    layout.section("Percentiles of the total by approach")
    compared = [
        Column(each.heading, percentile_columns(each.simulations, levels)[-1])
        for each in approaches(result)
    ]
    layout.add(Table("Percentile", headings, compared))
    layout.section(
        "Monte Carlo error of the percentiles",
        "The standard error due to the number of simulations. Four times as many halve it.",
    )
    by_origin(percentile_errors(final, levels), Column("Mean", mean_errors(final)))
    layout.end_printing()
    layout.section("Monte Carlo error of the TVaR")
    by_origin(tvar_errors(final, levels))

    layout.names |= {"RV_Percentiles": values.whole(len(levels)), "RV_TVaR": tails.whole()}
    layout.names |= total_names(values, "RV_P", levels) | total_names(tails, "RV_TVaR", levels)
    return layout.report()
