"""A result's picture shows the figures that it is run for, and a notebook explains its table."""

import shutil

import numpy as np
import pytest
from scipy import stats

import reservar_xl as rx
from reservar_xl.core.shipped import shipped
from tests.support.published.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE, range(2001, 2011))


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().add_subplot()


def series(ax):
    return {each.get_label(): each.datavalues for each in ax.containers}


def test_a_notebook_says_what_the_reserve_leaves_out():
    june = rx.Triangle(
        [[10, 30, 40], [20, 50, None], [15, None, None]], range(2023, 2026), [6, 18, 30]
    )
    assert "is not in the reserve" in rx.mack(june)._repr_html_()


def test_a_caption_is_in_words():
    assert "<b>The error of the claims development result" in rx.merz_wuthrich(PAID)._repr_html_()


def test_the_share_of_claims_above_allows_for_deductibles_and_limits():
    # The ground-up losses are 10, 20, 30 (capped), 40 (seen only above 25), 50 and 60.
    claims = rx.claim_list([10, 20, 30, 40, 50, 60], [0, 0, 0, 25, 0, 0], [99, 99, 30, 99, 99, 99])
    amounts, shares = claims.shares_above()
    assert amounts.tolist() == [10, 20, 40, 50, 60]
    assert shares == pytest.approx(np.cumprod([4 / 5, 3 / 4, 2 / 3, 1 / 2, 0]))


@pytest.mark.slow
def test_a_severity_fit_is_drawn_against_its_claims(ax):
    losses = np.random.default_rng(1).lognormal(8, 1, 60)
    claims, curve = rx.fit_severity(losses, family="lognormal").plot(ax=ax).lines
    assert claims.get_ydata()[:-1] == pytest.approx(np.arange(59, 0, -1) / 60)
    law = stats.lognorm(np.log(losses).std(), scale=np.exp(np.log(losses).mean()))
    assert curve.get_ydata() == pytest.approx(law.sf(curve.get_xdata()), rel=1e-4)


@pytest.mark.slow
def test_the_one_year_error_stands_beside_the_ultimate_one(ax):
    drawn = series(rx.merz_wuthrich(PAID).plot(ax=ax))
    assert list(drawn) == ["One-year error", "Ultimate error"]
    assert round(drawn["Ultimate error"][-1]) == 1_363_155  # Mack 1993


@pytest.mark.slow
def test_tails_are_compared_by_what_they_add(ax):
    assert list(series(rx.tails(PAID).plot(ax=ax))) == ["Added reserve"]


@pytest.mark.slow
def test_a_check_with_no_p_value_is_not_drawn_as_zero(ax):
    checks = rx.diagnose(PAID, sims=200)
    checks.plot(ax=ax)
    tested = checks.summary()["p_value"].dropna().index
    assert [each.get_text() for each in ax.get_xticklabels()] == list(tested)
    assert "Parsimony" not in tested


@pytest.mark.slow
def test_a_change_is_drawn_as_its_walk_and_payments_with_their_range(ax, tmp_path):
    book, quick = (
        shutil.copy(shipped("workbooks") / "study.xlsx", tmp_path),
        {"sims": 200, "diagnostics": False},
    )
    old = rx.run(book, selected=70_000, **quick).save(tmp_path / "old.xlsx")
    new = rx.run(book, selected=80_000, previous=old.name, cash_flows=True, **quick)
    walk = series(new.change.plot(ax=ax))["Selected"]
    assert walk[[0, -1]] == pytest.approx([70_000, 80_000])
    ax.clear()
    assert list(series(new.plot("cash_flows", ax=ax))) == ["5%", "Mean", "95%"]


@pytest.mark.slow
def test_the_newest_of_many_origins_can_be_seen(ax):
    values = np.where(np.add.outer(range(20), range(20)) < 20, np.arange(1.0, 21), np.nan)
    assert rx.Triangle(values).plot(ax=ax).lines[-1].get_marker() == "."
