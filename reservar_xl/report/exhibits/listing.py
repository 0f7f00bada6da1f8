"""The triangles of a listing, a sheet for each line, and RV Reconciliation."""

import re

from reservar_xl.core.cell import column_letters
from reservar_xl.core.table import Table
from reservar_xl.reading.listings.result import MONEY, ListingTriangles
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Block, Formula, Report, Sheet, Value
from reservar_xl.report.document.styles import Style

SHEET = "Triangles from listing"
# A run passes over the sheets whose names start with RV, and so counts no line twice.
ALL_LINES = "RV All Lines"
RECONCILIATION = "RV Reconciliation"
_LONGEST_NAME = 18


def listing_report(made: ListingTriangles) -> Report:
    sheets = (
        [_triangles(ALL_LINES, "All lines", made)]
        if made.segments
        else [_triangles(SHEET, "Triangles", made)]
    )
    taken: set[str] = set()
    for line, each in made.segments.items():
        name = re.sub(r"[\[\]:*?/\\']|^RV ", " ", line)[:_LONGEST_NAME].strip()
        name = f"{name} {len(taken) + 1}" if name.lower() in taken else name
        sheets.insert(len(taken), _triangles(f"{name} triangles".strip(), line, each))
        taken.add(name.lower())
    return Report((*sheets, _reconciliation(made)))


def _triangles(name: str, title: str, made: ListingTriangles) -> Sheet:
    day = made.valuation
    valued = f"Valued at {day.day} {day:%B %Y}. Ages are in months." if day else "Ages are periods."
    capped = "" if made.cap is None else f" Each claim is capped at {made.cap:,.12g}."
    page = Layout(name, title, valued + capped, width=11)
    tables = made.tables()
    for kind in made.triangles:
        page.section(tables[kind].title + ", cumulative" * (kind != "open"))
        page.add(tables[kind])
    return page.sheet(frozen=(2, 1))


def _reconciliation(made: ListingTriangles) -> Sheet:
    page = Layout(RECONCILIATION, "Reconciliation", f"From {made.source}.", width=16)
    page.paragraphs(made.notes)
    page.paragraphs((f"Warning: {each}" for each in made.warnings), Style(colour=styles.RED))
    for line, each in {"All lines" if made.segments else "Totals": made, **made.segments}.items():
        if each.reconciliation:
            page.section(line)
            _items(page, each.table())
    faulty = [each for each in made.reconciliation if each.named]
    if faulty:
        page.section("The rows left out, by their numbers in the listing")
    for item in faulty:
        more = -(item.rows or 0) - len(item.named)
        numbers = ", ".join(map(str, item.named)) + f" and {more:,} more" * (more > 0)
        page.paragraphs([f"{item.item}: {numbers}."])
    return page.sheet()


def _items(page: Layout, table: Table) -> None:
    """The sum and the difference are formulas, so that a reviewer can follow them."""
    page.head("", table.labels, [column.heading for column in table.fields])
    rows: list[list[Value]] = [
        [item, *row] for item, row in zip(table.labels, table.body(), strict=True)
    ]
    first, due, money = page.row + 1, page.row + len(rows) - 2, Style(MONEY)
    for at, (key, values) in enumerate(table.columns.items(), 1):
        letter = column_letters(at)
        page.fit([values[0], values[-3]], money)
        rows[-3][at] = Formula(f"=SUM({letter}{first}:{letter}{due - 1})", values[-3])
        if key != "rows":
            rows[-1][at] = Formula(f"=ROUND({letter}{due + 1}-{letter}{due},2)", values[-1])
    looks = {0: styles.LABEL, 1: styles.COUNT}
    page.place(Block(page.row, 0, rows, money, looks, {-3: styles.TOTAL_ROW, -1: styles.TOTAL_ROW}))
