"""claims.xlsx: a synthetic listing, and a study of triangle and claim-level models on it."""

from benchmarks.claim_books import BookDesign, claim_book
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Reference, Report, Sheet
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.study import options_sheet, study_sheet
from reservar_xl.study.sheet.plan import StudyPlan

MODELS = [
    ("Paid trend", "paid_trend", "Paid", ""),
    ("Restated", "berquist_sherman", "Incurred", ""),
    ("Counts and sizes", "frequency_severity", "Paid", ""),
    ("Transitions", "transition_matrix", "Paid", ""),
    ("Claim factors", "conditional_development", "Paid", ""),
]


def claims() -> Report:
    rows = claim_book(3, BookDesign(claims_a_year=150)).listing()
    note = "Synthetic claims at each year's end, with late reports, part payments and revisions."
    table = Block(3, 0, rows, styles.COUNT | Style(align="right"), row_styles={0: styles.HEADING})
    sheet = Sheet(
        "Claims",
        (
            Block(0, 0, [["Liability claims"]], styles.TITLE),
            Block(1, 0, [[note]], styles.NOTE),
            table,
        ),
        widths=(10.0, *(14.0,) * 6),
        heights={0: 24.0},
        frozen=(4, 0),
    ).unprinted()
    kinds = ("paid", "incurred", "reported counts", "closed counts")
    plan = StudyPlan(
        [(kind.capitalize(), kind, "Claim_listing", "") for kind in kinds],
        MODELS,
        {"All": [0.2, 0.25, 0.2, 0.25, 0.1]},
        {"title": "Liability, from triangles and from claims"},
    )
    names = {"Claim_listing": Reference(sheet.name, table.area)}
    return Report((study_sheet(plan), sheet, options_sheet()), names)
