"""Margins and the one-year view, of blends and of companies."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.core.remarks import failure
from reservar_xl.study import run as running
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.run import run_study
from tests.support.results import workbook
from tests.support.studies import portfolio, study
from tests.support.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE, range(2016, 2026))
MACK = {"Mack": ("mack", "paid")}
VIEWS = {"one_year": True, "discount": (0.04,)}


def two_peaked(share):
    """Normals at 100 and 200, with ``share`` of the outcomes at the higher."""
    return np.random.default_rng(1).normal(100 + 100 * (np.arange(10_000) < 10_000 * share), 10)


def test_a_negative_margin_names_the_two_peaks_and_the_cure():
    found = rx.margins(two_peaked(0.22))
    assert found.provisions["VaR"] < found.mean < found.provisions["TVaR"]
    assert all(text in found.warnings[0] for text in ("negative", "two peaks", "Use the TVaR"))
    assert "jumps" in rx.margins(two_peaked(0.28)).warnings[0]
    assert rx.margins(two_peaked(0.5)).warnings == ()


def test_skewness_alone_can_make_a_margin_negative():
    # A lognormal's mean stands at the percentile of sigma / 2, here the 84th.
    sample = np.random.default_rng(1).lognormal(0, 2, 200_000)
    assert "is skewed. The mean itself stands at 84%" in rx.margins(sample).warnings[0]
    assert rx.margins(sample, confidence=90).warnings == ()


def test_a_studys_negative_margin_is_among_its_warnings():
    models = MACK | {"Long": ("mack", "paid", {"tail": 2.0})}
    result = run_study(study({"paid": PAID}, models, [0.78, 0.22], cash_flows=True))
    assert any("VaR margin at 75% is negative" in text for text in result.warnings)


def years_of_capital(margins):
    return (margins.provisions["Cost of capital"] - margins.mean) / (0.06 * margins.capital)


def test_capital_runs_off_as_merz_and_wuthrichs_errors_do():
    errors = rx.merz_wuthrich(PAID).by_year[:, -1]
    expected = errors / errors[0] @ 1.04 ** -np.arange(1.0, len(errors) + 1)
    result = run_study(study({"paid": PAID}, MACK, sims=20_000, **VIEWS))
    assert years_of_capital(result.margins["Discounted"]) == pytest.approx(expected, rel=0.02)
    direct = rx.margins(result.valuation, cdr=result.one_year.cdr)
    assert direct.provisions == result.margins["Discounted"].provisions


def test_capital_may_run_off_with_the_payments():
    result = run_study(study({"paid": PAID}, MACK, capital_run_off="payments", **VIEWS))
    flows = result.valuation.mean_flows.sum(axis=0)
    expected = flows @ np.arange(1, len(flows) + 1) / flows.sum()
    assert years_of_capital(result.margins["Undiscounted"]) == pytest.approx(expected)


@pytest.mark.slow
def test_five_bootstraps_at_a_half_have_that_correlation_next_year():
    models = {"Boot": ("mack_bootstrap", "paid")}
    studies = {f"S{at}": study({"paid": PAID}, models, seed=at, **VIEWS) for at in range(5)}
    result = run_portfolio(portfolio(studies, 0.5))
    runs = {
        name: rx.mack_bootstrap(PAID, 2000, each.settings.seed) for name, each in studies.items()
    }
    errors = rx.merz_wuthrich(PAID).by_year[:, -1]
    for cdr in (result.cdr, rx.one_year(rx.aggregate(runs, 0.5)).cdr):
        assert np.corrcoef(cdr.values.T)[np.triu_indices(5, 1)] == pytest.approx(0.5, abs=0.03)
        assert cdr.total.std() == pytest.approx(np.sqrt(5 + 20 * 0.5) * errors[0], rel=0.03)
    years = years_of_capital(result.margins["Undiscounted"])
    assert years == pytest.approx(errors.sum() / errors[0], rel=0.03)


@pytest.mark.parametrize(
    ("tie", "weights"), [("model", np.eye(2)[[0, 1] * 5]), ("rank", [0.5, 0.5])]
)
def test_a_bootstrap_blended_with_itself_keeps_its_one_year_error(tie, weights):
    runs = {name: rx.mack_bootstrap(PAID, 10_000, name=name) for name in "AB"}
    view = rx.one_year(rx.blend(runs, weights, tie=tie))
    assert view.total_se == pytest.approx(1_778_968, rel=0.025)  # R ChainLadder's CDR


@pytest.mark.parametrize("model", ["odp_bootstrap", "mack_bootstrap"])
def test_a_negative_books_year_mirrors_the_positive_books(model):
    books = (PAID, PAID.but(values=-PAID.values))
    one, other = (rx.one_year(getattr(rx, model)(each, 500)).cdr.values for each in books)
    assert other == pytest.approx(-one)


def synchronous(seeds, blend_seeds=(1, 2), mack_seeds=None):
    segments = {}
    for name, seed, own, mack in zip("AB", seeds, blend_seeds, mack_seeds or seeds, strict=True):
        models = {
            "Boot": rx.odp_bootstrap(PAID, 1000, seed, synchronous=7),
            "Mack": rx.mack(PAID).simulate(1000, mack),
        }
        segments[name] = rx.blend(models, [0.5, 0.5], seed=own)
    return rx.aggregate(segments, method="synchronous")


def test_blends_are_held_to_the_rules_of_the_synchronous_bootstrap():
    fits = {name: rx.blend({"M": rx.mack(PAID).simulate(500)}, [1]) for name in "AB"}
    with pytest.raises(rx.InputError, match="not resampled in step"):
        rx.aggregate(fits, method="synchronous")
    with pytest.raises(rx.InputError, match="own seed"):
        synchronous((1, 1), mack_seeds=(1, 2))
    with pytest.raises(rx.InputError, match="own seed"):
        synchronous((1, 2), mack_seeds=(1, 1))
    assert "each blend its own seed" in synchronous((1, 2), (1, 1)).warnings[-1]
    assert synchronous((1, 2)).warnings == ()


@pytest.mark.slow
def test_a_model_that_fails_its_own_check_keeps_its_weight_and_heads_the_summary(
    monkeypatch, tmp_path
):
    simulate = running.ModelRun.simulations

    def doubting(run, result=None):
        texts = ("Thin data.", failure("it has not settled."))
        return simulate(run, result).but(warnings=texts if run.name == "B" else texts[:1])

    monkeypatch.setattr(running.ModelRun, "simulations", doubting)
    models = {"A": ("mack", "paid"), "B": ("mack", "paid")}
    result = run_study(study({"paid": PAID}, models, sims=200, rows_shown=2))
    assert (result.final.model_matrix == 1).mean() == 0.5
    assert result.warnings[1:] == ("A, B: Thin data.",)
    banner = workbook(result, tmp_path)["RV Summary"]["A4"].value
    assert "B: Fails its own check: it has not settled. It keeps the weight" in banner
