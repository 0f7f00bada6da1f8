"""A weighted regression for each step from age to age, and Murphy's recursions for its errors.

Murphy (1994), Unbiased loss development factors, PCAS 81. With x = (C(k), further terms):

    C(k+1) = x b(k) + error            Var(error) = sigma(k)^2 C(k)^(2 - alpha)
    process(k+1)   = f(k)^2 process(k) + sigma(k)^2 C(k)^(2 - alpha)
    parameter(k+1) = (f(k)^2 + Var f(k)) parameter(k) + x Cov(b(k)) x'
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats, Ints
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.link_regressions import step_observations
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.data import check_triangle
from reservar_xl.estimation.least_squares import least_squares
from reservar_xl.estimation.regression_results import AgeRegression, results_by_age

# A further term is fitted only where it leaves this many degrees of freedom.
_SPARE = 2


@dataclass(frozen=True, eq=False)
class StepRegression:
    """For each step: the factor and then the coefficients of ``terms``, zero where not fitted.

    ``terms`` is origins x terms, and ``sizes`` counts the coefficients that each step fitted.
    """

    development: Development
    terms: Floats
    sizes: Ints
    coefficients: Floats
    covariances: Floats
    sigma: Floats
    warnings: tuple[str, ...]


def regress_steps(development: Development, terms: Floats, last_sigma: str) -> StepRegression:
    """Fit each step with as many of the terms, in order, as its link ratios can bear."""
    values, steps, width = development.triangle.values, len(development.factors), terms.shape[1] + 1
    sizes, sigma = np.ones(steps, dtype=int), np.full(steps, np.nan)
    coefficients, covariances = np.zeros((steps, width)), np.zeros((steps, width, width))
    coefficients[:, 0] = development.factors
    for step, rows in enumerate(development.usable.T):
        before, after = values[rows, step], values[rows, step + 1]
        if (after == before).all():
            continue
        x, weights = np.column_stack([before, terms[rows]]), before ** (development.alpha - 2.0)
        for size in range(min(width, len(after) - _SPARE), 1, -1):
            fit = least_squares(x[:, :size], after, weights, tolerance=1e-6)
            if fit.is_full_rank:
                is_exact = fit.residuals @ fit.residuals <= ROUNDING**2 * (weights @ after**2)
                sigma[step] = 0.0 if is_exact else np.sqrt(fit.variance)
                sizes[step], coefficients[step, :size] = size, fit.coefficients
                covariances[step, :size, :size] = sigma[step] ** 2 * fit.unit_covariance
                break
    spread = variability(development, last_sigma, sigma)
    covariances[sizes == 1, 0, 0] = spread.factor_se[sizes == 1] ** 2
    return StepRegression(
        development, terms, sizes, coefficients, covariances, spread.sigma, spread.warnings
    )


def step_results(regression: StepRegression, names: Sequence[str], age: str | None) -> Any:
    """The steps as statsmodels fits them. ``names`` are those of the terms."""
    development, steps = regression.development, {}
    for step in np.flatnonzero(development.usable.any(axis=0)).tolist():
        size = regression.sizes[step]
        steps[development.age_labels[step]] = AgeRegression(
            step_observations(
                development, step, regression.terms[:, : size - 1], names[: size - 1]
            ),
            regression.coefficients[step, :size],
            np.sqrt(np.diag(regression.covariances[step])[:size]),
            regression.sigma[step],
        )
    return results_by_age(steps, age)


def project_steps(regression: StepRegression, cross_term: bool) -> Fit:
    """Run every origin with claims forward; ``cross_term`` keeps Var f in the recursion."""
    development = regression.development
    triangle = development.triangle
    (origins, ages), (steps, width) = triangle.shape, regression.coefficients.shape
    check_triangle(triangle, steps * width)
    mean, variance = np.full((2, origins, ages), np.nan)
    gradient = np.zeros((origins, ages, steps, width))
    covariance = np.zeros((steps, width, steps, width))
    amount, slopes = triangle.latest.copy(), np.zeros((origins, steps, width))
    process, parameter = np.zeros(origins), np.zeros((origins, origins))

    for step, (b, cov) in enumerate(
        zip(regression.coefficients, regression.covariances, strict=True)
    ):
        future = triangle.future[:, step + 1]
        moving = future & (triangle.latest != 0)
        past = development.usable[:, step]
        start = np.where(past, triangle.values[:, step], amount)
        x = np.column_stack([start, regression.terms]) * (moving | past)[:, None]
        noise = regression.sigma[step] ** 2 * np.abs(start) ** (2 - development.alpha)
        mean[future | past, step + 1] = (x @ b - x[:, 0])[future | past]
        variance[future | past, step + 1] = (noise * (moving | past))[future | past]

        x, f = x * moving[:, None], np.where(moving, b[0], 1.0)
        process = f**2 * process + noise * moving
        carried = np.outer(f, f) + cross_term * cov[0, 0] * np.outer(moving, moving)
        parameter = carried * parameter + x @ cov @ x.T

        gradient[:, step + 1] = (f - 1)[:, None, None] * slopes
        gradient[:, step + 1, step] = x
        covariance[step, :, step] = cov
        slopes += gradient[:, step + 1]
        amount = np.where(moving, x @ b, amount)

    count = steps * width
    fit = delta_fit(
        triangle,
        mean,
        variance,
        gradient.reshape(origins, ages, count),
        covariance.reshape(count, count),
        parameters=int(regression.sizes[development.usable.any(axis=0)].sum()),
    )
    return fit.but(
        process_covariance=np.diag(process),
        parameter_covariance=parameter,
        cells=fit.cells and replace(fit.cells, conditional=True),
    )
