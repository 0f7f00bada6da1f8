import numpy as np
import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.files import open_book
from reservar_xl.report.study_sheet import as_cells, study_sheet
from reservar_xl.study.adopting import adopt
from reservar_xl.study.defaults import default_runs
from reservar_xl.study.loading import load_study
from reservar_xl.study.running import run_study
from reservar_xl.study.searching import search_book
from tests.books import EXAMPLES
from tests.triangles import TAYLOR_ASHE


def test_new_study_and_recommended_give_the_same_simulations():
    book = MemoryBook("Motor", [open_book(EXAMPLES / "study.xlsx").sheet("Motor")])
    adoption = adopt(search_book(book))
    study = load_study(book, as_cells(study_sheet(adoption.plan(adoption.cells))))
    mix = rx.recommended(*(entry.content for entry in study.data))
    assert mix.names == ("Settlement rate", "Paid Mack", "Incurred Cape Cod")
    assert_array_equal(run_study(study).final.values, mix.values)


@pytest.mark.parametrize("premium", [None, [1e7] * 9 + [0]])
def test_without_usable_premium_the_incurred_model_is_macks(premium):
    runs = default_runs(TAYLOR_ASHE, TAYLOR_ASHE * 1.1, premium)
    assert list(runs)[-1] == "Incurred Mack"
    assert sum(weight for _, weight in runs.values()) == pytest.approx(1)


def test_a_model_that_cannot_fit_is_named_and_its_weight_shared():
    mix = rx.recommended([[100, 150, 165], [200, 320, np.nan], [300, np.nan, np.nan]])
    assert mix.names == ("Paid Mack",)
    assert "'Settlement rate' is left out" in mix.warnings[0]


def test_data_that_no_model_fits_is_refused():
    with pytest.raises(rx.ModelError, match="only zeros"):
        rx.recommended(np.zeros((3, 3)))
