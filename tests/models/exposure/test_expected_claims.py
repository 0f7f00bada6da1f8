"""The expected claims method, by hand."""

import numpy as np
import pytest

import reservar_xl as rx
from tests.support.triangles import TAYLOR_ASHE

PREMIUM = np.linspace(7e6, 9e6, 10)


def test_the_ultimate_is_the_prior_and_its_error_is_that_of_the_whole_prior():
    fit = rx.expected_claims(TAYLOR_ASHE, PREMIUM, loss_ratio=0.8, loss_ratio_cv=0.1)
    assert fit.ultimate == pytest.approx(0.8 * PREMIUM)
    assert fit.parameter_covariance.sum() ** 0.5 == pytest.approx(0.08 * PREMIUM.sum())
    assert not any("above the expected" in each for each in fit.warnings)


def test_claims_above_the_prior_give_a_negative_reserve_and_a_warning():
    fit = rx.expected_claims(TAYLOR_ASHE, PREMIUM, loss_ratio=0.5)
    assert fit.reserve[0] == pytest.approx(3.5e6 - 3_901_463)
    assert any("origin 1, 2, 3, 4 are above" in each for each in fit.warnings)
