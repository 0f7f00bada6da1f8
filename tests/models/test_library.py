"""What must hold for every registered model."""

import csv
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from tests.support.books import EXAMPLES
from tests.support.shared import shared_file
from tests.support.triangles import TAYLOR_ASHE

FITTED = [name for name in MODELS if name != "pasted"]
ASSUMPTIONS = {"cv": 0.2, "loss_ratio": 0.7}


def run(model, paid, incurred, premium):
    options = {k: v for k, v in ASSUMPTIONS.items() if k in needed(model)}
    if "truncation" in find_model(model).options:  # no tail, like the others
        options["truncation"] = "last"
    if model == "settlement_rate":  # short chains: the back-test runs it at full length
        options |= {"chains": 4, "steps": 20, "warmup": 30}
    if model == "lasso":  # a coarse path, and gates that a few replications can pass
        options |= {"replications": 2, "folds": 3, "density": 10, "widen": 3}
    data = ModelData(paid, paid=paid, incurred=incurred, premium=premium)
    return ModelRun(model, data, options, sims=200).simulations()


def needed(model):
    return [name for name in find_model(model).options if find_model(model).needs(name)]


@cache
def books():
    """Paid, incurred and premium of the 200 Schedule P books, as they stood in 1997."""
    squares = {}
    with shared_file("data/schedule_p_1988.csv").open() as file:
        for row in csv.DictReader(file):
            origin, age = int(row["origin"]) - 1988, int(row["lag"]) - 1
            square = squares.setdefault((row["line"], row["company"]), np.full((3, 10, 10), np.nan))
            if origin + age < 10:
                square[:, origin, age] = row["paid"], row["incurred"], row["premium"]
    return [
        (rx.Triangle(paid), rx.Triangle(incurred, kind="incurred"), premium[:, 0])
        for paid, incurred, premium in squares.values()
    ]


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
