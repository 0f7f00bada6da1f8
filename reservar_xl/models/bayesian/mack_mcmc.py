"""Mack's model as a Bayesian one, by Metropolis sampling.

England and Verrall (2006), Predictive distributions of outstanding liabilities in general
insurance, Annals of Actuarial Science 1. Sigma is fixed at its estimate.

    link ratio ~ normal(f(k), sigma(k)^2 / C(k)^alpha)        f(k) is uniform above 0
"""

from collections.abc import Iterator
from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, stream
from reservar_xl.core.triangle import TriangleLike
from reservar_xl.estimation.bootstrap.mack_sampler import MackSampler
from reservar_xl.estimation.bootstrap.options import CashFlows
from reservar_xl.estimation.bootstrap.posterior import (
    DEFAULT_CHAINS,
    DEFAULT_WARMUP,
    Posterior,
    kept_draws,
)
from reservar_xl.estimation.convergence import Chains, Steps, Warmup
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.factors import Development, develop, steps_in_use
from reservar_xl.estimation.development.link_cells import link_cells
from reservar_xl.estimation.development.options import Alpha, FactorOptions, MackChainOptions, Zeros
from reservar_xl.estimation.development.projection import Projection
from reservar_xl.estimation.development.sigma import LastSigma, Sigma, variability
from reservar_xl.estimation.development.tail import uncertain_tail
from reservar_xl.models.bootstrap.mack_bootstrap import Forecast

# The best stride of a random walk in one dimension, in standard errors (Gelman et al. 1996).
_STRIDE = 2.4
_MOVES_PER_DRAW = 5


@model(before={"zeros": FactorOptions, "chains": MackChainOptions})
def mack_mcmc(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    distribution: Forecast = "gamma",
    alpha: Alpha = 1,
    last_sigma: LastSigma = "mack",
    sigma: Sigma = None,
    zeros: Zeros = "count",
    chains: Chains = DEFAULT_CHAINS,
    steps: Steps = None,
    warmup: Warmup = DEFAULT_WARMUP,
    cash_flows: CashFlows = False,
    **shared: Unpack[MackChainOptions],
) -> Simulations:
    """Bayesian Mack model.

    Draws the factors from their posterior, and then the future amounts as in Mack's model.

    >>> mack_mcmc([[100, 150, 165], [200, 320, None], [300, None, None]], 100).estimate.round()
    array([  0.,  32., 217.])
    """
    development = develop(triangle, alpha=alpha, zeros=zeros, **shared)
    spread = variability(development, last_sigma, sigma)
    beyond = uncertain_tail(development, spread)
    process = MackSampler(
        development, spread, beyond,
        parametric=True, distribution=distribution, centre=False, floor_negatives=False,
    )  # fmt: skip
    states = _metropolis(development, spread.factor_se, chains, stream(seed, "model", name, "mcmc"))
    posterior = Posterior(development, kept_draws(states, sims, warmup, steps), process)
    forecast = posterior.forecast(Projection(), beyond)
    drawn = forecast.run(sims, seed, name, cash_flows=cash_flows)
    return posterior.judged(drawn, *spread.warnings, *_cut_off(development, spread.factor_se)).but(
        cells=forecast.projected(link_cells(development, spread)),
        age_labels=(*development.age_labels, "Tail"),
        by_age={"factor": forecast.factors, "sigma": process.sigma},
    )


def _cut_off(development: Development, se: Floats) -> list[str]:
    near = steps_in_use(development.triangle) & (development.factors < 2 * se)
    warning = (
        f"The factor for ages {listing(np.array(development.age_labels)[near])} is within two "
        "standard errors of zero, where the prior cuts it off. That raises the mean and the "
        "error, perhaps many times over: compare 'mack'."
    )
    return [warning] if near.any() else []


def _metropolis(
    development: Development, se: Floats, chains: int, generator: np.random.Generator
) -> Iterator[Floats]:
    """Each chain's latest amounts and factors. The ages are independent, so all move at once.

    With f = average + z x se, an age's log-likelihood is -z^2 / 2 plus a constant.
    """
    average, shape = development.factors, (chains, len(se))
    latest = np.tile(development.triangle.latest, (chains, 1))
    least = np.divide(-average, se, out=np.full(len(se), -np.inf), where=(se > 0) & (average > 0))
    z = generator.uniform(np.maximum(least, -4), 4, shape)
    while True:
        yield np.hstack([latest, average + z * se])
        strides = _STRIDE * generator.standard_normal((_MOVES_PER_DRAW, *shape))
        for stride, allowance in zip(strides, generator.exponential(2, strides.shape), strict=True):
            proposed = z + stride
            z = np.where((proposed**2 - z**2 < allowance) & (proposed > least), proposed, z)
