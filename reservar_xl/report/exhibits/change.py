"""RV Change: from the old reserve to the new, and what became of the range."""

from collections.abc import Mapping, Sequence

from reservar_xl.core.arrays import TOTAL
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn, shortened
from reservar_xl.report.document.sheets import Area, Block, Chart, ChartAxis, Report, Series
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.study.record import RECORD_SHEET
from reservar_xl.report.input_sheets.study import as_cells
from reservar_xl.study.change.compare import (
    STANDARD_ERRORS,
    WALK,
    Change,
    Entry,
    compare_records,
    steps_of,
    worded,
)
from reservar_xl.study.change.previous import record_in
from reservar_xl.study.change.record import RANGE, Record

CHANGE_SHEET = "RV Change"
CHART_ROWS = 16
SIGNS = "Movements add up. A negative change in ultimate is a run-off gain; a positive one, a loss."
WITHIN = "Within MC error"


def with_change(results: Report, previous: Record | None) -> tuple[Report, tuple[str, ...]]:
    """The results, with RV Change second if there is a previous run; and that sheet's warnings."""
    if previous is None:
        return results, ()
    sheet = next(each for each in results.sheets if each.name == RECORD_SHEET)
    change = compare_records(previous, record_in(as_cells(sheet), "this run"))
    more, (first, *rest) = change_report(change), results.sheets
    joined = Report((first, *more.sheets, *rest), {**results.names, **more.names})
    return joined, tuple(change.warnings)


def change_report(change: Change) -> Report:
    """The sheet, with the defined names of its totals and of its table of movements."""
    subtitle = f"From {shortened(change.old, 45)} to {shortened(change.new, 45)}."
    layout = Layout(CHANGE_SHEET, "Change since last time", subtitle)
    layout.paragraphs(change.warnings, Style(bold=True, colour=styles.WARNING.colour))
    total, rows, amount = change.total, change.rows(), change_style(change)
    steps = [key for key in WALK if any(key in steps_of(each.mean) for each in change.movements)]
    layout.section("From the old reserve to the new", SIGNS)
    walks = {"Mean": total.mean, "Selected": total.selected}
    columns = [
        SheetColumn(name, [walk[key] for key in steps], amount) for name, walk in walks.items()
    ]
    figures = layout.table("Movement", [WALK[key] for key in steps], columns)
    layout.row += 1
    chart = _chart(layout, figures, amount)
    layout.section(
        "The mean by origin",
        f"{WITHIN}: no more than {STANDARD_ERRORS} standard errors of the simulations' own noise.",
    )
    headings = {key: WALK[key] for key in steps}
    tested = {"ultimate_within_mc": "Ultimate within MC error"}
    table = _table(layout, rows, headings | tested, amount)
    layout.section("The selected reserve by origin")
    _table(layout, rows, {f"selected_{key}": text for key, text in headings.items()}, amount)
    for key, caption in RANGE.items():
        layout.section(
            f"{caption} of unpaid claims", "The change includes run-off and any new origins."
        )
        headings = {f"old_{key}": "Old", f"new_{key}": "New", f"change_in_{key}": "Change"}
        _table(layout, rows, headings | {f"{key}_within_mc": WITHIN}, amount)
    ultimate = figures.column_at(0).row_at(steps.index("change_in_ultimate"))
    names = {"RV_Change": table, "RV_Change_In_Ultimate": ultimate}
    references = {name: layout.reference(area) for name, area in names.items()}
    return Report((layout.sheet(charts=[chart]),), references)


def change_style(change: Change) -> Style:
    """The one format of a comparison's amounts."""
    return styles.amount_style(list(change.total.mean.values()))


def _chart(layout: Layout, figures: Area, amount: Style) -> Chart:
    area = Area(layout.row, 0, CHART_ROWS, 7)
    layout.skip_past(area)
    labels = layout.reference(Area(figures.row, 0, figures.rows))
    series = tuple(
        Series(
            layout.reference(Area(figures.row - 1, figures.column + at)),
            labels,
            layout.reference(figures.column_at(at)),
            colour,
        )
        for at, colour in enumerate((styles.NAVY, styles.model_colour(1)))
    )
    axis = ChartAxis("Unpaid claims", amount.number_format)
    return Chart("From the old reserve to the new", area, series, y_axis=axis, kind="column")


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
