"""How development drifts: over the origins, and over calendar time.

The drift of a cell is a sum of terms, each a known shape times a standard normal coefficient.
A shape depends on the cell's origin or on its diagonal, so no array of cells x terms is made.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.calendar.calendar import Calendar

_USUAL_YEARS = 10
_MOST_KNOTS = 40


@dataclass(frozen=True)
class Spreads:
    """Prior standard deviations of the drift, per year. It is the logarithm of a multiplier.

    Over origins the ``speed`` of development has a trend, and each year has noise of its own. Over
    calendar time there is a random walk, and a ``trend`` that stops at the valuation date.
    """

    trend: float
    speed: float
    origin_noise: float
    calendar_walk: float


@dataclass(frozen=True, eq=False)
class DriftTerms:
    """The shapes by origin and by diagonal, and the diagonal on which each step ends.

    A shape by origin is a change of speed, to which each step responds by its ``sensitivity``.
    A term's ``family`` is 0 for the trends, 1 for the origins' noise and 2 for the walk.
    """

    of_origin: Floats
    of_diagonal: Floats
    diagonal: Ints
    sensitivity: Floats
    family: Ints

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


def drift_terms(calendar: Calendar, spreads: Spreads, sensitivity: Floats) -> DriftTerms:
    """Beyond ten years of origins, the two trends allow no more change in all."""
    back = (calendar.starts.max() - calendar.starts) / calendar.origin_months
    diagonals, diagonal = np.unique(calendar.periods[:, 1:], return_inverse=True)
    origin_years, period_years = calendar.origin_months / 12, calendar.period_months / 12
    allowed = min(1, _USUAL_YEARS / ((back.max() + 1) * origin_years))

    together = np.ceil((back.max() + 1) / _MOST_KNOTS)
    groups, group = np.unique(back // together, return_inverse=True)
    noise = spreads.origin_noise * np.eye(len(groups))[group] / np.sqrt(together * origin_years)
    origins = np.column_stack([-allowed * spreads.speed * back * origin_years, noise])

    gap = max(1.0, np.ceil(np.ptp(diagonals) / _MOST_KNOTS))
    knots = np.arange(np.floor(diagonals.min() / gap), np.ceil(diagonals.max() / gap))
    walk = np.sqrt(gap * period_years) * np.clip(diagonals[:, None] / gap - knots, 0, 1)
    trend = allowed * spreads.trend * np.minimum(diagonals, 0) * period_years
    dates = np.column_stack([trend, spreads.calendar_walk * walk])
    return DriftTerms(
        np.pad(origins, ((0, 0), (0, dates.shape[1]))),
        np.pad(dates, ((0, 0), (origins.shape[1], 0))),
        diagonal.reshape(len(back), -1),
        sensitivity,
        np.repeat([0, 1, 0, 2], [1, len(groups), 1, len(knots)]),
    )
