"""The four laws of which every family is a case, on scipy.stats, in White's parameters.

A parameter may be an array, with a value for each point of a mixture.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats


class Law(ABC):
    @abstractmethod
    def standard(self) -> tuple[Any, tuple[Any, ...]]:
        """A scipy.stats distribution, and its shapes."""

    @abstractmethod
    def reduced(self, x: Any) -> tuple[Any, Any]:
        """The loss as a value of the standard distribution, and the log of the derivative."""

    @abstractmethod
    def restored(self, y: Any) -> Any:
        """The inverse of ``reduced``."""

    @abstractmethod
    def moment(self, order: float) -> Floats:
        """The raw moment; infinite where it does not exist."""

    def share_below(self, x: float) -> Floats:
        """The share of the mean that comes from losses up to ``x``; NaN with no closed form."""
        return np.full_like(self.moment(1), np.nan)

    def at(self, function: str, x: Any) -> Floats:
        """One of SciPy's functions of probability, such as ``cdf`` or ``logsf``."""
        distribution, shapes = self.standard()
        return getattr(distribution, function)(self.reduced(x)[0], *shapes)

    def log_density(self, x: Any) -> Floats:
        return self.at("logpdf", x) + self.reduced(x)[1]

    def quantile(self, p: Any) -> Floats:
        distribution, shapes = self.standard()
        return self.restored(distribution.ppf(p, *shapes))


@dataclass(frozen=True, eq=False)
class _Powered(Law):
    """A law of ``(x / theta) ** tau``, whose density near zero goes as ``x ** (beta - 1)``."""

    tau: Any
    theta: Any
    beta: Any

    def reduced(self, x: Any) -> tuple[Any, Any]:
        power = self.tau * np.log(x / self.theta)
        return np.exp(power), power + np.log(self.tau) - np.log(x)

    def restored(self, y: Any) -> Any:
        return self.theta * y ** (1 / self.tau)

    def _gamma_moment(self, order: float) -> Any:
        """The log of the transformed gamma's moment."""
        from scipy.special import gammaln

        shape = self.beta / self.tau
        return order * np.log(self.theta) + gammaln(shape + order / self.tau) - gammaln(shape)


class TransformedGamma(_Powered):
    def standard(self) -> tuple[Any, tuple[Any, ...]]:
        from scipy.stats import gamma

        return gamma, (self.beta / self.tau,)

    def moment(self, order: float) -> Floats:
        return np.exp(self._gamma_moment(order))

    def share_below(self, x: float) -> Floats:
        return self.standard()[0].cdf(self.reduced(x)[0], (self.beta + 1) / self.tau)


@dataclass(frozen=True, eq=False)
class TransformedBeta(_Powered):
    """Its moments exist for orders below ``alpha``."""

    alpha: Any

    def standard(self) -> tuple[Any, tuple[Any, ...]]:
        from scipy.stats import betaprime

        return betaprime, (self.beta / self.tau, self.alpha / self.tau)

    def moment(self, order: float) -> Floats:
        from scipy.special import gammaln

        tail = gammaln((self.alpha - order) / self.tau) - gammaln(self.alpha / self.tau)
        return np.where(self.alpha > order, np.exp(self._gamma_moment(order) + tail), np.inf)

    def share_below(self, x: float) -> Floats:
        shapes = (self.beta + 1) / self.tau, (self.alpha - 1) / self.tau
        y = self.reduced(x)[0]
        return np.where(np.isfinite(y), self.standard()[0].cdf(y, *shapes), np.nan)


@dataclass(frozen=True, eq=False)
class _Logged(Law):
    mu: Any
    sigma: Any

    def reduced(self, x: Any) -> tuple[Any, Any]:
        return (np.log(x) - self.mu) / self.sigma, -np.log(x * self.sigma)

    def restored(self, y: Any) -> Any:
        return np.exp(self.mu + self.sigma * y)


class Lognormal(_Logged):
    def standard(self) -> tuple[Any, tuple[Any, ...]]:
        from scipy.stats import norm

        return norm, ()

    def at(self, function: str, x: Any) -> Floats:
        """The functions that a fit calls most, without the checks that slow scipy.stats."""
        from scipy.special import log_ndtr, ndtr

        if function == "logpdf":
            return -(self.reduced(x)[0] ** 2) / 2 - np.log(np.sqrt(2 * np.pi))
        if function == "cdf":
            return ndtr(self.reduced(x)[0])
        return log_ndtr(-self.reduced(x)[0]) if function == "logsf" else super().at(function, x)

    def quantile(self, p: Any) -> Floats:
        from scipy.special import ndtri

        return self.restored(ndtri(p))

    def moment(self, order: float) -> Floats:
        return np.exp(order * self.mu + (order * self.sigma) ** 2 / 2)

    def share_below(self, x: float) -> Floats:
        return self.standard()[0].cdf(self.reduced(x)[0] - self.sigma)


@dataclass(frozen=True, eq=False)
class LogT(_Logged):
    """The log of the loss is Student's t with ``2 * nu`` degrees of freedom."""

    nu: Any

    def standard(self) -> tuple[Any, tuple[Any, ...]]:
        from scipy.stats import t

        return t, (2 * self.nu,)

    def moment(self, order: float) -> Floats:
        return np.full(np.shape(self.mu), np.inf)
