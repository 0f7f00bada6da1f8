"""RV Summary: the headline figures, then the paper's Figures A.1 and A.9."""

import textwrap
from dataclasses import replace

from reservar_xl.core.simulations import with_total
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    amounts,
    approaches,
    basis,
    percent_label,
    percentile_name,
    row_labels,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn, shortened
from reservar_xl.report.document.sheets import Area, Block, Chart, Reference, Report, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.study.summary_inputs import (
    LONG_LINE,
    data_read,
    point_estimates,
    tails_given,
    wrapped,
)
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

CHART_COLUMN = 4
CHART_ROWS = 18
WIDTH = 670


def summary(result: StudyResult, density: Chart) -> Report:
    """The summary sheet, with the chart ``density`` beside the headline figures."""
    subject = measure(result.basis, capital=True)
    layout = Layout("RV Summary", result.title, f"{subject}. {basis(result)}.")
    banner = layout.row
    layout.row += 1
    layout.section(f"Total {measure(result.basis)}")
    top = layout.row
    names = _headline(layout, result)
    layout.row = top + CHART_ROWS
    names |= _by_origin(layout, result)
    names |= _selection(layout, result)
    _comparison(layout, result)
    names |= point_estimates(layout, result)
    data_read(layout, result)
    _warnings(layout, result)
    columns = layout.columns_across(WIDTH)
    layout.place(_banner(banner, columns, result.warnings))
    chart = replace(
        density, area=Area(top, CHART_COLUMN, CHART_ROWS, min(columns, 9) - CHART_COLUMN)
    )
    layout.skip_past(chart.area)
    return Report((layout.sheet(charts=[chart]),), names)


def _headline(layout: Layout, result: StudyResult) -> dict[str, Reference]:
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
    names = _figures(layout, figures)
    layout.row += 1
    layout.line("Scaling one model instead", styles.CAPTION)
    comparison = {
        "RV_Scaled_Error": ("Prediction error", scaled["se"][-1], amount),
        "RV_Scaled_CV": ("Coefficient of variation (CV)", scaled["cv"][-1], styles.PERCENT),
    }
    names |= _figures(layout, comparison)
    if "unexpired" in final and final["unexpired"].any():
        layout.row += 1
        layout.line("Not yet earned, and not included", styles.CAPTION)
        unexpired = ("Unexpired", final["unexpired"][-1], amount)
        names |= _figures(layout, {"RV_Unexpired": unexpired})
    layout.row += 1
    layout.line("The foot of this sheet gives the point estimates,")
    layout.line("and says how the data were read.")
    return names


def _figures(layout: Layout, figures: dict[str, tuple[str, float, Style]]) -> dict[str, Reference]:
    """A label and a figure a row, each under its defined name."""
    rows: list[list[Value]] = [[label, None, value] for label, value, _ in figures.values()]
    looks = dict(enumerate(style for _, _, style in figures.values()))
    ruled = Style(bottom=styles.RULE)
    area = layout.place(Block(layout.row, 0, rows, ruled, {-1: Style(bold=True)}, looks))
    return {
        name: layout.reference(area.column_at(-1).row_at(at)) for at, name in enumerate(figures)
    }


def _by_origin(layout: Layout, result: StudyResult) -> dict[str, Reference]:
    final, amount = result.final.columns(), amounts(result)
    percentiles = percentile_columns(result.final, HEADLINE_PERCENTILES).T
    columns = [
        SheetColumn("Mean", final["reserve"], amount),
        SheetColumn("Prediction error", final["se"], amount),
        SheetColumn("CV", final["cv"], styles.PERCENT),
        *(
            SheetColumn(f"Percentile\n{percent_label(percentile)}", values, amount)
            for percentile, values in zip(HEADLINE_PERCENTILES, percentiles, strict=True)
        ),
    ]
    ibnr = result.basis == "ibnr"
    if (to_date := result.final.latest if ibnr else result.paid_to_date) is not None:
        known = result.final.but(latest=to_date).columns()
        columns.append(
            SheetColumn(f"{'Incurred' if ibnr else 'Paid'} to date", known["latest"], amount)
        )
        columns.append(SheetColumn("Mean ultimate", known["ultimate"], amount))
    if "unexpired" in final and final["unexpired"].any():
        columns.append(SheetColumn("Unexpired (not included)", final["unexpired"], amount))
    layout.section(f"{measure(result.basis, capital=True)} by origin")
    area = layout.table("Origin", row_labels(result), columns)
    names = ("RV_Origins", "RV_Mean_By_Origin", "RV_Error_By_Origin", "RV_CV_By_Origin")
    return {
        name: layout.reference(Area(area.row, column, len(result.origins)))
        for column, name in enumerate(names)
    }


def _selection(layout: Layout, result: StudyResult) -> dict[str, Reference]:
    amount = amounts(result)
    columns = []
    for (name, outcome), weights in zip(result.models.items(), result.weights.T, strict=True):
        columns.append(SheetColumn(name, with_total(outcome.simulations.estimate), amount))
        columns.append(SheetColumn("Weight", weights, styles.PERCENT | Style(colour=styles.GREY)))
    columns.append(SheetColumn("Weighted estimate", with_total(result.weighted_estimate), amount))
    columns.append(SheetColumn("Selected estimate", with_total(result.selected), amount))
    layout.section("Models, weights and the selected estimate", *tails_given(result))
    area = layout.table("Origin", row_labels(result), columns)
    selected = replace(area.column_at(-1), rows=len(result.origins))
    return {"RV_Selected_By_Origin": layout.reference(selected)}


def _comparison(layout: Layout, result: StudyResult) -> None:
    compared = [(each.heading, each.simulations.columns()) for each in approaches(result)]
    note = (
        f"Scaled: {result.scaling} scaling of {shortened(result.scaled_from, 28)}. "
        f"Rank Tying: to the ranks of {shortened(str(result.rank_tied.rank_by), 28)}."
    )
    for caption, key, style, notes in (
        ("Mean by approach", "reserve", amounts(result), [note]),
        ("Prediction error by approach", "se", amounts(result), []),
        ("Coefficient of variation by approach", "cv", styles.PERCENT, []),
    ):
        layout.section(caption, *notes)
        columns = [SheetColumn(heading, figures[key], style) for heading, figures in compared]
        layout.table("Origin", row_labels(result), columns)


def _warnings(layout: Layout, result: StudyResult) -> None:
    if result.warnings:
        layout.section("Warnings")
        numbered = (f"{number}. {text}" for number, text in enumerate(result.warnings, 1))
        wrapped(layout, numbered, Style(colour=styles.WARNING.colour))


def _banner(row: int, columns: int, warnings: tuple[str, ...]) -> Block:
    if not warnings:
        return Block(row, 0, [["No warnings."]], styles.NOTE)
    count = "1 warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
    text = textwrap.shorten(
        f"{count}, in full at the foot of this sheet. {warnings[0]}", LONG_LINE, placeholder=" …"
    )
    return Block(row, 0, [[text, *[None] * (columns - 1)]], styles.WARNING)
