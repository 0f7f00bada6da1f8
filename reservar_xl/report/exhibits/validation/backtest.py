"""The workbook of a back-test: the scores, P-P charts, each book's percentiles, and failures."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.parallel.checkpoint import software
from reservar_xl.core.table import SHARE, Column, Table
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Report, Sheet
from reservar_xl.report.exhibits.validation.pp_chart import pp_chart
from reservar_xl.study.backtest.result import Backtest
from reservar_xl.study.backtest.studies import BLENDS
from reservar_xl.study.sheet.digits import brief

ORIGIN_UNITS = (
    "Age 1 is the newest origin. An origin's figures are shares of the book's average origin. "
    "Mean error is the size of the mean's miss, and Ultimate error that over the amount paid by "
    "the last age."
)
ALL_BOOKS = "All books"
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
        layout.add(result.table(line))
    layout.section("Settings")
    settings = {**result.settings, "software": software()}
    layout.paragraphs((f"{name}: {brief(value)}" for name, value in settings.items()))
    charts, points = _chart_sheets(result)
    sheets = layout.sheet(), _origins(result), charts, _books(result), *_listed(result), points
    return Report(sheets)


def _origins(result: Backtest) -> Sheet:
    note = "The chance of a negative origin should be near the share of negative outcomes."
    layout = Layout("RV Backtest Origins", "Origin by origin", note, width=11)
    layout.paragraphs([ORIGIN_UNITS])
    for name in sorted(result.names, key=lambda name: name != result.main):
        if (table := result.origin_table(name)).labels:
            layout.section(name)
            layout.add(table)
    return layout.sheet()


def _chart_sheets(result: Backtest) -> tuple[Sheet, Sheet]:
    note = "A calibrated model follows the diagonal. Above it, the model's forecasts run high."
    layout = Layout("RV Backtest Charts", "P-P charts", note, width=10)
    data = Layout("RV Backtest Data", "Chart data", "The points that the P-P charts plot.")
    blends = [name for name in result.names if name in BLENDS.values()]
    models = [name for name in result.names if name not in blends]
    for caption, line in groups(result)[: 1 + _CHARTED_LINES]:
        layout.section(caption)
        area = None
        for what, names in (("models", models), ("blends", blends)):
            curves = {name: found for name in names if len(found := result.percentiles(name, line))}
            if curves:
                area = layout.frame(22, 6, beside=area)
                layout.charts.append(pp_chart(data, f"{caption}: {what}", curves, area))
    return layout.sheet(), data.sheet().unprinted()


def _books(result: Backtest) -> Sheet:
    note = "The outcome, and its percentile in each distribution. A blank is a failure."
    layout = Layout("RV Backtest Books", "Each book", note, width=11)
    outcomes = np.array([book.outcome for book in result.books], dtype=float)
    columns = [Column("Outcome", outcomes)]
    for name in result.names:
        marks = [book.marks.get(name) for book in result.books]
        shares = [mark.percentile / 100 if mark else np.nan for mark in marks]
        columns.append(Column(name, shares, SHARE))
    layout.add(Table("Book", [book.name for book in result.books], columns))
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
