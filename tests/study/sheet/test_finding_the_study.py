"""Finding the study in a file reads no more of the other sheets than their first value."""

import pytest

from reservar_xl.reading.files import open_book
from reservar_xl.reading.formats import grid
from reservar_xl.study.sheet.load import load_study
from tests.support.books import Edited


@pytest.mark.slow
def test_a_sheet_too_large_to_read_does_not_stop_a_study_that_does_not_use_it(
    tmp_path, monkeypatch
):
    study = Edited(tmp_path)
    study.add_sheet("Claims", [[1.5] * 20] * 1000)
    study.study.insert_rows(1, 40)
    study.study.title = "Renamed"
    monkeypatch.setattr(grid, "MOST_CELLS", 10_000)
    book = open_book(study.save())
    assert load_study(book).models
    assert book.first_value("Claims") == 1.5
