"""The bootstrap of the over-dispersed Poisson chain ladder.

England and Verrall (1999), Analytic and bootstrap estimates of prediction errors in claims
reserving, with the process error of England (2002), both in Insurance: Mathematics and Economics.
"""

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats, ratio, sealed
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import MAX_AMOUNT, Triangle
from reservar_xl.models.declare import basis_of, model
from reservar_xl.models.development import Development, Zeros, develop, to_ultimate

_CHUNK_VALUES = 100_000
_STRAY_MEAN = 0.1
_FEW = 0.001


@model
def odp_bootstrap(
    triangle: Triangle,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    zeros: Zeros = "count",
) -> Simulations:
    """ODP bootstrap.

    >>> paid = [[100, 150, 165], [200, 320, None], [300, None, None]]
    >>> odp_bootstrap(paid, sims=1000).values.shape
    (1000, 3)
    """
    sims = check_sims(sims, triangle.shape[0])
    development = develop(triangle, zeros=zeros)
    fitted = _fitted_increments(development)
    pool, scale = _residuals(development, fitted)

    values = np.empty((sims, triangle.shape[0]))
    rows = max(64, _CHUNK_VALUES // fitted.size)
    for chunk, first in enumerate(range(0, sims, rows)):
        generator = stream(seed, "model", name, chunk)
        with np.errstate(over="ignore", invalid="ignore"):
            drawn = _chunk(development, fitted, pool, scale, rows, generator)
        if not (np.abs(drawn) < MAX_AMOUNT**3).all():
            raise development.without_error(
                "Resampled amounts add up to almost nothing, so their factors have no bound.",
                "Use Mack's model",
            )
        values[first : first + rows] = drawn.T[: sims - first]

    return Simulations(
        sealed(values),
        triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        estimate=development.reserve,
        settings={"scale": scale},
        seed=check_seed(seed),
        notes=["Pearson residuals, adjusted for degrees of freedom; gamma process error."],
        warnings=[*development.warnings, *_warnings(development, fitted, values.sum(axis=1))],
    )


def _fitted_increments(development: Development) -> Floats:
    """Run each latest amount backwards through the factors. Future cells are zero."""
    triangle = development.triangle
    before = np.nan_to_num(triangle.values[:, :-1])
    reverse = ratio(np.ones(1), development.factors, otherwise=0.0)
    reverse[~(before * ~triangle.future[:, 1:]).any(axis=0)] = 0.0  # nothing yet at that age
    cumulative = np.tile(triangle.latest[:, None], triangle.shape[1])
    for age in reversed(range(len(reverse))):
        past = triangle.latest_index > age
        cumulative[past, age] = cumulative[past, age + 1] * reverse[age]
    fitted = np.diff(cumulative, axis=1, prepend=0.0)
    return np.where(np.abs(fitted) > ROUNDING * np.abs(cumulative), fitted, 0.0)


def _residuals(development: Development, fitted: Floats) -> tuple[Floats, float]:
    """Pearson residuals, adjusted for the degrees of freedom, and the scale."""
    triangle = development.triangle
    used = ~np.isnan(triangle.increments) & (fitted != 0)
    cells = int(used.sum())
    freedom = cells - (int(used.any(axis=0).sum() + used.any(axis=1).sum()) - 1)
    if freedom < 1 or not cells:
        raise development.without_error(
            "The triangle has no more cells with claims than the model has parameters, so there "
            "are no residuals to resample.",
            "Add origins",
        )
    residuals = (triangle.increments - fitted)[used] / np.sqrt(np.abs(fitted[used]))
    return residuals * np.sqrt(cells / freedom), float(np.sum(residuals**2) / freedom)


def _warnings(development: Development, fitted: Floats, total: Floats) -> list[str]:
    triangle, estimate, warnings = development.triangle, development.reserve.sum(), []
    unseen = (fitted == 0) & (np.abs(triangle.increments) > ROUNDING * np.abs(triangle.values))
    for row, column in np.argwhere(unseen)[:1]:
        warnings.append(
            f"Movements that cancel out, as for {triangle.describe(row, column)}, have a fitted "
            "value of zero and no residual, so the error leaves them out."
        )
    if abs(total.mean() - estimate) > _STRAY_MEAN * max(abs(estimate), total.std()):
        warnings.append(
            f"The simulations' mean, {total.mean():,.0f}, strays from the chain ladder reserve, "
            f"{estimate:,.0f}. Compare it with Mack's model before relying on it."
        )
    squares, few = np.sort((total - total.mean()) ** 2), int(np.ceil(_FEW * len(total)))
    if total.std() <= ROUNDING * np.abs(triangle.latest).sum():
        if development.reserve.any():
            warnings.append(
                "The chain ladder fits every cell, so the error is zero. Check that the triangle "
                "holds actual amounts."
            )
    elif len(total) >= 100 and squares[-few:].sum() > squares.sum() / 3:
        warnings.append(
            f"Just {few:,} of the {len(total):,} simulations make up "
            f"{squares[-few:].sum() / squares.sum():.0%} of the variance, as happens when "
            "resampled amounts add up to almost nothing. The mean and error will change with the "
            "seed: rely on the percentiles, or use Mack's model."
        )
    return warnings


def _chunk(
    development: Development,
    fitted: Floats,
    pool: Floats,
    scale: float,
    sims: int,
    generator: np.random.Generator,
) -> Floats:
    """Reserves, origins x simulations: resample, refit, project, then add process error."""
    triangle = development.triangle
    root = np.sqrt(np.abs(fitted))
    latest = np.zeros((triangle.shape[0], sims))
    factors = np.ones((triangle.shape[1] - 1, sims))
    for age in range(triangle.shape[1]):
        past = ~triangle.future[:, age]
        step = np.zeros_like(latest)
        resampled = pool[generator.integers(len(pool), size=(past.sum(), sims))]
        step[past] = fitted[past, age, None] + root[past, age, None] * resampled
        if age:
            counted = development.counted[:, age - 1]
            factors[age - 1] += ratio(step[counted].sum(axis=0), latest[counted].sum(axis=0), 0.0)
        latest += step

    # Gamma draws with one scale add up to one gamma draw, so an origin needs only two: for its
    # positive and its negative future cells.
    net = to_ultimate(factors) - 1
    gross = np.zeros_like(net)
    for age in reversed(range(len(factors))):
        gross[age] = np.abs(factors[age] - 1) + np.abs(factors[age]) * gross[age + 1]
    mean = latest * net[triangle.latest_index]
    if scale == 0:
        return mean
    size = np.abs(latest) * gross[triangle.latest_index]
    up, down = (np.maximum(size + sign * mean, 0.0) / (2 * scale) for sign in (1, -1))
    down[down < 1e-12 * up] = 0.0
    return scale * (generator.standard_gamma(up) - generator.standard_gamma(down))
