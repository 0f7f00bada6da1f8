"""Holding out diagonals: the cut, the options, and the forecast's error."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import reservar_xl as rx
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.validation.forecasts import prediction_variance
from reservar_xl.validation.holdout import earlier_run, earlier_triangle, hold_out
from tests.support.triangles import TAYLOR_ASHE, padded, triangles

ASHE = rx.Triangle(TAYLOR_ASHE)


def test_the_cells_errors_add_up_to_macks_published_total():
    variance = prediction_variance(ASHE, rx.mack(ASHE).cells, ASHE.future)
    assert round(variance**0.5) == 2_447_095


def test_a_held_out_cell_is_macks_one_step_forecast():
    before, after = TAYLOR_ASHE[:8, 0], TAYLOR_ASHE[:8, 1]
    factor, start = after.sum() / before.sum(), TAYLOR_ASHE[8, 0]
    sigma2 = np.sum(before * (after / before - factor) ** 2) / 7
    se = np.sqrt(sigma2 * start * (1 + start / before.sum()))
    scores = hold_out(ModelRun("mack", ModelData(ASHE))).by_cell()
    assert sorted(scores) == [(row, 9 - row) for row in range(1, 9)]
    assert_allclose(scores[8, 1][:3], [TAYLOR_ASHE[8, 1] - start, (factor - 1) * start, se])
    expected = stats.t.cdf(TAYLOR_ASHE[8, 1], 7, factor * start, se)
    assert scores[8, 1].percentile == pytest.approx(100 * expected)


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(triangles(smallest=6))
def test_the_refit_never_sees_what_was_held_out(triangle):
    rows, ages = np.indices(triangle.shape)
    changed = np.where(rows + ages >= len(rows) - 2, 1.5, 1) * triangle.values
    one, other = (
        hold_out(ModelRun("mack", ModelData(each)), 2) for each in (triangle, rx.Triangle(changed))
    )
    assert set(one.ahead[one.held]) == {1, 2}
    assert one.score()[1:3] == other.score()[1:3]
    assert one.score().actual < other.score().actual


def test_years_by_half_years_lose_one_half_year():
    halves = rx.Triangle(padded([[1, 2, 3, 4, 5, 6], [1, 2, 3, 4], [1, 2]]))
    assert_array_equal(earlier_triangle(halves, 1).latest, [5, 3, 1])
    assert_array_equal(earlier_triangle(halves, 2).latest, [4, 2])


def test_options_and_data_are_cut_with_the_triangle():
    options = {
        "factors": [3.0, *[np.nan] * 8, 1.05],
        "exclude": "1:1, 9:1, 3",
        "loss_ratio": np.linspace(0.6, 0.69, 10),
        "projection": "bornhuetter_ferguson",
        "scale": "1, 4, 10",
        "tail_se": 0.01,
    }
    data = ModelData(ASHE, ASHE, premium=np.full(10, 8e6), origins=ASHE.origins)
    run = ModelRun("odp_bootstrap", data, options, sims=50)
    cut = earlier_run(run, 1)
    assert cut.options["exclude"] == [("1", 1), ("3", None)]
    assert cut.options["scale"] == [1, 4]
    assert "tail_se" not in cut.options
    assert_array_equal(cut.options["factors"], options["factors"][:8])
    assert_array_equal(cut.options["loss_ratio"], options["loss_ratio"][:9])
    assert hold_out(run).held.sum() == 8


def test_what_cannot_be_held_out_says_why():
    with pytest.raises(rx.ModelError, match="Nothing is left"):
        hold_out(ModelRun("mack", ModelData(ASHE)), 10)
    with pytest.raises(rx.ModelError, match="says nothing of each cell"):
        hold_out(ModelRun("practical", ModelData(ASHE), {"cv": [0.2] * 10}, sims=10))
