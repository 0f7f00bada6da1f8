import pytest

from tests.support.books import Edited


@pytest.fixture
def study(tmp_path):
    return Edited(tmp_path).settings(sims=500, rows_shown=20, diagnostics="no")
