"""Arrays, lists and pandas objects, wherever a public function takes a triangle or a premium."""

import inspect

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.models.registry import MODELS
from tests.support.triangles import TAYLOR_ASHE

YEARS, AGES = list(range(2011, 2021)), list(range(12, 121, 12))
PAID = rx.Triangle(TAYLOR_ASHE, YEARS, AGES)
_CASE = np.random.default_rng(1).uniform(0.5, 1.5, PAID.shape) / np.arange(1, 11) ** 2
INCURRED = rx.Triangle(TAYLOR_ASHE * (1 + _CASE), YEARS, AGES)
_REPORTED = np.round(np.sqrt(TAYLOR_ASHE))
COUNTS = {
    "reported_counts": rx.Triangle(_REPORTED, YEARS, AGES),
    "closed_counts": rx.Triangle(np.round(_REPORTED * np.linspace(0.4, 0.98, 10)), YEARS, AGES),
}
PREMIUM = np.linspace(7e6, 9e6, 10)


def long(triangle):
    cells = triangle.to_frame().rename_axis(index="Accident year", columns="age").stack().dropna()
    return cells.rename("paid").reset_index().iloc[::-1]


# Each form of a triangle, with a form of the premium that goes with it.
FORMS = {
    "array": (lambda each: each.values, PREMIUM),
    "lists": (lambda each: np.where(each.observed, each.values, None).tolist(), list(PREMIUM)),
    "frame": (rx.Triangle.to_frame, pd.Series(PREMIUM, YEARS).iloc[::-1]),
    "long": (long, dict(zip(YEARS[::-1], PREMIUM[::-1], strict=True))),
}
NEEDS = {
    "bornhuetter_ferguson": {"loss_ratio": 0.6},
    "benktander": {"loss_ratio": 0.6},
    "expected_claims": {"loss_ratio": 0.6},
    "practical": {"cv": 0.2},
    "pasted": {"values": TAYLOR_ASHE[:, 0] * [[3], [4]], "basis": "ultimate"},
    "lasso": {"replications": 2, "density": 10, "folds": 3, "widen": 10},
    "settlement_rate": {"chains": 2, "warmup": 10, "steps": 20},
    "calibrate": {"datasets": 2, "workers": 1},
    "to_unpaid": {"result": rx.mack(INCURRED.but(kind="incurred"))},
}
SLOW = {"lasso", "settlement_rate", "suggest_weights", "diagnose", "diagnostics", "calibrate"}
SLOW |= {"odp_mcmc", "mack_mcmc", "recommended", "log_linear"}
TAKERS = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW))
    for name in rx.__all__
    if inspect.isfunction(function := getattr(rx, name))
    and "Triangle" in str({k: v for k, v in function.__annotations__.items() if k != "return"})
    and {"triangle", "paid"} & function.__annotations__.keys()
    and MODELS.get(name) != "claims"  # which need a listing's own triangle
]


def figures(name, form, premium):
    function = getattr(rx, name)
    takes = inspect.signature(function).parameters
    offered = {"premium": premium, "sims": 40, "triangle": form(PAID)}
    if "paid" in takes:
        offered |= {"paid": form(PAID), "incurred": form(INCURRED), "triangle": form(INCURRED)}
    if "closed_counts" in takes:
        offered |= {key: form(each) for key, each in COUNTS.items()}
        offered |= {"triangle": form(PAID), "incurred": form(INCURRED)}
    given = {key: each for key, each in offered.items() if key in takes}
    result = function(**given, **NEEDS.get(name, {}))
    if isinstance(result, rx.Triangle):
        return result.values
    if isinstance(result, rx.Diagnosis):
        return result.residuals.values
    return result.summary().select_dtypes("number").to_numpy(dtype=float)


def test_the_functions_that_take_a_triangle_are_found():
    assert len(TAKERS) >= 34


@pytest.mark.parametrize("name", TAKERS)
def test_every_form_gives_the_figures_of_the_triangle(name):
    expected = figures(name, lambda each: each, PREMIUM)
    assert np.isfinite(expected).any()
    for form, (made, premium) in FORMS.items():
        assert_allclose(figures(name, made, premium), expected, rtol=1e-7, err_msg=form)


@pytest.mark.parametrize(
    "frame",
    [
        PAID.to_frame(),
        PAID.to_frame().astype("Int64"),
        PAID.to_frame().rename(columns=str).rename_axis("Origin").reset_index(),
        long(PAID),
        long(PAID).set_index("Accident year"),
        long(PAID).set_index(["Accident year", "age"])["paid"],
    ],
)
def test_a_frame_gives_its_origins_and_ages(frame):
    triangle = rx.Triangle(frame)
    assert (triangle.origins, triangle.ages) == (PAID.origins, PAID.ages)
    assert_array_equal(triangle.values, PAID.values)


def test_a_frames_column_is_named_by_its_heading_or_its_number():
    expected = rx.mack(PAID, exclude="2012:24").reserve
    assert expected.sum() != rx.mack(PAID).reserve.sum()
    for exclude in ("2012:24", "2012:2"):
        assert_array_equal(rx.mack(PAID.to_frame(), exclude=exclude).reserve, expected)
    with pytest.raises(rx.InputError, match="12, 24"):
        rx.mack(PAID.to_frame(), exclude="2012:500")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["munich", "paid_incurred", "joint_trend", "recommended"])
def test_a_frame_pairs_with_a_triangle_whose_ages_are_numbered(name):
    numbered = rx.Triangle(INCURRED.values, YEARS)
    found, expected = (
        getattr(rx, name)(*pair).summary()
        for pair in ((PAID.to_frame(), numbered), (PAID, INCURRED))
    )
    assert_allclose(found, expected)


@pytest.mark.parametrize(
    ("frame", "cure"),
    [
        (long(PAID).assign(incurred=1), "Keep three"),
        (pd.concat([long(PAID)] * 2), "one row for each cell"),
        (long(PAID).assign(age=lambda f: f["Accident year"] + f["age"] // 12 - 1), "not hold ages"),
    ],
)
def test_a_long_frame_in_doubt_is_refused(frame, cure):
    with pytest.raises(rx.InputError, match=cure):
        rx.mack(frame)


def test_weights_may_be_given_by_origin():
    models = {name: rx.Simulations([[at, at]] * 4, [2020, 2021]) for at, name in enumerate("AB")}
    by_origin = {"A": pd.Series({2021: 0, 2020: 1}), "B": {2021: 1, 2020: 0}}
    for weights in (by_origin, pd.DataFrame(by_origin)):
        assert rx.blend(models, weights).mean.tolist() == [0, 1]
