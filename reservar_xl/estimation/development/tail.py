"""Development beyond the last age: a given or fitted tail factor, and its uncertainty.

Mack (1999), The standard error of chain ladder reserve estimates: recursive calculation and
inclusion of a tail factor, ASTIN Bulletin 29.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import InputError, ModelError, listing
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.log_line import LogLine, fit_line
from reservar_xl.estimation.development.sigma import Variability, variability
from reservar_xl.estimation.development.tail_curves import TailSteps, curve_growth, tail_factors

_LARGEST_FITTED = 2.0
_FINISHED = 1.0001
# One factor drives a fitted tail if, without it, the development changes threefold and by 1%.
_DRIVEN_TIMES, _DRIVEN_BY = 3, 0.01


@dataclass(frozen=True)
class Tail:
    """The last step, from the oldest age to ultimate.

    ``start`` is the later age that it runs from once it has been moved to an interim close.
    """

    factor: float = 1.0
    sigma: float = 0.0
    se: float = 0.0
    warnings: tuple[str, ...] = ()
    start: float | None = field(default=None, compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        if self.factor == 1 and not self.sigma and not self.se:
            return ()
        sigma = f" and a sigma of {self.sigma:.4g}" if self.sigma else ""
        start = "" if self.start is None else f" that remains from age {self.start:g}"
        return (
            f"The tail factor{start} is {self.factor:.5f}, "
            f"with a standard error of {self.se:.3g}{sigma}.",
        )


def tail_factor(development: Development, tail: float | str | None) -> Tail:
    """The tail as a point estimate, from the option or from the last selected factor."""
    if development.selected_tail is not None:
        if tail is not None:
            raise InputError(
                "The tail is given twice: by 'tail' and as the last of 'factors'. Keep one."
            )
        tail = development.selected_tail
    if isinstance(tail, str):
        return _fitted(development, curve_name(tail))
    for name in ("tail_ages", "tail_horizon"):
        if development.options.get(name) is not None:
            raise InputError(f"'{name}' is for a curve. Give one as 'tail', such as exponential.")
    if tail is not None and tail < 0.5:
        raise InputError(
            f"A tail factor of {tail:g} would cancel most claims. For 5% more, give 1.05."
        )
    if tail is not None and tail > _LARGEST_FITTED:
        doubt = f"The tail multiplies every ultimate by {tail:g}. For 5% more, give 1.05."
        return Tail(tail, warnings=(doubt,))
    return Tail(1.0 if tail is None else tail)


def uncertain_tail(
    development: Development, spread: Variability, sigma: float | None = None
) -> Tail:
    """The tail, with a sigma and standard error like those of an age with as much development."""
    options = development.options
    point = tail_factor(development, options.get("tail"))
    sigma, se = options.get("tail_sigma", sigma), options.get("tail_se")
    if point.factor == 1:
        return Tail(1.0, sigma or 0.0, point.se if se is None else se, point.warnings)
    warnings = list(point.warnings)
    decay = _decay(development.factors, development.ages)

    def like(values: Floats, option: str) -> float:
        trend = fit_line(values)
        if decay is None or trend is None or decay.slope >= 0:
            warnings.append(
                f"'{option}' cannot be extrapolated, because the data show no decay by age, so "
                "the value at the last age is used. Consider giving your own."
            )
            return float(values[-1]) if len(values) else 0.0
        position = (np.log(abs(point.factor - 1)) - decay.intercept) / decay.slope
        return float(trend.at(np.clip(position, 0, 2 * len(values))))

    sigma = like(spread.sigma, "tail_sigma") if sigma is None else sigma
    se = max(like(spread.factor_se, "tail_se"), point.se) if se is None else se
    return Tail(point.factor, sigma, se, tuple(warnings))


def tail_with_error(development: Development) -> Tail:
    """The tail and its standard error, for a model that has its own process error."""
    point = tail_factor(development, development.options.get("tail"))
    se = development.options.get("tail_se")
    if se is not None or point.factor == 1:
        return replace(point, se=se or 0.0)
    return uncertain_tail(development, variability(development), sigma=0.0)


def tail_decay(factors: Floats, ages: ArrayLike) -> float | None:
    """Each further step's development over that of the step before, or None if it does not fall.

    This is the line that a fitted tail extends. The ``factors`` run between the ``ages``, and a
    step is of the usual length among them.

    >>> round(tail_decay(np.array([1.8, 1.4, 1.2]), [12, 24, 36, 48]), 6)
    0.5
    """
    line = _decay(factors, ages)
    return float(np.exp(line.slope)) if line is not None and line.slope < 0 else None


def curve_shares(triangle: Triangle, options: Mapping[str, Any], factors: Floats) -> Floats | None:
    """The share of a curve's tail that is paid in each step after the last age.

    None for a tail that follows ``tail_decay``: a number, or the plain decay of all the factors.
    """
    name, span, horizon = (options.get(key) for key in ("tail", "tail_ages", "tail_horizon"))
    if not isinstance(name, str) or (curve_name(name) == "exponential" and not (span or horizon)):
        return None
    steps = TailSteps.of(triangle, span, horizon)
    growth = curve_growth(curve_name(name), steps, factors[:, None], steps.ahead)[:, 0]
    paid = np.diff(np.cumprod(1 + growth), prepend=1)
    return paid / paid.sum() if abs(paid.sum()) > 0 else None


def curve_name(tail: str) -> str:
    return "exponential" if tail == "fitted" else tail


def _decay(factors: Floats, ages: ArrayLike) -> LogLine | None:
    """The line through log(f - 1) for all the factors above 1."""
    if len(factors) < 2:
        return None
    steps = TailSteps.between(ages)
    return fit_line((factors - 1) / steps.lengths, steps.positions)


def _steps(development: Development) -> TailSteps:
    span, horizon = development.options.get("tail_ages"), development.options.get("tail_horizon")
    return TailSteps.of(development.triangle, span, horizon)


def _finished(factors: Floats) -> Bools:
    return np.asarray(_latest(factors).prod(axis=0) <= _FINISHED)


def _latest(by_step: Floats) -> Floats:
    return by_step[-max(2, len(by_step) // 10) :]


def refitted_tails(
    name: str, steps: TailSteps, factors: Floats, otherwise: float, used: Bools | None = None
) -> Floats:
    """The curve's tail for each column of factors, or ``otherwise`` where none can be fitted."""
    fitted = tail_factors(name, steps, factors, used)
    fitted = np.where(fitted <= _LARGEST_FITTED, fitted, otherwise)
    return fitted if name == "bondy" else np.where(_finished(factors[steps.fitted]), 1.0, fitted)


