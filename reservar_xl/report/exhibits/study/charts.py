"""RV Charts: the range by origin, the fan of payments, and the distributions compared."""

from dataclasses import replace

from reservar_xl.core.errors import ReservarError
from reservar_xl.measures.valuation.fan import payment_fan
from reservar_xl.report.approaches import (
    Approach,
    amounts,
    approaches,
    basis,
    model_approaches,
    scaled_approach,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.pictures.comparison import TOTAL_COLUMN, compared_curves
from reservar_xl.report.exhibits.pictures.origins import range_by_origin
from reservar_xl.report.exhibits.pictures.payments import payments
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

LATEST_ORIGINS = 3
COLUMNS, WIDTH = 10, 13
# With their captions, two large charts fill a page, and so do four pairs of small ones.
LARGE_ROWS, SMALL_ROWS, LEGEND_ROWS = 25, 11, 5


def chart_data(name: str, amount: styles.Style) -> Layout:
    return Layout(name, "Chart data", "The points that the charts plot.", amount=amount)


def charts(result: StudyResult, data: Layout) -> Report:
    """The sheet. The points that it plots are added to ``data``."""
    title = f"Charts of {measure(result.basis)}"
    layout = Layout("RV Charts", title, f"{basis(result)}.", WIDTH)
    layout.section(
        "The range by origin",
        "The bars are the final distribution, and the dots are the models' own estimates.",
    )
    layout.charts.append(range_by_origin(data, result, layout.frame(LARGE_ROWS, COLUMNS)))
    _payments(layout, data, result)
    _compared(layout, data, result)
    return layout.report()


def _payments(layout: Layout, data: Layout, result: StudyResult) -> None:
    try:
        fan = payment_fan(result.final, result.valuation)
    except ReservarError as error:
        layout.section("Cumulative payments")
        reason = "The study has no paid amounts." if result.basis == "ibnr" else error.message
        layout.paragraphs([f"These cannot be shown. {reason}"], styles.NOTE)
        return
    later = styles.shown(fan.later, amounts(result))
    layout.section(
        "Cumulative payments",
        "A model that does not simulate each payment pays in a fixed pattern, so the early years "
        "may vary more than this.",
        "No new origin is added after the valuation date."
        + f" A further {later} is expected after the last date shown." * bool(fan.later),
    )
    layout.charts.append(payments(data, fan, layout.frame(LARGE_ROWS, COLUMNS)))


def _compared(layout: Layout, data: Layout, result: StudyResult) -> None:
    by_origin = [
        *model_approaches(result),
        scaled_approach(result),
        Approach("Weighted sampling", result.final, styles.RED),
    ]
    panels = [("Total", TOTAL_COLUMN, approaches(result))] + [
        (f"Origin {shortened(str(origin), 30)}", column, by_origin)
        for column, origin in reversed(list(enumerate(result.origins))[-LATEST_ORIGINS:])
    ]
    layout.section(
        "The distributions compared",
        "Dashed curves are the models on their own. Upright lines mark the point estimates.",
    )
    for at, (subject, column, compared) in enumerate(panels):
        has_legend = at < 2  # the later origins share that of the first
        rows = SMALL_ROWS + has_legend * (LEGEND_ROWS + max(0, len(result.models) - 6) // 2)
        left = layout.frame(rows, COLUMNS // 2)
        frames = left, layout.frame(rows, COLUMNS // 2, beside=left)
        for chart in compared_curves(data, result, subject, column, compared, frames):
            unlisted = tuple(replace(each, in_legend=False) for each in chart.series)
            layout.charts.append(chart if has_legend else replace(chart, series=unlisted))
