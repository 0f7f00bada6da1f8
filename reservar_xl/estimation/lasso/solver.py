"""The Poisson lasso path: minimise mean(mu - y log mu) + penalty x sum |b|, log mu = b0 + X b.

Each penalty starts from the solution before it. A Newton step is taken on the terms in the model
and the worst violators of the optimality conditions, with their signs fixed, so that it is a
non-negative quadratic programme (Lawson and Hanson 1974). Amounts should average about 1.

The terms outnumber the cells, so different sets of them can fit equally well at the same cost and
yet forecast differently. Their violations then tie exactly, and rounding, which varies with the
processor, must not choose between them. Violations within the tolerance count as equal, and the
earliest term enters.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.estimation.lasso.basis import LassoTerms

TOLERANCE = 1e-6
_ENTRANTS = 20
_STEPS = 200
_HALVINGS = 40
_JITTER = 1e-12
# Keeps a wild extrapolation finite, for the gates to reject.
_HIGHEST_LOG = 100.0


@dataclass(frozen=True, eq=False)
class Point:
    """One model of the path: its intercept, and its terms with their coefficients."""

    intercept: float
    terms: Ints
    coefficients: Floats

    def means(self, terms: LassoTerms) -> Floats:
        return _bounded_exp(self.intercept + self.coefficients @ terms.rows(self.terms))


@dataclass(frozen=True, eq=False)
class Path:
    """Models in falling order of penalty. Each coefficient is listed with its model and term."""

    intercepts: Floats
    models: Ints
    terms: Ints
    coefficients: Floats

    @classmethod
    def of(cls, points: Iterable[Point]) -> "Path":
        listed = list(points)
        sizes = [len(each.terms) for each in listed]
        return cls(
            np.array([each.intercept for each in listed]),
            np.repeat(np.arange(len(listed), dtype=np.int16), sizes),
            np.concatenate([each.terms for each in listed]).astype(np.int32),
            np.concatenate([each.coefficients for each in listed]),
        )

    @property
    def sizes(self) -> Floats:
        """Each model's sum of absolute coefficients."""
        sums = np.bincount(self.models, np.abs(self.coefficients), len(self.intercepts))
        return sums.astype(float)

    def means(self, terms: LassoTerms, models: Ints | slice = slice(None)) -> Floats:
        """The mean of each cell under some models: models x cells."""
        used, position = np.unique(self.terms, return_inverse=True)
        table = np.zeros((len(self.intercepts), len(used)))
        table[self.models, position] = self.coefficients
        table = table[models]
        needed = table.any(axis=0)
        logs = table[:, needed] @ terms.rows(used[needed])
        return _bounded_exp(self.intercepts[models, None] + logs)


def largest_penalty(terms: LassoTerms, amounts: Floats) -> float:
    """The penalty below which the first term enters."""
    return float(np.abs(terms.products(amounts - amounts.mean())).max()) / len(amounts)


def solve(terms: LassoTerms, amounts: Floats, penalties: Iterable[float]) -> Iterator[Point]:
    """The solution at each penalty in turn. It ends early at one that it cannot solve."""
    count = len(amounts)
    # The first row and size are the intercept's. The other rows carry their term's sign.
    active, signs = np.zeros(0, dtype=int), np.zeros(0)
    rows, sizes = np.ones((1, count)), np.log([amounts.mean()])
    mean = np.full(count, amounts.mean())
    excess = (mean - amounts) / count
    gradient = terms.products(excess)
    for penalty in penalties:
        slack = TOLERANCE * penalty
        for _ in range(_STEPS):
            violation = np.abs(gradient) - penalty
            violation[active] = 0
            entrants = np.flatnonzero(violation > slack)
            slope = np.concatenate(([excess.sum()], gradient[active] * signs + penalty))
            if len(entrants):
                least = np.sort(violation[entrants])[-_ENTRANTS:][0]
                entrants = entrants[violation[entrants] >= least - slack]
                directions = -np.sign(gradient[entrants])
                active = np.concatenate((active, entrants))
                signs = np.concatenate((signs, directions))
                rows = np.concatenate((rows, terms.rows(entrants) * directions[:, None]))
                sizes = np.concatenate((sizes, np.zeros(len(entrants))))
                slope = np.concatenate((slope, -violation[entrants]))
            elif np.abs(slope).max() <= slack:
                break
            weighted = rows * np.sqrt(mean / count)
            step = _newton(weighted @ weighted.T, slope, sizes, slack / 2) - sizes
            share = _step_length(mean, step @ rows, float(slope @ step))
            if not share:
                return
            sizes = sizes + share * step
            kept = sizes > 0
            kept[0] = True
            if not kept.all():
                active, signs = active[kept[1:]], signs[kept[1:]]
                rows, sizes = rows[kept], sizes[kept]
            mean = np.exp(sizes @ rows)
            excess = (mean - amounts) / count
            gradient = terms.products(excess)
        else:
            return
        yield Point(float(sizes[0]), active, sizes[1:] * signs)


def _newton(hessian: Floats, slope: Floats, start: Floats, slack: float) -> Floats:
    """The minimum of the quadratic about ``start``, with all but the first variable >= 0."""
    from scipy.linalg import lapack

    hessian.flat[:: len(start) + 1] *= 1 + _JITTER
    point, free, pull = start.copy(), start > 0, slope
    free[0] = True
    for _ in range(10 * _ENTRANTS + len(start)):
        at = free.nonzero()[0]
        _, fall, failed = lapack.dposv(hessian.take(at, 0).take(at, 1).T, pull[at], overwrite_a=1)
        if failed:
            break
        now = point[at]
        crossing = (fall[1:] > now[1:]).nonzero()[0] + 1
        if len(crossing):
            shares = now[crossing] / fall[crossing]
            point[at] = now - shares.min() * fall
            leaving = at[crossing[shares.argmin()]]
            point[leaving], free[leaving] = 0, False
        else:
            point[at] = now - fall
        pull = slope + hessian @ (point - start)
        if not len(crossing):
            waiting = np.where(free, 0, pull)
            if (worst := waiting.min()) >= -slack:
                break
            free[(waiting <= worst + slack).argmax()] = True
    return point


def _step_length(mean: Floats, change: Floats, descent: float) -> float:
    """The share of a step that lowers the objective enough, by halving; 0 if none does."""
    share = min(1.0, 20 / max(float(change.max()), 1.0))
    for _ in range(_HALVINGS if descent < 0 else 0):
        moved = share * change
        if mean @ (np.expm1(moved) - moved) / len(mean) <= -0.99 * share * descent:
            return share
        share /= 2
    return 0.0


def _bounded_exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -_HIGHEST_LOG, _HIGHEST_LOG))
