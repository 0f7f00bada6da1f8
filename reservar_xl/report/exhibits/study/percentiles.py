"""RV Percentiles: percentiles and TVaR, their Monte Carlo error, and the approaches compared."""

from reservar_xl.core.arrays import Floats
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
    percentile_name,
    row_labels,
)
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Report
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult


def percentiles(result: StudyResult) -> Report:
    layout = Layout(
        "RV Percentiles", f"Percentiles of {measure(result.basis)}", f"{basis(result)}."
    )
    final, levels, amount = result.final, result.percentiles, amounts(result)
    headings = [percent_label(level) for level in levels]

    def by_origin(table: Floats, *more: SheetColumn) -> Area:
        columns = [SheetColumn(*pair, amount) for pair in zip(headings, table.T, strict=True)]
        return layout.table("Origin", row_labels(result), [*columns, *more])

    layout.section("Percentiles", "The total is simulated: it is not the sum of the rows above it.")
    values = by_origin(
        percentile_columns(final, levels), SheetColumn("Mean", final.columns()["reserve"], amount)
    )
    layout.section("Tail value at risk (TVaR)", "The mean of the outcomes beyond each percentile.")
    tails = by_origin(tvar_columns(final, levels))
    layout.section("Percentiles of the total by approach")
    compared = [
        SheetColumn(each.heading, percentile_columns(each.simulations, levels)[-1], amount)
        for each in approaches(result)
    ]
    layout.table("Percentile", headings, compared)
    layout.section(
        "Monte Carlo error of the percentiles",
        "The standard error due to the number of simulations. Four times as many halve it.",
    )
    by_origin(percentile_errors(final, levels), SheetColumn("Mean", mean_errors(final), amount))
    layout.section("Monte Carlo error of the TVaR")
    by_origin(tvar_errors(final, levels))

    names = {
        "RV_Percentiles": Area(values.row - 1, 0, values.rows + 1, len(levels) + 1),
        "RV_TVaR": Area(tails.row - 1, 0, tails.rows + 1, len(levels) + 1),
    }
    for at, level in enumerate(levels):
        names[f"RV_P{percentile_name(level)}"] = values.row_at(-1).column_at(at)
        names[f"RV_TVaR{percentile_name(level)}"] = tails.row_at(-1).column_at(at)
    return Report((layout.sheet(),), {name: layout.reference(area) for name, area in names.items()})
