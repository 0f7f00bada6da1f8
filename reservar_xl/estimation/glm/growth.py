"""Growth curves: Clark (2003), LDF curve-fitting and stochastic reserving, CAS Forum.

An increment is over-dispersed Poisson, with a mean of its origin's ultimate times the rise in

    loglogistic  G(x) = x^omega / (x^omega + theta^omega)
    Weibull      G(x) = 1 - exp(-(x / theta)^omega)

where x is the time from the average date of loss. Both are functions of z = a + omega log x, and
a and omega are what is estimated.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Literal

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.calendar.calendar import RUN_OFF_MONTHS, Calendar
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import Option, choice, to_number
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm import data
from reservar_xl.estimation.glm.quasi_likelihood import Predictor, check_freedom, maximise

GrowthCurve = Annotated[
    Literal["loglogistic", "weibull"], choice("The growth curve; the Weibull has the lighter tail.")
]
Truncation = Annotated[
    float | str | None,
    Option(
        "The age at which development stops. Give 'last' for no tail, or leave it blank to run "
        "the curve to its end.",
        "an age in the triangle's own unit, or last",
        lambda value: "last" if str(value).strip().lower() == "last" else to_number(value),
    ),
]
_POLICY_MONTHS = 12


@dataclass(frozen=True, eq=False)
class _Curve:
    """A curve read at the start, at each age and at the cut-off, in origin periods."""

    name: str
    times: Floats
    policy_term: float = 0.0

    @classmethod
    def at(cls, name: str, months: Floats, calendar: Calendar) -> "_Curve":
        term = _POLICY_MONTHS * (calendar.basis == "underwriting")
        return cls(name, months / calendar.origin_months, term / calendar.origin_months)

    def _exposure(self, time: Floats) -> tuple[Floats, Floats]:
        """The share of an origin's losses that have happened, and their average age.

        Accidents are even over the period (Clark's Appendix B). Of an underwriting period it is
        the policies' start dates that are even, and each policy's accidents over its term.
        """
        term = self.policy_term
        if not term:
            return np.minimum(time, 1.0), np.maximum(time - 0.5, time / 2)
        within = np.minimum(time, 1 + term)
        ramps = np.maximum(within[:, None] - [0, 1, term], 0)
        exposed = ramps**2 @ [1, -1, -1] / (2 * term)
        return exposed, ramps**3 @ [1, -1, -1] / (6 * term) / exposed + time - within

    def remaining(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """The share still to come at each time, with its first and second derivatives."""
        inside = (self.times > 0) & np.isfinite(self.times)
        time = np.where(inside, self.times, 1.0)
        exposed, age = self._exposure(time)
        exposed = np.where(inside, exposed, self.times > 0)
        dz = np.column_stack([np.ones(len(time)), np.log(age)])
        odds = np.exp(np.minimum(dz @ shape, 300))
        if self.name == "weibull":
            left = np.exp(-odds)
            first, turn = -odds * left, 1 - odds
        else:
            left = 1 / (1 + odds)
            first, turn = -odds * left**2, 2 * left - 1
        slope = (first * exposed * inside)[:, None] * dz
        bend = (turn[:, None] * slope)[:, :, None] * dz[:, None, :]
        return 1 - exposed + exposed * left * inside, slope, bend


def growth_fit(
    triangle: Triangle, name: str, truncation: float | str | None, exposure: Floats | None = None
) -> Fit:
    """Fit one ultimate per origin, or with an ``exposure`` one loss ratio for them all."""
    origins = triangle.shape[0]
    data.check_triangle(triangle, origins + 2 if exposure is None else 3)
    calendar, cut_off = triangle.calendar, _cut_off(triangle, truncation)
    curve = _Curve.at(name, np.array([0, *calendar.ages, cut_off]), calendar)
    if exposure is None:
        size = data.has_claims(triangle).astype(float)
        levels = np.eye(origins)[:, size > 0]
    else:
        size, levels = exposure / exposure.max(), np.ones((origins, 1))

    # An amount runs from one observed age to the next, so a gap loses nothing.
    rows, columns = np.nonzero(triangle.observed & (size > 0)[:, None])
    follows = np.diff(rows, prepend=-1) == 0
    begin, end = np.where(follows, np.roll(columns, 1) + 1, 0), columns + 1
    to_date = triangle.values[rows, columns]
    amounts = to_date - follows * np.roll(to_date, 1)
    check_freedom(triangle, len(amounts), levels.shape[1] + 2)
    totals = triangle.latest @ levels
    for level in np.flatnonzero(totals <= 0).tolist():
        row = int(np.argmin(np.where(levels[:, level] > 0, triangle.latest, np.inf)))
        raise ModelError(
            f"The amount to date of origin {triangle.origins[row]} is {triangle.latest[row]:g}, "
            "and a growth curve needs a positive ultimate. Use 'additive' or 'mack'.",
            triangle.cell(row, triangle.latest_index[row]),
        )
    unit = np.abs(amounts).mean()

    def predict(estimates: Floats) -> Predictor:
        rise, slope, bend = (each[begin] - each[end] for each in curve.remaining(estimates[-2:]))
        slope = slope / rise[:, None]
        bend = bend / rise[:, None, None] - slope[:, :, None] * slope[:, None, :]
        return Predictor(
            levels[rows] @ estimates[:-2] + np.log(size[rows] * rise),
            np.hstack([levels[rows], slope]),
            lambda score: np.pad(np.tensordot(score, bend, 1), (levels.shape[1], 0)),
        )

    start = _start(curve, begin, end, amounts / unit, levels[rows] * size[rows, None])
    solution = maximise(predict, start, amounts / unit)
    if solution is None:
        raise ModelError(
            f"The {name} curve does not converge: the amounts fall, stop abruptly or show no sign "
            "of levelling off. Try the other curve, 'additive' or 'mack'.",
            triangle.cell(0, 0),
        )

    (a, omega), scale = solution.estimates[-2:], solution.scale * unit
    remaining, slope, _ = curve.remaining(solution.estimates[-2:])
    ultimate = unit * size * np.exp(levels @ solution.estimates[:-2])
    mean = np.outer(ultimate, -np.diff(remaining))
    gradient = np.dstack(
        [mean[..., None] * levels[:, None], ultimate[:, None, None] * -np.diff(slope, axis=0)]
    )
    covariance = solution.scale * np.linalg.inv(solution.observed_information)
    fit = delta_fit(triangle, mean, scale * mean, gradient, covariance)

    theta = calendar.origin_months / triangle.age_unit * np.exp(min(-a / omega, 700))
    found = {"omega": omega, "theta": theta, "pearson_scale": scale}
    notes = [f"Omega is {omega:.4g}, theta {theta:.4g} and the scale {scale:,.6g}."]
    if exposure is not None:
        found["fitted_loss_ratio"] = ultimate.sum() / exposure.sum()
        notes.append(f"The loss ratio at the curve's end is {found['fitted_loss_ratio']:.1%}.")
    warnings = [
        *data.idle_origin_warnings(triangle, (size == 0) & (exposure is None)),
        *solution.warnings(triangle, rows, columns),
    ]
    tail = mean[:, -1].sum()
    if truncation is None and tail > fit.total_reserve / 4:
        warnings.append(
            f"{tail / fit.total_reserve:.0%} of the reserve lies beyond age {triangle.ages[-1]:g}, "
            "where only the curve's shape supports it. Give a 'truncation' age."
        )
    assert fit.cells is not None
    return fit.but(
        cells=replace(fit.cells, beyond=_beyond(name, solution.estimates[-2:], calendar, cut_off)),
        age_labels=(*(f"{age:g}" for age in triangle.ages), "Tail"),
        by_age={"growth": 1 - remaining[1:], "share": -np.diff(remaining) / (1 - remaining[-1])},
        settings={key: float(value) for key, value in found.items()},
        notes=tuple(notes),
        warnings=(*warnings, *fit.warnings),
    )


def _beyond(name: str, shape: Floats, calendar: Calendar, cut_off: float) -> Floats | None:
    """The share of the tail in each period after the last age. The last takes all that is left."""
    last = calendar.ages[-1]
    edges = np.arange(last, min(cut_off, last + RUN_OFF_MONTHS), calendar.period_months)
    left = _Curve.at(name, np.append(edges, cut_off), calendar).remaining(shape)[0]
    return -np.diff(left) / (left[0] - left[-1]) if left[0] > left[-1] else None


def _cut_off(triangle: Triangle, truncation: float | str | None) -> float:
    last = triangle.ages[-1]
    age = np.inf if truncation is None else last if isinstance(truncation, str) else truncation
    if age < last:
        raise InputError(
            f"'truncation' is {age:g}, which is before the last age. Give {last:g} or more, in "
            "the unit of the triangle's ages."
        )
    return float(triangle.calendar.ages[-1] + (age - last) * triangle.age_unit)


def _start(curve: _Curve, begin: Ints, end: Ints, amounts: Floats, exposure: Floats) -> Floats:
    """The likeliest of a few shapes for the positive amounts, with the levels that go with it."""
    positive = np.maximum(amounts, 0.0)
    totals = positive @ (exposure > 0)
    trials = []
    for omega, share in product((0.7, 1.4), (0.05, 0.15, 0.4, 1.0)):
        shape = np.array([-omega * np.log(share * curve.times[-2]), omega])
        remaining = curve.remaining(shape)[0]
        rise = np.maximum(remaining[begin] - remaining[end], 1e-300)
        levels = np.log(totals / (rise @ exposure))
        trials.append((positive @ np.log(rise) + totals @ levels, np.append(levels, shape)))
    return max(trials, key=lambda trial: trial[0])[1]
