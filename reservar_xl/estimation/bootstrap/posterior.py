"""Draws from Markov chains in place of pseudo-data, so that they share the bootstraps' run."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import MAX_VALUES, check_sims
from reservar_xl.estimation.bootstrap.engine import Bootstrap, Sampler, Touched
from reservar_xl.estimation.convergence import convergence
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.projection import Projection
from reservar_xl.estimation.development.tail import Tail

DEFAULT_CHAINS, DEFAULT_WARMUP = 8, 50
_FEWEST_STEPS, _MOST_STEPS = 500, 5000
_MOST_DRAWS = MAX_VALUES // 5


def kept_draws(states: Iterator[Floats], sims: int, warmup: int, steps: int | None) -> Floats:
    """Run on from states of chains x quantities, to draws of chains x steps x quantities."""
    start = next(states)
    steps = steps or int(np.clip(-(-check_sims(sims) // len(start)), _FEWEST_STEPS, _MOST_STEPS))
    if start.size * steps > _MOST_DRAWS:
        raise InputError(
            f"{len(start):,} chains fit in memory for up to {_MOST_DRAWS // start.size:,} steps on "
            "this triangle. Lower 'chains' or 'steps'."
        )
    return np.stack(list(islice(states, warmup, warmup + steps)), axis=1)


@dataclass(frozen=True, eq=False)
class Posterior:
    """``draws`` hold each origin's level to date, then the factors. ``process`` adds its error."""

    development: Development
    draws: Floats
    process: Sampler

    def parameters(
        self, sims: int, generator: np.random.Generator, touched: Touched
    ) -> tuple[Floats, Floats]:
        """One draw at random for each simulation, so that the simulations are in no order."""
        chain, step = (generator.integers(size, size=sims) for size in self.draws.shape[:2])
        level, factors = np.vsplit(self.draws[chain, step].T.copy(), [len(self._origins)])
        return level, factors

    def outcomes(self, *arguments: Any, **keywords: Any) -> Floats:
        return self.process.outcomes(*arguments, **keywords)

    @property
    def _origins(self) -> tuple[object, ...]:
        return self.development.triangle.origins

    def forecast(self, projection: Projection, tail: Tail) -> Bootstrap:
        return Bootstrap(self.development, self, projection, tail, floor=0.0)

    def judged(self, drawn: Simulations, *warnings: str) -> Simulations:
        """The simulations with what the chains say of their convergence, and these warnings."""
        names = [f"the level of origin {origin}" for origin in self._origins]
        names += [f"the factor for ages {step}" for step in self.development.age_labels]
        verdict = convergence(self.draws, names)
        return drawn.but(
            settings={"steps": self.draws.shape[1]},
            notes=(*drawn.notes, *verdict.notes),
            warnings=(*verdict.warnings, *drawn.warnings, *warnings),
        )
