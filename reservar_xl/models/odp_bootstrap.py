"""The bootstrap of the over-dispersed Poisson chain ladder.

England and Verrall (1999), Analytic and bootstrap estimates of prediction errors in claims
reserving, with the process error of England (2002), both in Insurance: Mathematics and Economics.
"""

import numpy as np

from reservar_xl.core.arrays import Floats, ratio, sealed
from reservar_xl.core.errors import ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import Triangle
from reservar_xl.models.declare import basis_of, model
from reservar_xl.models.development import Development, Zeros, develop, to_ultimate

_CHUNK_VALUES = 100_000
_STRAY_MEAN = 0.1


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
    pool, scale = _residuals(triangle, fitted)

    values = np.empty((sims, triangle.shape[0]))
    rows = max(16, _CHUNK_VALUES // fitted.size)
    for chunk, first in enumerate(range(0, sims, rows)):
        generator = stream(seed, "model", name, chunk)
        drawn = _chunk(development, fitted, pool, scale, rows, generator)
        values[first : first + rows] = drawn.T[: sims - first]

    estimate = triangle.latest * (to_ultimate(development.factors)[triangle.latest_index] - 1)
    warnings = list(development.warnings)
    total = values.sum(axis=1)
    if abs(total.mean() - estimate.sum()) > _STRAY_MEAN * max(abs(estimate.sum()), total.std()):
        warnings.append(
            f"The simulations' mean, {total.mean():,.0f}, strays from the chain ladder reserve, "
            f"{estimate.sum():,.0f}. Compare it with Mack's model before relying on it."
        )
    return Simulations(
        sealed(values),
        triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        estimate=estimate,
        settings={"scale": scale},
        seed=check_seed(seed),
        notes=["Pearson residuals, adjusted for degrees of freedom; gamma process error."],
        warnings=warnings,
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
    return np.diff(cumulative, axis=1, prepend=0.0)


def _residuals(triangle: Triangle, fitted: Floats) -> tuple[Floats, float]:
    """Pearson residuals, adjusted for the degrees of freedom, and the scale."""
    used = ~np.isnan(triangle.increments) & (fitted != 0)
    cells = int(used.sum())
    freedom = cells - (int(used.any(axis=0).sum() + used.any(axis=1).sum()) - 1)
    if freedom < 1 or not cells:
        raise ModelError(
            "The triangle has no more cells with claims than the model has parameters, so there "
            "are no residuals to resample. Add origins, or use the model 'practical' with a CV.",
            triangle.cell(0, 0),
        )
    residuals = (triangle.increments - fitted)[used] / np.sqrt(np.abs(fitted[used]))
    return residuals * np.sqrt(cells / freedom), float(np.sum(residuals**2) / freedom)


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
