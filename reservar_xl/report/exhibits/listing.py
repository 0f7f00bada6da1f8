"""The triangles of a listing, a sheet for each line, and RV Reconciliation."""

import re

from reservar_xl.core.cell import column_letters
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.listings.dating.grid import PERIOD_NAMES
from reservar_xl.reading.listings.result import TITLES, Item, ListingTriangles
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Block, Formula, Report, Sheet, Value
from reservar_xl.report.document.styles import Style

SHEET = "Triangles from listing"
# A run passes over the sheets whose names start with RV, and so counts no line twice.
ALL_LINES = "RV All Lines"
RECONCILIATION = "RV Reconciliation"
MONEY = Style("#,##0.00")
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


def corner_of(triangle: Triangle) -> str:
    """Such as "Accident year"."""
    calendar = triangle.calendar
    period = PERIOD_NAMES.get(round(calendar.origin_months)) if calendar.dated else None
    return f"{calendar.basis.capitalize()} {(period or 'period').replace('_', '-')}"


def style_of(name: str, triangle: Triangle) -> Style:
    return styles.amount_style(triangle.values) if name in ("paid", "incurred") else styles.COUNT


def _triangles(name: str, title: str, made: ListingTriangles) -> Sheet:
    day = made.valuation
    valued = f"Valued at {day.day} {day:%B %Y}. Ages are in months." if day else "Ages are periods."
    capped = "" if made.cap is None else f" Each claim is capped at {made.cap:,.12g}."
    page = Layout(name, title, valued + capped, width=11)
    for kind, triangle in made.triangles.items():
        page.section(TITLES[kind] + ", cumulative" * (kind != "open"))
        values, ages = triangle.by_age()
        style = style_of(kind, triangle)
        columns = [
            SheetColumn(int(age), each, style) for age, each in zip(ages, values.T, strict=True)
        ]
        page.table(corner_of(triangle), triangle.origins, columns)
    return page.sheet(frozen=(2, 1))


def _reconciliation(made: ListingTriangles) -> Sheet:
    page = Layout(RECONCILIATION, "Reconciliation", f"From {made.source}.", width=16)
    page.paragraphs(made.notes)
    page.paragraphs((f"Warning: {each}" for each in made.warnings), Style(colour=styles.RED))
    for line, each in {"All lines" if made.segments else "Totals": made, **made.segments}.items():
        if each.reconciliation:
            page.section(line)
            _items(page, each.reconciliation)
    faulty = [each for each in made.reconciliation if each.named]
    if faulty:
        page.section("The rows left out, by their numbers in the listing")
    for item in faulty:
        more = -(item.rows or 0) - len(item.named)
        numbers = ", ".join(map(str, item.named)) + f" and {more:,} more" * (more > 0)
        page.paragraphs([f"{item.item}: {numbers}."])
    return page.sheet()


def _items(page: Layout, items: tuple[Item, ...]) -> None:
    """The sum and the difference are formulas, so that a reviewer can follow them."""
    keys = ["rows", *(k for k in ("paid", "incurred") if getattr(items[0], k) is not None)]
    page.head("", [each.item for each in items], [each.capitalize() for each in keys])
    rows: list[list[Value]] = [[each.item, *(getattr(each, k) for k in keys)] for each in items]
    first, due = page.row + 1, page.row + len(items) - 2
    for at, key in enumerate(keys, 1):
        letter = column_letters(at)
        total = getattr(items[-3], key)
        page.fit([getattr(items[0], key), total], MONEY)
        rows[-3][at] = Formula(f"=SUM({letter}{first}:{letter}{due - 1})", total)
        if key != "rows":
            gap = f"=ROUND({letter}{due + 1}-{letter}{due},2)"
            rows[-1][at] = Formula(gap, getattr(items[-1], key))
    looks = {0: styles.LABEL, 1: styles.COUNT}
    page.place(Block(page.row, 0, rows, MONEY, looks, {-3: styles.TOTAL_ROW, -1: styles.TOTAL_ROW}))
