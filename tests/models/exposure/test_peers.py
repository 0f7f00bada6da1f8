"""The premium methods on Taylor-Ashe, against chainladder-python 0.10.1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.published.triangles import published

PAID = published("taylor_ashe")
PREMIUM = 1e7 + 4e5 * np.arange(10)  # Clark (2003)
# The method and our options for each of the peer's estimators.
OURS = {
    "BornhuetterFerguson(apriori=0.5)": ("bornhuetter_ferguson", {"loss_ratio": 0.5}),
    "BornhuetterFerguson(apriori=0.6)": ("bornhuetter_ferguson", {"loss_ratio": 0.6}),
    "Benktander(apriori=0.5, n_iters=2)": ("benktander", {"loss_ratio": 0.5, "iterations": 2}),
    "CapeCod(trend=0, decay=1)": ("cape_cod", {"trend": 0, "decay": 1}),
    "CapeCod(trend=0, decay=0.75)": ("cape_cod", {"trend": 0, "decay": 0.75}),
    "CapeCod(trend=0.03, decay=1)": ("cape_cod", {"trend": 0.03, "decay": 1}),
}
# The reserves of the second origin, of the last, and in total.
RESERVES = {
    "BornhuetterFerguson(apriori=0.5)": (90563.360462, 6329300.2583, 21571779.932),
    "BornhuetterFerguson(apriori=0.6)": (108676.03255, 7595160.31, 25886135.919),
    "Benktander(apriori=0.5, n_iters=2)": (94562.923395, 6211383.7733, 20881356.166),
    "CapeCod(trend=0, decay=1)": (83134.706482, 5810125.8226, 19802308.393),
    "CapeCod(trend=0, decay=0.75)": (84440.553361, 5780438.9783, 19778303.35),
    "CapeCod(trend=0.03, decay=1)": (77567.02696, 6867174.9724, 22171476.588),
}  # fmt: skip


@pytest.mark.parametrize("estimator", RESERVES)
def test_the_reserves_alone_and_in_both_bootstraps(estimator):
    (method, options), expected = OURS[estimator], RESERVES[estimator]
    reserves = getattr(rx, method)(PAID, PREMIUM, **options).reserve
    assert_allclose([reserves[1], reserves[-1], reserves.sum()], expected, rtol=1e-9)
    for bootstrap in (rx.odp_bootstrap, rx.mack_bootstrap):
        drawn = bootstrap(PAID, premium=PREMIUM, projection=method, **options)
        assert_allclose(drawn.estimate, reserves, rtol=1e-9)
        assert drawn.total.mean() == pytest.approx(expected[-1], rel=0.01)
