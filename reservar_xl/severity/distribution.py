"""A size-of-loss distribution: a family at one set of parameters, or at many with weights."""

import math
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.severity.families import Family


@dataclass(frozen=True, eq=False)
class SizeOfLoss:
    """A size-of-loss distribution, as a mixture over sets of parameters.

    Parameters:
        family: The family of each part.
        points: A row of parameters for each weight.
        weights: The chance of each row.
        tail: Moments exist for orders below this, which comes from theory: a sum over the points
            may be finite when the mixture's moment is not. What does not exist is given as
            infinity.
    """

    family: Family
    points: Floats
    weights: Floats
    tail: float
    warnings: tuple[str, ...] = ()

    def cdf(self, amount: float) -> float:
        """The chance that a loss is no more than the amount."""
        return self._chance("cdf", amount)

    def survival(self, amount: float) -> float:
        """The chance that a loss is above the amount."""
        return self._chance("sf", amount)

    def moment(self, order: float) -> float:
        """The mean of the loss to a power."""
        if not 0 < order < math.inf:
            raise InputError(f"A moment's order must be above zero, not {order:g}.")
        if order >= self.tail:
            return math.inf
        with np.errstate(all="ignore"):
            return self._weighted(self.family.law(*self.points.T).moment(order))

    @property
    def mean(self) -> float:
        return self.moment(1)

    @property
    def sd(self) -> float:
        second = self.moment(2)
        return second if math.isinf(second) else math.sqrt(max(second - self.mean**2, 0))

    def limited_average(self, limit: float) -> float:
        """The limited average severity: the mean of the lesser of the loss and the limit."""
        if _checked(limit) in (0, math.inf):
            return self.mean if limit else 0.0
        with np.errstate(all="ignore"):
            law = self.family.law(*self.points.T)
            values = law.moment(1) * law.share_below(limit) + limit * law.at("sf", limit)
            if (heavy := ~np.isfinite(values)).any():
                values[heavy] = self._integrated(self.points[heavy], limit)
        return self._weighted(values)

    def layer_cost(self, attachment: float, limit: float = math.inf) -> float:
        """The mean payment of the layer ``limit`` in excess of ``attachment``, for each loss."""
        if math.isinf(_checked(attachment)):
            raise InputError("A layer's attachment must be finite.")
        top = self.limited_average(attachment + _checked(limit))
        return max(top - self.limited_average(attachment), 0.0)

    def _integrated(self, points: Floats, limit: float) -> Floats:
        """The integral of the survival function, which needs no mean."""
        from scipy.integrate import quad_vec

        law, top = self.family.law(*points.T), math.log(limit)

        def integrand(log: float) -> Floats:
            return math.exp(log) * law.at("sf", np.exp(log))

        breaks = [top - 30, top - 10, top - 3]
        return np.asarray(quad_vec(integrand, top - 100, top, epsrel=1e-9, points=breaks)[0])

    def _chance(self, function: str, amount: float) -> float:
        with np.errstate(all="ignore"):
            chances = self.family.law(*self.points.T).at(function, _checked(amount))
        return min(self._weighted(chances), 1.0)

    def _weighted(self, values: Floats) -> float:
        if not np.isfinite(values).all():
            raise ModelError("The figure is too large to compute. Check the parameters.")
        return float(self.weights @ values)


def _checked(amount: float) -> float:
    if not amount >= 0:
        raise InputError(f"An amount of loss must be zero or more, not {amount:g}.")
    return amount


def fixed(family: Family, values: Floats) -> SizeOfLoss:
    """The distribution with no parameter uncertainty."""
    named = dict(zip(family.parameters, values.tolist(), strict=True))
    tail = 0 if family.name == "log_t" else named.get("alpha", math.inf)
    return SizeOfLoss(family, values[None], np.ones(1), tail)
