"""The Settings table of a study or a portfolio: grouped by topic, with a label for each name."""

from collections.abc import Mapping
from dataclasses import dataclass

from reservar_xl.core.options import Option, shown
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, DropDown, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.study.sheet.digits import brief
from reservar_xl.study.sheet.layout import HEADINGS

MAIN, OTHER = "Main settings", "Other settings"
LABELS: Mapping[str, Mapping[str, str]] = {
    MAIN: {
        "title": "Title",
        "sims": "Number of simulations",
        "seed": "Random seed",
        "method": "Aggregation method",
        "correlation": "Correlation",
        "selected": "Selected reserves",
        "percentiles": "Percentiles",
    },
    "Your own selections": {
        "selected_ultimates": "Selected ultimates",
        "scaling": "Kind of scaling",
        "weights": "Your own weights",
        "weight_headings": "Headings of your weights",
    },
    "Cash flows and discounting": {
        "cash_flows": "Give cash flows",
        "discount": "Discount rate",
        "timing": "Timing of payments",
        "period_months": "Months in a period",
        "pattern": "Payment pattern to use",
    },
    "Risk margins": {
        "booked": "Booked reserve",
        "confidence": "Confidence level",
        "cost_of_capital": "Cost-of-capital rate",
        "capital_run_off": "Run-off of capital",
    },
    "One-year risk": {"one_year": "Give the one-year risk", "emergence": "Emergence to use"},
    "Unallocated expenses (ULAE)": {
        "ulae_ratio": "Selected ULAE ratio",
        "ulae_paid": "ULAE paid, by year",
        "ulae_method": "ULAE method",
        "ulae_claims_paid": "Claims paid, by year",
        "ulae_claims_incurred": "Claims incurred, by year",
        "ulae_case_reserves": "Case reserves",
        "ulae_pure_ibnr": "Pure IBNR",
        "ulae_share_on_opening": "Share spent on opening",
    },
    "How the simulations are combined": {
        "df": "Degrees of freedom",
        "tie": "Dependence of origins",
        "rank_by": "Model that sets the ranks",
        "matrix": "Shares of the models",
        "join": "Change of model",
        "presort": "Sort the models first",
        "order": "Order of sampling",
    },
    "Smoothing": {
        "smoothing": "Smoothing method",
        "level": "What is smoothed",
        "between": "Percentiles to smooth",
    },
    "The results": {
        "previous": "Previous results",
        "diagnostics": "Check each model",
        "scale_from": "Single model to compare",
        "rows_shown": "Simulations listed",
    },
}

LEFT = Style(align="left")
_TOPIC = Style(bold=True, colour=styles.NAVY, fill=styles.TOTAL_ROW.fill)
_NAME = Style(box=styles.RULE)


@dataclass(frozen=True, eq=False)
class SettingsTable:
    """Its headings and rows, and its lists to pick from. ``end`` is the row after its last."""

    blocks: list[Block]
    drop_downs: list[DropDown]
    end: int


def settings_table(
    row: int, known: Mapping[str, Option], given: Mapping[str, Value], across: int
) -> SettingsTable:
    """The table with its headings in ``row``, so many columns ``across``.

    A topic's heading starts with #, so that whatever reads the table passes over it.
    """
    headings = [*HEADINGS["Settings"], "What it is", "How to fill it in", *[None] * (across - 4)]
    blocks, lists = [Block(row, 0, [headings], styles.HEADING | LEFT)], []
    row += 1
    for topic, labels in _topics(known).items():
        if topic != MAIN:
            blocks.append(Block(row, 0, [[f"# {topic}", *[None] * (across - 1)]], _TOPIC))
            row += 1
        rows: list[list[Value]] = [
            [name, _value(given.get(name, known[name].default)), label, known[name].help]
            for name, label in labels.items()
        ]
        blocks.append(
            Block(row, 0, rows, column_styles={0: _NAME, 1: styles.INPUT | LEFT, 3: styles.NOTE})
        )
        lists += [
            DropDown(Area(at, 1), tuple(map(str, known[name].choices)))
            for at, name in enumerate(labels, row)
            if known[name].choices
        ]
        blocks[-1:] = _with_long_numbers_cut(blocks[-1])
        row += len(rows)
    return SettingsTable(blocks, lists, row)


def _topics(known: Mapping[str, Option]) -> dict[str, dict[str, str]]:
    topics = {
        topic: {name: label for name, label in labels.items() if name in known}
        for topic, labels in LABELS.items()
    }
    listed = {name for labels in topics.values() for name in labels}
    topics[OTHER] = {name: "" for name in known if name not in listed}
    return {topic: labels for topic, labels in topics.items() if labels}


def _value(value: object) -> Value:
    return value if type(value) is int or type(value) is float else shown(value)


def _with_long_numbers_cut(block: Block) -> list[Block]:
    """The block row by row, if some value has more digits than anyone reads. The cell keeps all."""
    rows = list(block.cells())
    formats = [_short_format(value) for _, value, *_ in rows]
    if not any(formats):
        return [block]
    looks = block.column_styles
    return [
        Block(at, 0, [row], column_styles={**looks, 1: looks[1] | Style(short)})
        for at, (row, short) in enumerate(zip(rows, formats, strict=True), block.row)
    ]


def _short_format(value: Value) -> str | None:
    if not isinstance(value, float) or float(brief(value)) == value:
        return None
    return "#,##0" if abs(value) >= 1e5 else "0.0000"
