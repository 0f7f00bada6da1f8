"""The families of White (2004), section 2, and how they nest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from typing import Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.severity.laws import Law, Lognormal, LogT, TransformedBeta, TransformedGamma


@dataclass(frozen=True)
class Family:
    """``law`` takes the family's parameters, in order."""

    name: str
    law: Callable[..., Law]

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(signature(self.law).parameters)

    @cached_property
    def positive(self) -> Bools:
        return np.array([name != "mu" for name in self.parameters])

    def to_free(self, values: Floats) -> Floats:
        """The parameters on a scale without bounds: the logs of those that must be positive."""
        return np.log(values, out=np.array(values, dtype=float), where=self.positive)

    def from_free(self, free: Floats) -> Floats:
        return np.exp(free, out=np.array(free, dtype=float), where=self.positive)

    def slopes(self, values: Floats) -> Floats:
        """What a covariance on the free scale is multiplied by, to be that of the parameters."""
        slope = np.where(self.positive, values, 1.0)
        return np.outer(slope, slope)


FittedFamily = Literal[
    "exponential", "gamma", "weibull", "lognormal", "ballasted_pareto", "extremal_pareto",
    "loglogistic", "burr", "inverse_burr", "transformed_beta",
]  # fmt: skip
AnyFamily = Literal[FittedFamily, "transformed_gamma", "generalized_pareto", "log_t"]

_LAWS: dict[str, Callable[..., Law]] = {
    "exponential": lambda theta: TransformedGamma(1.0, theta, 1.0),
    "gamma": lambda theta, beta: TransformedGamma(1.0, theta, beta),
    "weibull": lambda theta, beta: TransformedGamma(beta, theta, beta),
    "lognormal": Lognormal,
    "ballasted_pareto": lambda theta, alpha: TransformedBeta(1.0, theta, 1.0, alpha),
    "extremal_pareto": lambda theta, alpha: TransformedBeta(1.0, theta * alpha, 1.0, alpha),
    "loglogistic": lambda theta, alpha: TransformedBeta(alpha, theta, alpha, alpha),
    "burr": lambda theta, beta, alpha: TransformedBeta(beta, theta, beta, alpha),
    "inverse_burr": lambda theta, beta, alpha: TransformedBeta(alpha, theta, beta, alpha),
    "transformed_beta": TransformedBeta,
}
# These are fitted. The rest are needed for the closed-form mixtures.
FITTED = tuple(_LAWS)
_LAWS |= {
    "transformed_gamma": TransformedGamma,
    "generalized_pareto": lambda theta, beta, alpha: TransformedBeta(1.0, theta, beta, alpha),
    "log_t": LogT,
}
FAMILIES = {name: Family(name, law) for name, law in _LAWS.items()}


@dataclass(frozen=True)
class Nesting:
    """``larger`` becomes ``smaller`` when ``parameter`` equals another, or else 1."""

    smaller: str
    larger: str
    parameter: str
    equals: str | None = None

    def __str__(self) -> str:
        return f"{self.larger} to {self.smaller}: {self.parameter} = {self.equals or 1}"


NESTINGS = (
    Nesting("exponential", "gamma", "beta"),
    Nesting("exponential", "weibull", "beta"),
    Nesting("ballasted_pareto", "burr", "beta"),
    Nesting("loglogistic", "burr", "beta", "alpha"),
    Nesting("loglogistic", "inverse_burr", "beta", "alpha"),
    Nesting("burr", "transformed_beta", "tau", "beta"),
    Nesting("inverse_burr", "transformed_beta", "tau", "alpha"),
)
