import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, Edited, reservar
from tests.support.formulas import call
from tests.support.shared import reference_cases, shared_triangle
from tests.support.soundness import assert_sound

BOOK = EXAMPLES / "study.xlsx"
PAID, INCURRED = (rx.read_triangle(BOOK, range=f"Motor_{kind}") for kind in ("paid", "incurred"))
both = pytest.mark.parametrize("name", ["munich", "paid_incurred"])


def simulated(seed, origins=12, ages=4, together=0.5):
    """Each period pays 40% of the case reserves, and incurred grows by a tenth of paid."""
    generator = np.random.default_rng(seed)
    steps = [generator.uniform([300, 900], [600, 1500], (origins, 2))]
    for _ in range(ages - 1):
        noise = generator.multivariate_normal([0, 0], [[1, together], [together, 1]], origins)
        steps.append(steps[-1] @ [[0.6, 0.1], [0.4, 1]] + np.sqrt(steps[-1]) * noise)
    values = np.transpose(steps, (2, 1, 0))
    values[:, np.add.outer(np.arange(origins), np.arange(ages)) >= origins] = np.nan
    return values


@pytest.mark.parametrize(("key", "case"), reference_cases("munich"))
@pytest.mark.parametrize("kind", ["paid", "incurred"])
def test_munich_matches_r(key, case, kind):
    options = {
        "sigma_0.1": {"sigma": [np.nan] * 5 + [0.1]},
        "loglinear": {"last_sigma": "log-linear"},
    }.get(key, {})
    pair = shared_triangle("mcl_paid"), shared_triangle("mcl_incurred")
    drawn = rx.munich(*pair, 10, project=kind, **options)
    assert_allclose(drawn.latest + drawn.estimate, case[f"ultimate_{kind}"], rtol=1e-9)
    assert_allclose(drawn.by_age["ratio_incurred"], case["q"][:-1], rtol=1e-9)
    for ours, theirs in {"factor": "f", "sigma": "sigma", "rho": "rho", "lambda": "lambda"}.items():
        expected = np.resize(case[f"{theirs}_{kind}"], 6)
        assert_allclose(drawn.by_age[f"{ours}_{kind}"], expected, rtol=1e-9)


def test_the_regression_recovers_known_coefficients():
    found = rx.paid_incurred(*simulated(1, 600), 2).by_age
    known = {"own_paid": -0.4, "slope_paid": 0.4, "own_incurred": 0, "slope_incurred": 0.1}
    for key, value in known.items():
        assert_allclose(found[key], value, atol=4 * found["slope_se_incurred"].max())
    assert_allclose([found["sigma_paid"], found["sigma_incurred"]], 1, rtol=0.1)


def test_one_step_is_weighted_least_squares_with_its_prediction_error():
    import statsmodels.api as sm

    values = simulated(2, ages=2)
    x, y = values[:, :, 0].T, values[0, :, 1] - values[0, :, 0]
    fit = sm.WLS(y[:-1], x[:-1], weights=1 / x[:-1, 0]).fit()
    drawn = rx.paid_incurred(*values, 40_000)
    assert drawn.estimate[-1] == pytest.approx(x[-1] @ fit.params, rel=1e-9)
    variance = fit.scale * x[-1, 0] + x[-1] @ fit.cov_params() @ x[-1]
    assert drawn.se[-1] == pytest.approx(np.sqrt(variance), rel=0.015)


def test_an_age_with_few_link_ratios_is_the_chain_ladder():
    drawn = rx.paid_incurred(PAID, INCURRED, 10)
    assert_allclose(drawn.estimate[:6], rx.mack(PAID).reserve[:6])


@both
@pytest.mark.parametrize("together", [-0.9, 0.9])
def test_the_two_triangles_errors_stay_paired(name, together):
    values = simulated(3, 100, 2, together)
    if name == "munich":  # its residuals are the chain ladder's, so take away the slopes' part
        values[:, :, 1] -= np.array([0.4, 0.1])[:, None] * values[::-1, :, 0] - values[:, :, 0]
    paid, incurred = (
        getattr(rx, name)(*values, 2000, project=kind).total for kind in ("paid", "incurred")
    )
    assert np.corrcoef(paid, incurred)[0, 1] == pytest.approx(together, abs=0.08)


@both
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_results_scale_with_the_currency_and_cells_add_up(name, seed):
    values = simulated(seed)
    small, large = (getattr(rx, name)(*values * unit, 50) for unit in (1, 1000))
    assert_sound(small)
    assert_allclose(large.values, 1000 * small.values, rtol=1e-6)
    assert_allclose(small.cells.mean.sum(axis=1, where=np.isnan(values[0])), small.estimate)


@pytest.mark.slow
@both
def test_every_door_gives_the_same_unpaid_claims(name, capsys, tmp_path):
    drawn = getattr(rx, name)(PAID, INCURRED, 200, project="incurred")
    assert drawn.basis == "unpaid"
    assert_array_equal(drawn.latest, PAID.latest)
    ranges = "--range", "Motor_incurred", "--paid", "Motor_paid"
    _, out, _ = reservar(capsys, "fit", BOOK, "--model", name, *ranges, "--set=sims=200", "--json")
    expected = getattr(rx, name)(PAID, INCURRED, 200, triangle=INCURRED)
    assert_array_equal(expected.estimate, drawn.estimate)
    assert_allclose(json.loads(out)["reserve"], expected.mean)
    cells = [np.where(each.observed, each.values, None).tolist() for each in (INCURRED, PAID)]
    table = call("SUMMARY", name, cells[0], "reserve", "Total", cells[1], None, "sims=200")
    assert table == [[pytest.approx(expected.total.mean())]]
    book = Edited(tmp_path).settings(sims=200)
    book.set("Models", "Incurred Mack", 2, name)
    outcome = run_study(load_study(book.save())).models["Incurred Mack"]
    assert_allclose(outcome.simulations.estimate, drawn.estimate)


@both
def test_a_missing_triangle_gets_each_doors_cure(name, capsys, tmp_path):
    status, _, error = reservar(capsys, "fit", BOOK, "--model", name, "--range", "Motor_paid")
    assert status == 2
    assert "--paid" in error
    book = Edited(tmp_path, "taylor_ashe.xlsx")
    book.set("Models", "Mack", 2, name)
    with pytest.raises(rx.InputError, match=r"incurred one is missing.*Data table"):
        run_study(load_study(book.save()))
    with pytest.raises(rx.InputError, match=r"paid one is missing.*In Python"):
        getattr(rx, name)(incurred=INCURRED)


@both
@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ((INCURRED, PAID), "Swap the two"),
        ((PAID, INCURRED.values[1:]), "same origins and ages"),
        ((PAID, INCURRED.but(origins=INCURRED.origins[::-1])), "same order"),
        ((PAID, np.where(INCURRED.future[::-1, ::-1], np.nan, 1.0)), "valuation date|blank"),
        ((PAID, PAID.values), "paid and incurred differ|no slope to fit"),
    ],
)
def test_triangles_that_do_not_belong_together_are_refused(name, pair, message):
    with pytest.raises(rx.ReservarError, match=message):
        getattr(rx, name)(*pair, 10)
