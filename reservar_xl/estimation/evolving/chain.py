"""One triangle fitted and developed to its last age: what the three models are made from."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, per_origin
from reservar_xl.core.errors import listing
from reservar_xl.core.options import number
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.cell_warnings import cell_warnings
from reservar_xl.estimation.development.factors import Exclusions, step_labels
from reservar_xl.estimation.evolving.exposure import premium_doubts
from reservar_xl.estimation.evolving.factors import Factors, fit_factors
from reservar_xl.estimation.evolving.levels import with_levels
from reservar_xl.estimation.evolving.ultimates import FutureSteps, Ultimates, projected
from reservar_xl.estimation.interim.warnings import shift_warnings
from reservar_xl.estimation.reuse import once

Drift = Annotated[
    float,
    number(
        "How far the factors may drift from origin to origin, as a multiple of the usual "
        "allowance. Give 0 for no drift.",
        0,
        5,
    ),
]


@dataclass(frozen=True, eq=False)
class Chain:
    """``developed`` holds each origin's own amount at the last age."""

    triangle: Triangle
    factors: Factors
    projection: FutureSteps
    developed: Ultimates

    def levelled(self, developed: Ultimates) -> Ultimates:
        """The amounts at the last age, with the evidence of the other origins."""
        unknown, exposure = self.projection.unknown(), self.factors.exposure
        found = with_levels(developed, unknown, exposure, self.triangle.calendar)
        # Never beyond the origin's own developed amount, which counts the claim in full.
        room = np.maximum(developed.mean - found.mean, 0)
        return replace(found, mean=found.mean + np.minimum(self.projection.set_aside(), room))

    @property
    def tail_left(self) -> Floats:
        """The share of the tail that each origin has to come: 1, but past the last full age."""
        shift, calendar = self.factors.shift, self.triangle.calendar
        gone = shift.shares[-1] if shift else 0.0
        return np.asarray(1 - gone * (calendar.latest_ages > calendar.ages[-1]))

    def tails(self, factor: float) -> Floats:
        """What remains of a tail for each origin."""
        return np.asarray(factor / (1 + (1 - self.tail_left) * (factor - 1)))

    @property
    def notes(self) -> tuple[str, ...]:
        factors, kind = self.factors, self.triangle.kind
        drift = (
            f"The drift in the {kind} factors changes the development still to come by about "
            f"{np.expm1(factors.effect):+.0%}"
        )
        if factors.effect != factors.unlimited:
            alone = np.expm1(min(factors.unlimited, 9))
            drift += f", which is the limit: the data alone give {alone:+.0%}"
        return (f"{drift}.", *(factors.shift.notes if factors.shift else ()))

    @property
    def by_age(self) -> dict[str, Floats]:
        """The plain factors, those of the oldest and the newest origin, and sigma."""
        factors, order = self.factors, self.triangle.calendar.starts.argsort()
        return {
            "factor": 1 + factors.steps.growth,
            "oldest_factor": 1 + factors.growth[order[0]],
            "newest_factor": 1 + factors.growth[order[-1]],
            "sigma": np.sqrt(factors.smooth.variance),
        }

    @property
    def age_labels(self) -> tuple[str, ...]:
        return step_labels(self.triangle)

    def warnings(self, tail: float) -> list[str]:
        steps = self.factors.steps
        counted = steps.chosen & steps.before.any(axis=0)
        found = cell_warnings(steps.triangle, steps.chosen, counted, True)
        needed = steps.triangle.future[:, 1:].any(axis=0) & ~steps.known & ~steps.blind
        if ages := listing(np.array(self.age_labels)[needed]):
            found.append(
                f"There is no usable link ratio for ages {ages}, so the factor is read off a curve "
                "through the others. Check it."
            )
        found += premium_doubts(self.triangle, self.factors.exposure, self.developed.mean)
        if shift := self.factors.shift:
            found += shift_warnings(shift, np.append(1 + steps.growth, tail))
        return found


def chain_of(
    triangle: Triangle,
    premium: ByOrigin | None,
    exclude: Exclusions | None,
    drift: float,
    interpolation: object = None,
) -> Chain:
    amounts = None if premium is None else per_origin(premium, triangle.origins, "the premium")
    chain = once(_fitted, triangle, amounts, exclude, float(drift), interpolation)
    return replace(chain, triangle=triangle)


def _fitted(
    triangle: Triangle,
    premium: Floats | None,
    exclude: Exclusions | None,
    drift: float,
    interpolation: object,
) -> Chain:
    """The default's three models and its choice of tail all rest on the same two of these."""
    factors = fit_factors(triangle, premium, exclude, drift, interpolation)
    projection = projected(factors)
    return Chain(triangle, factors, projection, projection.ultimates())
