"""The two cures for a lumpy distribution: re-simulation and redistribution.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, section 5.2.3.
"""

from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.matching import Simulated, as_simulations, on_common_origins
from reservar_xl.blending.ordering import oldest_first
from reservar_xl.blending.rank_tying import ascending_rows
from reservar_xl.blending.scaling import Kind, clean_mean
from reservar_xl.core.arrays import Floats, floats, ratio
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import chosen, words
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, check_seed, stream

SmoothingName = Literal["gamma", "redistribute"]
SMOOTHINGS = words(SmoothingName)
SmoothingLevel = Literal["origin", "total"]
LEVELS = words(SmoothingLevel)
DEFAULT_BETWEEN = (10.0, 90.0)
MATERIAL_CHANGE = 0.01

# Beyond this CV a gamma is a spike at zero with a few huge values, which cures nothing.
_LARGEST_GAMMA_CV = 3.0
_EDGES = np.linspace(0, 1, 1025)
_STEEPEST = 5000.0


@overload
def smooth(
    simulations: Kind,
    *,
    smoothing: SmoothingName = ...,
    level: SmoothingLevel = ...,
    between: ArrayLike = ...,
    seed: int = ...,
) -> Kind: ...
@overload
def smooth(
    simulations: ArrayLike,
    *,
    smoothing: SmoothingName = ...,
    level: SmoothingLevel = ...,
    between: ArrayLike = ...,
    seed: int = ...,
) -> Simulations: ...
def smooth(
    simulations: Simulated,
    *,
    smoothing: SmoothingName = "gamma",
    level: SmoothingLevel = "origin",
    between: ArrayLike = DEFAULT_BETWEEN,
    seed: int = DEFAULT_SEED,
) -> Simulations:
    """Give each origin, or with ``level="total"`` the total, a single peak and the same ranks.

    "gamma" re-simulates from a gamma with the same mean and CV. "redistribute" spreads out the
    values ``between`` two percentiles and leaves the rest alone. The notes say how far the mean
    and CV moved, and a material change is a warning.

    Parameters:
        smoothing: The method.
        level: Whether to smooth each origin, or the total.
        between: The two percentiles, in percent.

    >>> smoothed = smooth([10, 11, 12, 28, 29, 30])
    >>> smoothed.mean.round(6), (smoothed.se**2).round(6)
    (array([20.]), array([98.]))
    """
    smoothing = chosen(smoothing, SMOOTHINGS, "smoothing")
    seed = check_seed(seed)
    limits = check_between(between)
    given = as_simulations(simulations)
    level = chosen(level, LEVELS, "level")
    target = given if level == "origin" else Simulations(given.total)
    values, left = target.values.copy(), []
    places = np.argsort(oldest_first(target.origins, str(given.settings.get("order")))).tolist()
    for origin in map(int, np.flatnonzero(target.se > 0)):
        rows = ascending_rows(values[:, origin], seed, "smoothing ranks", places[origin])
        if smoothing == "gamma":
            smoothed = _gamma(values[rows, origin], stream(seed, "smoothing", places[origin]))
        else:
            smoothed = _redistributed(values[rows, origin], limits)
        if smoothed is None:
            left.append(given.origins[origin])
        else:
            values[rows, origin] = smoothed
    if level == "total":
        values = given.values + (values - target.values) * _shares_of_total(given)
    settings = {**given.settings, "smoothing": smoothing, "level": level}
    if smoothing == "redistribute":
        settings["between"] = limits
    result = given.but(values=values, settings=settings | {"smoothing_seed": seed})
    notes, warnings = _account(given, result, smoothing, level)
    if left:
        reason = (
            "the mean is too small beside the error for a gamma"
            if smoothing == "gamma"
            else "the range holds too few distinct values"
        )
        subject = f"Origin {listing(left)}" if level == "origin" else "The total"
        warnings.append(f"{subject} was not smoothed: {reason}. Try the other smoothing.")
    turned = (given.values.min(axis=0) >= 0) & (values.min(axis=0) < 0)
    if turned.any():
        origins = listing(given.origins[at] for at in np.flatnonzero(turned))
        warnings.append(
            f"Smoothing the total makes some outcomes negative in origin {origins}. "
            "For figures by origin, use level=origin."
        )
    return result.but(notes=(*given.notes, *notes), warnings=(*given.warnings, *warnings))


def smoothing_changes(before: Simulated, after: Simulated) -> dict[str, Floats]:
    """The relative change in the "mean" and the "cv" by origin, with the total last.

    Parameters:
        before: The simulations before smoothing.
        after: The same after it.

    >>> smoothing_changes([1, 3], [0, 4])["cv"]
    array([1., 1.])
    """
    pair = on_common_origins({"before": before, "after": after})
    old, new = (model.columns() for model in pair.values())
    mean = ratio(new["reserve"], clean_mean(old["reserve"], old["se"]), otherwise=1.0)
    se = ratio(new["se"], old["se"], otherwise=1.0)
    return {"mean": mean - 1, "cv": ratio(se, np.abs(mean)) - 1}


def check_between(between: ArrayLike) -> tuple[float, float]:
    """Two rising percentiles, in percent."""
    limits = floats(between, "The range to redistribute").ravel()
    if limits.size != 2 or not 0 <= limits[0] < limits[1] <= 100:
        raise InputError(
            "Give the range to redistribute as two rising percentiles from 0 to 100, "
            "such as 10 and 90."
        )
    low, high = limits * 100 if limits[1] <= 1 else limits
    return float(low), float(high)


