"""RV Summary: the result in words and in a chart, then by origin, by model and by approach."""

from dataclasses import replace

from reservar_xl.core.simulations import with_total
from reservar_xl.core.table import AMOUNT, SHARE, Column, Table
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    amounts,
    approaches,
    headline_columns,
    percent_label,
    percentile_name,
    row_labels,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import CHART_ROWS, Layout, shortened
from reservar_xl.report.document.sheets import Area, Block, Report, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.pictures.distribution import distribution, marked_models
from reservar_xl.report.exhibits.study import opening
from reservar_xl.report.exhibits.study.expenses import unallocated_expenses
from reservar_xl.report.exhibits.study.summary_inputs import (
    data_read,
    point_estimates,
    tails_given,
    wrapped,
)
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

CHART_COLUMN = 3


def summary(result: StudyResult, data: Layout) -> Report:
    """The summary sheet. The points of its chart are added to ``data``."""
    amount, subject = amounts(result), measure(result.basis, capital=True)
    layout = Layout("RV Summary", result.title, None, amount=amount)
    layout.row += opening.ROWS
    layout.section(f"Total {measure(result.basis)}", tall=True)
    top = layout.row
    _headline(layout, result)
    layout.row = top + CHART_ROWS
    _by_origin(layout, result)
    unallocated_expenses(layout, result.ulae)
    _selection(layout, result)
    _comparison(layout, result)
    point_estimates(layout, result)
    data_read(layout, result)
    _warnings(layout, result)
    sentences = (
        opening.estimate_sentence(result, result.final, result.selected.sum(), amount)
        + opening.selection_clause(result, amount),
        opening.model_error_sentence(result, amount),
        opening.attention_sentence(result.warnings, result.diagnoses),
    )
    columns = opening.write_opening(layout, sentences, bool(result.warnings))
    area = Area(top, CHART_COLUMN, CHART_ROWS, min(columns, 11) - CHART_COLUMN)
    chart = distribution(data, result.final.total, marked_models(result), subject, area)
    layout.charts.append(replace(chart, indent=12))
    layout.skip_past(area)
    return layout.report(frozen=(1, 0))


def _headline(layout: Layout, result: StudyResult) -> None:
    final, scaled, amount = result.final.columns(), result.scaled.columns(), amounts(result)
    totals = percentile_columns(result.final, HEADLINE_PERCENTILES)[-1]
    figures = {
        "RV_Selected": ("Selected estimate", with_total(result.selected)[-1], amount),
        "RV_Mean": ("Mean", final["reserve"][-1], amount),
        "RV_Error": ("Prediction error", final["se"][-1], amount),
        "RV_CV": ("Coefficient of variation (CV)", final["cv"][-1], styles.PERCENT),
    }
    for percentile, total in zip(HEADLINE_PERCENTILES, totals, strict=True):
        label = f"Percentile {percent_label(percentile)}"
        figures[f"RV_P{percentile_name(percentile)}"] = (label, total, amount)
    _figures(layout, figures)
    layout.row += 1
    layout.line("If one model were scaled instead", styles.CAPTION)
    comparison = {
        "RV_Scaled_Error": ("Prediction error", scaled["se"][-1], amount),
        "RV_Scaled_CV": ("Coefficient of variation (CV)", scaled["cv"][-1], styles.PERCENT),
    }
    _figures(layout, comparison)
    if "unexpired" in final and final["unexpired"].any():
        layout.row += 1
        layout.line("Not yet earned, and not included", styles.CAPTION)
        unexpired = ("Unexpired", final["unexpired"][-1], amount)
        _figures(layout, {"RV_Unexpired": unexpired})
    layout.row += 1
    layout.line(shortened(result.final_title, 56))
    layout.line(f"{result.final.sims:,} simulations; seed {result.settings.seed}")


def _figures(layout: Layout, figures: dict[str, tuple[str, float, Style]]) -> None:
    """A label and a figure a row, each under its defined name."""
    rows: list[list[Value]] = [[label, None, value] for label, value, _ in figures.values()]
    looks = dict(enumerate(style for _, _, style in figures.values()))
    ruled = Style(bottom=styles.RULE)
    area = layout.place(Block(layout.row, 0, rows, ruled, {-1: Style(bold=True)}, looks))
    for at, name in enumerate(figures):
        layout.names[name] = layout.reference(area.column_at(-1).row_at(at))


def _by_origin(layout: Layout, result: StudyResult) -> None:
    final = result.final.columns()
    columns = headline_columns(result.final, "Prediction error", "Percentile\n")
    ibnr = result.basis == "ibnr"
    if (to_date := result.final.latest if ibnr else result.paid_to_date) is not None:
        known = result.final.but(latest=to_date).columns()
        columns.append(Column(f"{'Incurred' if ibnr else 'Paid'} to date", known["latest"]))
        columns.append(Column("Mean ultimate", known["ultimate"]))
    if "unexpired" in final and final["unexpired"].any():
        columns.append(Column("Unexpired (not included)", final["unexpired"]))
    layout.section(f"{measure(result.basis, capital=True)} by origin")
    table = layout.add(Table("Origin", row_labels(result), columns))
    layout.names["RV_Origins"] = table.labels
    for at, name in enumerate(("Mean", "Error", "CV")):
        layout.names[f"RV_{name}_By_Origin"] = table.column(at)


def _selection(layout: Layout, result: StudyResult) -> None:
    columns = []
    for (name, outcome), weights in zip(result.models.items(), result.weights.T, strict=True):
        columns.append(Column(name, with_total(outcome.simulations.estimate)))
        columns.append(Column("Weight", weights, SHARE))
    columns.append(Column("Weighted estimate", with_total(result.weighted_estimate)))
    columns.append(Column("Selected estimate", with_total(result.selected)))
    layout.section("Models, weights and the selected estimate", *tails_given(result))
    weights_grey = {2 * at + 1: Style(colour=styles.GREY) for at in range(len(result.models))}
    table = layout.add(Table("Origin", row_labels(result), columns), weights_grey)
    layout.names["RV_Selected_By_Origin"] = table.column(-1)


def _comparison(layout: Layout, result: StudyResult) -> None:
    compared = [(each.heading, each.simulations.columns()) for each in approaches(result)]
    scaled, ranked = (
        shortened(str(each), 18) for each in (result.scaled_from, result.rank_tied.rank_by)
    )
    note = (
        f"Scaled is {scaled}, moved to the selected estimate. "
        f"Rank Tying follows the ranks of {ranked}."
    )
    for caption, key, unit, notes in (
        ("Mean by approach", "reserve", AMOUNT, [note]),
        ("Prediction error by approach", "se", AMOUNT, []),
        ("Coefficient of variation by approach", "cv", SHARE, []),
    ):
        layout.section(caption, *notes)
        columns = [Column(heading, figures[key], unit) for heading, figures in compared]
        layout.add(Table("Origin", row_labels(result), columns))


def _warnings(layout: Layout, result: StudyResult) -> None:
    if result.warnings:
        layout.section("Warnings")
        numbered = (f"{number}. {text}" for number, text in enumerate(result.warnings, 1))
        wrapped(layout, numbered, Style(colour=styles.WARNING.colour))
