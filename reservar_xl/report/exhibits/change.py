"""RV Change: from the old reserve to the new, and what became of the range."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.table import (
    Column,
    Table,
    across,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Area, Block, ChartAxis, Report
from reservar_xl.report.document.styles import Style
from reservar_xl.study.change.compare import (
    STANDARD_ERRORS,
    WALK,
    Change,
    Entry,
    steps_of,
    worded,
)
from reservar_xl.study.change.record import RANGE

CHANGE_SHEET = "RV Change"
SIGNS = "Movements add up. A negative change in ultimate is a run-off gain; a positive one, a loss."
WITHIN = "Within MC error"
_SPREAD = {"old_{}": "Old", "new_{}": "New", "change_in_{}": "Change", "{}_within_mc": WITHIN}


def change_report(change: Change) -> Report:
    """The sheet, with the defined names of its totals and of its table of movements."""
    subtitle = f"From {shortened(change.old, 45)} to {shortened(change.new, 45)}."
    rows, amount = change.rows(), change_style(change)
    layout = Layout(CHANGE_SHEET, "Change since last time", subtitle, amount=amount)
    layout.paragraphs(change.warnings, Style(bold=True, colour=styles.WARNING.colour))
    steps = [key for key in WALK if any(key in steps_of(each.mean) for each in change.movements)]
    layout.section("From the old reserve to the new", SIGNS)
    walk = layout.add(_walk(change, "Movement", steps))
    axes = ChartAxis(), ChartAxis("Unpaid claims", amount.number_format)
    colours = {"Mean": styles.NAVY, "Selected": styles.model_colour(1)}
    frame = layout.frame(16, 7, gap=1)
    layout.chart(walk, colours, "column", "From the old reserve to the new", axes, frame)
    layout.section(
        "The mean by origin",
        f"{WITHIN}: no more than {STANDARD_ERRORS} standard errors of the simulations' own noise.",
    )
    headings = {key: WALK[key] for key in steps}
    tested = {"ultimate_within_mc": "Ultimate within MC error"}
    layout.names["RV_Change"] = layout.reference(_table(layout, rows, headings | tested, amount))
    layout.names["RV_Change_In_Ultimate"] = walk.cell("Mean", steps.index("change_in_ultimate"))
    layout.section("The selected reserve by origin")
    _table(layout, rows, {f"selected_{key}": text for key, text in headings.items()}, amount)
    for key, caption in RANGE.items():
        layout.section(
            f"{caption} of unpaid claims", "The change includes run-off and any new origins."
        )
        _table(layout, rows, {each.format(key): text for each, text in _SPREAD.items()}, amount)
    return layout.report()


def total_tables(change: Change) -> tuple[Table, Table]:
    """The total's walk from the old reserve to the new, and what became of its range."""
    total, steps = change.total.figures(), steps_of(change.total.mean)
    verdicts = [
        worded(total["ultimate_within_mc"]) if key == "change_in_ultimate" else None
        for key in steps
    ]
    walk = _walk(change, TOTAL, steps).plus(Column(WITHIN, verdicts))
    spread = [[worded(total[each.format(key)]) for key in RANGE] for each in _SPREAD]
    return walk, replace(walk, labels=list(RANGE.values()), fields=across(_SPREAD.values(), spread))


def _walk(change: Change, corner: str, steps: Sequence[str]) -> Table:
    walks = {"Mean": change.total.mean, "Selected": change.total.selected}
    columns = [Column(name, [walk[key] for key in steps]) for name, walk in walks.items()]
    return Table(corner, [WALK[key] for key in steps], columns, scale=list(walks["Mean"].values()))


def change_style(change: Change) -> Style:
    """The one format of a comparison's amounts."""
    return styles.amount_style(list(change.total.mean.values()))


def _table(
    layout: Layout, rows: Sequence[Mapping[str, Entry]], headings: Mapping[str, str], amount: Style
) -> Area:
    """A row for each segment and origin. Gives its area, with the headings."""
    keys = ["segment", "origin", "status", *headings]
    values = [[worded(row[key]) for key in keys] for row in rows]
    layout.fit([each for row in values for each in row if isinstance(each, float)], amount)
    names = [str(row["segment"]) for row in rows]
    layout.head("Segment", names, ["Origin", "Status", *headings.values()])
    looks = {0: styles.LABEL, 1: Style(number_format="General")}
    totals = {at: styles.TOTAL_ROW for at, row in enumerate(rows) if row["origin"] == TOTAL}
    area = layout.place(Block(layout.row, 0, values, amount | Style(align="right"), looks, totals))
    return Area(area.row - 1, 0, area.rows + 1, area.columns)
