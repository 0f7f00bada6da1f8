"""Mack's two tests against dfCorTest and cyEffTest of R ChainLadder 0.2.21, on R 4.2."""

import pytest
from numpy.testing import assert_allclose

from reservar_xl.validation.diagnostics import mack_tests
from tests.support.published.triangles import published

TESTS = {
    "correlation": (mack_tests.factor_correlation, 0.5),
    "calendar": (mack_tests.calendar_effect, 0.95),
}
# The statistic, its mean and variance, and its range at that confidence.
FIGURES = {
    ("raa", "correlation"): (
        0.069557823129, 0, 0.035714285714, -0.12746658149, 0.12746658149,
    ),
    ("raa", "calendar"): (
        14, 12.875, 3.978515625, 8.9656133549, 16.784386645,
    ),
    ("taylor_ashe", "correlation"): (
        -0.16360544218, 0, 0.035714285714, -0.12746658149, 0.12746658149,
    ),
    ("taylor_ashe", "calendar"): (
        12, 12.5, 3.345703125, 8.9149782733, 16.085021727,
    ),
}  # fmt: skip
REJECTED = [("taylor_ashe", "correlation")]


@pytest.mark.parametrize(("name", "kind"), FIGURES)
def test_the_statistic_its_range_and_the_verdict(name, kind):
    function, confidence = TESTS[kind]
    test = function(published(name))
    found = [test.statistic, test.mean, test.variance, *test.range(confidence)]
    assert_allclose(found, FIGURES[name, kind], rtol=1e-9)
    assert (test.p_value < 1 - confidence) == ((name, kind) in REJECTED)
