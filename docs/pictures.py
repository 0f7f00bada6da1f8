"""Redraw the manual's pictures: ``python -m docs.pictures``.

This needs LibreOffice, Poppler's pdftoppm and matplotlib. Each sheet is saved as a file and drawn
by Calc, and each plot is the one that the Python tutorial's own code makes.
"""

import subprocess
from dataclasses import replace
from pathlib import Path

from matplotlib import pyplot
from PIL import Image, ImageOps

import reservar_xl as rx
from docs.examples import demo_folder, outputs
from reservar_xl.report.document.sheets import Area, Page, Report
from reservar_xl.report.exhibits.study.compare import compare_report
from reservar_xl.report.writers.xlsx import write_xlsx
from workbooks.build import EXAMPLES

FOLDER = Path(__file__).resolve().parent
IMAGES = FOLDER / "images"
PLOTS = ("python-triangle", "python-total", "python-origins", "python-payments")
_PDF = 'pdf:calc_pdf_Export:{"PageRange":{"type":"string","value":"1"}}'
_FOOTER = 0.06  # of a page's height


def draw(name: str, report: Report, title: str, rows: int, columns: int = 0) -> None:
    """The top of one sheet."""
    sheet = next(each for each in report.sheets if each.name == title)
    area = Area(0, 0, rows, columns or sheet.page.area.columns)
    others = (each.unprinted() for each in report.sheets if each is not sheet)
    first = replace(sheet, page=Page(landscape=False, area=area))
    write_xlsx(Report((first, *others), report.names), "sheet.xlsx")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    for command in (
        ["soffice", profile, "--headless", "--convert-to", _PDF, "sheet.xlsx"],
        ["pdftoppm", "-r", "130", "-png", "-singlefile", "sheet.pdf", "sheet"],
    ):
        subprocess.run(command, check=True, capture_output=True)
    page = Image.open("sheet.png").convert("RGB")
    page = page.crop((0, 0, page.width, round(page.height * (1 - _FOOTER))))
    cropped = ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 12, "white")
    cropped.save(IMAGES / f"{name}.png", optimize=True)


def sheets() -> None:
    draw("triangles", EXAMPLES["triangles.xlsx"](), "Motor", 29, 11)
    draw("study", EXAMPLES["study.xlsx"](), "RV Study", 37, 7)
    default = rx.run("demo/triangles.xlsx").report()
    draw("default-study", default, "RV Study", 32, 8)
    draw("default-summary", default, "RV Summary", 37)
    draw("default-charts", default, "RV Charts", 59)
    results = rx.run("demo/study.xlsx")
    report = results.report()
    draw("summary", report, "RV Summary", 23)
    draw("contents", report, "RV Contents", 23, 2)
    compared = report.join(compare_report(results.outcome, report))
    draw("ribbon-compare", compared, "RV Compare", 38)


def plots() -> None:
    outputs((FOLDER / "start" / "python.md").read_text(encoding="utf-8"))
    for name, number in zip(PLOTS, pyplot.get_fignums(), strict=True):
        pyplot.figure(number).savefig(IMAGES / f"{name}.png", dpi=100)


if __name__ == "__main__":
    with demo_folder():
        sheets()
    plots()
