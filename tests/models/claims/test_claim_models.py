"""The models of individual claims, against closed forms and a likelihood written out here."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import reservar_xl as rx
from benchmarks.claim_books import BookDesign, claim_book
from benchmarks.claim_models import with_histories
from reservar_xl.core.claim_histories import ClaimHistories, LazyHistories
from tests.support.books import EXAMPLES

BOOK = claim_book(3, BookDesign(claims_a_year=40))
HEADINGS, *ROWS = BOOK.listing()
LISTING = pd.DataFrame(ROWS, columns=HEADINGS)


def triangle_of(rows, paid, incurred, is_open):
    size = paid.shape[1]
    seen = np.minimum(np.arange(size), size - 1 - rows[:, None])
    paid, incurred, is_open = (np.take_along_axis(e, seen, 1) for e in (paid, incurred, is_open))
    claims = ClaimHistories(rows, paid, incurred, np.ones(paid.shape, dtype=bool), is_open)
    sums = (np.arange(size)[:, None] == rows) @ paid
    sums[np.add.outer(range(size), range(size)) >= size] = np.nan
    return rx.Triangle(sums).but(histories=LazyHistories(lambda: claims))


def test_a_listing_gives_each_claims_history():
    paid = rx.triangles(LISTING).paid
    read, true = paid.histories.make(), with_histories(BOOK).histories.make()
    for name in ("rows", "paid", "incurred", "reported", "open"):
        np.testing.assert_allclose(getattr(read, name), getattr(true, name), atol=1e-6)
    assert pickle.loads(pickle.dumps(paid)).histories is None


@pytest.mark.parametrize(("retention", "each"), [(None, 200), (100, 100)])
def test_claims_that_pay_100_a_period_and_close_by_halves(retention, each):
    """The number of payments to come is geometric, with mean 2 and variance 2."""
    periods = np.tile(np.repeat([1, 2, 3, 4], [400, 200, 100, 100]), 4)[:, None]
    rows, ages = np.repeat(range(4), 800), np.arange(4)
    paid, is_open = 100.0 * np.minimum(ages, periods), ages < periods
    triangle = triangle_of(rows, paid, paid + 150 * is_open, is_open)
    drawn = rx.transition_matrix(triangle, 2000, classes=1, retention=retention, trend=0)
    assert drawn.by_age["to closed"][drawn.age_labels.index("1-2, class 1")] == pytest.approx(0.5)
    assert drawn.mean[-1] == pytest.approx(800 * each, rel=0.005)
    if retention:
        assert drawn.mean[:-1] == pytest.approx(0, abs=1e-6)
    else:
        assert drawn.mean[:-1] == pytest.approx([100 * 200, 200 * 200, 400 * 200], rel=0.01)
        assert drawn.values[:, -1].std() > 100 * np.sqrt(2 * 800)


@pytest.mark.slow
@pytest.mark.parametrize("retention", [None, 150])
def test_open_claims_are_censored_at_their_payments_and_drawn_above_them(retention):
    generator = np.random.default_rng(1)
    final, closes = 100 * generator.lognormal(0.1, 0.5, 3000), generator.random(3000) < 0.7
    paid = np.column_stack([np.full(3000, 90.0), np.where(closes, final, 0.8 * final)])
    incurred = np.column_stack([np.full(3000, 100.0), np.where(closes, final, 1000)])
    rows = np.repeat([0, 1], [2000, 1000])
    triangle = triangle_of(rows, paid, incurred, np.column_stack([rows >= 0, ~closes]))
    logs, closed = np.log(paid[:2000, 1] / 100), closes[:2000]

    def cost(at):
        law = stats.norm(at[0], np.exp(at[1]))
        return -law.logpdf(logs[closed]).sum() - law.logsf(logs[~closed]).sum()

    mu, log_sigma = optimize.minimize(cost, [0, -0.5]).x
    law, cap = stats.lognorm(np.exp(log_sigma), scale=100 * np.exp(mu)), retention or np.inf
    expected = law.expect(lambda x: min(x, cap) - 90, lb=90, conditional=True)
    drawn = rx.conditional_development(triangle, 1000, bands=1, trend=0, retention=retention)
    assert drawn.mean[1] == pytest.approx(1000 * expected, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("model", [rx.transition_matrix, rx.conditional_development])
def test_claims_that_are_not_yet_reported_are_included(model):
    book = claim_book(5, BookDesign(claims_a_year=4000))
    newest = (book.sizes - book.states[0, :, 0])[book.origins == 9]
    assert newest[book.states[2, book.origins == 9, 0] == 0].sum() > 0.4 * newest.sum()
    assert model(with_histories(book), 100).mean[-1] == pytest.approx(newest.sum(), rel=0.1)


def test_a_net_model_meets_only_triangles_with_the_same_cap():
    gross, net = (rx.triangles(LISTING, cap=cap).paid for cap in (None, 8000))
    drawn = rx.transition_matrix(gross, 50, retention=8000)
    assert (rx.transition_matrix(net, 50).values == drawn.values).all()
    assert rx.to_unpaid(drawn, net).total == pytest.approx(drawn.total)
    with pytest.raises(rx.InputError, match="cap=8000"):
        rx.to_unpaid(drawn, gross)
    with pytest.raises(rx.InputError):
        rx.blend({"Net": drawn, "Gross": rx.mack(gross).simulate(50)}, [0.5, 0.5])


@pytest.mark.parametrize(
    ("report", "fault"),
    [("2019-06-01", "before its claim was reported"), ("2015-01-01", "before its accident")],
)
def test_a_history_that_runs_backwards_is_refused_with_its_row(report, fault):
    listing = LISTING.copy()
    listing.loc[listing["Claim"] == "C2", "Report date"] = report
    row = int(np.argmax(listing["Claim"] == "C2")) + 2
    with pytest.raises(rx.InputError, match=rf"[A-Z]{row}: .*{fault}"):
        rx.transition_matrix(rx.triangles(listing).paid)


def test_a_plain_triangle_is_refused():
    with pytest.raises(rx.ModelError, match="each claim's history"):
        rx.conditional_development(BOOK.triangles()[0])


@pytest.mark.slow
def test_the_example_holds_its_true_run_off():
    results = rx.run(EXAMPLES / "claims.xlsx", sims=500, discount=0.03, one_year=True)
    low, high = np.percentile(results.total, [1, 99])
    assert low < claim_book(3, BookDesign(claims_a_year=150)).unpaid < high
    assert {"Transitions", "Claim factors"} <= set(results.diagnoses)
