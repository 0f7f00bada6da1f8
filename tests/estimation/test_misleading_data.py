"""Data that once gave a wrong figure in silence: tiny movements, stand-ins, and minus signs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.estimation.awkward.placeholders import placeholders
from reservar_xl.estimation.development.tail import refitted_tails
from reservar_xl.estimation.development.tail_curves import TailSteps
from reservar_xl.estimation.lasso.synthetic import synthetic_triangle
from tests.support.books import EXAMPLES
from tests.support.cases import fitted
from tests.support.models import FITTED, run
from tests.support.published.triangles import published
from tests.support.triangles import TAYLOR_ASHE, triangles


def with_last_step(movement):
    values = TAYLOR_ASHE.copy()
    values[0, 9] = values[0, 8] + movement
    return values


@pytest.mark.parametrize("movement", [0.01, 1, 100])
def test_a_tiny_last_movement_gives_the_tail_of_no_movement(movement):
    fit = rx.mack(with_last_step(movement), tail="fitted")
    slope, intercept = np.polyfit(np.arange(8), np.log(fit.factors[:8] - 1), 1)
    expected = np.prod(1 + np.exp(intercept + slope * np.arange(9, 109)))
    assert fit.tail.factor == pytest.approx(expected)
    assert "ages 9-10 is under a hundredth" in fit.warnings[0]
    next_year = refitted_tails(
        "exponential", TailSteps.between(fit.triangle.ages), fit.factors[:, None], np.nan
    )
    assert next_year[0] == pytest.approx(expected)


def test_a_small_movement_that_drives_the_tail_is_named():
    assert (
        "rests on the factor for ages 9-10"
        in rx.mack(with_last_step(3000), tail="fitted").warnings[0]
    )
    assert not rx.mack(TAYLOR_ASHE, tail="fitted").warnings


def test_a_tiny_sigma_does_not_wipe_out_the_tails_error():
    def tail(gap):
        values = TAYLOR_ASHE.copy()
        values[1, 8] = values[1, 7] * values[0, 8] / values[0, 7] + gap
        return rx.mack(values, tail=1.05).tail

    assert tail(1).sigma == pytest.approx(tail(0).sigma, rel=1e-4)
    assert tail(1).se == pytest.approx(tail(0).se, rel=1e-4)


@pytest.mark.data
def test_fit_shows_the_factors_and_the_tail():
    arguments = ("tail_last_step_of_one", "--set", "tail=fitted")
    found = fitted(*arguments, "--json")
    assert found["total_reserve"] == pytest.approx(16347322.3874, rel=1e-6)
    assert found["tail"]["factor"] == pytest.approx(1.0479, abs=5e-5)
    assert found["by_age"]["factor"][-2] == pytest.approx(4157026 / 4157025)
    last = next(line for line in fitted(*arguments).splitlines() if line.startswith("Tail"))
    shown = [float(each) for each in last.split()[2:]]
    assert_allclose(shown, list(found["tail"].values()), rtol=1e-3)


@pytest.mark.data
def test_fit_shows_a_bootstraps_monte_carlo_error_and_macks_figure():
    arguments = ("mature_years", "--model", "odp_bootstrap", "--set", "sims=2000")
    runs = [fitted(*arguments, "--set", f"seed={seed}", "--json") for seed in range(20)]
    assert runs[0]["mack_se"][runs[0]["origins"].index(2017)] == pytest.approx(44.7654, abs=1e-4)
    for figure in ("total_reserve", "total_se"):
        between_seeds = np.std([each[figure] for each in runs], ddof=1)
        assert runs[0][f"{figure}_mc_error"] == pytest.approx(between_seeds, rel=0.5)
    assert "mack_se" in fitted(*arguments)


@pytest.mark.data
def test_pennies_give_the_figures_of_true_zeros():
    found = fitted("penny_for_zero", "--json")
    assert found["total_reserve"] == pytest.approx(32942.4799, rel=1e-5)
    assert found["total_se"] == pytest.approx(4717.4267, rel=1e-5)
    assert "B4" in found["warnings"][0]
    assert "B7" in found["warnings"][0]
    assert fitted("penny_for_zero", "--set", "zeros=exact", "--json")["total_se"] > 3e6


@settings(max_examples=20)
@given(triangles(smallest=6), st.sampled_from([1e-6, 0.01]), st.sampled_from([0, 1, 2]))
def test_any_stand_in_gives_the_figures_of_a_zero(triangle, stand_in, alpha):
    def figures(amount):
        values = triangle.values.copy()
        values[1, :2] = amount
        fit = rx.mack(values, alpha=alpha)
        return fit.total_reserve, fit.total_se

    assert_allclose(figures(stand_in), figures(0), rtol=1e-4)


@pytest.mark.parametrize("data_set", [1, 2, 3])
def test_small_first_amounts_among_others_of_every_size_are_not_stand_ins(data_set):
    assert not placeholders(synthetic_triangle(data_set)).any()


def test_a_small_amount_that_swells_an_ages_variance_is_named():
    values = TAYLOR_ASHE.copy()
    values[[1, 4], 0] = 5000
    assert "origin 2 at age 1, origin 5 at age 1 starts from a small" in rx.mack(values).warnings[0]
    assert not rx.mack(values, exclude="2:1, 5:1").warnings


def test_a_stand_in_on_the_latest_diagonal_is_named():
    values = TAYLOR_ASHE.copy()
    values[9, 0] = 1
    assert "origin 10 at age 1 is under a thousandth" in rx.mack(values).warnings[0]


def test_the_floor_warns_whenever_it_cuts_the_highest_percentile():
    raa, cut = published("raa"), 0
    for floor in (0.05, 0.25, 0.5, 0.7):
        held, free = (rx.odp_bootstrap(raa, 4000, floor=each) for each in (floor, 0))
        if np.percentile(held.total, 99.5) < 0.99 * np.percentile(free.total, 99.5):
            cut += 1
            assert any("depend on 'floor'" in each for each in held.warnings)
    assert cut >= 2
    assert not rx.odp_bootstrap(TAYLOR_ASHE, 4000).warnings


@pytest.mark.parametrize("model", [rx.mack, rx.mack_bootstrap])
def test_one_origin_develops_by_selected_factors(model):
    one = rx.Triangle([[100, 150, None, None]], [2025], [12, 24, 36, 48])
    columns = model(one, factors=[1.5, 1.2, 1.1], sigma=[1, 1, 1]).columns()
    assert columns.get("estimate", columns["reserve"])[-1] == pytest.approx(150 * 1.2 * 1.1 - 150)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("model", FITTED)
def test_every_model_projects_a_negative_book_as_the_mirror_of_a_positive_one(model):
    paid, incurred = (
        rx.read_triangle(EXAMPLES / "study.xlsx", kind=k) for k in ("paid", "incurred")
    )

    def drawn(sign, premium_sign):
        pair = (rx.Triangle(sign * each.values, kind=each.kind) for each in (paid, incurred))
        return run(model, *pair, premium_sign * 1.4 * incurred.latest)

    gross = drawn(1, 1)
    for ceded in (drawn(-1, -1), drawn(-1, 1))[: 1 if model == "lasso" else 2]:
        assert_allclose(ceded.values, -gross.values)
        assert_allclose(ceded.latest, -gross.latest)
        assert_allclose(ceded.triangle.latest, -gross.triangle.latest)
        assert ceded.warnings == gross.warnings
        assert any("sign changed" in note for note in ceded.notes)


def test_figures_that_the_user_gives_keep_their_sign():
    drawn = rx.practical(-TAYLOR_ASHE, mean=[-5.0] * 10, cv=0.1, distribution="normal")
    assert_allclose(drawn.estimate, -5)
