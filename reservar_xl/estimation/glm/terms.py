"""The origin and age terms of a GLM: free, or smoothed by a regression spline."""

from typing import Annotated, Final, Literal

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.options import Option, choice, number, whole
from reservar_xl.core.triangle import Triangle

FREE: Final = "free"
# How many parameters each named curve has, its constant included.
_AGE_CURVES = {"hoerl": 3, "spline": 5}
_ORIGIN_CURVES = {"level": 1, "trend": 2, "spline": 4}


def _curve(help: str, named: dict[str, int]) -> Option:
    word, count = choice(help, FREE, *named), whole(help, min(named.values()), 40)

    def parse(value: object) -> object:
        try:
            return word.parse(value)
        except ValueError:
            return count.parse(value)

    return Option(help, f"{word.accepts} or {count.accepts}", parse)


VariancePower = Annotated[
    float,
    number(
        "The power of the mean to which the variance is proportional: 0 is normal, 1 ODP, 2 gamma "
        "and 3 inverse Gaussian.",
        0,
        3,
    ),
]
AgeCurve = Annotated[
    Literal["free", "hoerl", "spline"] | int,
    _curve(
        "The development pattern: a parameter for each age, a Hoerl curve, or a spline with this "
        "number of parameters.",
        _AGE_CURVES,
    ),
]
OriginCurve = Annotated[
    Literal["free", "level", "trend", "spline"] | int,
    _curve(
        "The origins' levels: a parameter for each, one level for all, a trend, or a spline with "
        "this number of parameters.",
        _ORIGIN_CURVES,
    ),
]


def age_terms(triangle: Triangle, curve: str | int) -> tuple[Floats, Floats]:
    """Ages x terms, less the constant; and an offset, for a curve over periods of unequal length.

    The Hoerl curve is linear in age and log age. A spline bends it, in log age.
    """
    count, ages = _count(curve, _AGE_CURVES), triangle.shape[1]
    if count is None or count >= ages:
        return np.eye(ages)[:, 1:], np.zeros(ages)
    time = triangle.calendar.ages
    terms = np.column_stack([time / time[-1], _natural_spline(np.log(time), count - 1)[:, 1:]])
    return terms, np.log(np.diff(time, prepend=0.0) / time[0])


def origin_terms(triangle: Triangle, curve: str | int) -> Floats:
    """Origins x terms, which span the constant."""
    count, origins = _count(curve, _ORIGIN_CURVES), triangle.shape[0]
    if count is None or count >= origins:
        return np.eye(origins)
    return _natural_spline(triangle.calendar.positions, count)


def term_names(triangle: Triangle, origin_count: int, age_count: int) -> list[str]:
    """The names of so many origin terms, and then of so many age terms."""
    origins = ["level", *_curve_names("origin", origin_count - 1)]
    if origin_count == triangle.shape[0]:
        origins = [f"origin {origin}" for origin in triangle.origins]
    ages = ["age trend", *_curve_names("log age", age_count - 1)]
    if age_count == triangle.shape[1] - 1:
        ages = [f"age {age:g}" for age in triangle.ages[1:]]
    return origins + ages


def _curve_names(name: str, count: int) -> list[str]:
    return [f"{name} trend"] if count == 1 else [f"{name} spline {at + 1}" for at in range(count)]


def _count(curve: str | int, named: dict[str, int]) -> int | None:
    return named.get(curve) if isinstance(curve, str) else curve


def _natural_spline(points: Floats, count: int) -> Floats:
    """A basis of the natural cubic splines with ``count`` knots at the points' quantiles."""
    x = (points - points.min()) / np.ptp(points)
    if count <= 2:
        return np.vander(x, count, increasing=True)
    from scipy.interpolate import CubicSpline

    knots = np.quantile(x, np.linspace(0, 1, count))
    cardinal = CubicSpline(knots, np.eye(count), bc_type="natural")(x)
    return np.column_stack([np.ones(len(x)), cardinal[:, 1:]])
