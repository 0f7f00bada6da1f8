"""Clark's curves on Taylor-Ashe, against R ChainLadder and against the exact solution.

Each case is a method, a curve and the age of truncation. Its figures are omega, theta, the scale,
the total reserve, and its process and parameter errors.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE, ages=range(12, 121, 12))
PREMIUM = 1e7 + 4e5 * np.arange(10)  # Clark (2003)
# ClarkLDF and ClarkCapeCod of R ChainLadder 0.2.21, on R 4.2. They hold to 1% only: R's optimiser
# stops early, and its truncated process variance and its Weibull Hessian depart from the paper.
R = {
    "ldf/loglogistic/inf": (1.435004, 48.555, 64394.11, 35579680, 1513789, 6605995),
    "ldf/loglogistic/240": (1.435004, 48.555, 64394.11, 28951590, 1370600, 4664696),
    "ldf/weibull/inf": (1.297363, 48.81901, 62900.4, 21169700, 1153769, 3689160),
    "ldf/weibull/240": (1.297363, 48.81901, 62900.4, 21142970, 1153204, 3668027),
    "capecod/loglogistic/inf": (1.448797, 47.91751, 61144.44, 36090120, 1485500, 5169410),
    "capecod/loglogistic/240": (1.448797, 47.91751, 61144.44, 29656350, 1346596, 3124993),
    "capecod/weibull/inf": (1.30586, 48.6311, 60509.38, 22188180, 1158703, 2442629),
    "capecod/weibull/240": (1.30586, 48.6311, 60509.38, 22164550, 1158086, 2415421),
}  # fmt: skip
# The formulas of Clark (2003), worked apart from the product: Newton steps to a score below 1e-11,
# and the observed information by numerical differentiation.
EXACT = {
    "ldf/loglogistic/inf": (1.435535, 48.50334, 64400.69, 35534710, 1512766, 6586617),
    "ldf/loglogistic/240": (1.435535, 48.50334, 64400.69, 28925040, 1364842, 4655738),
    "ldf/weibull/inf": (1.297283, 48.82139, 62897.61, 21170410, 1153936, 3688657),
    "ldf/weibull/240": (1.297283, 48.82139, 62897.61, 21143630, 1153206, 3667683),
    "capecod/loglogistic/inf": (1.448776, 47.91741, 61146.51, 36089170, 1485506, 5169408),
    "capecod/loglogistic/240": (1.448776, 47.91741, 61146.51, 29655390, 1346597, 3124937),
    "capecod/weibull/inf": (1.305863, 48.63075, 60509.62, 22187940, 1158699, 2428772),
    "capecod/weibull/240": (1.305863, 48.63075, 60509.62, 22164310, 1158082, 2402020),
}  # fmt: skip


@pytest.mark.parametrize("case", EXACT)
def test_the_curve_the_total_and_its_errors(case):
    method, curve, cut = case.split("/")
    options = {"curve": curve, "truncation": None if cut == "inf" else cut}
    if method == "ldf":
        fit = rx.clark_ldf(PAID, **options)
    else:
        fit = rx.clark_cape_cod(PAID, PREMIUM, **options)
    found = [fit.settings[name] for name in ("omega", "theta", "pearson_scale")]
    found += [fit.columns()[name][-1] for name in ("reserve", "process_se", "parameter_se")]
    assert_allclose(found, EXACT[case], rtol=1e-5)
    assert_allclose(found, R[case], rtol=0.01)
