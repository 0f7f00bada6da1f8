import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.estimation.bootstrap import engine
from reservar_xl.estimation.bootstrap.mack_sampler import MackSampler, scaled_residuals
from reservar_xl.estimation.bootstrap.odp_residuals import odp_fit
from reservar_xl.estimation.bootstrap.odp_sampler import OdpSampler
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.development.tail import Tail
from tests.support.published import england_cairns as slides
from tests.support.shared import shared_triangle
from tests.support.triangles import TAYLOR_ASHE, triangles

ASHE = rx.Triangle(TAYLOR_ASHE)
BOTH = pytest.mark.parametrize("bootstrap", [rx.odp_bootstrap, rx.mack_bootstrap])


def test_the_slides_odp_tables():
    constant, by_age = odp_fit(develop(ASHE)), odp_fit(develop(ASHE), "age")
    assert_array_equal(constant.fitted.round(), np.nan_to_num(slides.FITTED))
    assert_array_equal(constant.scaled_residuals.round(3), slides.CONSTANT_RESIDUALS)
    assert_array_equal(by_age.scaled_residuals.round(3), slides.BY_AGE_RESIDUALS)
    assert_array_equal(np.sqrt(constant.scales).round(1), slides.ROOT_SCALE)
    assert_array_equal(np.sqrt(by_age.scales).round(1), slides.ROOT_SCALES)


def test_the_slides_mack_tables():
    spread = variability(develop(ASHE))
    assert_array_equal(spread.sigma.round(1), slides.ALPHAS)
    assert_array_equal(scaled_residuals(develop(ASHE), spread)[:9].round(3), slides.MACK_RESIDUALS)
    assert (
        rx.mack(ASHE).summary()["process_se"][1:].round().tolist() == slides.PROCESS_ERRORS["mack"]
    )


@pytest.mark.parametrize("scale", ["constant", "age"])
def test_the_slides_odp_process_errors(scale):
    future = np.diff(develop(ASHE).completed(), axis=1, prepend=0) * ASHE.future
    variances = future @ odp_fit(develop(ASHE), scale).scales
    errors = np.sqrt([*variances[1:], variances.sum()])
    assert errors.round().tolist() == slides.PROCESS_ERRORS[scale]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("model", ["constant", "age", "gamma", "normal"])
def test_simulated_process_errors_are_the_slides(model):
    development, sims = develop(ASHE), 100_000
    if model in slides.PROCESS_ERRORS:
        sampler, expected = OdpSampler(development, odp_fit(development, model)), model
    else:
        options = {"parametric": True, "centre": False, "floor_negatives": False}
        sampler = MackSampler(
            development, variability(development), Tail(), distribution=model, **options
        )
        expected = "mack"
    level = np.tile(ASHE.latest[:, None], sims)
    factors = np.tile(np.append(development.factors, 1)[:, None], sims)
    drawn = sampler.outcomes(level, factors, np.random.default_rng(0), {}, None)
    # The most skewed year's error has a sampling error of 0.4%.
    assert_allclose(
        [*drawn[1:].std(axis=1), drawn.sum(axis=0).std()],
        slides.PROCESS_ERRORS[expected],
        rtol=0.015,
    )


def test_hat_residuals_are_those_of_a_poisson_glm():
    rows, columns = np.nonzero(ASHE.observed)
    design = np.column_stack([np.eye(10)[rows], np.eye(10)[columns][:, 1:]])
    glm = sm.GLM(ASHE.increments[rows, columns], design, sm.families.Poisson()).fit(
        scale="X2", tol=1e-13
    )
    leverage = glm.get_hat_matrix_diag()
    free = leverage < 1 - 1e-6
    expected = glm.resid_pearson[free] / np.sqrt(glm.scale * (1 - leverage[free]))
    assert_allclose(odp_fit(develop(ASHE), adjustment="hat").pool, expected, rtol=1e-6)


