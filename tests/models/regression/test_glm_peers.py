"""The GLM against glmReserve of R ChainLadder 0.2.21, on R 4.2, run to epsilon=1e-14.

glmReserve rounds its reserves, so the figures are from its fitted model. It stops at RAA's negative
increment, so those are from R's own glm and the delta method.
"""

import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.published.triangles import published

COLUMNS = ["reserve", "process_se", "parameter_se", "se"]
# By triangle and variance power: Pearson's scale, and the total of each column.
FIGURES = {
    ("taylor_ashe", 1): (52601.3615, 18680855.6, 991281.211, 2773840.89, 2945646.23),
    ("taylor_ashe", 2): (0.10542103, 18085772.4, 1061690.48, 2485439.1, 2702701.28),
    ("abc", 1): (824.839216, 5277760.36, 65979.5704, 160116.413, 173177.855),
    ("abc", 2): (0.00704811713, 5238206.05, 96052.9055, 228833.837, 248175.513),
    ("uk_motor", 1): (21.6031014, 28655.7729, 786.799573, 1516.2061, 1708.19628),
    ("uk_motor", 2): (0.010777924, 28485.4908, 876.521682, 1935.64496, 2124.85568),
    ("mw2008", 1): (3558.56959, 2237826.11, 89238.2202, 93574.7607, 129304.663),
    ("mw2008", 2): (0.0414235406, 2234204.64, 221521.634, 331133.047, 398397.953),
    ("raa", 1): (983.635027, 52135.2283, 7161.14772, 16091.1884, 17612.7335),
}  # fmt: skip
TAYLOR_ASHE_ERRORS = {
    1: [
        0, 110099.278, 216042.262, 260870.775, 303548.54, 375012.11, 495375.607, 789957.033,
        1046508.28, 1980090.72,
    ],
    2: [
        0, 45166.1401, 160556.149, 177623.784, 254469.577, 351333.628, 526287.072, 941319.481,
        1175942.55, 1667387.07,
    ],
}  # fmt: skip


@pytest.mark.parametrize(("name", "power"), FIGURES)
def test_the_scale_the_total_and_its_errors(name, power):
    fit = rx.glm(published(name), variance_power=power)
    found = [fit.settings["pearson_scale"], *(fit.columns()[each][-1] for each in COLUMNS)]
    assert_allclose(found, FIGURES[name, power], rtol=1e-6)


@pytest.mark.parametrize("power", TAYLOR_ASHE_ERRORS)
def test_each_origins_error(power):
    fit = rx.glm(published("taylor_ashe"), variance_power=power)
    assert_allclose(fit.se, TAYLOR_ASHE_ERRORS[power], rtol=1e-6)
