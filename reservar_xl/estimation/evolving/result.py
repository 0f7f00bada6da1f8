"""The result of a trend model, its own checks, and its simulations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, sealed
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.estimation.awkward.sign import is_negative, negated
from reservar_xl.estimation.copula import correlated_draws
from reservar_xl.estimation.declare import Distribution, stream_name
from reservar_xl.estimation.evolving.outcomes import margin
from reservar_xl.estimation.fit import Fit

# The size of the error is itself unsure: this share of simulations has so many times the others'.
ROUGH_SHARE, ROUGH_TIMES = 0.25, 2.0
_HALVINGS = 10


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Emerging(Simulations):
    """Simulations of a model that knows how fast its error emerges: see ``Ultimates``."""

    emerging: Callable[[int], Floats]

    def __init__(self, drawn: Simulations, emerging: Callable[[int], Floats]) -> None:
        vars(self).update(vars(drawn), emerging=emerging)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TrendFit(Fit):
    """A Fit of one of the trend models.

    Parameters:
        floored: Marks the origins whose unpaid claims are seldom below zero.
        emerging: Gives the covariance of the estimate's move over so many diagonals, in units of
            each origin's error.
    """

    floored: Bools
    emerging: Callable[[int], Floats]

    def simulate(
        self,
        sims: int = DEFAULT_SIMS,
        seed: int = DEFAULT_SEED,
        *,
        name: str | None = None,
        distribution: Distribution = "",  # type: ignore[assignment]
    ) -> Simulations:
        """Draws with this fit's means and covariances, in its own shape unless another is named."""
        if distribution:
            plain = super().simulate(sims, seed, name=name, distribution=distribution)
            return Emerging(plain, self.emerging)
        if is_negative(self.triangle):
            return negated(negated(self).simulate(sims, seed, name=name))
        generator = stream(seed, "model", name or stream_name(self.settings))
        values = np.empty((check_sims(sims, len(self.origins)), len(self.origins)))
        rows = np.split(generator.permutation(len(values)), [round(ROUGH_SHARE * len(values))])
        calm = (1 + ROUGH_SHARE * (ROUGH_TIMES**2 - 1)) ** -0.5
        for own, scale in zip(rows, (ROUGH_TIMES * calm, calm), strict=True):
            shapes = zip(
                self.reserve, scale * self.se, self.floored & (self.reserve > 0), strict=True
            )
            margins = [margin(mean, se, floored=floored) for mean, se, floored in shapes]
            covariance = scale**2 * self.covariance
            values[own] = correlated_draws(
                self.reserve, covariance, margins, len(own), generator, _HALVINGS
            )[0]
        drawn = Simulations(
            sealed(values),
            self.origins,
            basis=self.basis,
            latest=self.latest,
            estimate=self.reserve,
            settings=self.settings,
            seed=check_seed(seed),
            notes=self.notes,
            warnings=self.warnings,
        )
        return Emerging(
            drawn.but(triangle=self.triangle, cells=self.cells, unexpired=self.unexpired),
            self.emerging,
        )
