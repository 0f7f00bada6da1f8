"""The additive, or incremental loss ratio, model.

CAS Working Party (2005), equation 4.28, on increments over premium and with a variance by age:

    E[q(w, d)] = premium(w) ratio(d)        Var[q(w, d)] = premium(w) sigma(d)^2

It is the GLM with an identity link and a power of 0, whose estimates have a closed form.
"""

from functools import partial

import numpy as np

from reservar_xl.core.arrays import Bools, ByOrigin, Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm import data
from reservar_xl.estimation.glm.quasi_likelihood import check_freedom
from reservar_xl.estimation.regression_results import (
    AgeRegression,
    Observations,
    cells_of,
    results_by_age,
)


@model
def additive(
    triangle: TriangleLike, premium: ByOrigin, *, distribution: Distribution = "lognormal"
) -> Fit:
    """Additive model.

    Each future increment is the origin's ``premium`` times its age's incremental loss ratio.

    >>> paid = [[100, 150, 170], [110, 150, None], [90, None, None]]
    >>> additive(paid, [400, 400, 400]).reserve.round()
    array([ 0., 20., 65.])
    """
    triangle = as_triangle(triangle)
    data.check_triangle(triangle, triangle.shape[1])
    exposure = data.exposure_of(triangle, premium)[:, None]
    known = ~np.isnan(triangle.increments) & (exposure > 0)
    increments, count = np.nan_to_num(triangle.increments), known.sum(axis=0)
    needed = (triangle.future & (exposure > 0)).any(axis=0)
    for age in np.flatnonzero(needed & (count == 0)).tolist():
        raise ModelError(
            f"No origin with premium has an increment at age {triangle.ages[age]:g}. Fill in the "
            "missing amounts, leave that age out, or use 'clark_cape_cod'.",
            triangle.cell(0, age),
        )
    ages = int(np.count_nonzero(count))
    check_freedom(triangle, int(count.sum()), ages)

    volume = (exposure * known).sum(axis=0)
    ratios = ratio(increments.sum(axis=0), volume, 0.0)
    mean = exposure * ratios
    squares = ratio((increments - mean) ** 2, exposure, 0.0).sum(axis=0, where=known)
    variances = _completed(ratio(squares, np.maximum(count - 1.0, 0.0)))

    gradient = exposure[..., None] * np.eye(len(ratios))
    covariance = np.diag(ratio(variances, volume, 0.0))
    fit = delta_fit(triangle, mean, exposure * variances, gradient, covariance, parameters=ages)
    warnings = [
        *data.gap_warnings(triangle),
        *data.idle_age_warnings(triangle, np.count_nonzero(increments, axis=0) == 0),
    ]
    if fit.reserve.any() and fit.total_se <= 1e-9 * np.abs(fit.reserve).sum():
        warnings.append("The loss ratios do not vary, so the error is zero. Check the amounts.")
    regressions = {
        f"{triangle.ages[age]:g}": AgeRegression(
            _observations(triangle, exposure[:, 0], known & (np.arange(len(count)) == age)),
            ratios[[age]],
            np.sqrt(covariance[age, [age]]),
            np.sqrt(variances[age]),
        )
        for age in np.flatnonzero(count).tolist()
    }
    return fit.but(
        regression=partial(results_by_age, regressions),
        age_labels=tuple(f"{age:g}" for age in triangle.ages),
        by_age={"incremental_loss_ratio": ratios, "sigma": np.sqrt(variances)},
        notes=(f"The expected loss ratio is {ratios.sum():.1%}.",),
        warnings=(*warnings, *fit.warnings),
    )


def _observations(triangle: Triangle, premium: Floats, cells: Bools) -> Observations:
    size = premium[cells.any(axis=1)]
    return Observations(
        "increment", cells_of(triangle, cells), triangle.increments[cells], 1 / size,
        ["incremental_loss_ratio"], size[:, None],
    )  # fmt: skip


def _completed(variances: Floats) -> Floats:
    """An age with one increment takes the lesser of the two nearest variances above zero."""
    measured, result = np.flatnonzero(variances > 0), np.nan_to_num(variances)
    for age in np.flatnonzero(np.isnan(variances) & bool(len(measured))):
        nearest = measured[np.argsort(np.abs(measured - age), kind="stable")[:2]]
        result[age] = variances[nearest].min()
    return result
