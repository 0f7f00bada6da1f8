"""A newest origin that is only part earned."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.validation.holdout import hold_out
from tests.support.books import EXAMPLES
from tests.support.cases import fitted
from tests.support.models import FITTED, run
from tests.support.shared import shared_file, shared_triangle
from tests.support.triangles import TAYLOR_ASHE

PREMIUM = np.full(10, 8e6)
EARNED = np.append(PREMIUM[:-1], 4e6)


def at_june(values=TAYLOR_ASHE, **options):
    return rx.Triangle(
        values, range(2016, 2016 + len(values)), range(6, 12 * len(values), 12), **options
    )


@pytest.mark.data
def test_fit_reports_claims_that_have_happened_and_the_rest_apart():
    found = fitted("half_year_ages", "--json")
    assert found["total_reserve"] == pytest.approx(26260.3125)
    assert found["total_reserve"] + found["total_unexpired"] == pytest.approx(32077.3, abs=0.05)
    assert "unexpired" in fitted("half_year_ages").splitlines()[0]
    whole = fitted("half_year_ages", "--set", "earned=1", "--json")
    assert whole["total_reserve"] == pytest.approx(32077.3, abs=0.05)


@pytest.mark.slow_after(5)
@pytest.mark.parametrize("model", FITTED)
def test_no_model_includes_the_unexpired_part(model):
    pair = [rx.read_triangle(EXAMPLES / "study.xlsx", kind=kind) for kind in ("paid", "incurred")]

    def drawn(**options):
        dated = (rx.Triangle(each.values, kind=each.kind, **options) for each in pair)
        return run(model, *dated, np.full(len(pair[1].latest), 1.4 * pair[1].latest.max()))

    part, whole = drawn(earned=0.5, newest_premium="whole"), drawn()
    assert whole.unexpired is None
    assert_allclose(part.estimate[:-1], whole.estimate[:-1])
    assert part.estimate[-1] + part.unexpired[-1] == pytest.approx(whole.estimate[-1])
    half = (whole.estimate + whole.latest)[-1] / 2
    # A premium-based model expects the rest of the year whatever has been paid so far.
    leans = find_model(model).needs("premium")
    assert part.unexpired[-1] == pytest.approx(half, rel=0.1 if leans else 1e-9)
    assert not part.unexpired[:-1].any()
    assert any("unexpired part" in note for note in part.notes)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("model", ["mack", "odp_bootstrap", "bornhuetter_ferguson"])
def test_the_error_is_that_of_the_accidents_that_have_happened(model):
    """Independent gamma increments of scale 1, on a fast pattern and with so many origins that
    the factors are known. The newest year has paid 350 of the 500 that has happened."""
    generator, count = np.random.default_rng(0), 400
    values = generator.gamma([350, 550, 100], size=(count, 3)).cumsum(axis=1)
    values[-2:, 2], values[-1] = np.nan, [350, np.nan, np.nan]
    triangle = rx.Triangle(values, range(1, count + 1), [6, 18, 30], origin_months=12)
    paid, unpaid = generator.gamma(350, size=100_000), generator.gamma(150, size=100_000)
    by_prior = model == "bornhuetter_ferguson"
    miss = unpaid - (150 if by_prior else paid * 150 / 350)
    data = ModelData(triangle, premium=np.full(count, 1000.0))
    options = {"loss_ratio": 1} if by_prior else {}
    columns = ModelRun(model, data, options, sims=4000).result().columns()
    assert columns["reserve"][-2] == pytest.approx(150, rel=0.02)
    assert columns["se"][-2] == pytest.approx(miss.std(), rel=0.1)


def test_the_premium_may_be_that_to_date_or_the_whole_years_and_the_result_says_which():
    def fit(premium, **options):
        return rx.bornhuetter_ferguson(at_june(**options), premium, loss_ratio=0.6, loss_ratio_cv=0)

    developed = 1 / rx.mack(TAYLOR_ASHE).by_age["to_ultimate"][0]
    expected = 0.6 * 8e6 * (0.5 - developed)
    for premium, words in ((EARNED, "earned to date"), (PREMIUM, "that of the whole period")):
        found = fit(premium)
        assert found.reserve[-1] == pytest.approx(expected)
        assert found.unexpired[-1] == pytest.approx(0.6 * 4e6)
        assert any(words in note for note in found.notes)
        assert not found.warnings
    assert "in doubt" in fit(np.append(PREMIUM[:-1], 5.7e6)).warnings[0]
    told = fit(PREMIUM, newest_premium="earned")
    assert told.reserve[-1] == pytest.approx(2 * expected)
    assert "suggests otherwise" in told.warnings[0]


@pytest.mark.parametrize("model", ["cape_cod", "odp_bootstrap", "mack_bootstrap", "additive"])
def test_a_premium_based_reserve_does_not_fall_by_what_the_newest_origin_has_paid(model):
    options = {"projection": "bornhuetter_ferguson", "loss_ratio": 0.6} if "boot" in model else {}

    def reserve(paid):
        values = TAYLOR_ASHE.copy()
        values[9, 0] = paid
        data = ModelData(at_june(values), premium=EARNED)
        return ModelRun(model, data, options, sims=50).simulations().estimate[-1]

    assert -0.1 < (reserve(600_000) - reserve(300_000)) / 300_000 < 0.1


def test_underwriting_years_are_projected_whole_and_say_so():
    fit = rx.mack(at_june(origin_basis="underwriting"))
    assert_allclose(fit.reserve, rx.mack(TAYLOR_ASHE).reserve)
    assert fit.unexpired is None
    assert any("includes unexpired risk" in note for note in fit.notes)
    assert "yet to be written" in fit.warnings[0]


def test_figures_from_outside_are_not_cut_and_draw_a_warning():
    drawn = rx.practical(at_june(), 100, mean=[5.0] * 10, cv=0.1)
    assert_allclose(drawn.estimate, 5)
    assert "only part earned" in drawn.warnings[0]


def test_accidents_that_have_happened_are_paid_sooner_than_the_whole_year():
    """With an exponential delay, what is unpaid runs off at one rate whenever it happened."""
    ages = np.arange(6, 200, 12)
    paid = np.minimum(ages, 12) - 24 * (np.exp(-np.maximum(ages - 12, 0) / 24) - np.exp(-ages / 24))
    index = np.arange(len(ages))
    triangle = at_june(np.where(np.add.outer(index, index) < len(ages), paid, np.nan))
    fit, drawn = rx.mack(triangle), rx.odp_bootstrap(triangle, 50, cash_flows=True)
    for steps in (fit.cells.mean[-1, 1:], drawn.increments[:, -1].mean(axis=0)):
        assert steps.sum() == pytest.approx(fit.reserve[-1])
        assert_allclose(steps[:4] / steps.sum(), -np.diff(np.exp(-np.arange(5) / 2)), atol=0.025)


def test_a_hold_out_is_set_against_the_whole_origin():
    assert hold_out(ModelRun("mack", ModelData(at_june()))).score() == pytest.approx(
        hold_out(ModelRun("mack", ModelData(rx.Triangle(TAYLOR_ASHE)))).score()
    )


@pytest.mark.data
def test_a_quarter_of_a_year_by_quarters_is_a_quarter_earned():
    part, whole = (rx.mack(shared_triangle("qpaid", earned=each)) for each in (None, 1))
    assert part.ultimate[-1] == pytest.approx(whole.ultimate[-1] / 4)
    assert np.linalg.eigvalsh(part.covariance)[0] > -1e-6


@pytest.mark.data
def test_cape_cods_trend_counts_missing_years():
    premium = str(shared_file("cases/numbers/skipped_years_premium.csv"))
    arguments = ("--model", "cape_cod", "--premium", premium, "--set", "trend=8%", "--json")
    assert fitted("skipped_years", *arguments)["total_reserve"] == pytest.approx(35435.5842)
