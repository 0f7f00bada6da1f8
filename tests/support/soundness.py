"""What holds for every result, whatever the data."""

import numpy as np
from numpy.testing import assert_array_equal


def assert_sound(result):
    """Every figure is finite, but for the CV of a zero reserve; ultimate = latest + reserve."""
    columns = result.columns()
    assert_array_equal(np.isfinite(columns.pop("cv")), columns["reserve"] != 0)
    assert np.isfinite(list(columns.values())).all()
    assert_array_equal(columns["ultimate"], columns["latest"] + columns["reserve"])
