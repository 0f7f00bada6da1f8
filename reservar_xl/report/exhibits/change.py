"""RV Change: from the old reserve to the new, and what became of the range."""

import math
from dataclasses import replace

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.table import AMOUNT, TEXT, Table
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Area, Block, ChartAxis, Reference, Report
from reservar_xl.report.document.styles import Style
from reservar_xl.study.change.compare import (
    STANDARD_ERRORS,
    WALK,
    WITHIN,
    Change,
    spread_of,
    steps_of,
    worded,
)
from reservar_xl.study.change.experience import AGAINST, split_of
from reservar_xl.study.change.forecast import WORDS
from reservar_xl.study.change.record import RANGE

CHANGE_SHEET = "RV Change"
SIGNS = "Movements add up. A negative change in ultimate is a run-off gain; a positive one, a loss."


def change_report(change: Change) -> Report:
    """The sheet, with the defined names of its totals and of its table of movements."""
    subtitle = f"From {shortened(change.old, 45)} to {shortened(change.new, 45)}."
    table = change.table()
    amount = styles.table_amounts(table)
    layout = Layout(CHANGE_SHEET, "Change since last time", subtitle, amount=amount)
    layout.paragraphs(change.warnings, Style(bold=True, colour=styles.WARNING.colour))
    steps = [key for key in WALK if any(key in steps_of(each.mean) for each in change.movements)]
    layout.section("From the old reserve to the new", SIGNS)
    walk = layout.add(replace(change.walk(steps), corner="Movement"))
    axes = ChartAxis(), ChartAxis("Unpaid claims", amount.number_format)
    colours = {"Mean": styles.NAVY, "Selected": styles.model_colour(1)}
    frame = layout.frame(16, 7, gap=1)
    layout.chart(walk, colours, "column", "From the old reserve to the new", axes, frame)
    layout.section(
        "The mean by origin",
        f"{WITHIN}: no more than {STANDARD_ERRORS} standard errors of the simulations' own noise.",
    )
    layout.names["RV_Change"] = _by_origin(layout, table, [*steps, "ultimate_within_mc"], amount)
    layout.names["RV_Change_In_Ultimate"] = walk.cell("Mean", steps.index("change_in_ultimate"))
    layout.section("The selected reserve by origin")
    _by_origin(layout, table, [f"selected_{key}" for key in steps], amount)
    _experience(layout, change, table, amount)
    for key, caption in RANGE.items():
        layout.section(
            f"{caption} of unpaid claims", "The change includes run-off and any new origins."
        )
        _by_origin(layout, table, list(spread_of(key)), amount)
    return layout.report()


def _experience(layout: Layout, change: Change, table: Table, amount: Style) -> None:
    shown = {key for key, value in change.total.experience.items() if not math.isnan(value)}
    for kind, keys in AGAINST.items():
        if shown & {*keys}:
            layout.section(
                f"{WORDS[kind]} since last time: actual against expected",
                "The error and the percentile come from the earlier run's forecast.",
            )
            name = f"RV_{WORDS[kind]}_Against_Expected"
            layout.names[name] = _by_origin(layout, table, list(keys), amount)
    if parts := split_of(change.total.experience):
        layout.section(
            "Why the selected ultimate changed",
            "Experience is what the new amounts do under last time's factors and weights.",
        )
        keys_shown = [*parts, "selected_change_in_ultimate"]
        layout.names["RV_Experience"] = _by_origin(layout, table, keys_shown, amount)
    if change.notes:
        layout.section("Notes on actual against expected")
        layout.paragraphs(change.notes)


def _by_origin(layout: Layout, table: Table, keys: list[str], amount: Style) -> Reference:
    """These columns for each segment and origin. Gives their cells, with the headings."""
    table = table.pick("origin", "status", *keys)
    rows = [[name, *map(worded, row)] for name, row in zip(table.labels, table.body(), strict=True)]
    layout.fit([each for row in rows for each in row if isinstance(each, float)], amount)
    layout.head(table.corner, table.labels, [column.heading for column in table.fields])
    looks = {0: styles.LABEL, 1: Style(number_format="General")}
    looks |= {
        at: Style(c.unit) for at, c in enumerate(table.fields, 1) if c.unit not in (AMOUNT, TEXT)
    }
    totals = {at: styles.TOTAL_ROW for at, row in enumerate(rows) if row[1] == TOTAL}
    area = layout.place(Block(layout.row, 0, rows, amount | Style(align="right"), looks, totals))
    return layout.reference(Area(area.row - 1, 0, area.rows + 1, area.columns))
