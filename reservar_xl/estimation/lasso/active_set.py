"""The terms in a model, with a Cholesky factor of their Hessian that follows as they come and go.

Forming the Hessian costs cells x terms^2. Here a term enters or leaves for cells x terms, and the
Hessian keeps its old weights until it is told to ``refresh``. Old weights slow the convergence but
do not move the solution, which the gradient alone decides.

The arrays are short, so the time goes on calls: ``argmin`` is several times quicker than ``min``.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Floats, Ints

INTERCEPT = -1
_JITTER = 1e-12
_MOST_PIVOTS = 200
_BLOCK = 8


@dataclass(eq=False)
class Entrants:
    """Terms that may enter, in order of precedence, with the objective's slope along each."""

    terms: Ints
    signs: Floats
    rows: Floats
    slopes: Floats

    def before(self, others: "Entrants | None") -> "Entrants":
        if others is None:
            return self
        pairs = zip(vars(self).values(), vars(others).values(), strict=True)
        return Entrants(*map(np.concatenate, pairs))


class ActiveSet:
    """The first of the ``terms`` is the ``INTERCEPT``.

    The other ``rows`` carry their term's sign, so that their ``sizes`` are positive.
    """

    def __init__(self, terms: Ints, signs: Floats, rows: Floats, sizes: Floats) -> None:
        from scipy.linalg import blas, lapack

        self._solve, self._lapack = blas.dtrsv, lapack
        self.terms, self.signs, self.sizes = terms, signs, sizes
        self.rows = self._room = rows
        self.weights, self._upper = np.zeros(0), np.zeros((0, 0))

    def refresh(self, weights: Floats) -> bool:
        """Factor the Hessian with these weights on the cells. False if it is singular."""
        weighted = self.rows * np.sqrt(weights)
        hessian = weighted.dot(weighted.T)
        hessian.ravel()[:: len(hessian) + 1] *= 1 + _JITTER
        self.weights = weights
        self._upper, failed = self._lapack.dpotrf(hessian.T, overwrite_a=1)
        return not failed

    def descend(self, slope: Floats, waiting: Entrants | None, slack: float) -> Floats:
        """Move to the minimum of the quadratic with no size below zero (Lawson and Hanson 1974).

        Gives the change in each cell's log mean.
        """
        change: Any = 0.0
        entered = False
        for _ in range(_MOST_PIVOTS + len(slope)):
            if entered:  # the slope is 0 but for its last entry
                half, entered = slope / -self._upper[-1, -1], False
            else:
                half = self._solve(self._upper, -slope, trans=1)
            step = self._solve(self._upper, half)
            sizes = self.sizes + step
            if len(sizes) > 1 and sizes[sizes[1:].argmin() + 1] < 0:
                crossing = (sizes[1:] < 0).nonzero()[0] + 1
                shares = self.sizes[crossing] / -step[crossing]
                first = shares.argmin()
                share, at = shares[first], crossing[first]
                step *= share
                change += step.dot(self.rows)
                self.sizes, slope = self.sizes + step, (1 - share) * slope
                one = slice(at, at + 1)
                row = self.rows[one].copy()
                at_start = slope[one] - row.dot(self.weights * change)
                waiting = Entrants(self.terms[one], self.signs[one], row, at_start).before(waiting)
                slope = _without(slope, at)
                self._remove(at)
                continue
            self.sizes = sizes
            change += step.dot(self.rows)
            if waiting is None:
                break
            slopes = waiting.slopes + waiting.rows.dot(self.weights * change)
            if (worst := slopes[slopes.argmin()]) >= -slack:
                break
            at = (slopes <= worst + slack).argmax()
            self._add(waiting, at)
            slope, entered = np.zeros(len(self.sizes)), True
            slope[-1], waiting.slopes[at] = slopes[at], np.inf
        return np.asarray(change)

    def _add(self, waiting: Entrants, at: int) -> None:
        count, row = len(self.sizes), waiting.rows[at]
        if count == len(self._room):
            self._room = np.empty((2 * count, len(row)))
            self._room[:count] = self.rows
        self._room[count] = row
        self.rows = self._room[: count + 1]
        products = self.rows.dot(self.weights * row)
        column = self._solve(self._upper, products[:-1], trans=1)
        upper = np.empty((count + 1, count + 1), order="F")  # the lower half is never read
        upper[:-1, :-1], upper[:-1, -1] = self._upper, column
        # A term that the others already span has next to no curvature, and pushes one of them out.
        own = products[-1]
        upper[-1, -1] = (max(own - column.dot(column), 0) + _JITTER * own) ** 0.5
        self._upper = upper
        self.terms = np.concatenate((self.terms, waiting.terms[at : at + 1]))
        self.signs = np.concatenate((self.signs, waiting.signs[at : at + 1]))
        self.sizes = np.concatenate((self.sizes, (0.0,)))

    def _remove(self, at: int) -> None:
        count, old = len(self.sizes) - 1, self._upper
        upper = np.empty((count, count), order="F")
        upper[:at, :at], upper[:at, at:] = old[:at, :at], old[:at, at + 1 :]
        if at < count:  # the row that goes is folded into the triangle below it
            below, gone = old[at + 1 :, at + 1 :], old[at : at + 1, at + 1 :]
            upper[at:, at:] = self._lapack.dtpqrt(0, min(_BLOCK, count - at), below, gone)[0]
        cells, flat = self.rows.shape[1], self.rows.ravel()
        flat[at * cells : -cells] = flat[(at + 1) * cells :]
        self._upper, self.rows = upper, self._room[:count]
        self.terms, self.signs = _without(self.terms, at), _without(self.signs, at)
        self.sizes = _without(self.sizes, at)


def _without(values: NDArray[Any], at: int) -> NDArray[Any]:
    return np.concatenate((values[:at], values[at + 1 :]))
