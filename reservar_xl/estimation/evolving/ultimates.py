"""Each origin developed from its own amount to date, and the errors of the result."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import to_ultimate
from reservar_xl.estimation.evolving.factors import Factors
from reservar_xl.estimation.interim.shift import Shift

# An origin that must pass a blind step has an error of this many times its size.
_UNKNOWN = 5.0
_LEAST_STEP = 0.25


@dataclass(frozen=True, eq=False)
class Ultimates:
    """The mean of each origin, and the covariances of the process and parameter errors.

    ``emerging`` gives the covariance of the estimate's move over so many diagonals, in units of
    each origin's error.
    """

    mean: Floats
    process: Floats
    parameter: Floats
    emerging: Callable[[int], Floats]

    @property
    def variance(self) -> Floats:
        return np.diag(self.process) + np.diag(self.parameter)

    def times(self, factors: Floats | float) -> "Ultimates":
        square = np.outer(factors, factors)
        return Ultimates(
            self.mean * factors, self.process * square, self.parameter * square, self.emerging
        )

    def revised(self, mean: Floats, process: Floats, parameter: Floats) -> "Ultimates":
        """With other moments. Each origin's error emerges as fast as it did, and what the origins
        now have in common emerges with it."""
        before, after = (
            ratio(each, _scales(np.diag(each)), 0.0)
            for each in (self.process + self.parameter, process + parameter)
        )

        def emerging(diagonals: int) -> Floats:
            own = self.emerging(diagonals)
            return own + (after - before) * _scales(np.diag(own))

        return Ultimates(mean, process, parameter, emerging)

    def widened(self, own: Floats, common: Floats, yearly: float) -> "Ultimates":
        """With further errors, each origin's ``own`` and one ``common`` to all, of whose variance
        the share ``yearly`` emerges in a year."""
        process, parameter = np.diag(own**2), np.outer(common, common)
        wider = replace(self, process=self.process + process, parameter=self.parameter + parameter)

        def emerging(diagonals: int) -> Floats:
            before = self.emerging(diagonals) * _scales(self.variance)
            return ratio(before + yearly * (process + parameter), _scales(wider.variance), 0.0)

        return replace(wider, emerging=emerging)


@dataclass(frozen=True, eq=False)
class FutureSteps:
    """The steps still to come, laid out on the ages of ``triangle``: origins x steps.

    At an interim close these are not the fitted steps, of whose logarithms ``elapsed`` has gone.
    """

    factors: Factors
    triangle: Triangle
    growth: Floats
    variance: Floats
    elapsed: Floats | None

    @property
    def ahead(self) -> Bools:
        return self.triangle.future[:, 1:]

    @property
    def to_last_age(self) -> Floats:
        """Each origin's factor from its latest age to the last."""
        return np.asarray(np.prod(1 + self.growth, axis=1))

    def _effects(self) -> Floats:
        """The process variance that each step adds to the amount at the last age."""
        later = np.cumprod(1 + self.growth[:, ::-1], axis=1)[:, ::-1] / (1 + self.growth)
        return np.asarray(self.variance * later**2)

    def ultimates(self) -> Ultimates:
        mean, effects = self.triangle.latest * self.to_last_age, self._effects()
        size = self.factors.exposure.size
        level = (np.abs(mean) + size)[:, None] / 2
        loadings = level * self._loadings(self.ahead.astype(float))
        process, parameter = np.diag(effects.sum(axis=1)), loadings @ loadings.T

        def emerging(diagonals: int) -> Floats:
            """The variance that a regression on the coming development explains."""
            soon = self.ahead & (self.ahead.cumsum(axis=1) <= diagonals)
            noise, seen = np.diag((effects * soon).sum(axis=1)), self._loadings(soon.astype(float))
            seen *= level
            scales = _scales(np.diag(process + parameter))
            shared = ratio(noise + loadings @ seen.T, scales, 0.0)
            inverse = np.linalg.pinv(ratio(noise + seen @ seen.T, scales, 0.0), hermitian=True)
            return np.asarray(shared @ inverse @ shared.T)

        return Ultimates(mean, process, parameter, emerging)

    def _loadings(self, weights: Floats) -> Floats:
        if self.elapsed is None:
            return self.factors.loadings(weights)
        weights = np.pad(weights, ((0, 0), (len(self.elapsed) + 1 - weights.shape[1], 0)))
        mixed = weights[:, :-1] * self.elapsed + weights[:, 1:] * (1 - self.elapsed)
        return self.factors.loadings(mixed)

    def unknown(self) -> Floats:
        """The further variance of an origin's developed amount as evidence of its ultimate.

        The process variance is that of an origin of the expected size. One large early claim can
        develop to many times that size, and its error then grows with the excess.
        """
        further = self._effects().sum(axis=1) * (self._excess() ** 2 - 1)
        dark = self.factors.steps.in_the_dark * (_UNKNOWN * self.factors.exposure.size) ** 2
        return np.asarray(further + dark)

    def set_aside(self) -> Floats:
        """The part of such a claim that is discounted as evidence, but has still to be counted."""
        expected = self.factors.exposure.size / self.to_last_age
        return np.asarray((self.triangle.latest - expected) * (1 - self._excess() ** -2))

    def _excess(self) -> Floats:
        developed = self.triangle.latest * self.to_last_age
        return np.maximum(ratio(developed, self.factors.exposure.size, 0.0) - 1, 1)

    def cells(self, reserve: Floats) -> CellModel:
        """The fitted increments, and the future ones that add up to ``reserve``."""
        factors, ahead = self.factors, self.ahead
        before = np.cumprod(1 + self.growth, axis=1) / (1 + self.growth)
        pattern = before * self.growth
        # An origin's level is whatever gives its reserve, unless its steps all but cancel.
        steady = np.abs(pattern.sum(axis=1)) > 0.5 * np.abs(pattern).sum(axis=1)
        level = np.where(steady, ratio(reserve, pattern.sum(axis=1), 0.0), self.triangle.latest)
        future = level[:, None] * pattern
        future += (reserve - future.sum(axis=1))[:, None] * ratio(
            np.abs(pattern), np.abs(pattern).sum(axis=1, keepdims=True), 0.0
        )
        mean, variance = np.where(ahead, future, np.nan), np.where(ahead, self.variance, np.nan)
        if self.elapsed is None:
            past = factors.steps.chosen & (factors.steps.before > 0)
            mean[past] = (factors.steps.before * factors.growth)[past]
            variance[past] = np.outer(factors.exposure.size, factors.smooth.variance)[past]

        def parameter_variance(cells: Bools) -> float:
            chosen = cells[:, 1:] & ahead
            own = future * chosen
            later = own[:, ::-1].cumsum(axis=1)[:, ::-1] - own
            slopes = level[:, None] * before * (1 + self.growth) * chosen + later * ahead
            return float(np.sum(self._loadings(slopes).sum(axis=0) ** 2))

        first = ((0, 0), (1, 0))
        return CellModel(
            np.pad(mean, first, constant_values=np.nan),
            np.pad(variance, first, constant_values=np.nan),
            parameters=factors.parameters,
            conditional=True,
            parameter_variance=parameter_variance,
        )


