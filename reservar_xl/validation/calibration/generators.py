"""Data sets whose future is known, for the calibration experiment.

England and Cairns (2009), Are the upper tails of predictive distributions of outstanding
liabilities underestimated when using bootstrapping?, GIRO. ``odp`` and ``mack`` are their
generators, fitted to a triangle; Algorithms A and B are the working party's, as they quote them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from numpy.random import Generator

from reservar_xl.core.arrays import ROUNDING, Floats, floats
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import Option, choice, number, numbers, options_of
from reservar_xl.core.triangle import MAX_PERIODS, Triangle
from reservar_xl.estimation.bootstrap.odp_residuals import odp_fit
from reservar_xl.estimation.bootstrap.options import Scale
from reservar_xl.estimation.development.factors import Development, develop, to_ultimate
from reservar_xl.estimation.development.sigma import LastSigma, variability

# Table B-1 of the working party's 2007 report.
TABLE_B1 = (4.289, 2.064, 1.502, 1.268, 1.15, 1.085, 1.048, 1.027, 1.015)

TrueFactors = Annotated[
    Any, numbers("The true age-to-age factors; the triangle has one more origin and age.")
]


@dataclass(frozen=True, eq=False)
class DataSet:
    """What a model is shown, and each origin's true development from there to the last age.

    If there are ``link_ratios``, the triangle holds only their weights.
    """

    triangle: Triangle
    outcome: Floats
    link_ratios: Floats | None = None


Draw = Callable[[Generator], DataSet]


def odp(triangle: Triangle, *, scale: Scale = "constant") -> Draw:
    """Independent gamma increments with the means and variances of the fitted ODP model."""
    development = develop(triangle)
    mean = np.diff(_expected(development), axis=1, prepend=0.0)
    for row, age in np.argwhere(mean < -ROUNDING * np.abs(mean).max())[:1]:
        raise ModelError(
            f"The fitted increment of {triangle.describe(row, age, cell=False)} is negative, "
            "which no gamma distribution gives. Use the generator 'mack'.",
            triangle.cell(row, age),
        )
    scales = odp_fit(development, scale=scale, adjustment="freedom").scales
    return partial(_draw_odp, triangle, mean, scales * mean)


def _draw_odp(triangle: Triangle, mean: Floats, variance: Floats, random: Generator) -> DataSet:
    return _held_back(_gamma(mean, variance, random).cumsum(axis=1), triangle)


def mack(
    triangle: Triangle,
    *,
    distribution: Annotated[
        Literal["gamma", "normal"], choice("The distribution of the link ratios and of the future.")
    ] = "gamma",
    last_sigma: LastSigma = "mack",
) -> Draw:
    """Link ratios around Mack's fitted factors, whose weights are fixed and known."""
    development = develop(triangle)
    weights = _like(np.where(triangle.observed, _expected(development), np.nan), triangle)
    for row, age in np.argwhere(weights.values <= 0)[:1]:
        raise ModelError(
            f"The fitted amount of {triangle.describe(row, age, cell=False)} is not above zero, "
            "so it cannot be a weight. Leave that origin out.",
            triangle.cell(row, age),
        )
    sigma = variability(development, last_sigma).sigma
    draw = _gamma if distribution == "gamma" else _normal
    return partial(_draw_mack, weights, development.factors, sigma, draw)


def _draw_mack(
    weights: Triangle,
    factors: Floats,
    sigma: Floats,
    draw: Callable[[Floats, Floats, Generator], Floats],
    random: Generator,
) -> DataSet:
    rows, steps = np.nonzero(weights.observed[:, :-1] & weights.observed[:, 1:])
    ratios = np.full((weights.shape[0], len(factors)), np.nan)
    variance = sigma[steps] ** 2 / weights.values[rows, steps]
    ratios[rows, steps] = draw(factors[steps], variance, random)

    amounts = weights.latest.copy()
    for age, factor in enumerate(factors):
        ahead = weights.latest_index <= age
        start = amounts[ahead]
        amounts[ahead] = draw(factor * start, sigma[age] ** 2 * np.abs(start), random)
    return DataSet(weights, amounts - weights.latest, ratios)


def algorithm_a(
    *,
    factors: TrueFactors = TABLE_B1,
    sigma: Annotated[
        Any, numbers("Mack's sigma: one figure, or one for each step from age to age.")
    ] = 1.0,
    first_mean: Annotated[float, number("The mean of the first age's amount.", 1e-9, 1e15)] = 1.0,
    first_cv: Annotated[
        float, number("The coefficient of variation of the first age's amount.", 0, 100)
    ] = 1.0,
) -> Draw:
    """A lognormal first amount, then lognormal increments with Mack's mean and variance."""
    growth = _true_factors(factors)
    return partial(_draw_a, growth, _each(sigma, len(growth), "sigma"), first_mean, first_cv)


