"""RV Record: one plain table that a later run, or anyone's own exhibit, can read."""

from collections.abc import Mapping

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.simulations import Simulations
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Area, Block, Report
from reservar_xl.study.change.forecast import PARTS, Forecast
from reservar_xl.study.change.record import (
    CALENDAR,
    FIGURES,
    HEADINGS,
    INCURRED_TO_DATE,
    RECORD_NAME,
    record_of,
)
from reservar_xl.study.result import StudyResult

RECORD_SHEET = "RV Record"


def record(
    results: Mapping[str, StudyResult | Simulations],
    total: Simulations | None = None,
    forecasts: Mapping[str, Forecast] | None = None,
) -> Report:
    """The sheet for these segments' results. ``total`` is needed only for several."""
    made = record_of(results, total, forecasts)
    rows = made.rows()
    amount = styles.amount_style([made.total["mean"], made.total["error"]])
    first = next(iter(results.values()))
    basis = (first if isinstance(first, Simulations) else first.final).basis
    renamed = {FIGURES["paid"]: INCURRED_TO_DATE} if basis == "ibnr" else {}
    layout = Layout(
        RECORD_SHEET,
        "Record of this run",
        "Unpaid claims, for comparing with a later run. " * (not renamed)
        + "MC error is Monte Carlo standard error.",
    )
    layout.fit([row[2:] for row in rows], amount)
    layout.head(
        HEADINGS[0],
        [str(row[0]) for row in rows],
        [renamed.get(each, each) for each in (*HEADINGS[1:], *CALENDAR.values(), *made.forecast)],
    )
    looks = {0: styles.LABEL} | dict.fromkeys(range(2, 2 + len(FIGURES)), amount)
    looks |= {len(HEADINGS): amount, len(HEADINGS) + 1: styles.Style("0")}
    for at, key in enumerate(made.forecast, len(HEADINGS) + len(CALENDAR)):
        looks[at] = styles.Style("0.000") if key.endswith(PARTS[2]) else amount
    totals = {at: styles.TOTAL_ROW for at, row in enumerate(rows) if row[1] == TOTAL}
    area = layout.place(Block(layout.row, 0, rows, styles.Style(align="right"), looks, totals))
    table = Area(area.row - 1, 0, area.rows + 1, area.columns)
    sheet = layout.sheet(frozen=(area.row, 0)).unprinted()
    return Report((sheet,), {RECORD_NAME: layout.reference(table)})
