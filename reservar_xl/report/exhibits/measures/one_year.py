"""RV One Year: how far the estimate may move in the next year, and how the risk runs off."""

from reservar_xl.core.arrays import ratio
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.percentiles import tvar_columns
from reservar_xl.report.approaches import (
    amounts,
    basis,
    percent_label,
    percentile_name,
    row_labels,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Report, Series
from reservar_xl.study.result import StudyResult

_CHART_ROWS = 16


def one_year(result: StudyResult) -> Report:
    """The sheet, or nothing if the study has no one-year view."""
    view = result.one_year
    if view is None:
        return Report(())
    layout = Layout("RV One Year", "The one-year view", f"{basis(result)}.")
    labels, amount, levels = row_labels(result), amounts(result), result.percentiles
    figures = view.columns(levels)

    layout.section(
        "One-year and ultimate errors",
        "The one-year error is that of next year's payments plus the reserve then set.",
    )
    columns = [
        SheetColumn(
            "Mean IBNR" if result.basis == "ibnr" else "Mean unpaid", figures["reserve"], amount
        ),
        SheetColumn("One-year error", figures["one_year_se"], amount),
        SheetColumn("Ultimate error", figures["ultimate_se"], amount),
        SheetColumn("Emergence", figures["emergence"], styles.PERCENT),
    ]
    errors = layout.table("Origin", labels, columns)
    names = {
        "RV_OneYear": Area(errors.row - 1, 0, errors.rows + 1, errors.columns + 1),
        "RV_OneYearError": errors.row_at(-1).column_at(1),
    }

    layout.section("Percentiles of next year's deterioration", "A loss is positive.")
    columns = [
        SheetColumn(percent_label(level), figures[f"{level:g}%"], amount) for level in levels
    ]
    spread = layout.table("Origin", labels, columns)
    for at, level in enumerate(levels):
        names[f"RV_OneYearP{percentile_name(level)}"] = spread.row_at(-1).column_at(at)
    layout.section("TVaR of next year's deterioration")
    tails = zip(levels, tvar_columns(view.cdr, levels)[-1], strict=True)
    layout.table(
        "", ["Total"], [SheetColumn(percent_label(at), [tail], amount) for at, tail in tails]
    )

    _models(layout, result, view)
    by_origin = Area(errors.row, 1, errors.rows - 1, 3)
    drawn = [("One-year and ultimate errors by origin", by_origin, (1, 2), amount.number_format)]
    if view.run_off is not None:
        layout.section("Run-off of the risk", "Shares of the variance of the total.")
        left = view.run_off[::-1].cumsum()[::-1]
        columns = [
            SheetColumn("Emerges in the year", view.run_off, styles.PERCENT),
            SheetColumn("Left at its start", left, styles.PERCENT),
        ]
        names["RV_OneYearRunOff"] = years = layout.table("Year", range(1, len(left) + 1), columns)
        drawn.append(("Share of the variance by future year", years, (0, 1), "0%"))
    charts = [_chart(layout, *each) for each in drawn]

    layout.section("How these figures were made")
    layout.paragraphs([*(f"Warning: {text}" for text in view.warnings), *view.notes])
    references = {name: layout.reference(area) for name, area in names.items()}
    return Report((layout.sheet(charts=charts),), references)


def _models(layout: Layout, result: StudyResult, view: OneYear) -> None:
    layout.section(
        "Emergence by model", "Each model's one-year error as a share of its ultimate error."
    )
    columns = []
    for name, each in view.models.items():
        ultimate = result.models[name].simulations.columns()["se"]
        shares = ratio(each.cdr.columns()["se"], ultimate)
        columns.append(SheetColumn(f"{name} ({each.source})", shares, styles.PERCENT))
    layout.table("Origin", row_labels(result), columns)


def _chart(
    layout: Layout, title: str, table: Area, columns: tuple[int, int], pattern: str | None
) -> Chart:
    """Two columns of a table against its row labels."""
    layout.section(title)
    labels = layout.reference(Area(table.row, 0, table.rows))
    series = tuple(
        Series(
            layout.reference(Area(table.row - 1, table.column + at)),
            labels,
            layout.reference(table.column_at(at)),
            colour,
        )
        for at, colour in zip(columns, (styles.RED, styles.NAVY), strict=True)
    )
    area = Area(layout.row, 0, _CHART_ROWS, layout.columns_across())
    layout.skip_past(area)
    axes = ChartAxis(number_format="0"), ChartAxis(number_format=pattern, low=0)
    return Chart(title, area, series, *axes, kind="column")
