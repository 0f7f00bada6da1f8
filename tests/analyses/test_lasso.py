"""The LASSO's progress and sheet, at the command line and in a study."""

import json

import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.cli import main
from reservar_xl.estimation.lasso.result import EXTERNAL
from reservar_xl.report.writers.xlsx import write_xlsx
from workbooks import lasso as example

OPTIONS = {"replications": 6, "folds": 4, "density": 15, "widen": 1.5}
WRITTEN = "; ".join(f"{name}={value}" for name, value in OPTIONS.items())


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("lasso") / "book.xlsx"
    write_xlsx(example.lasso(WRITTEN), path)
    return path


def expected(book, **more):
    return rx.lasso(rx.read_triangle(book), **OPTIONS, **more).analysis.summary().to_numpy()


def reservar(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    assert not stop.value.code


def figures_on_sheet(path):
    results = openpyxl.load_workbook(path)
    ((name, cells),) = results.defined_names["RV_Lasso"].destinations
    sheet = results[name]
    assert EXTERNAL in " ".join(str(cell.value) for cell in sheet["A"])
    assert (name, len(sheet._charts)) == ("RV LASSO", 1)
    return [[cell.value for cell in row[1:]] for row in sheet[cells][1:]]


@pytest.mark.slow
def test_the_command(book, tmp_path, capsys):
    command = "lasso", book, "--set", WRITTEN, "--workers", 1, "--checkpoint", tmp_path
    reservar(*command, "--json", "-o", tmp_path / "out.xlsx")
    printed, figures = capsys.readouterr(), expected(book)
    assert "6 of 6 replications" in printed.err
    assert_allclose(json.loads(printed.out)["total_cv"], figures[:, 4])
    assert_allclose(figures_on_sheet(tmp_path / "out.xlsx"), figures)
    reservar(*command)
    assert f"{figures[1, 4]:.2%}" in capsys.readouterr().out


@pytest.mark.slow
def test_a_study_has_the_sheet(book, tmp_path, capsys):
    reservar("run", book, "-o", tmp_path / "out.xlsx")
    assert "LASSO: 6 of 6 replications" in capsys.readouterr().out
    assert_allclose(figures_on_sheet(tmp_path / "out.xlsx"), expected(book, name="LASSO"))
