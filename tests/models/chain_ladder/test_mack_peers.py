"""Mack's model against MackChainLadder of R ChainLadder 0.2.21, on R 4.2."""

import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.published.triangles import published

COLUMNS = ["reserve", "process_se", "parameter_se", "se"]
# Our options for each call. R is given est.sigma="Mack" unless the comment says otherwise.
OPTIONS = {
    "mack": {},
    "loglinear": {"last_sigma": "log-linear"},  # est.sigma="log-linear"
    "alpha0": {"alpha": 0},
    "alpha2": {"alpha": 2},
    "independence": {"independence": True},  # mse.method="Independence"
    "latest_4": {"latest_n": 4},  # weights of 0 on all but the latest four link ratios
    "latest_5": {"latest_n": 5},
    "without_4": {"exclude": "4:1"},  # a weight of 0 on that origin's first link ratio
    "without_1982": {"exclude": "1982:1"},
    "tail_fitted": {"tail": "fitted"},  # tail=TRUE
    "tail_factor_only": {"tail": 1.05},
    "tail_given": {"tail": 1.05, "tail_se": 0.02, "tail_sigma": 71},
}
TOTALS = {
    "taylor_ashe/mack": (18680855.612, 1878291.7979, 1568532.1737, 2447094.8608),
    "taylor_ashe/loglinear": (18680855.612, 1877743.1609, 1560236.978, 2441364.1281),
    "taylor_ashe/alpha0": (18883073.35, 1980739.4681, 1601456.608, 2547153.7268),
    "taylor_ashe/alpha2": (18479500.054, 1812021.6042, 1528539.3947, 2370623.3305),
    "taylor_ashe/independence": (18680855.612, 1878291.7979, 1569348.6922, 2447618.3109),
    "taylor_ashe/tail_fitted": (20245460.541, 1943374.242, 1675984.3184, 2566247.6264),
    "taylor_ashe/without_4": (18522917.552, 1818157.2281, 1555060.3612, 2392469.108),
    "taylor_ashe/latest_4": (18895573.059, 1802908.075, 1803370.3684, 2550023.9631),
    "taylor_ashe/latest_5": (18518168.469, 1889500.1184, 1684835.4635, 2531576.8281),
    "raa/mack": (52135.228261, 24919.962231, 10153.342492, 26909.011156),
    "raa/loglinear": (52135.228261, 24917.265747, 10084.843499, 26880.74033),
    "raa/alpha0": (93643.031343, 87143.148713, 31167.760821, 92549.217621),
    "raa/alpha2": (43771.94806, 14364.265913, 6438.42307, 15741.20157),
    "raa/independence": (52135.228261, 24919.962231, 10193.031299, 26924.011675),
    "raa/tail_fitted": (54146.196664, 25159.63562, 10304.669515, 27188.112813),
    "raa/without_1982": (51014.766832, 17385.061986, 8458.9447078, 19333.756123),
    "raa/latest_4": (59220.625346, 16351.529764, 11269.750231, 19858.997857),
    "raa/latest_5": (61792.206266, 18954.319068, 11729.498511, 22290.072827),
    "mortgage/mack": (14546730.144, 3168803.6425, 1965491.4783, 3728870.2413),
    "mortgage/loglinear": (14546730.144, 3170004.4714, 2009314.9143, 3753168.6311),
    "mortgage/tail_given": (16875554.552, 3362341.9733, 2264261.0312, 4053667.668),
    "mortgage/tail_factor_only": (16875554.552, 3345961.7596, 2255705.1123, 4035302.4237),
    "mortgage/tail_fitted": (14960858.005, 3198651.9022, 1996033.5193, 3770347.9683),
    "mw2008/mack": (2237826.1069, 89105.407195, 61734.003676, 108401.38745),
    "mw2008/loglinear": (2237826.1069, 89150.018195, 62249.154329, 108732.16157),
    "mcl_paid/mack": (5938.2105064, 845.86536829, 523.16558856, 994.5805419),
    "mcl_paid/loglinear": (5938.2105064, 845.86536829, 523.16558856, 994.5805419),
    "mcl_incurred/mack": (3376.8538834, 782.34277503, 615.23892857, 995.27843183),
    "mcl_incurred/loglinear": (3376.8538834, 782.34277503, 615.23892857, 995.27843183),
    "abc/mack": (5277760.3576, 118808.72988, 95260.905702, 152283.13909),
    "abc/loglinear": (5277760.3576, 118835.8686, 95912.857847, 152712.9332),
    "uk_motor/mack": (28655.772932, 1068.551952, 931.04403157, 1417.2671812),
    "uk_motor/loglinear": (28655.772932, 1068.551952, 931.04403157, 1417.2671812),
}  # fmt: skip
# R finds the line through the sigmas insignificant here, and takes Mack's rule.
FALLS_BACK = ["mcl_paid/loglinear", "mcl_incurred/loglinear", "uk_motor/loglinear"]
# The tail's factor, sigma and standard error.
TAILS = {
    "taylor_ashe/tail_fitted": (1.0294991711, 26.592947329, 0.0084599136495),
    "raa/tail_fitted": (1.0094357516, 1.0346966338, 0.0050124771576),
    "mortgage/tail_factor_only": (1.05, 51.786057471, 0.019549255908),
    "mortgage/tail_fitted": (1.0088913501, 15.158193605, 0.004895470078),
}  # fmt: skip
IN_DETAIL = {
    ("taylor_ashe", "factors"): [
        3.4906065479, 1.7473326421, 1.457412836, 1.1738517094, 1.1038235322, 1.0862693644,
        1.0538743555, 1.0765551784, 1.0177247252,
    ],
    ("taylor_ashe", "sigma"): [
        400.350256, 194.25976178, 204.85412619, 123.21892177, 117.18073174, 90.475254186,
        21.133304287, 33.872790975, 21.133304287,
    ],
    ("taylor_ashe", "factor_se"): [
        0.21947724344, 0.06067285907, 0.052808955271, 0.028688326788, 0.027647994843,
        0.022650719028, 0.0059201081302, 0.011604405647, 0.010793662215,
    ],
    ("taylor_ashe", "reserve"): [
        0, 94633.814549, 469511.29006, 709637.82083, 984888.63905, 1419459.4577, 2177640.6201,
        3920301.012, 4278972.2633, 4625810.6944,
    ],
    ("taylor_ashe", "se"): [
        0, 75535.040757, 121698.56165, 133548.85301, 261406.44934, 411009.70388, 558316.85807,
        875327.51191, 971257.80647, 1363154.9117,
    ],
    ("raa", "factors"): [
        2.9993586513, 1.6235227538, 1.270888115, 1.1716746331, 1.1133848862, 1.0419346379,
        1.0332635538, 1.016936481, 1.0092165899,
    ],
    ("raa", "sigma"): [
        166.98347042, 33.294538383, 26.295299667, 7.8249597693, 10.928817593, 6.3890423919,
        1.1590623217, 2.8077043496, 1.1590623217,
    ],
    ("raa", "factor_se"): [
        1.1302032774, 0.13583611897, 0.090498215954, 0.025389927357, 0.035376679187, 0.022577813044,
        0.0048819179421, 0.015055851312, 0.0084845281647,
    ],
    ("raa", "reserve"): [
        0, 153.95391705, 617.37092381, 1636.1421634, 2746.7363434, 3649.103184, 5435.3025903,
        10907.19251, 10649.984101, 16339.442529,
    ],
    ("raa", "se"): [
        0, 206.2200594, 623.37667263, 747.17522508, 1469.4571496, 2001.8569309, 2209.2420936,
        5357.8692977, 6333.1658657, 24566.287911,
    ],
}  # fmt: skip


def fitted(case):
    name, variant = case.split("/")
    return rx.mack(published(name), **OPTIONS[variant])


@pytest.mark.parametrize("case", TOTALS)
def test_the_total_and_its_errors(case):
    fit = fitted(case)
    assert_allclose(fit.summary().loc["Total", COLUMNS], TOTALS[case], rtol=1e-9)
    assert any("Mack's rule" in warning for warning in fit.warnings) == (case in FALLS_BACK)


@pytest.mark.parametrize("case", TAILS)
def test_the_tail(case):
    tail = fitted(case).tail
    assert_allclose([tail.factor, tail.sigma, tail.se], TAILS[case], rtol=1e-9)


@pytest.mark.parametrize(("name", "figure"), IN_DETAIL)
def test_each_age_and_origin(name, figure):
    assert_allclose(getattr(rx.mack(published(name)), figure), IN_DETAIL[name, figure], rtol=1e-9)