def test_a_group_of_ages_has_the_mean_of_their_scales():
    scales = odp_fit(develop(ASHE), (1, 4, 8)).scales
    by_age, cells = np.square(slides.ROOT_SCALES), np.arange(10, 0, -1)
    assert_allclose(scales[3:7], np.average(by_age[3:7], weights=cells[3:7]), rtol=1e-3)
    assert len(set(scales)) == 3


@pytest.mark.parametrize("pseudo_data", ["residuals", "parametric"])
@pytest.mark.parametrize("distribution", ["gamma", "normal"])
def test_the_mack_bootstrap_has_macks_error(pseudo_data, distribution):
    drawn = rx.mack_bootstrap(ASHE, 50_000, pseudo_data=pseudo_data, distribution=distribution)
    assert drawn.total.std() == pytest.approx(2_447_095, rel=0.02)
    assert drawn.total.mean() == pytest.approx(18_680_856, rel=0.002)
    assert not drawn.warnings


@pytest.mark.parametrize(
    "options", [{"pseudo_data": "parametric"}, {"centre": True}, {"adjustment": "hat"}]
)
def test_the_odp_variants_have_the_glms_error(options):
    # The analytic error of the quasi-Poisson GLM; the bootstrap adds second-order terms.
    assert rx.odp_bootstrap(ASHE, 50_000, **options).total.std() == pytest.approx(
        2_945_646, rel=0.03
    )


CHOICES = [
    {"exclude": "4:1, 2:3"},
    {"latest_n": 5},
    {"factors": {1: 3.2, 9: 1.03}},
    {"tail": 1.05, "tail_se": 0.02},
    {"tail": "fitted"},
]


@pytest.mark.parametrize("options", CHOICES)
def test_selections_carry_into_both_bootstraps(options):
    fit = rx.mack(ASHE, **options)
    drawn = rx.mack_bootstrap(ASHE, 50_000, **options)
    assert_allclose(drawn.se, fit.se, rtol=0.02)
    for each, bias in (
        (drawn, 0.003),
        (rx.odp_bootstrap(ASHE, 50_000, centre=True, **options), 0.02),
    ):
        assert_allclose(each.estimate, fit.reserve, rtol=1e-12)
        assert each.total.mean() == pytest.approx(fit.total_reserve, rel=bias)


def test_an_uncertain_tail_moves_every_origin_together():
    sure, unsure = (rx.odp_bootstrap(ASHE, 50_000, tail=1.05, tail_se=se) for se in (0, 0.05))
    added = unsure.total.var() - sure.total.var()
    assert np.sqrt(added) == pytest.approx(0.05 * rx.mack(ASHE).ultimate.sum(), rel=0.05)


def test_an_excluded_outlier_leaves_the_scale():
    spoilt = TAYLOR_ASHE.copy()
    spoilt[2, 3:] *= 2
    scales = [odp_fit(develop(rx.Triangle(spoilt), exclude=e)).scales[0] for e in ((), (("3", 3),))]
    assert scales[0] > 2 * 52_601 > 1.4 * 52_601 > scales[1]


def test_negative_pseudo_data_is_counted_and_may_be_floored():
    fit = odp_fit(develop(ASHE))
    cells = fit.fitted[ASHE.observed]
    safe = (cells[:, None] + np.sqrt(fit.scales[0] * cells)[:, None] * fit.pool >= 0).mean(axis=1)
    kept, floored = (rx.odp_bootstrap(ASHE, negatives=each) for each in ("keep", "floor"))
    count = int(next(note for note in kept.notes if "negative" in note).split()[0].replace(",", ""))
    assert count / kept.sims == pytest.approx(1 - safe.prod(), abs=0.016)
    assert kept.values.min() < 0 == floored.values.min()


@pytest.mark.data
def test_the_floor_steadies_a_triangle_that_starts_near_zero():
    quarterly = shared_triangle("qpaid")
    errors = [rx.odp_bootstrap(quarterly, seed=seed).total.std() for seed in range(3)]
    assert max(errors) < 1.15 * min(errors)
    assert any("held at the floor" in each for each in rx.odp_bootstrap(quarterly).warnings)
    assert any("of the variance" in each for each in rx.odp_bootstrap(quarterly, floor=0).warnings)


