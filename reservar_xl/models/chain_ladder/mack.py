"""Mack's distribution-free chain ladder.

Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve
estimates, ASTIN Bulletin 23, in the recursive form of Mack (1999), ASTIN Bulletin 29. The
independence term is from Murphy (1994), Unbiased loss development factors, PCAS 81.

    E[C(k+1) | C(k)] = f(k) C(k)        Var[C(k+1) | C(k)] = sigma(k)^2 C(k)^(2 - alpha)
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Unpack

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import flag
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, basis_of, model
from reservar_xl.estimation.development.factors import develop, to_ultimate
from reservar_xl.estimation.development.link_cells import link_cells
from reservar_xl.estimation.development.link_regressions import factor_results
from reservar_xl.estimation.development.options import (
    Alpha,
    FactorOptions,
    InflatedMackOptions,
    MackChainOptions,
    Zeros,
)
from reservar_xl.estimation.development.sigma import LastSigma, Sigma, variability
from reservar_xl.estimation.development.tail import Tail, uncertain_tail
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.inflation.prices import Prices, in_todays_money, prices_for
from reservar_xl.estimation.interim.chain_ladder import moved_chain_ladder
from reservar_xl.estimation.interim.shift import Interpolation, shift_for

Independence = Annotated[bool, flag("Add Murphy's cross term to the parameter error.")]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MackFit(Fit):
    """A Fit with the chain ladder's workings. The arrays by age stop short of the ``tail``.

    At an interim close the ``link_ratios`` are those of the full periods, and the rest is on the
    ages of ``triangle.from_valuation``.

    Parameters:
        link_ratios: Each origin's ratio from age to age.
        factors: The factors that project.
        sigma: Mack's sigma for each step.
        factor_se: The factors' standard errors.
        completed: The triangle with every future cell projected.
        curve_variance: The interpolation's part of each origin's parameter variance.
        real: With inflation, the completed triangle in today's money. The factors are in it too.
        prices: With inflation, the price level of each step.
    """

    triangle: Triangle = field()
    link_ratios: Floats
    factors: Floats
    sigma: Floats
    factor_se: Floats
    tail: Tail = field()
    completed: Floats
    curve_variance: Floats
    real: Floats | None = None
    prices: Prices | None = None


@model(interim=True, before={"sigma": FactorOptions, "interpolation": MackChainOptions})
def mack(
    triangle: TriangleLike,
    *,
    alpha: Alpha = 1,
    last_sigma: LastSigma = "mack",
    sigma: Sigma = None,
    zeros: Zeros = "count",
    interpolation: Interpolation = None,
    independence: Independence = False,
    distribution: Distribution = "lognormal",
    **shared: Unpack[InflatedMackOptions],
) -> MackFit:
    """Mack chain ladder.

    Reserves from average link ratios, with analytic errors. The fit can ``simulate``.

    >>> fit = mack([[100, 150, 165], [200, 320, None], [300, None, None]])
    >>> fit.reserve.round()
    array([  0.,  32., 217.])
    """
    nominal = as_triangle(triangle)
    triangle = in_todays_money(nominal, shared)
    development = develop(triangle, alpha=alpha, zeros=zeros, **shared)
    spread = variability(development, last_sigma, sigma)
    beyond = uncertain_tail(development, spread)
    link_ratios = development.link_ratios

    # The tail is one more step, from the last age to ultimate.
    f = whole = np.append(development.factors, beyond.factor)
    if shift := shift_for(triangle, whole, interpolation):
        development, spread, beyond = moved_chain_ladder(development, spread, beyond, shift)
        f = np.append(development.factors, beyond.factor)
    sigmas = np.append(spread.sigma, beyond.sigma)
    f_se = np.append(spread.factor_se, beyond.se)
    growth = to_ultimate(f)
    completed = development.completed()
    ages = development.triangle.latest_index
    projected = np.where(np.arange(len(f)) >= ages[:, None], completed, 0.0)

    # Process error: each step's own variance, carried to ultimate. Origins are independent.
    exposure = np.abs(projected) ** (2 - alpha) if alpha < 2 else (projected != 0) * 1.0
    process = exposure @ (sigmas * growth[1:]) ** 2

    # Parameter error: the variance of the product of the factors from each age on. Two origins
    # share it from the age that the older one has reached.
    own = (f_se * growth[1:]) ** 2
    carried = f**2 + f_se**2 if independence else f**2
    later = [0.0]
    for step, carry in zip(own.tolist()[::-1], carried.tolist()[::-1], strict=True):
        later.append(step + carry * later[-1])
    product_variance = np.array(later[::-1])
    older = np.maximum.outer(ages, ages)
    amount = projected[np.arange(len(ages))[:, None], older]
    parameter = amount * amount.T * product_variance[older]

    # At an interim close, each origin's place in its step is only as sure as the curve.
    curve_variance = np.zeros(len(ages))
    if shift:
        curve_variance = shift.curve_variances(whole)[ages] * (triangle.latest * growth[ages]) ** 2

    reserve = triangle.latest * (growth[ages] - 1) + 0.0
    warnings = [*development.warnings, *spread.warnings, *beyond.warnings]
    certain = (reserve != 0) & (process == 0) & (parameter.diagonal() == 0)
    if certain.any() and np.abs(reserve[certain]).sum() > 0.01 * np.abs(reserve).sum():
        warnings.append(
            "The link ratios do not vary at the ages that sigma comes from, so the error is zero "
            f"for origin {listing(np.array(triangle.origins, dtype=object)[certain])}. Check that "
            "the triangle holds actual amounts, or give 'sigma'."
        )
    fit = MackFit(
        origins=triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        reserve=reserve,
        process_covariance=np.diag(process),
        parameter_covariance=parameter + np.diag(curve_variance),
        cells=link_cells(development, spread, completed),
        regression=None if shift else partial(factor_results, development, spread),
        age_labels=(*development.age_labels, "Tail"),
        by_age={"factor": f, "to_ultimate": growth[:-1], "sigma": sigmas, "factor_se": f_se},
        notes=(*development.notes, *beyond.notes),
        warnings=tuple(warnings),
        triangle=triangle,
        link_ratios=link_ratios,
        factors=development.factors,
        sigma=spread.sigma,
        factor_se=spread.factor_se,
        tail=beyond,
        completed=completed,
        curve_variance=curve_variance,
    )
    prices = prices_for(nominal, shared, f)
    if prices and independence:
        raise InputError("'independence' cannot be used with inflation. Leave one of them out.")
    return _inflated(fit, prices, projected, exposure) if prices else fit


def _inflated(real: MackFit, prices: Prices, projected: Floats, exposure: Floats) -> MackFit:
    """Mack's formulas, with each step's error carried to the nominal ultimate."""
    f, sigma, f_se = (real.by_age[name] for name in ("factor", "sigma", "factor_se"))
    carried = prices.carried(f[:, None])[:, :, 0]
    exposed = projected * carried * f_se
    paid = projected * (f - 1) * prices.by_step
    nominal, reserve = prices.nominal, paid.sum(axis=1)
    ahead = nominal.latest[:, None] + np.cumsum(paid, axis=1) - paid
    return real.but(
        latest=nominal.latest,
        reserve=reserve,
        process_covariance=np.diag((exposure * (sigma * carried) ** 2).sum(axis=1)),
        parameter_covariance=exposed @ exposed.T,
        cells=real.cells and prices.cells(real.cells),
        notes=(*real.notes, prices.note(real.total_reserve, reserve.sum())),
        completed=np.where(nominal.future, ahead, nominal.values),
        real=real.completed,
        prices=prices,
    )
