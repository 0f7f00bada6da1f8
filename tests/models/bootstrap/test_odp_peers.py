"""The ODP bootstrap against BootChainLadder of R ChainLadder 0.2.21, on R 4.2.

R drew 100,000 simulations with process.distr="gamma", after set.seed(20240101).
"""

import numpy as np
import pytest

import reservar_xl as rx
from tests.support.published.triangles import published

SCALES = {"taylor_ashe": 52601.361511, "raa": 983.63502703}
# Each figure of the total, and its Monte Carlo error.
TOTALS = {
    "taylor_ashe": {
        "mean": (18_871_119, 9_840),
        "sd": (3_012_939, 7_910),
        50: (18_687_591, 13_800),
        75: (20_751_814, 14_500),
        95: (24_121_116, 24_100),
        99: (26_846_509, 53_600),
        99.5: (27_952_510, 75_400),
    },
    "raa": {
        "mean": (53_936, 55.9),
        "sd": (18_995, 48.7),
        50: (52_052, 68.1),
        75: (65_236, 87.5),
        95: (87_922, 160),
        99: (107_681, 347),
        99.5: (116_108, 539),
    },
}


@pytest.mark.parametrize("name", TOTALS)
def test_the_total_agrees_within_monte_carlo_error(name):
    drawn = rx.odp_bootstrap(published(name), sims=100_000)
    assert drawn.by_age["root_scale"][0] ** 2 == pytest.approx(SCALES[name], rel=1e-9)
    ours = {"mean": drawn.total.mean(), "sd": drawn.total.std()}
    ours |= {level: np.percentile(drawn.total, level) for level in (50, 75, 95, 99, 99.5)}
    for figure, (theirs, error) in TOTALS[name].items():
        assert abs(ours[figure] - theirs) < 4 * np.sqrt(2) * error, figure
