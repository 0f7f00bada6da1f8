"""What must hold for every registered model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.models.registry import find_model
from tests.support.books import EXAMPLES
from tests.support.models import FITTED, run
from tests.support.schedule_p import books
from tests.support.triangles import TAYLOR_ASHE


@pytest.mark.data
@pytest.mark.parametrize("model", FITTED)
def test_200_real_books_give_finite_results_or_a_refusal(model):
    answered = 0
    for book in books():
        try:
            columns = run(model, *book).columns()
        except rx.ModelError as refusal:
            assert len(refusal.message.split()) > 10
            continue
        answered += 1
        assert np.isfinite([columns[name] for name in ("reserve", "se", "estimate")]).all()
        assert_allclose(columns["ultimate"], columns["latest"] + columns["reserve"])
    assert answered > 20


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("model", FITTED)
def test_every_model_joins_a_blend_and_is_a_python_name(model):
    path = EXAMPLES / "study.xlsx"
    paid, incurred = (rx.read_triangle(path, kind=kind) for kind in ("paid", "incurred"))
    drawn = run(model, paid, incurred, paid.values[:, 0] * 4.3)
    mix = rx.blend({model: drawn, "Mack": rx.mack(paid).simulate(200)}, [0.5, 0.5])
    assert mix.total.mean() == pytest.approx(rx.mack(paid).total_reserve, rel=0.25)
    assert getattr(rx, model) is find_model(model).function


def test_macks_cells_give_his_reserve_and_parameter_error():
    fit = rx.mack(TAYLOR_ASHE)
    future = fit.triangle.future
    assert round(fit.cells.mean[future].sum()) == 18_680_856
    assert round(np.sqrt(fit.cells.parameter_variance(future))) == 1_568_532  # R ChainLadder


def test_the_bootstraps_cells_give_rs_parameter_error():
    drawn = rx.odp_bootstrap(TAYLOR_ASHE, sims=10)
    future = drawn.triangle.future
    assert round(np.sqrt(drawn.cells.variance[future].sum())) == 991_281
    assert np.sqrt(drawn.cells.parameter_variance(future)) == pytest.approx(2_846_080, rel=0.04)
