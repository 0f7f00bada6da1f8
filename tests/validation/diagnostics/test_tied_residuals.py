from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import spearmanr

import reservar_xl as rx
from reservar_xl.validation.diagnostics.patterns import by_fitted
from reservar_xl.validation.diagnostics.residuals import standardised
from tests.support.triangles import TAYLOR_ASHE


@pytest.mark.parametrize("unit", [1, 7, 1000])
def test_residuals_that_differ_only_by_rounding_share_a_rank(unit):
    """The log-linear model fits the logarithms of both corner cells exactly."""
    fit = rx.log_linear(TAYLOR_ASHE / unit)
    residuals = standardised(fit.triangle, fit.cells)
    sizes = np.abs(residuals.values)
    corners = (residuals.rows == 9) | (residuals.columns == 9)
    sizes[corners] = sizes[corners][0]
    found = by_fitted(SimpleNamespace(residuals=residuals))
    assert found.p_value == pytest.approx(spearmanr(residuals.fitted, sizes).pvalue)
