"""Munich chain ladder against MunichChainLadder of R ChainLadder 0.2.21, on R 4.2."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.published.triangles import published

PAIR = published("mcl_paid"), published("mcl_incurred")
# Our options for each value of R's est.sigmaP and est.sigmaI. Quarg and Mack (2004) take 0.1.
OPTIONS = {
    "0.1": {"sigma": [np.nan] * 5 + [0.1]},
    "Mack": {},
    "log-linear": {"last_sigma": "log-linear"},
}
ULTIMATES = {
    ("0.1", "paid"): [
        2131, 2382.5120628, 4597.0663045, 6119.2686579, 4937.4118368, 4655.5427939, 7548.5181399,
    ],
    ("0.1", "incurred"): [
        2174, 2443.5203485, 4628.8027293, 6175.9845059, 4950.3297392, 4665.1709167, 7649.7585607,
    ],
    ("Mack", "paid"): [
        2131, 2384.8420915, 4553.6236211, 6069.5092927, 4878.950383, 4598.9957463, 7504.5758603,
    ],
    ("Mack", "incurred"): [
        2174, 2443.2223997, 4634.3578946, 6182.3474071, 4957.8054064, 4672.4017822, 7655.3776111,
    ],
    ("log-linear", "paid"): [
        2131, 2384.8420915, 4553.6236211, 6069.5092927, 4878.950383, 4598.9957463, 7504.5758603,
    ],
    ("log-linear", "incurred"): [
        2174, 2443.2223997, 4634.3578946, 6182.3474071, 4957.8054064, 4672.4017822, 7655.3776111,
    ],
}  # fmt: skip
LAMBDAS = {"paid": 0.63602146643, "incurred": 0.43618713201}
RHOS = {
    "paid": [
        14.943012869, 4.989946354, 2.1665564909, 1.6186097734, 1.7910011108, 0.23597992681,
    ],
    "incurred": [
        5.710779497, 3.8192859253, 1.9184007033, 1.4606628516, 1.6370399106, 0.22196479789,
    ],
}  # fmt: skip


@pytest.mark.parametrize(("last_sigma", "kind"), ULTIMATES)
def test_the_ultimates_and_the_parameters(last_sigma, kind):
    drawn = rx.munich(*PAIR, 10, project=kind, **OPTIONS[last_sigma])
    assert_allclose(drawn.latest + drawn.estimate, ULTIMATES[last_sigma, kind], rtol=1e-9)
    assert_allclose(drawn.by_age[f"lambda_{kind}"], LAMBDAS[kind], rtol=1e-9)
    assert_allclose(drawn.by_age[f"rho_{kind}"], RHOS[kind], rtol=1e-9)
