"""formulas.xlsx: each formula's example, stored with the values that it gives."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.cell import Cell
from reservar_xl.core.triangle import Triangle
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.declare import Spill
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.models.chain_ladder.mack import mack
from reservar_xl.reading.region import Region
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Page, Reference, Report, Sheet
from reservar_xl.study.change.record import HEADINGS, record_of
from workbooks.data_sheet import DataSheet
from workbooks.listing import listing_block
from workbooks.severity import claims_block
from workbooks.synthetic import MOTOR_SEED, synthetic_book

_HEADING = styles.HEADING | styles.Style(number_format="General")
_FORMATS = {"cv": "0.0%", "factor": "0.000", "to_ultimate": "0.000", "factor_se": "0.0000"}

# The tall tables stand side by side on one sheet: the formula, and the name of its result.
_TALL = [
    ("RESERVAR_SIMULATE", None, "Paid_sims"),
    (
        "RESERVAR_SIMULATE",
        '"mack", Incurred, 500, 1, Paid, , "name=Incurred Mack"',
        "Incurred_sims",
    ),
    ("RESERVAR_PRACTICAL", None, None),
    ("RESERVAR_MODEL_MATRIX", None, None),
    ("RESERVAR_RANK_MATRIX", None, None),
    ("RESERVAR_RANK_TYING", None, "Rank_tied"),
    ("RESERVAR_MODEL_TYING", None, "Model_tied"),
]
_KEPT = {"RESERVAR_SEVERITY_FIT": "Severity_fit", "RESERVAR_TRIANGLES": "Quarterly"}
_FURTHER = {
    "RESERVAR_MACK": ['Paid, "reserve", "Total"', 'Paid, "se", 2025, 1.02'],
    "RESERVAR_DESCRIBE": ['Rank_tied, "se", "Total"'],
}


@dataclass(frozen=True)
class Call:
    sheet: str
    address: str
    text: str
    result: Spill
    name: str
    arguments: tuple[Region | None, ...]


def _counts(paid: Floats, incurred: Floats) -> tuple[Floats, Floats]:
    """Reported and closed counts to suit the amounts: small claims close first."""
    rng, (origins, ages) = np.random.default_rng(MOTOR_SEED), paid.shape
    reported = rng.poisson(600 * 0.25 ** np.arange(ages), (origins, ages)).cumsum(axis=1)
    closed = np.fmax.accumulate((reported * np.minimum(paid / incurred, 1) ** 0.6).round(), axis=1)
    return np.where(np.isnan(paid), np.nan, reported), np.where(np.isnan(paid), np.nan, closed)


class _Tour:
    def __init__(self) -> None:
        book = synthetic_book(MOTOR_SEED)
        self.data = data = DataSheet(
            "Data",
            "A tour of the ReserVar formulas",
            "The other sheets show each formula, with its result stored. Change a figure here",
            "to see them recalculate; that needs the add-in and Excel for Windows.",
            "LibreOffice discards stored array results on opening, and shows #NAME? instead.",
            "The data are synthetic, in thousands. Each table's caption is its defined name.",
        )
        weights = np.array([[0.5, 0.5]] * 7 + [[0.4, 0.6]] * 3)
        expected = np.maximum(0.7 * book.premium - np.nanmax(book.paid, axis=1), 100).round()
        reported, closed = _counts(book.paid, book.incurred)
        for name, headings, values, style in (
            ("Paid", book.ages, book.paid, styles.COUNT),
            ("Incurred", book.ages, book.incurred, styles.COUNT),
            ("Premium", ["Premium"], book.premium, styles.COUNT),
            ("Expected", ["Unpaid"], expected, styles.COUNT),
            ("Weights", ["Paid ODP", "Incurred Mack"], weights, styles.PERCENT),
            ("Reported_counts", book.ages, reported, styles.COUNT),
            ("Closed_counts", book.ages, closed, styles.COUNT),
        ):
            data.table(name, name, headings, book.origins, values, style)
        lines = ["Motor", "Property", "Liability"]
        clashing = np.array([[1, 0.9, 0.1], [0.9, 1, 0.9], [0.1, 0.9, 1]])
        data.table("Correlations", "Correlations", lines, lines, clashing, styles.Style("0.00"))
        self.names = dict(data.names)
        by_area = {block.area: block for block in data.blocks}
        self.regions = {
            name: Region.of(by_area[at.area].cells(), at.sheet, at.area.row, at.area.column)
            for name, at in self.names.items()
        }
        self.calls: list[Call] = []
        self.blocks: dict[str, list[Block]] = {"Models": [], "Simulations": [], "Distribution": []}
        self.blocks["Records"] = []
        year = np.add(*np.indices(book.paid.shape))
        before = np.where(year < len(book.origins) - 1, book.paid, np.nan)[:-1, :-1]
        self.record("Old_record", 0, Triangle(before, book.origins[:-1]))
        self.record("New_record", len(book.origins) + 3, Triangle(book.paid, book.origins))
        claims = claims_block(1, 300)
        self.blocks["Claims"] = [Block(0, 0, [["Claims"]], styles.CAPTION), claims]
        self.names["Claims"] = Reference("Claims", claims.area)
        self.regions["Claims"] = Region.of(claims.cells(), "Claims", claims.row)
        listing = listing_block(1)
        self.blocks["Listing"] = [Block(0, 0, [["Listing"]], styles.CAPTION), listing]
        self.names["Listing"] = Reference("Listing", listing.area)
        self.regions["Listing"] = Region.of(listing.cells(), "Listing", listing.row)

    def record(self, name: str, row: int, paid: Triangle) -> None:
        """The RV_Record of Mack's model on a triangle, as a user would paste it in."""
        rows = record_of({"Motor": mack(paid).simulate()}).rows()
        looks = dict.fromkeys(range(2, len(HEADINGS)), styles.COUNT)
        block = Block(row + 1, 0, [HEADINGS, *rows], styles.PLAIN, looks, {0: _HEADING})
        self.blocks["Records"] += [Block(row, 0, [[name]], styles.CAPTION), block]
        self.names[name] = Reference("Records", block.area)
        self.regions[name] = Region.of(block.cells(), "Records", row + 1)

    def argument(self, text: str) -> Region | None:
        if text in self.regions or not text:
            return self.regions.get(text)
        return Region.of([[text.strip('"') if text.startswith('"') else float(text)]])

    def add(
        self, at: Cell, name: str, example: str, caption: str, keep: str | None = None
    ) -> Block:
        """A caption, the formula as text, and the formula itself two rows below ``at``."""
        pieces = re.findall(r'\s*("[^"]*"|[^,]*)\s*(?:,|$)', example)[:-1]
        arguments = tuple(map(self.argument, pieces))
        result = evaluate(name, arguments)
        text, top = f"={name}({example})", at.row + 2
        labelled = len(result) > 1 and name != "RESERVAR_WARNINGS"
        numbers = [
            cell for row in result[labelled:] for cell in row[labelled:] if type(cell) is float
        ]
        style = styles.amount_style(numbers, digits=4)
        formats = {
            column: styles.Style(number_format=_FORMATS[str(heading)])
            for column, heading in enumerate(result[0])
            if heading in _FORMATS
        }
        if name == "RESERVAR_SEVERITY_FIT":  # parameters of any size share a column
            style = styles.Style(number_format="#,##0.0000")
        rows = {0: _HEADING} if labelled else {}
        if result[-1][0] == "Total":
            rows[-1] = styles.TOTAL_ROW
        formats |= {0: styles.Style(number_format="General", align="right")} if labelled else {}
        block = Block(top, at.column, result, style, formats, rows, spilled_by=text)
        self.blocks[at.sheet] += [
            Block(at.row, at.column, [[caption]], styles.CAPTION),
            Block(at.row + 1, at.column, [[text]], styles.NOTE),
            block,
        ]
        address = Cell("", top, at.column).address
        self.calls.append(Call(at.sheet, address, text, result, name, arguments))
        if keep:
            self.names[keep] = Reference(at.sheet, block.area)
            self.regions[keep] = Region.of(result, at.sheet, top, at.column)
        return block