def _shares_of_total(given: Simulations) -> Floats:
    """How much each origin moves when the total moves by 1: its regression on the total."""
    covariances = (given.total - given.total.mean()) @ (given.values - given.values[0])
    return ratio(covariances, covariances.sum(), otherwise=0.0)


def _gamma(ordered: Floats, generator: np.random.Generator) -> Floats | None:
    """Rising gamma draws with just the mean and CV of ``ordered``; mirrored if that is negative."""
    from scipy.optimize import brentq

    mean, spread = ordered.mean(), ordered.std()
    if not 0 < spread <= _LARGEST_GAMMA_CV * abs(mean):
        return None
    cv = spread / abs(mean)
    draws = generator.standard_gamma(cv**-2, len(ordered))
    draws /= draws.max()

    # A power near 1 takes the sampling error out of the CV and, unlike a shift, keeps the sign.
    def excess_cv(power: float) -> float:
        powered = draws**power
        return float(powered.std() / powered.mean() / cv - 1)

    for low, high in ((0.9, 1.1), (1e-3, 1e3)):
        if excess_cv(low) < 0 < excess_cv(high):
            draws **= brentq(excess_cv, low, high, xtol=1e-14)
            return np.sort(draws * (mean / draws.mean()))
    return None


def _redistributed(ordered: Floats, limits: tuple[float, float]) -> Floats | None:
    """``ordered`` with the values strictly between two percentiles spread out."""
    low, high = np.percentile(ordered, limits)
    first, last = np.array(limits) / 100 * (len(ordered) - 1)
    inside = slice(int(np.floor(first + 1e-9)) + 1, int(np.ceil(last - 1e-9)))
    if low == high:
        return ordered
    spread_out = _single_peaked((ordered[inside] - low) / (high - low))
    if spread_out is None:
        return None
    return np.concatenate(
        [ordered[: inside.start], low + (high - low) * spread_out, ordered[inside.stop :]]
    )


def _single_peaked(lumpy: Floats) -> Floats | None:
    """Even quantiles of the flattest density on 0 to 1 with the mean and variance of ``lumpy``.

    That density (of maximum entropy) is exp(slope t - bend (t - mean)^2). A negative bend would
    dig a new trough, so if the variance calls for one the bend stays at zero: the mean is kept
    and the variance falls short.
    """
    from scipy.optimize import brentq, root

    if len(lumpy) < 3:
        return None
    mean, variance = lumpy.mean(), lumpy.var()
    levels = (np.arange(len(lumpy)) + 0.5) / len(lumpy)
    offsets = (_EDGES[1:] + _EDGES[:-1]) / 2 - mean

    def quantiles(slope: float, bend: float = 0.0) -> Floats:
        exponent = slope * offsets - bend * offsets**2
        mass = np.append(0, np.exp(exponent - exponent.max()).cumsum())
        return np.interp(levels, mass / mass[-1], _EDGES)

    def misfit(shape: Floats) -> Floats:
        fitted = quantiles(*shape)
        return np.array([fitted.mean() - mean, fitted.var() - variance])

    if not quantiles(-_STEEPEST).mean() < mean < quantiles(_STEEPEST).mean():
        return None
    slope = brentq(lambda slope: quantiles(slope).mean() - mean, -_STEEPEST, _STEEPEST)
    flat = quantiles(slope)
    if flat.var() <= variance:
        return flat
    shape = root(misfit, [1.0, 1.0], tol=1e-13).x
    return quantiles(*shape) if np.abs(misfit(shape)).max() < 1e-10 else flat


def _account(
    before: Simulations, after: Simulations, smoothing: str, level: str
) -> tuple[list[str], list[str]]:
    """Notes on the largest changes, and warnings of the material ones."""
    several = len(before.origins) > 1
    notes, warnings = [], []
    for key, changes in smoothing_changes(before, after).items():
        measure = "CV" if key == "cv" else key
        at = int(np.abs(changes[:-1]).argmax())
        largest, total = np.round(changes[[at, -1]], 4) + 0.0
        if largest == total == 0:
            notes.append(f"Smoothing ({smoothing}) kept the {measure} by origin and in total.")
            continue
        by_origin = f"at most {largest:+.2%} by origin ({before.origins[at]})"
        text = (
            f"Smoothing ({smoothing}) changed the {measure} by {total:+.2%} in total"
            f"{f' and by {by_origin}' if largest and several else ''}."
        )
        notes.append(text)
        smoothed, other = (largest, total) if level == "origin" else (total, largest)
        cures = []
        if abs(smoothed) > MATERIAL_CHANGE:
            cures.append("A wider range keeps it better, and gamma smoothing keeps it.")
        if abs(other) > MATERIAL_CHANGE and several:
            cures.append(
                "It cannot be kept both by origin and in total. Choose with level=origin or "
                "level=total."
            )
        if cures:
            warnings.append(" ".join([text, *cures]))
    if several and level == "origin":
        notes.append("Each origin was smoothed on its own, so the total may keep several peaks.")
    old, new = (np.percentile(model.total, 99) for model in (before, after))
    notes.append(f"The total's 99th percentile was {old:,.2f} before smoothing and is {new:,.2f}.")
    return notes, warnings
