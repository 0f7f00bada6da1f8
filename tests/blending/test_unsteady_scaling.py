"""Scaling an origin whose mean is small beside its error."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.study.run import run_study
from tests.support.schedule_p import schedule_p
from tests.support.studies import settlement_study

NORMALS = np.random.default_rng(1).normal(size=(4000, 2))
NORMALS = (NORMALS - NORMALS.mean(axis=0)) / NORMALS.std(axis=0, ddof=1)
BOOK = rx.Simulations([5, 200] + [50, 20] * NORMALS, [2024, 2025])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("target", [45, 0.5])
def test_the_origin_is_shifted_and_the_others_multiplied(target, sign):
    scaled = rx.scale(BOOK.but(values=sign * BOOK.values), [sign * target, sign * 220])
    assert scaled.mean == pytest.approx([sign * target, sign * 220])
    assert scaled.se == pytest.approx([50, 22])
    assert "origin 2024 is too near zero" in scaled.warnings[0]


@pytest.mark.parametrize(("to", "factor"), [(615, 3), ([15, 600], 3), ([5.5, 200], 1.1)])
def test_a_factor_that_is_the_books_own_or_near_one_is_kept(to, factor):
    scaled = rx.scale(BOOK, to)
    assert scaled.se[0] == pytest.approx(50 * factor)
    assert scaled.warnings == ()


def test_a_total_whose_own_mean_is_near_zero_is_shifted():
    offsetting = rx.Simulations([100, -95] + [20, 20] * NORMALS)
    scaled = rx.scale(offsetting, 45)
    assert scaled.total.mean() == pytest.approx(45)
    assert scaled.se == pytest.approx([20, 20])
    assert "total is too near zero" in scaled.warnings[0]


def test_outcomes_that_are_never_negative_are_not_shifted_below_zero():
    skewed = rx.Simulations(np.exp(1.5 * NORMALS[:, 0]))
    assert rx.scale(skewed, 0.5).values.min() > 0


@pytest.mark.data
def test_a_thin_book_scaled_to_the_chain_ladder_keeps_its_error():
    data = schedule_p("othliab", 18686)
    mix = run_study(settlement_study(data)).final
    scaled = rx.scale(mix, rx.mack(data["paid"]).reserve)
    assert scaled.total.std() == pytest.approx(mix.total.std(), rel=0.15)


@pytest.mark.data
def test_a_shifted_origins_payments_are_not_multiplied_either():
    paid = schedule_p("othliab", 18686)["paid"]
    run = rx.odp_bootstrap(paid, sims=1000, cash_flows=True)
    mix, at = rx.blend({"A": run}, [1]), int(np.argmax(run.se / np.maximum(run.mean, 1)))
    scaled = rx.scale(mix, np.where(np.arange(10) == at, 9, 1) * mix.mean)
    assert scaled.se == pytest.approx(mix.se)
    before, after = (rx.value(each).flows.std(axis=0) for each in (mix, scaled))
    assert after == pytest.approx(before)