@cache
def _built() -> _Tour:
    made, column = _Tour(), 0
    for name, example, keep in _TALL:
        caption = f"{keep}: {FORMULAS[name].help}" if keep else FORMULAS[name].help
        at = Cell("Simulations", 0, column)
        column += (
            made.add(at, name, example or FORMULAS[name].example, caption, keep).area.columns + 1
        )
    rows = {"Models": 0, "Distribution": 0}
    for name, each in FORMULAS.items():
        if name in {tall for tall, _, _ in _TALL}:
            continue
        sheet = "Distribution" if each.arguments[0].name == "simulations" else "Models"
        further = [
            (example, "One figure, for your own exhibit.") for example in _FURTHER.get(name, ())
        ]
        for example, caption in ((each.example, each.help), *further):
            keep = _KEPT.get(name)
            at, caption = Cell(sheet, rows[sheet], 0), f"{keep}: {caption}" if keep else caption
            rows[sheet] += made.add(at, name, example, caption, keep).area.rows + 3
    return made


def tour() -> Report:
    made = _built()
    sheets = [made.data.sheet()]
    for name, blocks in made.blocks.items():
        width = max(block.column + block.area.columns for block in blocks)
        tall = name == "Simulations"
        corners = {block.column for block in blocks}
        widths = tuple(
            19.0 if column in corners or name == "Listing" else 13.0 for column in range(width)
        )
        page = Page(pages_wide=len(_TALL)) if tall else Page(landscape=False)
        sheets.append(Sheet(name, tuple(blocks), widths, frozen=(3 * tall, 0), page=page))
    return Report(tuple(sheets), made.names)


CALLS = tuple(_built().calls)
