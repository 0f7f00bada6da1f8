"""The Poisson lasso path: minimise mean(mu - y log mu) + penalty x sum |b|, log mu = b0 + X b.

Amounts should average about 1.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.estimation.lasso.basis import LassoTerms
from reservar_xl.estimation.lasso.descent import Descent

_NEIGHBOURS = 32
# Keeps a wild extrapolation finite, for the gates to reject.
_HIGHEST_LOG = 100.0


@dataclass(frozen=True, eq=False)
class Point:
    """One model of the path: its intercept, and its terms with their coefficients.

    ``total`` is the sum of its means on the cells to which it was fitted.
    """

    intercept: float
    terms: Ints
    coefficients: Floats
    total: float

    def means(self, terms: LassoTerms) -> Floats:
        return _bounded_exp(self.intercept + self.coefficients @ terms.rows(self.terms))


@dataclass(frozen=True, eq=False)
class Path:
    """Models in falling order of penalty. Each coefficient is listed with its model and term."""

    intercepts: Floats
    models: Ints
    terms: Ints
    coefficients: Floats
    totals: Floats

    @classmethod
    def of(cls, points: Iterable[Point]) -> "Path":
        listed = list(points)
        sizes = [len(each.terms) for each in listed]
        return cls(
            np.array([each.intercept for each in listed]),
            np.repeat(np.arange(len(listed), dtype=np.int16), sizes),
            np.concatenate([each.terms for each in listed]).astype(np.int32),
            np.concatenate([each.coefficients for each in listed]),
            np.array([each.total for each in listed]),
        )

    @property
    def sizes(self) -> Floats:
        """Each model's sum of absolute coefficients."""
        sums = np.bincount(self.models, np.abs(self.coefficients), len(self.intercepts))
        return sums.astype(float)

    def means(self, terms: LassoTerms, models: Ints | slice = slice(None)) -> Floats:
        """The mean of each cell under some models: models x cells."""
        return np.exp(np.concatenate(list(self.log_means(terms, models))))

    def log_means(self, terms: LassoTerms, models: Ints | slice = slice(None)) -> Iterator[Floats]:
        """The same in logs, for a few models at a time: neighbours share most of their terms."""
        used = np.bincount(self.terms).nonzero()[0]
        table = np.zeros((len(self.intercepts), len(used)))
        table[self.models, used.searchsorted(self.terms)] = self.coefficients
        table, intercepts = table[models], self.intercepts[models, None]
        for first in range(0, len(table), _NEIGHBOURS):
            some = slice(first, first + _NEIGHBOURS)
            needed = table[some].any(axis=0)
            logs = table[some, needed] @ terms.rows(used[needed])
            logs += intercepts[some]
            yield logs.clip(-_HIGHEST_LOG, _HIGHEST_LOG, out=logs)


def largest_penalty(terms: LassoTerms, amounts: Floats) -> float:
    """The penalty below which the first term enters."""
    return float(np.abs(terms.products(amounts - amounts.mean())).max()) / len(amounts)


def solve(terms: LassoTerms, amounts: Floats, penalties: Iterable[float]) -> Iterator[Point]:
    """The solution at each penalty in turn. It ends early at one that it cannot solve."""
    descent = Descent(terms, amounts)
    for penalty in penalties:
        if not descent.reach(float(penalty)):
            return
        model = descent.model
        coefficients = model.sizes[1:] * model.signs[1:]
        yield Point(float(model.sizes[0]), model.terms[1:], coefficients, descent.total)


def _bounded_exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -_HIGHEST_LOG, _HIGHEST_LOG))