def _fitted(development: Development, name: str) -> Tail:
    """Extend the factors by a curve. Monthly and quarterly ages take more steps to run off."""
    factors, factor = development.factors[:, None], np.nan
    if len(factors):
        steps = _steps(development)
        if _finished(factors[steps.fitted]) and name != "bondy":
            ended = "The last factors show no more growth, so the fitted tail is 1."
            return Tail(warnings=(ended,))
        if len(factors) >= 2 - (name == "bondy"):
            factor = float(tail_factors(name, steps, factors)[0])
    if np.isnan(factor):
        raise ModelError(
            "A tail cannot be fitted: that takes two or more factors above 1 that fall with age. "
            "Give the tail as a number."
        )
    if factor > _LARGEST_FITTED:
        raise ModelError(
            f"The fitted tail is {factor:.3g}: the factors fall too slowly to be extended. "
            "Give the tail as a number."
        )
    if name == "bondy":
        return Tail(factor)
    used = steps.usable(name, factors)[:, 0]
    each_left_out = used[:, None] & ~np.eye(len(used), dtype=bool)
    without = refitted_tails(name, steps, factors.repeat(len(used), 1), factor, each_left_out)
    warnings = [
        *_fit_warnings(development, name, steps, factor, without),
        *_miss_warnings(name, steps, factors),
    ]
    if development.options.get("tail_horizon") is None:
        warnings += _horizon_warnings(name, steps, factors, factor)
    # The jackknife. The exponential's error is read off the trend by age alone, as in R.
    se = 0.0 if name == "exponential" else float(without[used].std() * np.sqrt(used.sum() - 1))
    return Tail(factor, se=se, warnings=tuple(warnings))


def _fit_warnings(
    development: Development, name: str, steps: TailSteps, tail: float, without: Floats
) -> list[str]:
    """``without`` are the tails with each factor left out in turn."""
    factors, labels = development.factors, np.array(development.age_labels)
    left_out = steps.fitted & ~steps.usable(name, factors[:, None])[:, 0]
    warnings = ["Factors of 1 or less are left out of the tail's fit."] * bool(
        (left_out & (factors <= 1)).any()
    )
    if (tiny := left_out & (factors > 1)).any():
        warnings.append(
            f"The development at ages {listing(labels[tiny])} is under a hundredth of the trend "
            "before it. It is left out of the tail's fit, as no development would be."
        )
    each_flat = np.where(np.eye(len(factors), dtype=bool), 1.0, factors[:, None])
    without = np.where(_finished(each_flat[steps.fitted]), tail, without)
    at = int(np.abs(without - tail).argmax())
    low, high = sorted((tail - 1, without[at] - 1))
    if high > max(_DRIVEN_TIMES * low, low + _DRIVEN_BY):
        warnings.append(
            f"The fitted tail of {tail:.4f} rests on the factor for ages {labels[at]}: without it "
            f"the tail is {without[at]:.4f}. Select that factor, or give the tail as a number."
        )
    return warnings


def _miss_warnings(name: str, steps: TailSteps, factors: Floats) -> list[str]:
    """Early factors can lead a curve far below the late ones, from which the tail runs on."""
    curve = 1 + curve_growth(name, steps, factors, steps.positions) * steps.lengths[:, None]
    fitted, actual = (_latest(each[steps.fitted]).prod() - 1 for each in (curve, factors))
    warning = (
        f"The curve gives {fitted:.2%} of growth over the last steps that it is fitted to, and the "
        f"factors give {actual:.2%}, so the tail may be far too short. Fit it from a later age "
        "with 'tail_ages'."
    )
    return [warning] * bool(actual > max(_DRIVEN_TIMES * fitted, fitted + _DRIVEN_BY))


def _horizon_warnings(name: str, steps: TailSteps, factors: Floats, tail: float) -> list[str]:
    twice = replace(steps, ahead=steps.ahead[0] + np.arange(2 * len(steps.ahead)))
    further = float(tail_factors(name, twice, factors)[0])
    warning = (
        f"The tail of {tail:.4f} stops {len(steps.ahead) / steps.yearly:,.4g} years after the last "
        f"age, while the curve still grows: over twice as long it is {further:.4f}. Give the age "
        "at which claims are all paid as 'tail_horizon'."
    )
    return [warning] * (abs(further - tail) > max(0.02 * abs(tail - 1), 5e-4))
