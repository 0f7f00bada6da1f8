"""From the lasso's solution at one penalty to that at the next, by Newton's method.

A step is taken on the terms in the model and the worst violators of the optimality conditions,
with their signs fixed, so that it is a non-negative quadratic programme.

The terms outnumber the cells, so different sets of them can fit equally well at the same cost and
yet forecast differently. Their violations then tie exactly, and rounding, which varies with the
processor, must not choose between them. Violations within the tolerance count as equal, and the
earliest term enters.
"""

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.estimation.lasso.active_set import INTERCEPT, ActiveSet, Entrants
from reservar_xl.estimation.lasso.basis import LassoTerms

TOLERANCE = 1e-6
_ENTRANTS = 20
_STEPS = 200
_HALVINGS = 40
# The Hessian is kept for one more penalty for each so many terms, unless a step leaves more than
# this share of the gap.
_TERMS_A_PENALTY, _SLOW = 35, 0.2
# From this many terms, one entry usually brings on others, so they are looked for at once.
_CROWDED = 80
# Means are carried from step to step. The rounding in that would show in the gap below this
# penalty, or after a step that bends this sharply, so they are then worked out afresh.
_FINE, _SHARP = 1e-6, 0.05


class Descent:
    """The model so far. Means and amounts are held divided by the number of cells."""

    def __init__(self, terms: LassoTerms, amounts: Floats) -> None:
        self._terms, self._amounts = terms, amounts / len(amounts)
        self._mean = np.full(len(amounts), self._amounts.mean())
        self._restart(np.array([INTERCEPT]), np.log([amounts.mean()]))
        self._measure()
        self._bend: Floats | None = None
        self._age = 0

    @property
    def total(self) -> float:
        """The sum of the fitted means."""
        return float(self._mean.sum()) * len(self._mean)

    def reach(self, penalty: float) -> bool:
        """Meet the optimality conditions to within TOLERANCE x penalty. False if that fails."""
        slack, last_gap, looking = TOLERANCE * penalty, np.inf, True
        self._age += 1
        for step in range(_STEPS):
            slope = self._pull + penalty
            slope[0] = self._pull[0]
            gap = _highest(np.abs(slope))
            waiting = self._entrants(penalty) if looking or gap <= slack else None
            if waiting is None and gap <= slack:
                return True
            is_due = step == 1 and self._age * _TERMS_A_PENALTY >= len(slope)
            if is_due or (step > 1 and gap > _SLOW * last_gap):
                self._age = 0
                if not self.model.refresh(self._mean):
                    return False
            before = self.model.terms
            if not self._step(slope, waiting, penalty, is_first=step == 0):
                return False
            changed = self.model.terms is not before
            looking = changed and len(slope) > _CROWDED
            last_gap = np.inf if changed and step else gap
        return False

    def _step(
        self, slope: Floats, waiting: Entrants | None, penalty: float, is_first: bool
    ) -> bool:
        model = self.model
        # A first step misses the curve of the exponential by about as much as the last one did.
        if is_first and self._bend is not None:
            slope += model.rows.dot(self._bend)
            if waiting is not None:
                waiting.slopes += waiting.rows.dot(self._bend)
        terms, signs, sizes = model.terms, model.signs, model.sizes
        change = model.descend(slope, waiting, TOLERANCE * penalty / 2)
        share, growth, bend = _step_length(self._mean, model.weights, change)
        if is_first:
            self._bend = self._mean * bend if share == 1 else None
        self._mean = self._mean + self._mean * growth
        if share < 1:
            either, place = np.unique(np.append(terms, model.terms), return_inverse=True)
            ends = np.append((1 - share) * signs * sizes, share * model.signs * model.sizes)
            if not (share and self._restart(either, np.bincount(place, ends).astype(float))):
                return False
        if penalty < _FINE or _highest(bend) > _SHARP or share < 1:
            self._mean = np.exp(self.model.sizes.dot(self.model.rows)) / len(self._mean)
        self._measure()
        return True

    def _restart(self, terms: Ints, coefficients: Floats) -> bool:
        signs = np.where((coefficients < 0) & (terms != INTERCEPT), -1.0, 1.0)
        rows = np.vstack((np.ones(len(self._mean)), self._terms.rows(terms[1:], signs[1:])))
        self.model = ActiveSet(terms, signs, rows, coefficients * signs)
        return self.model.refresh(self._mean)

    def _measure(self) -> None:
        """The gradient of the fit along the model's terms. That of the others waits till asked."""
        self._excess = self._mean - self._amounts
        self._pull = self.model.rows.dot(self._excess)
        self._outside: tuple[Floats, Floats, float] | None = None

    def _entrants(self, penalty: float) -> Entrants | None:
        if self._outside is None:
            gradient = self._terms.products(self._excess)
            gradient[self.model.terms[1:]] = 0
            steepness = np.abs(gradient)
            self._outside = gradient, steepness, _highest(steepness)
        gradient, steepness, steepest = self._outside
        slack = TOLERANCE * penalty
        if steepest <= penalty + slack:
            return None
        found = (steepness > penalty + slack).nonzero()[0]
        if len(found) > _ENTRANTS:
            over = steepness[found]
            found = found[over >= np.sort(over)[-_ENTRANTS] - slack]
        signs = np.sign(-gradient[found])
        return Entrants(found, signs, self._terms.rows(found, signs), penalty - steepness[found])


def _step_length(mean: Floats, weights: Floats, change: Floats) -> tuple[float, Floats, Floats]:
    """The share of a step that lowers the objective enough, by halving; 0 if none does.

    With it come each mean's rate of growth, and the part of that which is not linear. At the
    minimum of a quadratic, the linear part of the fall is at least the step's curvature.
    """
    fall = (weights * change).dot(change)
    share = min(1.0, 20 / max(_highest(change), 1.0))
    for _ in range(_HALVINGS):
        moved = change if share == 1 else share * change
        growth = np.expm1(moved)
        bend = growth - moved
        if mean.dot(bend) <= 0.99 * share * fall:
            return share, growth, bend
        share /= 2
    return 0.0, growth, bend


def _highest(values: Floats) -> float:
    return float(values[values.argmax()])
