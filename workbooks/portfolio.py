"""portfolio.xlsx: three synthetic lines, each with its own study, and the sheet that adds them."""

from reservar_xl.report.document.sheets import Reference, Report, Sheet
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.input_sheets.study import options_sheet, study_sheet
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks.data_sheet import DataSheet
from workbooks.synthetic import MOTOR_SEED, synthetic_book

# Each line's seed, premium, mean delay to payment and weights.
LINES = {
    "Motor": (MOTOR_SEED, 42_000, 2.4, (0.25, 0.25, 0.5)),
    "Property": (12, 60_000, 1.6, (0.4, 0.4, 0.2)),
    "Liability": (13, 25_000, 3.0, (0.2, 0.2, 0.6)),
}
CORRELATIONS = [[1], [0.25, 1], [0.5, 0.25, 1]]


def portfolio() -> Report:
    sheets: list[Sheet] = []
    names: dict[str, Reference] = {}
    for line, (seed, premium, delay, weights) in LINES.items():
        book = synthetic_book(seed, premium=premium, mean_delay=delay)
        data = DataSheet(line, f"{line} at 31 December 2025", "Synthetic data, in thousands.")
        triangles = {"paid": book.paid, "incurred": book.incurred}
        for kind, values in triangles.items():
            caption = f"Cumulative {kind} claims"
            data.table(f"{line}_{kind}", caption, book.ages, book.origins, values)
        plan = StudyPlan(
            data=[(kind.capitalize(), kind, f"{line}_{kind}", "") for kind in triangles],
            models=[
                ("Paid ODP", "odp_bootstrap", "Paid", "tail=fitted; scale=age"),
                ("Paid Mack", "mack_bootstrap", "Paid", "tail=fitted"),
                ("Incurred Mack", "mack_bootstrap", "Incurred", ""),
            ],
            weights={"All": weights},
        )
        sheets += [study_sheet(plan, f"{line} study"), data.sheet()]
        names |= data.names
    company = portfolio_sheet(
        {line: f"{line} study" for line in LINES},
        CORRELATIONS,
        {"title": "Three lines, in thousands", "cash_flows": "yes", "discount": "3%"},
    )
    return Report((company, *sheets, options_sheet()), names)
