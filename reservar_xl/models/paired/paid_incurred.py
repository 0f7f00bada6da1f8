"""The regression of each triangle's development on both, and its bootstrap.

Mack's proposal, equations 4.48 and 4.49 of the CAS Working Party on Quantifying Variability in
Reserve Estimates (2005). For paid P and incurred I, and likewise with the two exchanged:

    P(k+1) - P(k) = f_PP(k) P(k) + f_IP(k) I(k) + error        Var[error] = sigma(k)^2 P(k)

Under these weights P is orthogonal to I - usual x P, where usual = sum I / sum P. So the fit is
the chain ladder plus a slope on that gap: f_IP = slope, and f_PP = factor - 1 - slope x usual.
"""

from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import whole
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import TriangleLike, optional_triangle
from reservar_xl.estimation.bootstrap.mack_sampler import link_weights
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Exclude
from reservar_xl.estimation.development.sigma import LastSigma, Sigma
from reservar_xl.models.paired._pair import Project, Side, sides_of
from reservar_xl.models.paired._recursion import Coefficients, Recursion, paired_pool, shift

LeastPairs = Annotated[
    int, whole("An age with fewer link ratios than this uses the chain ladder alone.", 3)
]


@model
def paid_incurred(
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    triangle: TriangleLike | None = None,
    name: str = "",
    project: Project = None,
    last_sigma: LastSigma = "mack",
    sigma: Sigma = None,
    exclude: Exclude = None,
    least_pairs: LeastPairs = 6,
) -> Simulations:
    """Paid-incurred regression.

    In ``by_age``, ``own`` and ``slope`` are the coefficients of the two amounts.

    Parameters:
        triangle: Whichever of the two is to be reported, unless ``project`` says.
    """
    paid, incurred, triangle = map(optional_triangle, (paid, incurred, triangle))
    sides = sides_of(paid, incurred, exclude, last_sigma=last_sigma, sigma=sigma)
    factor = np.array([side.development.factors for side in sides])
    roots = np.sqrt([link_weights(side.development) for side in sides])
    regressions = (_regression(side, least_pairs) for side in sides)
    usual, slope, gaps, residuals = map(np.array, zip(*regressions, strict=True))
    sloped = gaps.any(axis=1)
    if not sloped.any():
        raise ModelError(
            f"No age has {least_pairs} link ratios at which the ratio of paid to incurred varies, "
            "so there is no slope to fit. Lower 'least_pairs', or use 'mack'."
        )

    # Where there is a slope, sigma is what it leaves, unless one was selected.
    freedom = np.maximum((~np.isnan(residuals)).sum(axis=1) - 1.0 - sloped, 0.0)
    left = np.sqrt(ratio(np.nansum(residuals**2, axis=1), freedom, otherwise=0.0))
    estimated = True if sigma is None else np.isnan(np.ravel(sigma))
    sigmas = np.where(sloped & estimated, left, [side.spread.sigma for side in sides])
    factor_se, slope_se = (ratio(sigmas, np.linalg.norm(x, axis=1), 0.0) for x in (roots, gaps))

    def refit(drawn: Floats) -> Coefficients:
        return Coefficients(
            factor[..., None] + shift(factor_se, roots, drawn),
            slope[..., None] + shift(slope_se, gaps, drawn),
            usual[..., None],
        )

    recursion = Recursion(
        sides,
        Coefficients(factor[..., None], slope[..., None], usual[..., None]),
        sigmas,
        paired_pool(ratio(residuals, left[:, None])),
        refit,
        tuple((roots.any(axis=1).sum(axis=1) + sloped.sum(axis=1)).tolist()),
        {"own": factor - 1 - slope * usual, "slope_se": slope_se},
    )
    return recursion.run(sims, seed, name, triangle, project)


def _regression(side: Side, least_pairs: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The usual ratio and the slope by age; the weighted gaps and residuals."""
    development = side.development
    used = development.usable & ~np.isnan(side.other[:, :-1])
    own, other = (np.where(used, x[:, :-1], 0.0) for x in (side.triangle.values, side.other))
    usual = ratio(other.sum(axis=0), own.sum(axis=0), otherwise=0.0)
    gaps = other - usual * own
    gaps *= (np.abs(gaps) > ROUNDING * np.abs(other)) & (used.sum(axis=0) >= least_pairs)
    gaps = ratio(gaps, np.sqrt(own), otherwise=0.0)
    deviations = np.where(used, development.link_ratios - development.factors, 0.0) * np.sqrt(own)
    slope = ratio((gaps * deviations).sum(axis=0), (gaps**2).sum(axis=0), otherwise=0.0)
    residuals = deviations - slope * gaps
    residuals[np.abs(residuals) <= ROUNDING * np.sqrt(own)] = 0.0
    return usual, slope, gaps, np.where(used, residuals, np.nan)
