"""The chain ladder of the full periods, restated so that it runs on from an interim close."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.development.factors import Development, to_ultimate
from reservar_xl.estimation.development.sigma import Variability
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.estimation.interim.shift import Shift
from reservar_xl.estimation.interim.warnings import movement_notes, shift_warnings

# How far the first step's dispersion may exceed that between the origins' first amounts.
_MOST_DISPERSION = 2.0


def moved_development(
    development: Development, tail: Tail, shift: Shift
) -> tuple[Development, Tail]:
    """The factors and the tail on the new ages.

    The new triangle's past is the latest diagonal run backwards. It has no link ratio to learn
    from, and only gives the volume that stands behind each factor when it is next revised.
    """
    whole = np.append(development.factors, tail.factor)
    factors, ahead = shift.factors(whole), shift.ahead
    growth = to_ultimate(factors[:-1])
    past = ahead.latest[:, None] * ratio(growth[ahead.latest_index, None], growth, otherwise=0.0)
    triangle = ahead.but(values=np.where(ahead.future | ahead.empty[:, None], np.nan, past))
    unused = np.zeros((ahead.shape[0], ahead.shape[1] - 1), dtype=bool)
    moved = Development(
        triangle=triangle,
        alpha=development.alpha,
        link_ratios=np.where(ahead.future[:, 1:], np.nan, factors[:-1]),
        counted=unused,
        usable=unused,
        averages=factors[:-1],
        selected=unused[0],
        factors=factors[:-1],
        selected_tail=None,
        warnings=(*development.warnings, *shift_warnings(shift, whole)),
        given=triangle,
        options=development.options,
        notes=(*tail.notes, *shift.notes, *movement_notes(shift, whole)),
    )
    left = ratio(factors[-1:] - 1, whole[-1:] - 1, otherwise=1.0)[0]
    return moved, replace(tail, factor=float(factors[-1]), se=tail.se * left, start=ahead.ages[-1])


def moved_chain_ladder(
    development: Development, spread: Variability, tail: Tail, shift: Shift
) -> tuple[Development, Variability, Tail]:
    """Mack's factors, sigmas and standard errors on the new ages."""
    moved, beyond = moved_development(development, tail, shift)
    whole = np.append(development.factors, tail.factor)
    factors = np.append(moved.factors, beyond.factor)
    first = _first_sigma(development, spread, shift)
    sigmas = shift.sigmas(whole, np.append(spread.sigma, tail.sigma), development.alpha, first)
    squared_cvs = ratio(np.append(spread.factor_se, tail.se), whole, otherwise=0.0) ** 2
    squared_cvs = shift.relative_variances(whole, squared_cvs)
    se = np.abs(factors) * np.sqrt(np.maximum(squared_cvs, 0.0))
    return (
        moved,
        Variability(sigmas[:-1], se[:-1], spread.warnings),
        replace(beyond, sigma=float(sigmas[-1]), se=float(se[-1])),
    )


def _first_sigma(development: Development, spread: Variability, shift: Shift) -> float:
    """Sigma for the rest of the first period, which no link ratio covers.

    If claims come independently with variance d times their mean, a step with factor f has
    sigma^2 = d f (f - 1). The first link ratios give d. Where they show spread but little growth,
    as on incurred data, that overstates it, so the first amounts' own spread sets a limit.
    """
    amounts = development.triangle.values[:, 0]
    amounts = amounts[amounts > 0]
    if not len(amounts):
        return 0.0
    usual, factor, power = amounts.mean(), development.factors[0], 1 - development.alpha
    variance: Floats = spread.sigma[:1] ** 2 * usual**power
    dispersion = ratio(variance, abs(factor * (factor - 1)), otherwise=np.inf)[0]
    between = np.mean(np.diff(amounts) ** 2) / 2 / usual if len(amounts) > 2 else np.inf
    dispersion = min(dispersion, max(_MOST_DISPERSION * between, variance[0]))
    dispersion = dispersion if np.isfinite(dispersion) else variance[0]
    rest = 1 / shift.shares[0]
    return float(np.sqrt(dispersion * rest * (rest - 1) / (usual / rest) ** power))
