"""A study whose every label looks like a formula, and the check that none became one."""

import openpyxl

from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks.published import TAYLOR_ASHE

TITLE, DATA, MODELS = "=1+1", "=2+2", ("=3+3", "+4+4", "@SUM(5)", "{=6+6}")
ORIGINS = [f"={at}*7" for at in range(1, 11)]


def formula_like_labels(folder):
    rows = [["Origin", *range(1, 11)]]
    rows += [[origin, *line] for origin, line in zip(ORIGINS, TAYLOR_ASHE, strict=True)]
    plan = StudyPlan(
        [(DATA, "paid", "'=8+8'!A1:K11", "")],
        [(name, "mack", DATA, "") for name in MODELS],
        dict.fromkeys(ORIGINS, (0.25,) * 4),
        {"title": TITLE, "sims": 200, "rows_shown": 5},
    )
    path = folder / "=9+9.xlsx"
    write_xlsx(Report((study_sheet(plan), Sheet("=8+8", (Block(0, 0, rows),)))), path)
    return path


def assert_labels_are_text(path):
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    links = [cell for cell in cells if str(cell.value).startswith('=HYPERLINK("#')]
    assert {cell.parent.title for cell in links} <= {"RV Contents"}
    formulas = [cell for cell in cells if cell.data_type == "f" and cell not in links]
    sums = {(cell.parent, cell.column) for cell in cells if cell.value == "Total weight"}
    assert [cell for cell in formulas if (cell.parent, cell.column) not in sums] == []
    assert all("SUM(OFFSET(" in cell.value for cell in formulas)
    results = {cell.value for cell in cells if cell.parent.title not in ("RV Study", "=8+8")}
    assert results >= {TITLE, DATA, *MODELS, *ORIGINS, "=9+9.xlsx"}
