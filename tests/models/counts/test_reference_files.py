"""Friedland's chapters 11 to 13, and chainladder-python, cell for cell."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.estimation.development.factors import develop
from tests.support.counts import review_book, review_cases

pytestmark = pytest.mark.data
COUNTS = "reported counts", "closed counts"


def grid(rows):
    return np.array(rows, dtype=float)


def test_case_adequacy():
    case = review_cases("berquist_sherman")["medmal/case_adequacy"]
    paid, incurred, still_open = review_book(case, "paid", "incurred", "open counts")
    restated = rx.restate_case_reserves(paid, incurred, still_open, trend=0.15)
    assert restated.kind == "incurred"
    assert_allclose(restated.values, grid(case["peer"]["adjusted_incurred"]), rtol=1e-9)
    assert_allclose(restated.values, grid(case["printed"]["adjusted_incurred"]), atol=0.5, rtol=0)

    def fitted(**options):
        return rx.berquist_sherman(paid, incurred, 2, open_counts=still_open, trend=0.15, **options)

    factors = fitted(alpha=0).by_age["factor"][:-1]
    assert_allclose(factors, case["peer"]["simple_average_factors"], rtol=1e-9)
    assert_allclose(factors, case["printed"]["simple_average_factors"], atol=5e-4, rtol=0)
    # The book multiplies by its rounded factors to ultimate, and rounds each origin's result.
    rounded = grid(case["printed"]["factors_to_ultimate"])
    book = fitted(factors=rounded[:-1] / rounded[1:])
    assert (book.estimate + book.latest).sum() == pytest.approx(
        case["printed"]["total_ultimate"], abs=0.5
    )


@pytest.mark.parametrize("line", ["medmal", "auto"])
def test_settlement_rate_against_the_peer(line):
    case = review_cases("berquist_sherman")[f"{line}/settlement_rate"]
    paid, reported, closed = review_book(case, "paid", *COUNTS)
    peer = case["peer"]
    restated = rx.restate_settlement(paid, reported, closed)
    assert_allclose(restated.values, grid(peer["adjusted_paid"]), rtol=1e-9)
    drawn = rx.berquist_sherman(paid, sims=2, reported_counts=reported, closed_counts=closed)
    counts = drawn.triangles["restated_closed_counts"].values
    assert_allclose(counts, grid(peer["adjusted_closed_count"]), rtol=1e-9)
    if line == "auto":
        assert_allclose(drawn.by_age["factor"][:-1], peer["volume_weighted_factors"], rtol=1e-9)


def test_settlement_rate_against_the_book():
    case = review_cases("berquist_sherman")["auto/settlement_rate"]
    paid, reported, closed = review_book(case, "paid", *COUNTS)
    printed = case["printed"]
    drawn = rx.berquist_sherman(
        paid,
        sims=2,
        reported_counts=reported,
        closed_counts=closed,
        ultimate_counts=printed["ultimate_counts"],
    )
    for ours, theirs in (("closed_counts", "closed_count"), ("paid", "paid")):
        values = drawn.triangles[f"restated_{ours}"].values
        assert_allclose(values, grid(printed[f"adjusted_{theirs}"]), atol=0.5, rtol=0)
    assert_allclose(drawn.by_age["factor"][:-1], printed["volume_weighted_factors"], atol=5e-4)


def rounded_factors(triangle, **options):
    return develop(triangle, **options).factors.round(3)


def test_counts_times_severity():
    case = review_cases("frequency_severity")["xyz/counts_times_severity"]
    incurred, reported, closed = review_book(case, "incurred", *COUNTS)
    peer, printed = case["peer"], case["printed"]
    given = {"reported_counts": reported, "closed_counts": closed, "form": "developed"}
    own = rx.frequency_severity(incurred, 2, alpha=0, latest_n=2, **given)
    size_factors = own.by_age["size_factor"].round(3)
    assert_allclose(size_factors, peer["severity_factors"], rtol=1e-9)
    drawn = rx.frequency_severity(
        incurred,
        2,
        counts_from="both",
        reported_factors=rounded_factors(reported, latest_n=2),
        closed_factors=rounded_factors(closed, latest_n=2),
        size_factors=size_factors,
        **given,
    )
    ultimate = drawn.estimate + drawn.latest
    assert_allclose(ultimate, peer["ultimate"], rtol=1e-9)
    book = grid(printed["ultimate_count"]) * printed["ultimate_severity"] / 1000
    assert_allclose(ultimate, book, rtol=1e-3)


def test_disposal_rates():
    case = review_cases("frequency_severity")["gl/disposal_rate"]
    paid, reported, closed = review_book(case, "paid", *COUNTS)
    peer, printed = case["peer"], case["printed"]
    drawn = rx.frequency_severity(
        paid,
        2,
        reported_counts=reported,
        closed_counts=closed,
        counts_from="both",
        reported_factors=rounded_factors(reported, latest_n=3),
        closed_factors=[*rounded_factors(closed, latest_n=3), 1.1],
        disposal_rates=np.round(peer["disposal_rates_unrounded"], 3),
        trend=0.05,
        alpha=0,
        latest_n=3,
        pool_from=72,
    )
    closures = drawn.triangles["projected_closed_counts"].increments
    assert_allclose(closures, grid(peer["incremental_closed_count"])[:, :-1], rtol=1e-9)
    assert_allclose(drawn.by_age["size"], case["own"]["severities_at_2008_level"], rtol=1e-9)
    assert_allclose(drawn.estimate + drawn.latest, case["own"]["ultimate"], rtol=1e-9)
    assert_allclose(drawn.by_age["size"], printed["severities_at_2008_level"], rtol=1e-3)
    assert_allclose(drawn.estimate + drawn.latest, printed["ultimate"], rtol=1e-3)


def test_case_outstanding():
    case = review_cases("case_outstanding")["us_auto"]
    paid, incurred = review_book(case, "paid", "incurred")
    peer, printed = case["peer"], case["printed"]
    stopped = rx.case_outstanding(paid, incurred, 2, alpha=0, latest_n=3, horizon="last_age")
    assert_allclose(stopped.by_age["paid_ratio"][:-1], peer["paid_on_prior_case"], rtol=1e-9)
    assert_allclose(stopped.by_age["case_ratio"][:-1], peer["case_on_prior_case"], rtol=1e-9)
    assert_allclose(stopped.estimate + stopped.latest, peer["paid_at_last_age"], rtol=1e-9)
    whole = rx.case_outstanding(paid, incurred, 2, alpha=0, latest_n=3)
    assert_allclose(whole.estimate + whole.latest, peer["incurred_at_last_age"], rtol=1e-9)
    book = rx.case_outstanding(
        paid,
        incurred,
        2,
        paid_ratios=printed["paid_on_prior_case"],
        case_ratios=printed["case_on_prior_case"],
        paid_on_last_case=1.1,
    )
    assert_allclose(book.estimate + book.latest, printed["ultimate"], atol=0.5, rtol=0)
    assert book.estimate.sum() == pytest.approx(printed["total_unpaid"], abs=0.5)
