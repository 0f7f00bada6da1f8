import numpy as np
import pytest
from scipy.stats import norm

from reservar_xl.core.errors import InputError
from reservar_xl.measures.curves import curves

NORMAL = np.random.default_rng(1).normal(size=100_000)


def test_two_peaks_are_drawn_true_despite_an_outlier():
    lumpy = np.append(NORMAL + np.resize([100, 105], len(NORMAL)), 1e12)
    drawn = curves({"Lumpy": lumpy, "Plain": NORMAL + 95})
    x = drawn.x
    assert len(x) == 121
    assert 90 < x[0] < 92 < 108 < x[-1] < 110
    expected = (norm.pdf(x, 100) + norm.pdf(x, 105)) / 2
    assert drawn.density["Lumpy"] == pytest.approx(expected, abs=0.01)
    assert drawn.cumulative["Plain"] == pytest.approx(norm.cdf(x, 95), abs=0.005)


@pytest.mark.parametrize("value", [0, -3, 1e15])
def test_a_constant_is_a_spike_of_area_one(value):
    drawn = curves({"A": [value] * 10})
    assert drawn.x[0] < value < drawn.x[-1]
    assert np.trapezoid(drawn.density["A"], drawn.x) == pytest.approx(1)
    assert drawn.cumulative["A"][[0, -1]].tolist() == [0, 1]


@pytest.mark.parametrize("samples", [{}, {"A": []}, {"A": [1, np.nan]}])
def test_refusals(samples):
    with pytest.raises(InputError):
        curves(samples)
