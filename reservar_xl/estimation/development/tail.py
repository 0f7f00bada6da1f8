"""Development beyond the last age: a given or fitted tail factor, and its uncertainty.

Mack (1999), The standard error of chain ladder reserve estimates: recursive calculation and
inclusion of a tail factor, ASTIN Bulletin 29.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import InputError, ModelError, listing
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.log_line import LogLine, collapsed, fit_line
from reservar_xl.estimation.development.sigma import Variability, variability

_AGES_AHEAD = 100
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
    development: Development, spread: Variability, sigma: float | None = None
) -> Tail:
    """The tail, with a sigma and standard error like those of an age with as much development."""
    options = development.options
    point = tail_factor(development, options.get("tail"))
    sigma, se = options.get("tail_sigma", sigma), options.get("tail_se")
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
    if len(factors) < 2:
        return None
    lengths, positions, _ = _steps(ages)
    line = fit_line((factors - 1) / lengths, positions)
    return float(np.exp(line.slope)) if line is not None and line.slope < 0 else None


def _decay(development: Development) -> tuple[LogLine | None, Floats]:
    """The line through log(f - 1) for the factors above 1, and the tail's steps on it.

    Positions are in steps of the usual length, and a shorter or longer step's growth is pro rata.
    """
    if len(development.factors) < 2:
        return None, np.empty(0)
    lengths, positions, ahead = _steps(development.ages)
    return fit_line((development.factors - 1) / lengths, positions), ahead


def _steps(given: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Each step's length and position, and the positions of the steps that make up the tail."""
    ages = np.array(given, dtype=float)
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
    lengths, positions, ahead = _steps(development.ages)
    used = (factors > 1) & ~collapsed((factors - 1) / lengths[:, None], positions)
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
    return Tail(factor, warnings=tuple(_fit_warnings(development, factor)))


def _fit_warnings(development: Development, tail: float) -> list[str]:
    factors, labels = development.factors, np.array(development.age_labels)
    lengths, positions, _ = _steps(development.ages)
    tiny = collapsed((factors - 1) / lengths, positions)
    warnings = ["Factors of 1 or less are left out of the tail's fit."] * bool((factors <= 1).any())
    if tiny.any():
        warnings.append(
            f"The development at ages {listing(labels[tiny])} is under a hundredth of the trend "
            "before it. It is left out of the tail's fit, as no development would be."
        )
    each_left_out = np.where(np.eye(len(factors), dtype=bool), 1.0, factors[:, None])
    without = refitted_tails(development, each_left_out, tail)
    without[_finished(each_left_out)] = tail
    at = int(np.abs(without - tail).argmax())
    low, high = sorted((tail - 1, without[at] - 1))
    if high > max(_DRIVEN_TIMES * low, low + _DRIVEN_BY):
        warnings.append(
            f"The fitted tail of {tail:.4f} rests on the factor for ages {labels[at]}: without it "
            f"the tail is {without[at]:.4f}. Select that factor, or give the tail as a number."
        )
    return warnings
