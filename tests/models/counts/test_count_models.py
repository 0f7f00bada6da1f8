"""The three models: Friedland's printed figures, cases worked by hand, and their ranges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.validation.holdout import hold_out
from tests.support.published.friedland_counts import AUTO, LIABILITY, MALPRACTICE, US_AUTO

PAID, INCURRED, REPORTED, CLOSED = MALPRACTICE
COUNTS = {"reported_counts": REPORTED, "closed_counts": CLOSED}
VARIANTS = {
    "settlement": ("berquist_sherman", PAID, {}),
    "case reserves": ("berquist_sherman", INCURRED, {"restate": "case reserves"}),
    "both": ("berquist_sherman", INCURRED, {}),
    "disposal": ("frequency_severity", PAID, {}),
    "trended": ("frequency_severity", INCURRED, {}),
    "developed": ("frequency_severity", INCURRED, {"form": "developed"}),
    "case on paid": ("case_outstanding", PAID, {}),
    "case on incurred": ("case_outstanding", INCURRED, {}),
}


def run(variant, sims=200, **more):
    model, triangle, options = VARIANTS[variant]
    return ModelRun(model, ModelData(triangle, PAID, INCURRED, **COUNTS), options | more, sims)


def test_friedlands_restated_case_reserves():
    restated = rx.restate_case_reserves(PAID, INCURRED, trend="15%", **COUNTS)
    printed = [3793504, 12084942, 18563821, 25924316, 23516364, 24979245, 24016864, 23506000]
    assert_allclose(restated.values[0], printed, atol=0.5, rtol=0)
    assert_allclose(restated.latest, INCURRED.latest)
    assert "too narrow" in rx.mack(restated).warnings[0]


def test_friedlands_restated_payments():
    counts = [7821, 8682, 9945, 9689.68, 9590.686, 7802.928, 8049.564, 7466.415]
    restated = rx.restate_settlement(*AUTO, ultimate_counts=counts)
    printed = [1431, 4277, 6463, 8497, 9579, 10075, 10191, 10256]
    assert_allclose(restated.values[0], printed, atol=0.5, rtol=0)
    assert_allclose(restated.latest, AUTO[0].latest)


def test_friedlands_disposal_rates():
    drawn = rx.frequency_severity(
        LIABILITY[0],
        2,
        reported_counts=LIABILITY[1],
        closed_counts=LIABILITY[2],
        ultimate_counts=[872.8, 719.6, 625.8, 628.9, 588.4, 552.7, 437.8, 608.6],
        disposal_rates=[0.2, 0.433, 0.585, 0.71, 0.791, 0.862, 0.882, 0.912],
        trend=0.05,
        alpha=0,
        latest_n=3,
        pool_from=72,
    )
    sizes = [11259, 32980, 65523, 80544, 140802, *[175816] * 4]
    printed = [39497433, 44743308, 35510981, 37766027, 42007442, 41113459, 32859080, 47109641]
    assert_allclose(drawn.by_age["size"], sizes, atol=0.5, rtol=0)
    assert_allclose(drawn.estimate + drawn.latest, printed, rtol=1e-3)


def test_friedlands_case_outstanding():
    paid = [0.833, 0.701, 0.714, 0.714, 0.653, 0.631, 0.553, 0.437, 0.524]
    case = [0.526, 0.566, 0.528, 0.486, 0.511, 0.555, 0.632, 0.674, 0.58]
    own = rx.case_outstanding(*US_AUTO, 2, alpha=0, latest_n=3).by_age
    assert_allclose([own["paid_ratio"][:-1], own["case_ratio"][:-1]], [paid, case], atol=5e-4)
    ratios = {"paid_ratios": paid, "case_ratios": case, "paid_on_last_case": 1.1}
    assert round(rx.case_outstanding(*US_AUTO, 2, **ratios).estimate.sum()) == 69_707_370


def upper(square):
    rows, columns = np.indices(square.shape)
    return np.where(rows + columns < len(square), square, np.nan)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0.7, 1.4), st.floats(0.6, 1.6), st.floats(0, 0.1))
def test_restating_undoes_a_change_exactly_in_a_book_without_noise(speed, strength, trend):
    """Paid claims are exponential in the share closed, and each open claim has one reserve."""
    rows, columns = np.indices((6, 6))
    claims, level = 1000.0 + 100 * rows, (1 + trend) ** rows

    def book(is_new):
        share = 1 - 0.6 ** ((columns + 1) * np.where(is_new, speed, 1))
        paid = claims * level * np.exp(3 * share)
        case = claims * (1 - share) * level * 30 * np.where(is_new, strength, 1)
        return [upper(each) for each in (paid, paid + case, claims, claims * share)]

    (paid, incurred, reported, closed), today = book(rows + columns >= 4), book(rows >= 0)
    drawn = rx.berquist_sherman(paid, incurred, 2, reported_counts=reported, closed_counts=closed)
    assert_allclose(drawn.triangles["restated_paid"].values, today[0], rtol=1e-7)
    assert_allclose(drawn.triangles["restated_incurred"].values, today[1], rtol=1e-7)


def test_counts_times_trended_size_by_hand():
    paid = [[100, 150, 170], [220, 352, None], [363, None, None]]
    reported = [[10, 10, 10], [20, 20, None], [30, None, None]]
    drawn = rx.frequency_severity(paid, 2, reported_counts=reported, trend=0.1)
    second, third = (50 * 1.21 + 132 * 1.1) / 30, 20 * 1.21 / 10
    assert_allclose(drawn.estimate, [0, 20 * third / 1.1, 30 * (second + third)])


@pytest.mark.parametrize("variant", VARIANTS)
def test_results_are_unpaid_claims_whose_cash_flows_add_up(variant):
    drawn = run(variant, cash_flows=True).simulations()
    assert drawn.basis == "unpaid"
    assert_allclose(drawn.latest, PAID.latest)
    case = drawn.triangle.latest - PAID.latest
    assert_allclose(drawn.increments.sum(axis=2) + case, drawn.values, atol=1e-4)
    assert_allclose(run(variant).simulations().values, drawn.values)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_simulations_centre_on_the_estimate_and_a_diagonal_can_be_held_out(variant):
    drawn = run(variant, 4000).simulations()
    assert abs(drawn.total.mean() - drawn.estimate.sum()) < 0.3 * drawn.total.std()
    score = hold_out(run(variant)).score()
    assert 0.5 < score.actual / score.expected < 2
    assert score.se > 0


@pytest.mark.slow
def test_the_range_is_wider_than_macks_on_the_restated_triangle():
    def error(**options):
        return run("case reserves", 4000, trend=0.15, **options).simulations().total.std()

    smooth = rx.mack(rx.restate_case_reserves(PAID, INCURRED, trend=0.15, **COUNTS)).total_se
    assert smooth < error(trend_se=0) < 0.9 * error(trend_se=0.1)


@pytest.mark.parametrize(
    ("variant", "options", "cure"),
    [
        ("settlement", {"trend": 0.05}, "not used in restating settlement"),
        ("settlement", {"restate": "both"}, "Name the incurred triangle"),
        ("settlement", {"ultimate_counts": [5] * 8}, "fewer than have closed"),
        ("trended", {"form": "disposal"}, "Name the paid triangle"),
        ("developed", {"sizes": [1]}, "not used with form=developed"),
        ("disposal", {"disposal_rates": [0.5, 0.4]}, "rise to 1"),
        ("disposal", {"pool_from": 13}, "12, 24"),
        ("disposal", {"closed_factors": [2]}, "counts_from=both"),
        ("case on paid", {"paid_ratios": [1] * 9}, "up to 7 figures"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(variant, options, cure):
    with pytest.raises(rx.InputError, match=cure):
        run(variant, **options).result()


def test_a_projection_that_stops_with_claims_open_says_so():
    assert any("33% of the claims are still open" in e for e in run("settlement").result().warnings)
    assert not any("still open" in each for each in run("settlement", tail=1.5).result().warnings)


def test_missing_data_are_named():
    with pytest.raises(rx.InputError, match=r"needs closed counts.*Data table"):
        rx.berquist_sherman(PAID, reported_counts=REPORTED)
    with pytest.raises(rx.InputError, match="needs the whole incurred triangle"):
        rx.case_outstanding(PAID)
    with pytest.raises(rx.ModelError, match="trend=5%"):
        rx.restate_case_reserves(PAID, INCURRED, REPORTED.values - CLOSED.values)


def test_ratios_to_tiny_case_reserves_fail_the_models_own_check():
    paid, incurred = US_AUTO
    thin = np.where(np.arange(10) == 1, paid.values + 1000, incurred.values)
    thin[-2, 1] = incurred.values[-2, 1]
    assert "Fails its own check" in rx.case_outstanding(paid, thin, 100).warnings[0]
    assert not rx.case_outstanding(paid, incurred, 100).warnings
