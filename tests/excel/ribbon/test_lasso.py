"""Run on the ribbon, for a study that has the LASSO."""

from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.report.writers.xlsx import write_xlsx
from tests.analyses.test_lasso import OPTIONS, WRITTEN
from workbooks.lasso import lasso


def test_run_paints_the_split_that_python_gives(excel, tmp_path):
    path = tmp_path / "book.xlsx"
    write_xlsx(lasso(WRITTEN), path)
    expected = rx.lasso(rx.read_triangle(path), **OPTIONS, name="LASSO").analysis.summary()
    book = excel.open(path)
    excel.press("run")
    painted = book.names["RV_Lasso"].refers_to_range.value
    assert_allclose([row[1:] for row in painted[1:]], expected.to_numpy())
    assert len(book.sheets["RV LASSO"].charts) == 1
