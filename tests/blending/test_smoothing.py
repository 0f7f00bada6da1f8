import numpy as np
import pytest
from scipy import stats

from reservar_xl.blending.blend import blend
from reservar_xl.blending.rank_tying import rank_matrix
from reservar_xl.blending.smoothing import SMOOTHINGS, smooth, smoothing_changes
from reservar_xl.core.errors import InputError
from tests.support.published.model_error_paper import HALVES, case_study

MIX = blend(case_study(), HALVES)


def trough(values):
    """The deepest dip of a histogram as a share of the lower peak beside it; 1 if there is none."""
    heights, _ = np.histogram(values, 20, range=np.percentile(values, [10, 90]))
    rising, falling = np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
    return (heights / np.minimum(rising, falling)).min()


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_the_case_study_gets_smoother_and_keeps_its_tying(smoothing):
    smoothed = smooth(MIX, smoothing=smoothing)
    assert (rank_matrix(smoothed) == rank_matrix(MIX)).all()
    assert smoothed.perfect_strings == MIX.sims
    assert smoothed.mean == pytest.approx(MIX.mean, rel=1e-9)
    assert trough(MIX.values[:, 2]) < 0.5 < 0.9 < trough(smoothed.values[:, 2])
    # The trough's bin holds some 2,000 values, so its sampling error is about 0.01.
    assert trough(smoothed.total) > trough(MIX.total) + 0.05
    change = smoothed.total.std() / MIX.total.std() - 1
    assert smoothing_changes(MIX, smoothed)["cv"][-1] == pytest.approx(change)
    assert f"CV by {change:+.2%} in total" in smoothed.warnings[0]


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_smoothing_the_total_removes_its_trough_and_keeps_every_mean(smoothing):
    smoothed = smooth(MIX, smoothing=smoothing, level="total", between=(1, 99))
    assert trough(MIX.total) < 0.5 < 0.9 < trough(smoothed.total)
    assert smoothed.mean == pytest.approx(MIX.mean, rel=1e-9)
    assert smoothed.total.std() == pytest.approx(MIX.total.std(), rel=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_total_becomes_a_gamma_of_the_same_mean_and_cv(sign):
    smoothed = smooth(sign * MIX.total)
    mean, variance = MIX.total.mean(), MIX.total.var()
    assert (smoothed.total.mean(), smoothed.total.var()) == pytest.approx((sign * mean, variance))
    gamma = stats.gamma(mean**2 / variance, scale=variance / mean)
    assert stats.kstest(sign * smoothed.total, gamma.cdf).pvalue > 0.01
    assert smoothed.warnings == ()


def test_redistribution_leaves_the_tails_alone():
    smoothed = smooth(MIX, smoothing="redistribute", between=(20, 75)).values
    low, high = np.percentile(MIX.values, [20, 75], axis=0)
    tails = (MIX.values <= low) | (MIX.values >= high)
    assert ((smoothed == MIX.values) == tails).all()
    assert ((smoothed > low) & (smoothed < high) == ~tails).all()


def test_a_wide_range_keeps_the_cv():
    smoothed = smooth(MIX.total, smoothing="redistribute", between=(1, 99))
    assert smoothed.total.std() == pytest.approx(MIX.total.std(), rel=1e-9)
    assert trough(smoothed.total) > 0.99
    assert smoothed.warnings == ()


def test_a_deep_symmetric_trough_becomes_uniform():
    lumps = np.concatenate([np.linspace(10, 11, 500), np.linspace(19, 20, 500)])
    smoothed = smooth(lumps, smoothing="redistribute", between=(0, 100))
    assert smoothed.total == pytest.approx(np.linspace(10, 20, 1000), abs=0.01)
    assert "changed the CV" in smoothed.warnings[0]


def test_origins_that_no_gamma_fits_are_left_and_named():
    values = np.column_stack([np.zeros(101), np.linspace(-1, 1, 101)])
    smoothed = smooth(values)
    assert (smoothed.values == values).all()
    assert len(smoothed.warnings) == 1
    assert "Origin 2 was not smoothed" in smoothed.warnings[0]


@pytest.mark.parametrize(
    "options", [{"smoothing": "gama"}, {"between": (90, 10)}, {"between": 50}, {"seed": -1}]
)
def test_refusals(options):
    with pytest.raises(InputError):
        smooth([1, 2, 3], **options)
