"""Clark's (2003) Cape Cod method: a growth curve, and one loss ratio for all origins."""

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.data import exposure_of
from reservar_xl.estimation.glm.growth import GrowthCurve, Truncation, growth_fit


@model
def clark_cape_cod(
    triangle: TriangleLike,
    premium: ByOrigin,
    *,
    curve: GrowthCurve = "loglogistic",
    truncation: Truncation = None,
    distribution: Distribution = "lognormal",
) -> Fit:
    """Clark's Cape Cod curve.

    Fits a growth curve to the increments, with one loss ratio on ``premium``.

    >>> paid = [[100, 180, 200], [110, 190, None], [90, None, None]]
    >>> clark_cape_cod(paid, [400, 400, 400], truncation="last").reserve.round()
    array([  0.,  20., 100.])
    """
    triangle = as_triangle(triangle)
    return growth_fit(triangle, curve, truncation, exposure_of(triangle, premium))
