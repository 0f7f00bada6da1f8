"""Clark's (2003) LDF method: a growth curve, and an ultimate for each origin."""

from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.growth import GrowthCurve, Truncation, growth_fit


@model
def clark_ldf(
    triangle: TriangleLike,
    *,
    curve: GrowthCurve = "loglogistic",
    truncation: Truncation = None,
    distribution: Distribution = "lognormal",
) -> Fit:
    """Clark's LDF curve.

    Fits a growth curve to the increments, with a parameter for each origin's ultimate.

    >>> paid = [[100, 180, 200], [200, 360, None], [300, None, None]]
    >>> clark_ldf(paid, truncation="last").reserve.round()
    array([  0.,  40., 300.])
    """
    triangle = as_triangle(triangle)
    return growth_fit(triangle, curve, truncation)