def _draw_a(factors: Floats, sigma: Floats, mean: float, cv: float, random: Generator) -> DataSet:
    columns = [_lognormal(np.full(len(factors) + 1, mean), cv, random)]
    for factor, spread in zip(factors, sigma, strict=True):
        increase = (factor - 1) * columns[-1]
        step_cv = spread * np.sqrt(columns[-1]) / increase
        columns.append(columns[-1] + _lognormal(increase, step_cv, random))
    return _upper_half(np.column_stack(columns))


def algorithm_b(
    *,
    factors: TrueFactors = TABLE_B1,
    claims: Annotated[float, number("The mean number of claims of an origin.", 1, 10**6)] = 500.0,
    severity: Annotated[float, number("The mean amount of a claim.", 1e-9, 1e15)] = 1000.0,
    severity_cv: Annotated[
        Any,
        numbers(
            "The coefficient of variation of a claim's amount: one figure, or one for each age."
        ),
    ] = 2.0,
) -> Draw:
    """A Poisson number of lognormal claims, each paid at once at a multinomial age."""
    pattern = np.diff(1 / to_ultimate(_true_factors(factors)), prepend=0.0)
    cv = _each(severity_cv, len(pattern), "severity_cv")
    return partial(_draw_b, pattern, claims, severity, cv)


def _draw_b(
    pattern: Floats, claims: float, severity: float, cv: Floats, random: Generator
) -> DataSet:
    size, rows = len(pattern), []
    for counts in random.multinomial(random.poisson(claims, size), pattern):
        ages = np.repeat(np.arange(size), counts)
        amounts = _lognormal(np.full(len(ages), severity), cv[ages], random)
        rows.append(np.bincount(ages, amounts, size))
    return _upper_half(np.cumsum(rows, axis=1))


@dataclass(frozen=True)
class GeneratorSpec:
    """A generator, the model that it suits, and whether it needs a triangle and gives ratios."""

    function: Callable[..., Draw]
    model: str
    fitted: bool
    gives_ratios: bool = False

    @property
    def options(self) -> Mapping[str, Option]:
        return options_of(self.function)


GENERATORS = {
    "odp": GeneratorSpec(odp, "odp_bootstrap", fitted=True),
    "mack": GeneratorSpec(mack, "mack_bootstrap", fitted=True, gives_ratios=True),
    "algorithm_a": GeneratorSpec(algorithm_a, "mack", fitted=False),
    "algorithm_b": GeneratorSpec(algorithm_b, "odp_bootstrap", fitted=False),
}


def _expected(development: Development) -> Floats:
    """The chain ladder's cumulative amounts, back from the latest diagonal as well as forward."""
    remaining = to_ultimate(development.factors)
    if not (remaining > 0).all():
        raise ModelError(
            "A development factor is zero or less, so no data can be generated from this "
            "triangle. Use another.",
            development.triangle.cell(0, 0),
        )
    return (development.triangle.latest + development.reserve)[:, None] / remaining


def _like(values: Floats, triangle: Triangle) -> Triangle:
    return Triangle(
        values, triangle.origins, triangle.ages, kind=triangle.kind, calendar=triangle.calendar
    )


def _held_back(square: Floats, shape: Triangle) -> DataSet:
    past = _like(np.where(shape.observed, square, np.nan), shape)
    return DataSet(past, square[:, -1] - past.latest)


def _upper_half(square: Floats) -> DataSet:
    size = len(square)
    return _held_back(square, Triangle(np.where(np.tri(size)[::-1], 1.0, np.nan)))


def _true_factors(factors: Any) -> Floats:
    values = floats(factors, "'factors'").ravel()
    if not (0 < len(values) < MAX_PERIODS and (values > 1).all() and np.log(values).sum() < 30):
        raise InputError(
            "The generator's 'factors' must be age-to-age factors above 1, such as 2, 1.5, 1.1."
        )
    return values


def _each(given: Any, count: int, name: str) -> Floats:
    values = floats(given, f"'{name}'").ravel()
    if len(values) not in (1, count) or not (values >= 0).all():
        raise InputError(f"The generator's '{name}' needs one value of 0 or more, or {count}.")
    return np.resize(values, count)


def _normal(mean: Floats, variance: Floats, random: Generator) -> Floats:
    return random.normal(mean, np.sqrt(variance))


def _gamma(mean: Floats, variance: Floats, random: Generator) -> Floats:
    varies = (variance > 0) & (mean > 0)
    values, scale = mean.copy(), variance[varies] / mean[varies]
    values[varies] = random.gamma(mean[varies] / scale, scale)
    return values


def _lognormal(mean: Floats, cv: Floats | float, random: Generator) -> Floats:
    variance = np.log1p(np.square(cv))
    return mean * np.exp(np.sqrt(variance) * random.standard_normal(mean.shape) - variance / 2)
