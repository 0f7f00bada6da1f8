"""The bootstrap of Mack's model.

England and Verrall (2006), Predictive distributions of outstanding liabilities in general
insurance, Annals of Actuarial Science 1. The link ratios are resampled with their weights held
fixed, and each origin is then drawn forward from its actual latest amount.
"""

from dataclasses import replace
from typing import Annotated, Literal, Unpack

from reservar_xl.core.arrays import ByOrigin, Numbers
from reservar_xl.core.options import choice
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.bootstrap import options
from reservar_xl.estimation.bootstrap.engine import Bootstrap
from reservar_xl.estimation.bootstrap.mack_sampler import MackSampler
from reservar_xl.estimation.bootstrap.rereserving import Bootstrapped
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import (
    Alpha,
    FactorOptions,
    MackBootstrapOptions,
    MackChainOptions,
    Zeros,
)
from reservar_xl.estimation.development.sigma import LastSigma, Sigma, variability
from reservar_xl.estimation.development.tail import uncertain_tail
from reservar_xl.estimation.inflation.prices import in_todays_money, prices_for
from reservar_xl.estimation.interim.bootstrap import mack_from_valuation
from reservar_xl.estimation.interim.shift import Interpolation

Forecast = Annotated[Literal["gamma", "normal"], choice("The distribution of each next amount.")]


@model(interim=True, before={"zeros": FactorOptions, "interpolation": MackChainOptions})
def mack_bootstrap(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    premium: ByOrigin | None = None,
    link_ratios: Numbers | None = None,
    pseudo_data: options.PseudoData = "residuals",
    distribution: Forecast = "gamma",
    centre: options.Centre = True,
    negatives: options.Negatives = "keep",
    floor: options.Floor = options.DEFAULT_FLOOR,
    alpha: Alpha = 1,
    last_sigma: LastSigma = "mack",
    sigma: Sigma = None,
    zeros: Zeros = "count",
    interpolation: Interpolation = None,
    projection: by.Method = by.CHAIN_LADDER,
    loss_ratio: by.LossRatio = None,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    iterations: by.Iterations = 2,
    trend: by.Trend = 0.0,
    decay: by.Decay = 1.0,
    synchronous: options.Synchronous = None,
    cash_flows: options.CashFlows = False,
    **shared: Unpack[MackBootstrapOptions],
) -> Simulations:
    """Bootstrap of Mack's model.

    Parameters:
        link_ratios: Ratios to replace the triangle's own, which then gives only their weights.

    >>> incurred = [[100, 150, 145], [200, 320, None], [300, None, None]]
    >>> mack_bootstrap(incurred, sims=1000).estimate.round()
    array([  0., -11., 154.])
    """
    nominal = as_triangle(triangle)
    triangle = in_todays_money(nominal, shared)
    development = develop(
        triangle, alpha=alpha, zeros=zeros, with_prior=projection != by.CHAIN_LADDER,
        link_ratios=link_ratios, **shared,
    )  # fmt: skip
    method = by.projection_for(
        development, projection, premium, loss_ratio, loss_ratio_cv, loss_ratio_correlation,
        iterations, trend, decay,
    )  # fmt: skip
    spread = variability(development, last_sigma, sigma)
    beyond = uncertain_tail(development, spread)
    sampler = MackSampler(
        development,
        spread,
        beyond,
        parametric=pseudo_data == "parametric",
        distribution=distribution,
        centre=centre,
        floor_negatives=negatives == "floor",
        synchronous=synchronous is not None,
    )
    bootstrap = Bootstrap(development, sampler, method, beyond, floor, synchronous)
    bootstrap, cells, sigmas = mack_from_valuation(bootstrap, sampler, interpolation)
    if prices := prices_for(nominal, shared, bootstrap.factors):
        bootstrap, cells = replace(bootstrap, prices=prices), prices.cells(cells)
    drawn = bootstrap.run(sims, seed, name, cash_flows=cash_flows)
    return Bootstrapped(drawn, bootstrap, name).but(
        cells=cells,
        age_labels=(*bootstrap.development.age_labels, "Tail"),
        by_age={"factor": bootstrap.factors, "sigma": sigmas},
        warnings=(*drawn.warnings, *spread.warnings),
    )
