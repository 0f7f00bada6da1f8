"""The mixtures that have closed forms (White 2004, section 2)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.severity.distribution import SizeOfLoss, fixed
from reservar_xl.severity.families import FAMILIES, Family
from reservar_xl.severity.laws import TransformedGamma

# The mixture over theta; then what it is called when the mixing law is an inverse Weibull.
_MIXTURES = {
    "exponential": ("ballasted_pareto", "ballasted_pareto"),
    "gamma": ("generalized_pareto", "generalized_pareto"),
    "weibull": ("burr", "loglogistic"),
    "transformed_gamma": ("transformed_beta", "inverse_burr"),
}


@dataclass(frozen=True)
class Conjugate:
    """The mixture, its uncertain parameter, and that parameter's values at normal deviates."""

    exact: SizeOfLoss
    parameter: str
    at: Callable[[Floats], Floats]


def conjugate(family: Family, values: Floats, se: Floats, shape: float | None) -> Conjugate:
    """The closed form for a standard error of theta or mu, or for the mixing law's ``shape``."""
    from scipy.special import gammainccinv, ndtr

    if family.name not in (*_MIXTURES, "lognormal"):
        raise InputError(
            f"The {family.name} has no closed-form mixture. Choose uncertainty=lognormal, or one "
            f"of these families: {', '.join(_MIXTURES)}, lognormal."
        )
    uncertain = [name for name, error in zip(family.parameters, se, strict=True) if error]
    if uncertain not in ([[]] if shape else [["theta"], ["mu"]]):
        raise InputError(
            "A closed-form mixture has one uncertain parameter. Give a standard error for theta "
            "or mu and 0 for the others, or else give 'shape'."
        )
    law = family.law(*values)
    if not isinstance(law, TransformedGamma):
        mu, sigma = values
        if shape:
            return Conjugate(
                fixed(FAMILIES["log_t"], np.array([mu, sigma, shape])),
                "sigma",
                lambda z: sigma * np.sqrt(shape / gammainccinv(shape, ndtr(z))),
            )
        wider = np.array([mu, math.hypot(sigma, se[0])])
        return Conjugate(fixed(family, wider), "mu", lambda z: mu + se[0] * z)
    tau, alpha = law.tau, shape or _alpha(law.tau, se.max() / law.theta)
    if alpha <= 1:
        raise InputError("Theta has a mean only if 'shape' is above 1. Give a larger one.")
    theta = law.theta / math.exp(_log_moment(tau, alpha, 1))
    mixture = FAMILIES[_MIXTURES[family.name][int(alpha == tau)]]
    named = {"tau": tau, "theta": theta, "beta": law.beta, "alpha": alpha}
    return Conjugate(
        fixed(mixture, np.array([named[name] for name in mixture.parameters])),
        "theta",
        lambda z: theta * gammainccinv(alpha / tau, ndtr(z)) ** (-1 / tau),
    )


def mixed_poisson(mean: float, cv: float) -> Any:
    """The negative binomial, from scipy.stats: a Poisson count whose mean is gamma.

    Parameters:
        mean: The expected count.
        cv: The CV of the gamma.

    >>> round(float(mixed_poisson(10, 0.5).var()), 9)
    35.0
    """
    from scipy.stats import nbinom

    if not (0 < mean < math.inf and 1e-6 <= cv <= 1e6):
        raise InputError("Give a mean above zero, and a CV from 0.000001 to 1,000,000.")
    return nbinom(cv**-2, 1 / (1 + mean * cv**2))


def _log_moment(tau: float, alpha: float, order: int) -> float:
    """That of the inverse transformed gamma with a scale of 1."""
    return math.lgamma((alpha - order) / tau) - math.lgamma(alpha / tau)


def _alpha(tau: float, cv: float) -> float:
    """The shape of the inverse transformed gamma with this CV; ``2 + 1 / cv**2`` if tau is 1."""
    from scipy.optimize import brentq

    def excess(alpha: float) -> float:
        return _log_moment(tau, alpha, 2) - 2 * _log_moment(tau, alpha, 1) - math.log1p(cv**2)

    if tau == 1:
        return 2 + cv**-2
    low, high = 2 + 1e-9, 1e5
    if not excess(low) > 0 > excess(high):
        raise InputError("The standard error of theta is too extreme. Give 'shape' instead.")
    return float(brentq(excess, low, high))
