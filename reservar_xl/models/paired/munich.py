"""The Munich chain ladder, and its bootstrap.

Quarg and Mack (2004), Munich chain ladder, Blaetter der DGVFM 26; Liu and Verrall (2010),
Bootstrap estimation of the predictive distributions of reserves using paid and incurred claims,
Variance 4. With q the usual ratio of paid P to incurred I, and rho the spread around it:

    E[P(k+1) / P(k)] = f(k) + lambda sigma(k) / rho(k) x (I(k) / P(k) - 1 / q(k))

and likewise for incurred, with P / I - q.
"""

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import TriangleLike, optional_triangle
from reservar_xl.estimation.bootstrap.mack_sampler import link_weights, scaled_residuals
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Exclude
from reservar_xl.estimation.development.sigma import LastSigma, Sigma
from reservar_xl.models.paired._pair import Project, Side, sides_of
from reservar_xl.models.paired._recursion import Coefficients, Recursion, paired_pool, shift


@model
def munich(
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
) -> Simulations:
    """Munich chain ladder.

    ``by_age`` has the workings; its ``ratio_incurred`` is q.

    Parameters:
        triangle: Whichever of the two is to be reported, unless ``project`` says.
    """
    paid, incurred, triangle = map(optional_triangle, (paid, incurred, triangle))
    sides = sides_of(paid, incurred, exclude, last_sigma=last_sigma, sigma=sigma)
    factor = np.array([side.development.factors for side in sides])
    factor_se = np.array([side.spread.factor_se for side in sides])
    sigmas = np.array([side.spread.sigma for side in sides])
    link_roots = np.sqrt([link_weights(side.development) for side in sides])
    usual, rho, roots, gaps = map(np.array, zip(*map(_ratios, sides), strict=True))
    usual_se = ratio(rho, np.linalg.norm(roots, axis=1), otherwise=0.0)

    # Lambda is the slope of the link ratios' residuals on the ratios', through the origin.
    links = np.array([_link_residuals(side) for side in sides])
    used = ~np.isnan(links + gaps)
    pool = paired_pool(np.concatenate([links, gaps]))
    correlation = _through_origin(np.where(used, gaps, 0.0), np.where(used, links, 0.0))
    reach = ratio(sigmas, rho, otherwise=0.0)[..., None]
    in_pool = np.mean(pool[:2] * pool[2:], axis=1)

    def refit(drawn: Floats) -> Coefficients:
        moved = _through_origin(drawn[2:] * used[..., None], drawn[:2]) - in_pool[:, None]
        return Coefficients(
            factor[..., None] + shift(factor_se, link_roots, drawn[:2]),
            (correlation[:, None] + moved)[:, None] * reach,
            usual[..., None] + shift(usual_se, roots, drawn[2:]),
        )

    fitted = Coefficients(factor[..., None], correlation[:, None, None] * reach, usual[..., None])
    workings = {"ratio": usual, "rho": rho, "lambda": np.ones_like(rho) * correlation[:, None]}
    counts = tuple(int(side.development.usable.any(axis=0).sum()) + 1 for side in sides)
    recursion = Recursion(sides, fitted, sigmas, pool, refit, counts, workings)
    return recursion.run(sims, seed, name, triangle, project)


def _ratios(side: Side) -> tuple[Floats, Floats, Floats, Floats]:
    """The other triangle over this one: its average, rho, the weights' roots and the residuals."""
    own, other = side.triangle.values[:, :-1], side.other[:, :-1]
    both = (own > 0) & (other > 0)
    own, other = np.where(both, own, 0.0), np.where(both, other, 0.0)
    usual = ratio(other.sum(axis=0), own.sum(axis=0), otherwise=0.0)
    gaps = other - usual * own
    gaps[np.abs(gaps) <= ROUNDING * other] = 0.0
    gaps = ratio(gaps, np.sqrt(own), otherwise=0.0)
    rho = np.sqrt(ratio((gaps**2).sum(axis=0), np.maximum(both.sum(axis=0) - 1.0, 0.0), 0.0))
    return usual, rho, np.sqrt(own), np.where(both, ratio(gaps, rho), np.nan)


def _link_residuals(side: Side) -> Floats:
    """An age with one link ratio, or with no spread, has none."""
    telling = (side.development.usable.sum(axis=0) > 1) & (side.spread.sigma > 0)
    return np.where(telling, scaled_residuals(side.development, side.spread), np.nan)


def _through_origin(x: Floats, y: Floats) -> Floats:
    return ratio((x * y).sum(axis=(1, 2)), (x * x).sum(axis=(1, 2)), otherwise=0.0)