OPTIONS = st.fixed_dictionaries(
    {}, optional={"tail": st.sampled_from([0.98, 1.1]), "pseudo_data": st.just("parametric")}
)


@pytest.mark.slow
@given(triangles(), OPTIONS, st.sampled_from(["constant", "age", (1, 3), "gamma", "normal"]))
def test_cash_flows_add_up_and_leave_the_reserves_alone(triangle, options, variant):
    is_mack = variant in ("gamma", "normal")
    bootstrap = rx.mack_bootstrap if is_mack else rx.odp_bootstrap
    options = options | {"distribution" if is_mack else "scale": variant}
    drawn = bootstrap(triangle, 100, cash_flows=True, **options)
    assert_array_equal(drawn.values, bootstrap(triangle, 100, **options).values)
    assert_allclose(drawn.increments.sum(axis=2), drawn.values, atol=1e-6)


@BOTH
def test_cash_flows_have_the_chain_ladders_means(bootstrap):
    # With a tenth of Taylor-Ashe's noise, the bias of a ratio of resampled sums is negligible.
    calm = rx.Triangle(0.9 * slides.FITTED.cumsum(axis=1) + 0.1 * TAYLOR_ASHE, range(2001, 2011))
    table = rx.cash_flows(bootstrap(calm, cash_flows=True))
    future = np.diff(develop(calm).completed(), axis=1, prepend=0)[::-1]
    assert list(table.index) == [*range(2011, 2020), "Total"]
    assert_allclose(table["mean"][:-1], [future.trace(ahead) for ahead in range(1, 10)], rtol=0.005)


@pytest.mark.slow
def test_a_shared_out_cell_has_the_variance_of_its_own_gamma():
    development, sims = develop(ASHE), 50_000
    steps = np.zeros((10, 10, sims))
    OdpSampler(development, odp_fit(development)).outcomes(
        np.tile(ASHE.latest[:, None], sims),
        np.tile(np.append(development.factors, 1)[:, None], sims),
        np.random.default_rng(0), {}, steps,
    )  # fmt: skip
    assert steps[9, 0].var() == pytest.approx(52_601 * 856_804, rel=0.03)
    assert abs(np.corrcoef(steps[9, 0], steps[9, 1])[0, 1]) < 0.02


@BOTH
def test_threads_change_nothing(bootstrap, monkeypatch):
    alone = bootstrap(ASHE, 20_000)
    monkeypatch.setattr(engine, "_THREADED_WORK", 0)
    together = bootstrap(ASHE, 20_000)
    assert_array_equal(alone.values, together.values)
    assert alone.notes == together.notes


@pytest.mark.slow_after(1)
@BOTH
def test_synchronous_lines_share_their_residuals_and_keep_their_own_errors(bootstrap):
    twin = TAYLOR_ASHE * 3
    twin[4, 3] = np.nan
    one, other = (
        bootstrap(each, 40_000, name=name, synchronous=5)
        for name, each in (("A", ASHE), ("B", twin))
    )
    apart = bootstrap(twin, 40_000, name="B")
    # Only parameter error is shared: by R ChainLadder, 41% of Mack's variance and 89% of ODP's.
    shared = 0.41 if bootstrap is rx.mack_bootstrap else 0.89
    assert np.corrcoef(one.total, other.total)[0, 1] == pytest.approx(shared, abs=0.06)
    assert abs(np.corrcoef(one.total, apart.total)[0, 1]) < 0.02
    assert other.total.std() == pytest.approx(apart.total.std(), rel=0.02)


@pytest.mark.parametrize("adjustment", ["freedom", "hat"])
def test_a_short_window_leaves_a_balanced_pool_of_unit_spread(adjustment):
    fit = odp_fit(develop(ASHE, latest_n=2), adjustment=adjustment)
    assert (fit.pool.mean(), fit.pool.std()) == pytest.approx((0, 1))
    assert bool(fit.warnings) == (adjustment == "hat")
