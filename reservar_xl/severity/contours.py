"""Contours of the likelihood, to set beside the normal approximation (White 2004, section 3)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.severity.claims import Claims
from reservar_xl.severity.fitting import FamilyFit

LEVELS = (0.5, 0.9, 0.99)
POINTS = 49
_ANGLES = np.linspace(0, 2 * np.pi, POINTS)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def contour(claims: Claims, fit: FamilyFit, level: float) -> Floats:
    """Rows of parameters round the confidence region of the first two; NaN where it is open.

    Any other parameters follow their regression on those two.
    """
    from scipy.optimize import brentq

    centre, radius = fit.family.to_free(fit.estimates), _radius(level)
    points = np.full((POINTS, len(centre)), np.nan)

    def beyond(way: Floats, distance: float) -> float:
        return min(_fall(claims, fit, centre + distance * way) - radius**2 / 2, 1e6)

    for at, way in enumerate((np.linalg.cholesky(fit.free_covariance)[:, :2] @ _CIRCLE).T):
        along: Callable[[float], float] = partial(beyond, way)
        if far := next((radius * m for m in (1.2, 2, 4) if along(radius * m) > 0), None):
            points[at] = fit.family.from_free(centre + brentq(along, 0, far, xtol=1e-3) * way)
    return points


def ellipse(fit: FamilyFit, level: float) -> Floats:
    """The same region, if the parameters were normal."""
    return fit.estimates + _radius(level) * (np.linalg.cholesky(fit.covariance)[:, :2] @ _CIRCLE).T


def curve(claims: Claims, fit: FamilyFit) -> Floats:
    """For a family of one parameter: rows of its value, and the log-likelihood less its peak."""
    spread = np.linspace(-3, 3, POINTS)[:, None] * np.sqrt(fit.free_covariance[0])
    free = fit.family.to_free(fit.estimates) + spread
    return np.column_stack([fit.family.from_free(free), [-_fall(claims, fit, at) for at in free]])


def _radius(level: float) -> float:
    """The root of the chi-squared quantile with two degrees of freedom."""
    return float(np.sqrt(-2 * np.log1p(-level)))


def _fall(claims: Claims, fit: FamilyFit, free: Floats) -> float:
    return fit.log_likelihood - claims.log_likelihood(fit.family.law(*fit.family.from_free(free)))
