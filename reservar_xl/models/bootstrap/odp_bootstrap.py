"""The bootstrap of the over-dispersed Poisson chain ladder.

England and Verrall (1999), Analytic and bootstrap estimates of prediction errors in claims
reserving, with the process error of England (2002), both in Insurance: Mathematics and Economics.
The variants are those of England and Cairns (2009), GIRO conference.

    E[increment] = m        Var[increment] = scale(age) m
"""

from dataclasses import replace
from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.bootstrap import options
from reservar_xl.estimation.bootstrap.engine import Bootstrap
from reservar_xl.estimation.bootstrap.odp_residuals import odp_fit
from reservar_xl.estimation.bootstrap.odp_sampler import OdpSampler
from reservar_xl.estimation.bootstrap.rereserving import Bootstrapped
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import (
    ChainOptions,
    FactorOptions,
    OdpBootstrapOptions,
    Zeros,
)
from reservar_xl.estimation.development.tail import tail_with_error
from reservar_xl.estimation.inflation.prices import in_todays_money, prices_for
from reservar_xl.estimation.interim.bootstrap import odp_from_valuation
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True, before={"zeros": FactorOptions, "interpolation": ChainOptions})
def odp_bootstrap(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    premium: ByOrigin | None = None,
    scale: options.Scale = "constant",
    pseudo_data: options.PseudoData = "residuals",
    adjustment: options.Adjustment = "freedom",
    centre: options.Centre = False,
    negatives: options.Negatives = "keep",
    floor: options.Floor = options.DEFAULT_FLOOR,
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
    **shared: Unpack[OdpBootstrapOptions],
) -> Simulations:
    """ODP bootstrap.

    Simulates reserves by resampling the residuals of the over-dispersed Poisson chain ladder.

    >>> paid = [[100, 150, 165], [200, 320, None], [300, None, None]]
    >>> odp_bootstrap(paid, sims=1000).values.shape
    (1000, 3)
    """
    nominal = as_triangle(triangle)
    triangle = in_todays_money(nominal, shared)
    development = develop(triangle, zeros=zeros, with_prior=projection != by.CHAIN_LADDER, **shared)
    method = by.projection_for(
        development, projection, premium, loss_ratio, loss_ratio_cv, loss_ratio_correlation,
        iterations, trend, decay,
    )  # fmt: skip
    fit = odp_fit(development, scale, adjustment)
    sampler = OdpSampler(
        development,
        fit,
        parametric=pseudo_data == "parametric",
        centre=centre,
        floor_negatives=negatives == "floor",
        synchronous=synchronous is not None,
        floor=floor,
    )
    bootstrap = Bootstrap(
        development, sampler, method, tail_with_error(development), floor, synchronous
    )
    bootstrap, cells, scales = odp_from_valuation(bootstrap, sampler, interpolation)
    if prices := prices_for(nominal, shared, bootstrap.factors):
        bootstrap, cells = replace(bootstrap, prices=prices), prices.cells(cells)
    drawn = bootstrap.run(sims, seed, name, cash_flows=cash_flows)
    return Bootstrapped(drawn, bootstrap, name).but(
        cells=cells,
        age_labels=(*(f"{age:g}" for age in triangle.from_valuation.ages),),
        by_age={"factor": bootstrap.factors, "root_scale": np.sqrt(scales)},
        warnings=(*drawn.warnings, *fit.warnings),
    )
