"""Draws with given means, covariances and marginal distributions.

Each origin is a transform of a normal variable (Cario and Nelson's NORTA). The transform bends
correlations, so those of the normal variables are solved for: by Mehler's formula, the
covariance of two transforms is a power series in the normal correlation, whose terms are
products of their Hermite coefficients.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander

from reservar_xl.core.arrays import Floats, sealed

# An outcome as a rising function of a standard normal variable.
Margin = Callable[[Floats], Floats]

_TERMS = 24
_CHUNK_VALUES = 250_000
# Pairs of origins whose series are summed together: few enough for the processor's cache.
_CHUNK_PAIRS = 4000
_TOLERATED_MISS = 0.005


def correlated_draws(
    mean: Floats,
    covariance: Floats,
    distributions: Sequence[str | Margin],
    sims: int,
    generator: np.random.Generator,
    halvings: int = 40,
) -> tuple[Floats, list[str]]:
    """Simulations x origins, and a warning if the margins cannot have that covariance.

    A lognormal or gamma origin with a negative mean is the mirror image of a positive one. A
    ``Margin`` must have the origin's mean and variance. Each of the ``halvings`` doubles the
    precision of the correlations.
    """
    se = np.sqrt(np.diag(covariance))
    live, fixed = np.flatnonzero(se > 0), ~(se > 0)
    if not len(live):
        return sealed(np.tile(mean, (sims, 1))), []
    margins = [(distributions[at], mean[at], se[at]) for at in live.tolist()]
    scales = np.outer(se[live], se[live])
    target = covariance[np.ix_(live, live)] / scales

    coefficients = _hermite_coefficients(margins)
    root = _root(_pairwise(partial(_unbent, halvings=halvings), coefficients, target))
    values, rows = np.empty((sims, len(mean))), max(1, _CHUNK_VALUES // len(mean))
    mixing = np.zeros((len(mean), len(mean)))
    mixing[np.ix_(live, live)] = root
    for first in range(0, sims, rows):
        chunk = values[first : first + rows]
        # Drawn for every origin, so that one with no spread leaves the others' draws alone.
        drawn = mixing @ generator.standard_normal(out=chunk).T
        drawn[fixed] = mean[fixed, None]
        for at, margin in zip(live, margins, strict=True):
            drawn[at] = _transform(drawn[at], *margin)
        chunk[:] = drawn.T

    reached = _pairwise(_bent, coefficients, root @ root.T)
    wanted, got = (np.sqrt(max((each * scales).sum(), 0.0)) for each in (target, reached))
    if abs(got - wanted) <= _TOLERATED_MISS * max(wanted, se.max()):
        return sealed(values), []
    return sealed(values), [
        f"These distributions cannot have quite the stated correlations: the total's error is "
        f"{got:,.6g} instead of {wanted:,.6g}. distribution=normal has no such limit."
    ]


def _transform(normal: Floats, distribution: str | Margin, mean: float, se: float) -> Floats:
    if not isinstance(distribution, str):
        return distribution(normal)
    if distribution == "normal" or se < 1e-6 * abs(mean):
        return mean + se * normal
    cv_squared = (se / mean) ** 2
    normal = normal if mean > 0 else -normal
    if distribution == "lognormal":
        variance = np.log1p(cv_squared)
        return mean * np.exp(np.sqrt(variance) * normal - variance / 2)
    from scipy.special import gammainccinv, gammaincinv, ndtr

    upper, tail = normal > 0, ndtr(-np.abs(normal))
    quantile = np.empty_like(normal)
    quantile[upper] = gammainccinv(1 / cv_squared, tail[upper])
    quantile[~upper] = gammaincinv(1 / cv_squared, tail[~upper])
    return mean * cv_squared * quantile


def _hermite_coefficients(margins: Sequence[tuple[str | Margin, float, float]]) -> Floats:
    """Terms x origins, for the standardised transforms."""
    nodes, basis = _quadrature()
    return basis @ np.array([(_transform(nodes, *m) - m[1]) / m[2] for m in margins]).T


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """The Gauss-Hermite nodes, and each term's weights on them."""
    nodes, weights = hermegauss(96)
    norms = np.sqrt([float(math.factorial(term)) for term in range(_TERMS + 1)])
    basis = (hermevander(nodes, _TERMS) / norms)[:, 1:].T * weights / weights.sum()
    return sealed(nodes), sealed(basis)


def _bent(series: Floats, normal: Floats) -> Floats:
    """The correlations of the transforms, given those of the normal variables."""
    result = np.zeros_like(normal)
    for term in series[::-1]:
        result += term
        result *= normal
    return result


def _unbent(series: Floats, target: Floats, halvings: int) -> Floats:
    """Invert ``_bent``, which rises with each correlation, by bisection."""
    normal = np.zeros_like(target)
    for halving in range(1, halvings + 1):
        normal += np.sign(target - _bent(series, normal)) / 2**halving
    return normal


def _pairwise(
    function: Callable[[Floats, Floats], Floats], coefficients: Floats, correlation: Floats
) -> Floats:
    """The correlations that ``function`` gives, from each pair's series and ``correlation``."""
    result = np.eye(len(correlation))
    pairs = np.array(np.tril_indices(len(correlation), -1))
    for first in range(0, pairs.shape[1], _CHUNK_PAIRS):
        one, other = pairs[:, first : first + _CHUNK_PAIRS]
        series = coefficients.take(one, axis=1) * coefficients.take(other, axis=1)
        result[one, other] = result[other, one] = function(series, correlation[one, other])
    return result


def _root(correlation: Floats) -> Floats:
    """The symmetric square root, which is unique; negative eigenvalues are set to zero."""
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.where(values > 1e-10, values, 0.0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
