"""Development beyond the last age: a given or fitted tail factor, and its uncertainty.

Mack (1999), The standard error of chain ladder reserve estimates: recursive calculation and
inclusion of a tail factor, ASTIN Bulletin 29.
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import Option, number, to_number
from reservar_xl.models.development import Development
from reservar_xl.models.line import LogLine, fit_line
from reservar_xl.models.sigma import Variability, variability

_AGES_AHEAD = 100
_LARGEST_FITTED = 2.0
_FINISHED = 1.0001


def _tail(value: object) -> float | str:
    if value is True or str(value).strip().lower() in ("fitted", "fit"):
        return "fitted"
    factor = to_number(value)
    if not 0 < factor <= 100:
        raise ValueError(value)
    return factor


TailFactor = Annotated[
    float | str | None,
    Option(
        "The factor from the last age to ultimate, or 'fitted' to extend the factors' decay.",
        "a factor such as 1.05, or fitted",
        _tail,
    ),
]
TailSigma = Annotated[
    float | None, number("Sigma of the tail; by default read off the trend by age.", 0)
]
TailSe = Annotated[
    float | None, number("Standard error of the tail factor; by default read off the trend.", 0)
]


@dataclass(frozen=True)
class Tail:
    """The last step, from the oldest age to ultimate."""

    factor: float = 1.0
    sigma: float = 0.0
    se: float = 0.0
    warnings: tuple[str, ...] = ()


def tail_factor(development: Development, tail: float | str | None) -> Tail:
    """The tail as a point estimate, from the option or from the last selected factor."""
    if development.selected_tail is not None:
        if tail is not None:
            raise InputError(
                "The tail is given twice: by 'tail' and as the last of 'factors'. Keep one."
            )
        tail = development.selected_tail
    if isinstance(tail, str):
        return _fitted(development)
    if tail is not None and tail < 0.5:
        raise InputError(
            f"A tail factor of {tail:g} would cancel most claims. For 5% more, give 1.05."
        )
    if tail is not None and tail > _LARGEST_FITTED:
        doubt = f"The tail multiplies every ultimate by {tail:g}. For 5% more, give 1.05."
        return Tail(tail, warnings=(doubt,))
    return Tail(1.0 if tail is None else tail)


def uncertain_tail(
    development: Development,
    spread: Variability,
    tail: float | str | None,
    sigma: float | None,
    se: float | None,
) -> Tail:
    """The tail, with a sigma and standard error like those of an age with as much development."""
    point = tail_factor(development, tail)
    warnings = list(point.warnings)
    decay, _ = _decay(development)

    def like(values: Floats, option: str) -> float:
        if point.factor == 1:
            return 0.0
        trend = fit_line(values)
        if decay is None or trend is None or decay.slope >= 0:
            warnings.append(
                f"The data show no decay by age to read '{option}' from, so it is that of the "
                "last age. Give it if you have a view."
            )
            return float(values[-1]) if len(values) else 0.0
        position = (np.log(abs(point.factor - 1)) - decay.intercept) / decay.slope
        return float(trend.at(np.clip(position, 0, 2 * len(values))))

    sigma = like(spread.sigma, "tail_sigma") if sigma is None else sigma
    se = like(spread.factor_se, "tail_se") if se is None else se
    return Tail(point.factor, sigma, se, tuple(warnings))


def tail_with_error(development: Development, tail: float | str | None, se: float | None) -> Tail:
    """The tail and its standard error, for a model that has its own process error."""
    point = tail_factor(development, tail)
    if se is not None or point.factor == 1:
        return replace(point, se=se or 0.0)
    return uncertain_tail(development, variability(development), tail, 0.0, None)


def _decay(development: Development) -> tuple[LogLine | None, Floats]:
    """The line through log(f - 1) for the factors above 1, and the tail's steps on it.

    Positions are in steps of the usual length, and a shorter or longer step's growth is pro rata.
    """
    if len(development.factors) < 2:
        return None, np.empty(0)
    lengths, positions, ahead = _steps(development)
    return fit_line((development.factors - 1) / lengths, positions), ahead


def _steps(development: Development) -> tuple[Floats, Floats, Floats]:
    """Each step's length and position, and the positions of the steps that make up the tail."""
    ages = np.array(development.triangle.ages, dtype=float)
    edges = (ages - ages[0]) / np.percentile(np.diff(ages), 50, method="higher")
    lengths = np.diff(edges)
    ahead = edges[-1] + np.arange(max(_AGES_AHEAD, 10 * len(lengths)), dtype=float)
    return lengths, edges[:-1] + (lengths - 1) / 2, ahead


def _finished(factors: Floats) -> Bools:
    return np.asarray(factors[-max(2, len(factors) // 10) :].prod(axis=0) <= _FINISHED)


def refitted_tails(development: Development, factors: Floats, otherwise: float) -> Floats:
    """The fitted tail of each column of factors, or ``otherwise`` where none can be fitted."""
    if len(factors) < 2:
        return np.full(factors.shape[1], otherwise)
    lengths, positions, ahead = _steps(development)
    used = factors > 1
    logs = np.log(np.where(used, (factors - 1) / lengths[:, None], 1.0))
    count = np.maximum(used.sum(axis=0), 1)
    centre = positions @ used / count
    apart = (positions[:, None] - centre) * used
    slope = ratio((apart * logs).sum(axis=0), (apart**2).sum(axis=0), otherwise=0.0)
    line = logs.sum(axis=0) / count + np.minimum(slope, 0) * (ahead[:, None] - centre)
    fitted = np.exp(np.log1p(np.exp(line)).sum(axis=0).clip(max=700))
    fitted = np.where((slope < 0) & (fitted <= _LARGEST_FITTED), fitted, otherwise)
    return np.where(_finished(factors), 1.0, fitted)


def _fitted(development: Development) -> Tail:
    """Extend the factors' decay. Monthly and quarterly ages take more steps to run off."""
    factors = development.factors
    decay, ahead = _decay(development)
    if len(factors) and _finished(factors):
        return Tail(warnings=("The last factors show no more growth, so the fitted tail is 1.",))
    if decay is None or decay.slope >= 0:
        raise ModelError(
            "A tail cannot be fitted: that takes two or more factors above 1 that fall with age. "
            "Give the tail as a number."
        )
    factor = float(np.exp(np.log1p(decay.at(ahead)).sum().clip(max=700)))
    if factor > _LARGEST_FITTED:
        raise ModelError(
            f"The fitted tail is {factor:.3g}: the factors fall too slowly to be extended. "
            "Give the tail as a number."
        )
    if (factors <= 1).any():
        return Tail(factor, warnings=("Factors of 1 or less are left out of the tail's fit.",))
    return Tail(factor)
