"""Generalised linear models of the increments.

CAS Working Party (2005), equations 4.41 to 4.43, after England and Verrall (2001):

    E[q(w, d)] = m(w, d)        Var[q(w, d)] = scale m(w, d)^power
    log m(w, d) = origin terms(w) + age terms(d) + calendar terms(w + d)

With a power of 1 and free origins and ages, the reserve is the chain ladder's.
"""

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm import calendar
from reservar_xl.estimation.glm.data import exposure_of
from reservar_xl.estimation.glm.linear import log_link_fit
from reservar_xl.estimation.glm.terms import FREE, AgeCurve, OriginCurve, VariancePower


@model
def glm(
    triangle: TriangleLike,
    premium: ByOrigin | None = None,
    *,
    variance_power: VariancePower = 1.0,
    age_curve: AgeCurve = FREE,
    origin_curve: OriginCurve = FREE,
    calendar_terms: calendar.CalendarTerms = "none",
    inflation: calendar.Inflation = None,
    past_inflation: calendar.PastInflation = None,
    inflation_se: calendar.InflationSe = 0.0,
    distribution: Distribution = "lognormal",
) -> Fit:
    """Generalised linear model.

    Fits the increments by origin and age. By default it is the ODP chain ladder.

    >>> glm([[100, 150, 165], [200, 320, None], [300, None, None]]).reserve.round()
    array([  0.,  32., 217.])
    """
    triangle = as_triangle(triangle)
    # A free level for each origin would absorb its premium.
    exposure = None if premium is None or origin_curve == FREE else exposure_of(triangle, premium)
    index = calendar.CalendarEffects(calendar_terms, inflation, past_inflation, inflation_se)
    return log_link_fit(triangle, variance_power, origin_curve, age_curve, index, exposure)
