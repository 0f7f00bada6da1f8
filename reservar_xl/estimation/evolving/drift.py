"""How development drifts: over the origins, and over calendar time.

The drift of a cell is a sum of terms, each a known shape times a standard normal coefficient.
A shape depends on the cell's origin or on its diagonal, so no array of cells x terms is made.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.calendar.calendar import Calendar

USUAL_YEARS = 10
# An origin's own speed varies by this share of the spread. A year on, so much of a shock is left.
_ORIGIN_SHARE, _LASTING = 0.75, 0.9
_MOST_KNOTS = 40


@dataclass(frozen=True, eq=False)
class DriftTerms:
    """The shapes by origin and by diagonal, and the diagonal on which each step ends.

    A shape by origin is a change of speed, to which each step responds by its ``sensitivity``.
    The first term is the trend in speed.
    """

    of_origin: Floats
    of_diagonal: Floats
    diagonal: Ints
    sensitivity: Floats

    def drift(self, coefficients: Floats) -> Floats:
        """Origins x steps."""
        along = (self.of_diagonal @ coefficients)[self.diagonal]
        return np.asarray(np.outer(self.of_origin @ coefficients, self.sensitivity) + along)

    def by_step(self, weights: Floats) -> Floats:
        """Steps x terms: the weighted sum of the shapes down each column."""
        own = (weights * self.sensitivity).T @ self.of_origin
        return np.asarray(own + self._tabled(weights, 1) @ self.of_diagonal)

    def by_origin(self, weights: Floats, centres: Floats) -> Floats:
        """Origins x terms: the weighted sum along each row, of the shapes less ``centres``."""
        own = (weights @ self.sensitivity)[:, None] * self.of_origin
        return np.asarray(own + self._tabled(weights, 0) @ self.of_diagonal - weights @ centres)

    def squares(self, weights: Floats, centres: Floats) -> Floats:
        """Terms x terms: the weighted products of the shapes less ``centres``, over all cells."""
        mixed = self.of_origin.T @ self._tabled(weights * self.sensitivity, 0) @ self.of_diagonal
        mixed -= centres.T @ self.by_step(weights)
        parts = (
            (self.of_origin, weights @ self.sensitivity**2),
            (self.of_diagonal, self._tabled(weights, 0).sum(axis=0)),
            (centres, weights.sum(axis=0)),
        )
        return np.asarray(sum((each.T * weight) @ each for each, weight in parts) + mixed + mixed.T)

    @cached_property
    def _places(self) -> list[Ints]:
        count = len(self.of_diagonal)
        return [
            (index * count + self.diagonal).ravel() for index in np.indices(self.diagonal.shape)
        ]

    def _tabled(self, weights: Floats, axis: int) -> Floats:
        """Origins (axis 0) or steps (axis 1) x diagonals."""
        shape = weights.shape[axis], len(self.of_diagonal)
        sums = np.bincount(self._places[axis], weights.ravel(), shape[0] * shape[1])
        return sums.reshape(shape).astype(float)


def drift_terms(calendar: Calendar, trend: float, spread: float, sensitivity: Floats) -> DriftTerms:
    """``trend`` is the prior standard deviation of a steady change of speed over the origins.

    ``spread`` is that of the shocks over calendar time, and sets that of each origin's own speed.
    Both are for a year. Beyond ten years of origins, the trend allows no more change in all.
    """
    back = (calendar.starts.max() - calendar.starts) / calendar.origin_months
    diagonals, diagonal = np.unique(calendar.periods[:, 1:], return_inverse=True)
    origin_years, period_years = calendar.origin_months / 12, calendar.period_months / 12
    allowed = min(1, USUAL_YEARS / ((back.max() + 1) * origin_years))

    together = np.ceil((back.max() + 1) / _MOST_KNOTS)
    groups, group = np.unique(back // together, return_inverse=True)
    noise = _ORIGIN_SHARE * spread * np.eye(len(groups))[group] / np.sqrt(together * origin_years)
    origins = np.column_stack([-allowed * trend * back * origin_years, noise])

    gap = max(1.0, np.ceil(np.ptp(diagonals) / _MOST_KNOTS))
    knots = np.arange(np.floor(diagonals.min() / gap), np.ceil(diagonals.max() / gap))
    since, knot_years = diagonals[:, None] / gap - knots, gap * period_years
    walk = np.sqrt(knot_years) * since.clip(0, 1) * _LASTING ** (knot_years * (since - 1).clip(0))
    return DriftTerms(
        np.pad(origins, ((0, 0), (0, len(knots)))),
        np.pad(spread * walk, ((0, 0), (origins.shape[1], 0))),
        diagonal.reshape(len(back), -1),
        sensitivity,
    )
