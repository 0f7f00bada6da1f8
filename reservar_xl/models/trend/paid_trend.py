"""The paid chain ladder, with a speed of settlement that changes.

The idea of a trend in speed is that of Meyers (2019), Stochastic loss reserving using Bayesian
MCMC models, CAS Monograph 8, section 7. Here each origin is developed from its own paid to date.
"""

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Exclude, TailFactor
from reservar_xl.estimation.evolving import reserves
from reservar_xl.estimation.evolving.chain import Drift, chain_of
from reservar_xl.estimation.evolving.result import TrendFit
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True)
def paid_trend(
    triangle: TriangleLike,
    *,
    premium: ByOrigin | None = None,
    exclude: Exclude = None,
    tail: TailFactor = None,
    tail_se: reserves.TailSe = None,
    drift: Drift = 1.0,
    interpolation: Interpolation = None,
) -> TrendFit:
    """Paid chain ladder with a changing speed of settlement.

    >>> paid = [[100, 150, 165], [200, 300, 330], [300, 450, None], [400, None, None]]
    >>> paid_trend(paid).reserve.round()
    array([  0.,   0.,  45., 260.])
    """
    triangle = as_triangle(triangle)
    if triangle.kind != "paid":
        raise InputError("This model is for paid amounts. Use 'incurred_trend' for incurred ones.")
    chain = chain_of(triangle, premium, exclude, drift, interpolation)
    beyond = reserves.given_tail(chain, tail, tail_se, exclude)
    ultimates = reserves.with_tail(chain.levelled(chain.developed), beyond, chain)
    recoveries = reserves.recovering(chain, len(triangle.origins)) | (beyond.factor < 1)
    return reserves.trend_fit(chain, ultimates, beyond, triangle.latest, recoveries)
