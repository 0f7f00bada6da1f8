"""The over-dispersed Poisson model as a Bayesian one, by Gibbs sampling.

England and Verrall (2006), Annals of Actuarial Science 1, for flat priors on log x and log y;
Verrall (2004), A Bayesian generalized linear model for the Bornhuetter-Ferguson method of claims
reserving, North American Actuarial Journal 8, for gamma priors on the ultimates x.

    increment / scale ~ Poisson(x(origin) y(age) / scale), with the scale fixed at its estimate
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Bools, ByOrigin, Floats, ratio
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, stream
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.bootstrap.odp_residuals import odp_fit
from reservar_xl.estimation.bootstrap.odp_sampler import OdpSampler
from reservar_xl.estimation.bootstrap.options import CashFlows
from reservar_xl.estimation.bootstrap.posterior import (
    DEFAULT_CHAINS,
    DEFAULT_WARMUP,
    Posterior,
    kept_draws,
)
from reservar_xl.estimation.convergence import Chains, Steps, Warmup
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.factors import Development, develop
from reservar_xl.estimation.development.options import TailOptions
from reservar_xl.estimation.development.projection import (
    LossRatio,
    LossRatioCv,
    Projection,
    projection_for,
)
from reservar_xl.estimation.development.tail import tail_with_error

_SWEEPS_PER_DRAW = 2


@model(before={"chains": TailOptions})
def odp_mcmc(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    premium: ByOrigin | None = None,
    loss_ratio: LossRatio = None,
    loss_ratio_cv: LossRatioCv = None,
    chains: Chains = DEFAULT_CHAINS,
    steps: Steps = None,
    warmup: Warmup = DEFAULT_WARMUP,
    cash_flows: CashFlows = False,
    **shared: Unpack[TailOptions],
) -> Simulations:
    """Bayesian ODP model.

    The priors are flat, unless ``loss_ratio`` and ``loss_ratio_cv`` are given.
    """
    triangle = as_triangle(triangle)
    if (loss_ratio is None) != (loss_ratio_cv is None):
        raise InputError(
            "A prior needs both 'loss_ratio' and 'loss_ratio_cv'. Give both, or neither for flat "
            "priors."
        )
    _check_cells(triangle)
    development = develop(triangle, with_prior=loss_ratio is not None, **shared)
    fit = odp_fit(development)
    scale = float(fit.scales[0])
    projection, projected = Projection(), triangle.latest != 0
    if loss_ratio is not None:
        prior = projection_for(
            development, "bornhuetter_ferguson", premium, loss_ratio, loss_ratio_cv
        )
        projection = _Verrall(**vars(prior), triangle=triangle, scale=scale)
        projected |= np.asarray(prior.premium) > 0
    needed = triangle.future[projected, 1:].any(axis=0) & ~np.isnan(development.averages)
    _check_volumes(development, needed, scale)

    states = _gibbs(development, needed, scale, chains, stream(seed, "model", name, "mcmc"))
    draws = kept_draws(states, sims, warmup, steps)
    posterior = Posterior(development, draws, OdpSampler(development, fit))
    forecast = posterior.forecast(projection, tail_with_error(development))
    drawn = forecast.run(sims, seed, name, cash_flows=cash_flows)
    return posterior.judged(drawn, *fit.warnings).but(
        cells=forecast.projected(fit.cells, fit.scales),
        age_labels=(*development.age_labels, "Tail"),
        by_age={"factor": forecast.factors, "root_scale": np.sqrt(fit.scales)},
    )


def _gibbs(
    development: Development,
    needed: Bools,
    scale: float,
    chains: int,
    generator: np.random.Generator,
) -> Iterator[Floats]:
    """Each chain's expected amounts to date and factors. Given y each x is a gamma, and back."""
    triangle = development.triangle
    seen = triangle.observed.astype(float)
    rows = triangle.latest / scale
    columns = np.maximum(np.nansum(triangle.increments, axis=0), 0.0) / scale
    y = columns * generator.lognormal(size=(chains, len(columns)))
    while True:
        for _ in range(_SWEEPS_PER_DRAW):
            level = generator.standard_gamma(rows, (chains, len(rows)))
            x = ratio(level, y @ seen.T, otherwise=0.0)
            exposure = x @ seen
            y = ratio(generator.standard_gamma(columns, y.shape), exposure, otherwise=0.0)
        share = y.cumsum(axis=1)
        factors = np.where(needed, ratio(share[:, 1:], share[:, :-1], 1.0), development.factors)
        yield np.hstack([scale * x * (y @ seen.T), factors])
        y /= share[:, -1:]  # only the products of x and y matter


@dataclass(frozen=True, eq=False, kw_only=True)
class _Verrall(Projection):
    """The pattern keeps its flat priors, and each ultimate is drawn given the pattern."""

    triangle: Triangle
    scale: float

    def level(
        self, latest: Floats, growth: Floats, generator: np.random.Generator | None = None
    ) -> Floats:
        assert self.premium is not None
        assert self.loss_ratio is not None
        prior, developed = (self.premium * self.loss_ratio)[:, None], 1 / growth
        if self.cv == 0:
            return prior * developed
        shape = self.cv**-2 + self.triangle.latest[:, None] / self.scale
        exposure = developed * ~self.triangle.empty[:, None] / self.scale
        unit = prior / (self.cv**-2 + prior * exposure)
        drawn = shape if generator is None else generator.standard_gamma(shape, growth.shape)
        return np.asarray(drawn * unit * developed)


def _check_cells(triangle: Triangle) -> None:
    """Single increments may be negative, but the likelihood needs their sums not to be."""
    gaps = ~triangle.observed & ~triangle.future & ~triangle.empty[:, None]
    for row, age in np.argwhere(gaps)[:1]:
        raise ModelError(
            f"There is no amount for {triangle.describe(row, age, cell=False)}, and this model "
            "needs every increment. Fill it in, or use 'odp_bootstrap'.",
            triangle.cell(row, age),
        )
    cure = "which a Poisson likelihood cannot fit. Use 'mack_mcmc' or 'odp_bootstrap'."
    for row in np.flatnonzero(triangle.latest < 0)[:1]:
        raise ModelError(
            f"The latest amount of origin {triangle.origins[row]} is negative, {cure}",
            triangle.cell(row, triangle.latest_index[row]),
        )
    sums, sizes = (np.nansum(x, axis=0) for x in (triangle.increments, np.abs(triangle.values)))
    for age in np.flatnonzero(sums < -ROUNDING * sizes)[:1]:
        raise ModelError(
            f"The increments at age {triangle.ages[age]:g} have a negative sum, {cure}",
            triangle.cell(int(np.nanargmin(triangle.increments[:, age])), age),
        )


def _check_volumes(development: Development, needed: Bools, scale: float) -> None:
    """A factor is 1 / beta(volume / scale, ...), whose variance needs a first parameter over 2."""
    triangle = development.triangle
    if scale <= ROUNDING * triangle.latest.max():
        raise development.without_error(
            "The chain ladder fits every cell, so the scale is zero.",
            "Check that the triangle holds actual amounts",
        )
    volumes = triangle.values[:, :-1].sum(axis=0, where=development.counted)
    for age in np.flatnonzero(needed & (development.factors > 1) & (volumes <= 2 * scale))[:1]:
        raise development.without_error(
            f"The amounts at age {triangle.ages[age]:g} total no more than twice the scale, so "
            "their factor has no finite posterior variance.",
            "Try 'odp_bootstrap'",
        )