def projected(factors: Factors) -> FutureSteps:
    size, shift = factors.exposure.size, factors.shift
    if shift is None:
        triangle = factors.steps.triangle
        growth, variance = factors.growth, np.outer(size, factors.smooth.variance)
        elapsed = None
    else:
        triangle, plain = shift.ahead, np.append(1 + factors.steps.growth, 1.0)
        growth = shift.factors(np.vstack([1 + factors.growth.T, np.ones(len(size))]))[:-1].T - 1
        variance = np.outer(size, _shifted_variances(factors, shift, plain))
        reached = shift.factors(plain)[:-1] / to_ultimate(shift.factors(plain))[:-2]
        variance += np.outer(size**2, reached**2 * shift.curve_variances(plain)[:-1])
        elapsed = (shift.shares[1:] * plain / shift.parts(plain)[0][1:])[:-1]
    ahead = triangle.future[:, 1:]
    return FutureSteps(factors, triangle, growth * ahead, variance * ahead, elapsed)


def _shifted_variances(factors: Factors, shift: Shift, plain: Floats) -> Floats:
    """Each step's effect on the ultimate, shared out as its development is.

    The rest of the step from nothing varies as the next step does, for the amount that it adds.
    """
    later, shares = to_ultimate(plain), shift.shares
    effects = np.append(factors.smooth.variance, 0.0) * later[1:] ** 2
    dispersion = factors.smooth.variance[0] * later[0] / max(abs(plain[0] - 1), _LEAST_STEP)
    remaining = np.append(dispersion * later[0] / shares[0], effects) * (1 - shares)
    moved = shift.at_new_ages(remaining + np.append(effects * shares[1:], 0.0))
    return np.asarray(moved / to_ultimate(shift.factors(plain))[1:] ** 2)[:-1]


def _scales(variance: Floats) -> Floats:
    errors = np.sqrt(np.maximum(variance, 0))
    return np.outer(errors, errors)
