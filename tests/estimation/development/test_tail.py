"""Fitted tails, against sums of the decay that they continue."""

import numpy as np
import pytest

import reservar_xl as rx
from tests.support.awkward import FALLING, FLAT, decaying
from tests.support.soundness import assert_sound


@pytest.mark.parametrize(
    "ages", [range(12, 121, 12), range(6, 115, 12), [*range(12, 109, 12), 114], range(3, 121, 3)]
)
def test_a_fitted_tail_continues_the_decay_from_the_last_age(ages):
    ages = list(ages)
    step = ages[1] - ages[0]
    middle = (ages[-1] + step * (np.arange(5000) + 0.5)) / 12 - 0.5
    expected = np.prod(1 + 0.5 * step / 12 * 0.7**middle)
    tail = rx.mack(decaying(ages, 0.7, 0.5), tail="fitted").tail
    assert tail.factor == pytest.approx(expected, rel=1e-9)


def test_a_fitted_tail_on_monthly_ages_runs_off_in_full():
    expected = np.prod(1 + 0.05 / 12 * 0.9 ** ((np.arange(360, 9000) + 0.5) / 12 - 0.5))
    tail = rx.mack(decaying(range(1, 361), 0.9, 0.05), tail="fitted").tail
    assert tail.factor == pytest.approx(expected, rel=1e-9)


def test_a_fitted_tail_leaves_out_factors_below_one():
    fit = rx.mack(FALLING, tail="fitted")
    slope, intercept = np.polyfit(np.arange(8), np.log(fit.factors[:8] - 1), 1)
    assert fit.factors[8] < 1
    expected = np.prod(1 + np.exp(intercept + slope * np.arange(9, 109)))
    assert fit.tail.factor == pytest.approx(expected)
    assert "left out of the tail's fit" in fit.warnings[0]
    assert_sound(fit.simulate(100))
    assert rx.mack(FLAT, tail="fitted").tail.factor == 1
