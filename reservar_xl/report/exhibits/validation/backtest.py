"""The workbook of a back-test: the scores, P-P charts, each book's percentiles, and failures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reservar_xl.core.options import shown
from reservar_xl.core.parallel.checkpoint import software
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, Page, Report, Sheet
from reservar_xl.report.exhibits.validation.pp_chart import SHARE, pp_chart
from reservar_xl.study.backtest.result import Backtest
from reservar_xl.study.backtest.studies import BLENDS

Rows = Mapping[str, Mapping[str, float | None]]

# Each field of a row of scores: its heading and its style.
COLUMNS = {
    "answered": ("Books", styles.COUNT),
    "failed": ("Failed", styles.COUNT),
    "ks_distance": ("KS", styles.PERCENT),
    "ks_limit": ("KS limit", styles.PERCENT),
    "inside_50": ("Inside 50%", styles.PERCENT),
    "inside_90": ("Inside 90%", styles.PERCENT),
    "below_1": ("Below 1st", styles.PERCENT),
    "below_5": ("Below 5th", styles.PERCENT),
    "above_95": ("Above 95th", styles.PERCENT),
    "above_99": ("Above 99th", styles.PERCENT),
    "bias": ("Bias", SHARE),
    "crps": ("CRPS", SHARE),
}
ORIGIN_COLUMNS = {
    "scored": ("Scored", styles.COUNT),
    "inside_90": ("Inside 90%", styles.PERCENT),
    "bias": ("Bias", SHARE),
    "absolute_error": ("Mean error", SHARE),
    "ultimate_error": ("Ultimate error", styles.PERCENT),
    "crps": ("CRPS", SHARE),
    "negative_means": ("Negative means", styles.PERCENT),
    "chance_negative": ("Negative chance", styles.PERCENT),
    "negative_outcomes": ("Negative outcomes", styles.PERCENT),
}
ORIGIN_UNITS = (
    "Age 1 is the newest origin. An origin's figures are shares of the book's average origin. "
    "Mean error is the size of the mean's miss, and Ultimate error that over the amount paid by "
    "the last age."
)
ALL_BOOKS = "All books"
_CHART_ROWS = 22
_CHART_COLUMNS = 6
_CHARTED_LINES = 20


def groups(result: Backtest) -> list[tuple[str, str | None]]:
    """The caption and line of each table of scores."""
    lines = result.lines if len(result.lines) > 1 else ()
    return [(ALL_BOOKS, None), *((line, line) for line in lines)]


def units(result: Backtest) -> str:
    return f"Bias (mean less outcome) and CRPS are shares of {result.share_of}."


def backtest_report(result: Backtest) -> Report:
    subtitle = f"Where the real outcomes fell in the distributions of {result.settings['study']}."
    layout = Layout("RV Backtest", "Back-test", subtitle, width=9)
    layout.line(units(result))
    layout.line("A calibrated model has a KS distance under the limit 19 times in 20.")
    layout.paragraphs(
        (f"Warning: {warning}" for warning in result.warnings),
        styles.Style(colour=styles.WARNING.colour),
    )
    for caption, line in groups(result):
        layout.section(caption)
        layout.table("Model", result.names, _columns(result.rows(line), COLUMNS))
    layout.section("Settings")
    settings = {**result.settings, "software": software()}
    layout.paragraphs((f"{name}: {shown(value)}" for name, value in settings.items()))
    charts, points = _chart_sheets(result)
    sheets = layout.sheet(), _origins(result), charts, _books(result), *_listed(result), points
    return Report(sheets)


def _columns(rows: Rows, shown_as: Mapping[str, tuple[str, styles.Style]]) -> list[SheetColumn]:
    return [
        SheetColumn(heading, np.array([row[key] for row in rows.values()], dtype=float), style)
        for key, (heading, style) in shown_as.items()
    ]


def _origins(result: Backtest) -> Sheet:
    note = "The chance of a negative origin should be near the share of negative outcomes."
    layout = Layout("RV Backtest Origins", "Origin by origin", note, width=11)
    layout.paragraphs([ORIGIN_UNITS])
    for name in sorted(result.names, key=lambda name: name != result.main):
        if rows := result.origin_rows(name):
            layout.section(name)
            layout.table("Origin", list(rows), _columns(rows, ORIGIN_COLUMNS))
    return layout.sheet()


def _chart_sheets(result: Backtest) -> tuple[Sheet, Sheet]:
    note = "A calibrated model follows the diagonal. Above it, the model's forecasts run high."
    layout = Layout("RV Backtest Charts", "P-P charts", note, width=10)
    data = Layout("RV Backtest Data", "Chart data", "The points that the P-P charts plot.")
    blends = [name for name in result.names if name in BLENDS.values()]
    models = [name for name in result.names if name not in blends]
    charts: list[Chart] = []
    for caption, line in groups(result)[: 1 + _CHARTED_LINES]:
        layout.section(caption)
        area = Area(layout.row, 0, _CHART_ROWS, _CHART_COLUMNS)
        for what, names in (("models", models), ("blends", blends)):
            curves = {name: found for name in names if len(found := result.percentiles(name, line))}
            if curves:
                charts.append(pp_chart(data, f"{caption}: {what}", curves, area))
                layout.skip_past(area)
                area = replace(area, column=_CHART_COLUMNS)
    return layout.sheet(charts=charts), replace(data.sheet(), page=Page(area=Area(0, 0, 2, 4)))


def _books(result: Backtest) -> Sheet:
    note = "The outcome, and its percentile in each distribution. A blank is a failure."
    layout = Layout("RV Backtest Books", "Each book", note, width=11)
    outcomes = np.array([book.outcome for book in result.books], dtype=float)
    columns = [SheetColumn("Outcome", outcomes, styles.amount_style(outcomes))]
    for name in result.names:
        marks = [book.marks.get(name) for book in result.books]
        shares = [mark.percentile / 100 if mark else np.nan for mark in marks]
        columns.append(SheetColumn(name, shares, styles.PERCENT))
    layout.table("Book", [book.name for book in result.books], columns)
    return layout.sheet(frozen=(3, 1))


def _listed(result: Backtest) -> list[Sheet]:
    failures = [f"{book}. {names}: {cause}" for book, names, cause in result.failures()]
    warnings = [f"{book.name}. {text}" for book in result.books for text in book.warnings]
    return [
        *_list_sheet("Failures", "These are in none of that model's scores.", failures),
        *_list_sheet("Warnings", "These books are counted like the rest.", warnings),
    ]


def _list_sheet(title: str, note: str, texts: Sequence[str]) -> list[Sheet]:
    layout = Layout(f"RV Backtest {title}", title, note)
    layout.paragraphs(texts)
    return [layout.sheet()] if texts else []
