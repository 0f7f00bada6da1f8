"""Time and peak memory of 5 and of 50 segments: ``python -m benchmarks.portfolio``.

Each is a whole run in a new Python: reading the workbook, simulating and writing the results.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.common import peak_megabytes, print_machine, print_table, square_triangle
from reservar_xl.reading.files import open_book
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.portfolio.workbook import portfolio_report
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.sheet.layout import PORTFOLIO_SHEET
from reservar_xl.study.sheet.plan import StudyPlan
from workbooks.data_sheet import DataSheet

SIZE = 20
MODELS = [
    ("ODP", "odp_bootstrap", "Paid", ""),
    ("ODP by age", "odp_bootstrap", "Paid", "scale=age"),
    ("Mack", "mack_bootstrap", "Paid", ""),
    ("Mack recent", "mack_bootstrap", "Paid", "latest_n=8"),
]


def workbook(count: int) -> Report:
    data, sheets = DataSheet("Data", "Triangles", "Synthetic data."), {}
    origins, ages = range(2026 - SIZE, 2026), range(1, SIZE + 1)
    for at in range(count):
        data.table(f"Paid_{at}", "Cumulative paid", ages, origins, square_triangle(SIZE, at))
        plan = StudyPlan([("Paid", "paid", f"Paid_{at}", "")], MODELS, {"All": [0.25] * 4})
        sheets[f"Line {at}"] = study_sheet(plan, f"Line {at}")
    company = portfolio_sheet({name: name for name in sheets}, [], {"correlation": 0.25})
    return Report((company, data.sheet(), *sheets.values()), data.names)


def run(path: str) -> None:
    started = time.perf_counter(), time.process_time()
    book = open_book(path)
    result = run_portfolio(load_portfolio(book, book.sheet(PORTFOLIO_SHEET)))
    write_xlsx(portfolio_report(result), Path(path).with_name("results.xlsx"))
    seconds = time.perf_counter() - started[0], time.process_time() - started[1]
    Path(path).with_suffix(".txt").write_text("{} {}".format(*seconds))


def main() -> None:
    print_machine()
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in (5, 50):
            path = Path(folder) / f"{count}.xlsx"
            write_xlsx(workbook(count), path)
            peak = peak_megabytes(f"from benchmarks.portfolio import run; run({str(path)!r})")
            rows[count] = [*map(float, path.with_suffix(".txt").read_text().split()), peak]
    table = [[count, *(f"{each:.1f}" for each in row)] for count, row in rows.items()]
    table.append(["Ratio", *(f"{b / a:.1f}" for a, b in zip(*rows.values(), strict=True))])
    print_table(["Segments", "Seconds", "Processor seconds", "Peak MB"], table)


if __name__ == "__main__":
    main()
