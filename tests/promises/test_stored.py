"""A study, portfolio or record stored by a release opens whole, and keeps its random draws."""

import math
import re
from fnmatch import fnmatchcase

import openpyxl
import pytest

from reservar_xl.study.change.previous import read_record
from tests.promises import surface
from tests.promises.stored import RECORDS

# For each release and stored file: the setting that restores its rules, and the defined names
# whose figures have been corrected since. Each has its row in docs/reference/upgrading.md.
RESTORED = {("0.1.0", "study"): "--set join=row", ("0.1.0", "template"): "--set join=row"}
CORRECTED = {
    ("0.1.0", "portfolio"): (
        *("RV_Cash_Flows", "RV_Periods", "RV_Discount*"),  # a tail is paid over its own decay
        "RV_*_CoC",  # and the capital is held for as long
        "RV_Company_One_Year_*",  # a company's one-year error has risen
    )
}


def test_a_study_is_read_whole(promised, files, stored):
    was = promised["runs"][stored]["studies"]
    assert was
    assert surface.studies(f"{stored}.xlsx") == was


def test_a_run_gives_the_released_figures(version, promised, files, stored):
    was = promised["runs"][stored]
    now = surface.results(f"{was['line']} {RESTORED.get((version, stored), '')}", "now.xlsx")
    assert [each for each in now["sheets"] if each in was["sheets"]] == was["sheets"]
    assert _as_logged(was["inputs"]).items() <= _as_logged(now["inputs"]).items()
    assert was["figures"].keys() <= now["figures"].keys()
    corrected = CORRECTED.get((version, stored), ())
    moved = [
        name
        for name, rows in was["figures"].items()
        if not _same(rows, now["figures"][name])
        and not any(fnmatchcase(name, each) for each in corrected)
    ]
    assert not moved


def _as_logged(inputs):
    """RV Log gives a figure to seven digits, where the first release gave twelve."""
    return {
        name: re.sub(r"\d+\.\d+", lambda figure: f"{float(figure[0]):.7g}", str(detail))
        for name, detail in inputs.items()
    }


def _same(old, new):
    """A table may have gained columns at its right, but its rows must stand."""
    return len(old) == len(new) and all(
        after[: len(before)] == [_about(each) for each in before]
        for before, after in zip(old, new, strict=True)
    )


def _about(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6) if isinstance(value, int | float) else value


@pytest.mark.parametrize("name", RECORDS)
def test_every_figure_of_a_record_is_read(files, name):
    book = openpyxl.load_workbook(f"{name}-results.xlsx", read_only=True)
    ((sheet, address),) = book.defined_names["RV_Record"].destinations
    _, *written = ([cell.value for cell in row] for row in book[sheet][address])
    book.close()
    read = [
        [None if isinstance(each, float) and math.isnan(each) else each for each in row]
        for row in read_record(f"{name}-results.xlsx").rows()
    ]
    assert _same(written, read)
