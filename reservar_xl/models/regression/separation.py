"""Taylor's separation method.

Taylor (1977), Separation of inflation and other effects from the distribution of non-life
insurance claim delays, ASTIN Bulletin 9; CAS Working Party (2005), equation 4.35.

    E[q(w, d) / exposure(w)] = f(d) h(w + d)

Taylor matches the column and diagonal sums of those ratios, as a GLM with a power of 1 does.
"""

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.calendar import CalendarEffects, Inflation, InflationSe
from reservar_xl.estimation.glm.data import exposure_of
from reservar_xl.estimation.glm.linear import log_link_fit
from reservar_xl.estimation.glm.terms import FREE, AgeCurve, VariancePower


@model
def separation(
    triangle: TriangleLike,
    premium: ByOrigin,
    *,
    inflation: Inflation = None,
    inflation_se: InflationSe = 0.0,
    variance_power: VariancePower = 1.0,
    age_curve: AgeCurve = FREE,
    distribution: Distribution = "lognormal",
) -> Fit:
    """Taylor's separation method.

    Separates the increments per unit of ``premium`` into effects of age and calendar period.

    >>> paid = [[100, 155, 179], [110, 170, None], [120, None, None]]
    >>> separation(paid, [400, 400, 400], inflation=0).reserve.round()
    array([ 0., 24., 84.])
    """
    triangle = as_triangle(triangle)
    index = CalendarEffects("free", inflation, inflation_se=inflation_se)
    exposure = exposure_of(triangle, premium)
    return log_link_fit(
        triangle, variance_power, "level", age_curve, index, exposure, as_ratios=True
    )
