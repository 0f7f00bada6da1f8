"""A reserving template as an actuary might keep it, with a study that points into it.

Its formulas are live. Their stored values are worked out here, without the package's models.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.cell import column_letters
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, Formula, Reference, Report, Sheet, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.study import options_sheet, study_sheet
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks.synthetic import synthetic_book

BOOK = synthetic_book(seed=23, premium=18_000, mean_delay=2.8)
YEARS = len(BOOK.origins)
TITLE = "Commercial liability: reserve review at 31 December 2025"
UNITS = "Amounts in thousands"
# Sheet rows, counted from 1, of the first origin of each table and of the factors.
PAID_ROW, INCURRED_ROW, RATIO_ROW, SELECTION_ROW = 6, 21, 6, 6
AVERAGE_ROW = RATIO_ROW + YEARS
SELECTED_ROW, TO_ULTIMATE_ROW = AVERAGE_ROW + 1, AVERAGE_ROW + 2
FACTOR = Style(number_format="0.000")


@dataclass(frozen=True, eq=False)
class Method:
    """A chain ladder. ``picks`` replace the averages of some steps, counted from 0."""

    name: str
    values: Floats
    row: int
    picks: dict[int, float]
    tail: float

    @property
    def sheet(self) -> str:
        return f"{self.name} factors"

    @property
    def averages(self) -> Floats:
        later = self.values[:, 1:]
        return np.nansum(later, axis=0) / self.values[:, :-1].sum(axis=0, where=~np.isnan(later))

    @property
    def to_ultimate(self) -> Floats:
        selected = [self.picks.get(step, each) for step, each in enumerate(self.averages)]
        return np.cumprod([*selected, self.tail][::-1])[::-1]

    @property
    def latest(self) -> Floats:
        return np.fliplr(self.values).diagonal()

    def cell(self, origin: int, age: int) -> str:
        return f"{column_letters(age + 1)}{self.row + origin}"


PAID = Method("Paid", BOOK.paid, PAID_ROW, {0: 1.9, 8: 1.012}, 1.015)
INCURRED = Method("Incurred", BOOK.incurred, INCURRED_ROW, {8: 1.002}, 1.002)


def template() -> Report:
    plan = StudyPlan(
        data=[(kind, kind.lower(), f"{kind}_data", "") for kind in ("Paid", "Incurred", "Premium")],
        models=[
            ("Paid Mack", "mack", "Paid", "factors=Paid_selected"),
            ("Incurred Mack", "mack", "Incurred", "factors=Incurred_selected; tail=Incurred_tail"),
        ],
        weights={},
        settings={
            "title": "Commercial liability, in thousands",
            "selected_ultimates": "Selected_ultimates",
            "weights": "Method_weights",
            "weight_headings": "Paid Mack=Paid CL; Incurred Mack=Incurred CL",
        },
    )
    names = {
        "Paid_data": Reference("Data", Area(PAID_ROW - 2, 0, YEARS + 1, YEARS + 1)),
        "Incurred_data": Reference("Data", Area(INCURRED_ROW - 2, 0, YEARS + 1, YEARS + 1)),
        "Premium_data": Reference("Data", Area(PAID_ROW - 1, YEARS + 2, YEARS)),
        "Paid_selected": Reference(PAID.sheet, Area(SELECTED_ROW - 1, 0, 1, YEARS + 1)),
        "Incurred_selected": Reference(INCURRED.sheet, Area(SELECTED_ROW - 1, 0, 1, YEARS)),
        "Incurred_tail": Reference(INCURRED.sheet, Area(SELECTED_ROW - 1, YEARS)),
        "Method_weights": Reference("Selection", Area(SELECTION_ROW - 2, 0, YEARS + 2, 7)),
        "Selected_ultimates": Reference("Selection", Area(SELECTION_ROW - 1, 8, YEARS)),
    }
    sheets = (_cover(), _data(), _factors(PAID), _factors(INCURRED), _selection())
    return Report((*sheets, study_sheet(plan), options_sheet()), names)


def _sheet(name: str, note: str, blocks: Sequence[Block], widths: tuple[float, ...]) -> Sheet:
    top = Block(0, 0, [[TITLE]], styles.TITLE), Block(1, 0, [[note]], styles.NOTE)
    return Sheet(name, (*top, *blocks), widths, {0: 24.0})


def _table(
    row: int,
    caption: str,
    lines: Sequence[Sequence[Value]],
    style: Style,
    **looks: dict[int, Style],
) -> list[Block]:
    """A caption and a table whose first origin is in sheet row ``row``."""
    across = {0: styles.LABEL} | looks.get("columns", {})
    down = {0: styles.HEADING | Style(number_format="General")} | looks.get("rows", {})
    return [
        Block(row - 3, 0, [[caption]], styles.CAPTION),
        Block(row - 2, 0, lines, style, across, down),
    ]


def _total(column: int, row: int, values: Floats) -> Formula:
    letter = column_letters(column)
    return Formula(f"=SUM({letter}{row}:{letter}{row + YEARS - 1})", float(np.nansum(values)))


def _cover() -> Sheet:
    contents = [
        ["Sheet", "Holds"],
        ["Data", "Paid and incurred claims, and earned premium"],
        [PAID.sheet, "Link ratios, with the selected factors and tail"],
        [INCURRED.sheet, "The same for incurred claims"],
        ["Selection", "Each method's ultimate, its weight, and the selected ultimate"],
        ["RV Study", "Points at those cells by defined names. Change a shaded cell and run it."],
    ]
    block = Block(3, 0, contents, row_styles={0: styles.HEADING | styles.LABEL})
    return _sheet("Cover", "Synthetic data, which belong to no insurer.", [block], (20, 72))


def _data() -> Sheet:
    blocks = []
    for method in (PAID, INCURRED):
        rows: list[list[Value]] = [["Accident year", *BOOK.ages]]
        rows += [[year, *line] for year, line in zip(BOOK.origins, method.values, strict=True)]
        totals = (_total(at, method.row, line) for at, line in enumerate(method.values.T, 1))
        rows.append(["Total", *totals])
        caption = f"Cumulative {method.name.lower()} claims, by months of development"
        blocks += _table(method.row, caption, rows, styles.COUNT, rows={-1: styles.TOTAL_ROW})
    premiums = ["Earned premium", *BOOK.premium, _total(YEARS + 2, PAID_ROW, BOOK.premium)]
    looks = {0: styles.HEADING, -1: styles.TOTAL_ROW}
    column = [[each] for each in premiums]
    blocks.append(Block(PAID_ROW - 2, YEARS + 2, column, styles.COUNT, row_styles=looks))
    return _sheet("Data", UNITS, blocks, (14, *[9] * YEARS, 2, 16))


def _factors(method: Method) -> Sheet:
    steps, cell, values = range(YEARS - 1), method.cell, method.values
    headings = [f"{BOOK.ages[step]}-{BOOK.ages[step + 1]}" for step in steps]
    rows: list[list[Value]] = [["Accident year", *headings, "Tail"]]
    for at, year in enumerate(BOOK.origins[:-1]):
        ratios = values[at, 1:] / values[at, :-1]
        texts = (f"=Data!{cell(at, step + 1)}/Data!{cell(at, step)}" for step in steps)
        rows.append([year, *map(Formula, texts, ratios[: YEARS - 1 - at])])
    averages, products = list[Value](), list[Value]()
    for step in steps:
        later, earlier = (
            f"SUM(Data!{cell(0, age)}:{cell(YEARS - 2 - step, age)})" for age in (step + 1, step)
        )
        averages.append(Formula(f"={later}/{earlier}", method.averages[step]))
    for column, product in enumerate(method.to_ultimate, 1):
        this, following = column_letters(column), column_letters(column + 1)
        chosen = f'IF({this}{SELECTED_ROW}="",{this}{AVERAGE_ROW},{this}{SELECTED_ROW})'
        onward = f"*{following}{TO_ULTIMATE_ROW}" * (column < YEARS)
        products.append(Formula(f"={chosen}{onward}", product))
    rows += [
        [],
        ["Weighted average", *averages],
        ["Selected", *map(method.picks.get, steps), method.tail],
        ["To ultimate", *products],
    ]
    looks = {-2: styles.INPUT, -1: styles.TOTAL_ROW}
    blocks = _table(RATIO_ROW, f"{method.name} link ratios", rows, FACTOR, rows=looks)
    return _sheet(method.sheet, "A blank selection keeps the average.", blocks, (18, *[9] * YEARS))


def _selection() -> Sheet:
    """Newest year first, with each method's weight beside its ultimate."""
    paid, incurred = (each.latest * each.to_ultimate[::-1] for each in (PAID, INCURRED))
    share = np.array([0.5] * (YEARS - 3) + [0.4, 0.3, 0.25])
    weighted = share * paid + (1 - share) * incurred
    selected = np.append(weighted[:-1], round(weighted[-1] * 1.02, -2))
    headings = "Paid to date", "Paid CL", "Weight", "Incurred CL", "Weight", "Total weight"
    rows: list[list[Value]] = [
        ["Accident year", *headings, "Weighted ultimate", "Selected ultimate", "Reserve"]
    ]
    for row, at in enumerate(reversed(range(YEARS)), SELECTION_ROW):
        age = YEARS - 1 - at
        factor = f"{column_letters(age + 1)}{TO_ULTIMATE_ROW}"
        rows.append(
            [
                BOOK.origins[at],
                Formula(f"=Data!{PAID.cell(at, age)}", PAID.latest[at]),
                Formula(f"=B{row}*'{PAID.sheet}'!{factor}", paid[at]),
                share[at],
                Formula(
                    f"=Data!{INCURRED.cell(at, age)}*'{INCURRED.sheet}'!{factor}", incurred[at]
                ),
                1 - share[at],
                Formula(f"=D{row}+F{row}", 1),
                Formula(f"=C{row}*D{row}+E{row}*F{row}", weighted[at]),
                Formula(f"=H{row}", selected[at]) if age else selected[at],
                Formula(f"=I{row}-B{row}", selected[at] - PAID.latest[at]),
            ]
        )
    sums = {1: PAID.latest, 2: paid, 4: incurred, 7: weighted, 8: selected}
    sums[9] = selected - PAID.latest
    totals = (_total(at, SELECTION_ROW, sums[at]) if at in sums else None for at in range(1, 10))
    weight = styles.INPUT | styles.PERCENT
    blocks = _table(
        SELECTION_ROW,
        "Selection of ultimate claims",
        [*rows, ["Total", *totals]],
        styles.COUNT,
        columns={3: weight, 5: weight, 6: styles.PERCENT, 8: styles.INPUT},
        rows={-1: styles.TOTAL_ROW | Style(colour=styles.BLACK)},
    )
    return _sheet("Selection", UNITS, blocks, (14, *[17] * 9))
