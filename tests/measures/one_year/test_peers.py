"""The one-year view against R ChainLadder 0.2.21, on R 4.2."""

import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.published.triangles import published

# CDR(MackChainLadder(triangle, est.sigma="Mack"), dev="all")
BY_ORIGIN = {
    "mw2008": [
        0, 566.17439488, 1486.5603435, 3923.0986076, 9722.8597628, 28442.621556, 20954.286973,
        28119.317963, 53320.821049,
    ],
    "taylor_ashe": [
        0, 75535.040757, 105309.30286, 79846.170894, 235115.11438, 318427.18766, 361089.31089,
        629681.03193, 588661.90163, 1029924.991,
    ],
    "raa": [
        0, 206.2200594, 578.71227436, 396.17284418, 1304.8193795, 1669.8645226, 1188.0149916,
        4692.1850638, 4707.4494772, 23610.476329,
    ],
}  # fmt: skip
TOTAL_BY_YEAR = {
    "mw2008": [
        81080.546787, 52222.051578, 38517.494316, 29104.106608, 10109.002037, 3876.0093195,
        1281.3023607, 399.45839822,
    ],
    "taylor_ashe": [
        1778967.6634, 1177727.3133, 885178.17752, 607736.32931, 428680.78759, 267503.30489,
        128556.75789, 96764.264529, 49055.434788,
    ],
    "raa": [
        25181.950944, 7330.7497841, 4979.4190189, 2463.3877651, 1918.7412308, 1106.478998,
        493.26300039, 430.64937613, 163.7425937,
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", BY_ORIGIN)
def test_merz_and_wuthrichs_formula(name):
    found = rx.merz_wuthrich(published(name))
    assert_allclose(found.se, BY_ORIGIN[name], rtol=1e-9)
    assert_allclose(found.by_year[:, -1], TOTAL_BY_YEAR[name], rtol=1e-9)


@pytest.mark.parametrize("name", TOTAL_BY_YEAR)
def test_simulations_agree_with_the_formula(name):
    paid = published(name)
    for drawn in (rx.mack_bootstrap(paid, 50_000), rx.mack(paid).simulate(50_000)):
        assert rx.one_year(drawn).total_se == pytest.approx(TOTAL_BY_YEAR[name][0], rel=0.03)


def test_the_odp_bootstrap():
    view = rx.one_year(rx.odp_bootstrap(published("taylor_ashe"), 50_000))
    # From 100,000 simulations of BootChainLadder, with process.distr="gamma".
    assert view.total_se == pytest.approx(2_429_414, rel=0.02)
