"""A tail curve in the default study and its trend models."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.study.defaults import default_runs
from tests.estimation.test_tail_curves import ASHE, SHAPES, exact

# chainladder-python 0.10.1 on the Taylor-Ashe triangle.
WEIBULL = 1.03606861340311


def test_the_default_study_takes_a_curve_as_it_takes_that_curves_factor():
    named, typed = (rx.recommended(ASHE, sims=200, tail=each) for each in ("weibull", WEIBULL))
    assert named.total == pytest.approx(typed.total, rel=1e-9)


def test_the_incurred_tail_is_what_the_curve_adds_to_the_case_reserves():
    incurred = ASHE.but(values=1.02 * ASHE.values, kind="incurred")
    runs = default_runs(ASHE, incurred, tail="weibull")
    assert runs["Paid trend"][0].options == {"tail": "weibull"}
    assert runs["Incurred trend"][0].options["tail"] == pytest.approx(WEIBULL / 1.02, abs=1e-3)


def test_a_trend_models_curve_leaves_out_what_is_excluded():
    plain = exact(SHAPES["weibull"](np.arange(1.0, 9)))
    values = plain.values.copy()
    values[1, 7] *= 1.2
    fit = rx.paid_trend(plain.but(values=values), tail="weibull", exclude="2:84")
    assert fit.tail.factor == pytest.approx(SHAPES["weibull"](np.arange(9.0, 109)).prod())
