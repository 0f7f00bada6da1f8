"""Projections that lean on premium: Bornhuetter-Ferguson, Benktander and Cape Cod.

Each takes the reserve to be an expected ultimate times the share still to develop. That is the
chain ladder run from expected instead of actual claims to date, so a projection only has to say
from which level to run. Arrays are origins x simulations.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Final, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, per_origin, ratio
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import choice, number, numbers, whole
from reservar_xl.estimation.development.factors import Development, step_label
from reservar_xl.estimation.exposure.on_level import levels
from reservar_xl.estimation.exposure.rate_history import RateOptions
from reservar_xl.estimation.inflation.options import InflationOptions

CHAIN_LADDER: Final = "chain_ladder"

Method = Annotated[
    Literal["chain_ladder", "bornhuetter_ferguson", "benktander", "cape_cod"],
    choice("How each set of factors is turned into reserves."),
]
LossRatio = Annotated[
    Any, numbers("The prior loss ratio on premium: one figure, or one per origin.", "by origin")
]
LossRatioCv = Annotated[float | None, number("The uncertainty of the loss ratio, as a CV.", 0, 2)]
LossRatioCorrelation = Annotated[
    float, number("The correlation between the errors in the origins' prior loss ratios.", 0, 1)
]
Iterations = Annotated[
    int, whole("The number of Benktander's iterations. One gives Bornhuetter-Ferguson.", 1, 1000)
]
Trend = Annotated[
    float,
    number(
        "For Cape Cod, the growth of the loss ratio from one origin period to the next.", -0.5, 1
    ),
]
Decay = Annotated[
    float,
    number(
        "For Cape Cod, the decay factor: another origin's weight is multiplied by it for each "
        "period between the two.",
        0,
        1,
    ),
]


@dataclass(frozen=True, eq=False)
class Projection:
    """The chain ladder, unless there is a ``premium``. With no ``loss_ratio`` it is Cape Cod.

    Origins whose claims are ``unknown`` do not count towards that loss ratio, and ``positions``
    count the origin periods from the oldest to each. ``levels`` are the factors that take each
    origin's premium and claims to the latest rates and benefits.
    """

    premium: Floats | None = None
    loss_ratio: Floats | None = None
    cv: float = 0.0
    correlation: float = 1.0
    iterations: int = 1
    trend: float = 0.0
    decay: float = 1.0
    warnings: tuple[str, ...] = ()
    unknown: Bools | bool = False
    positions: Floats | None = None
    levels: tuple[Floats, Floats] | None = None
    notes: tuple[str, ...] = ()

    def level(
        self, latest: Floats, growth: Floats, generator: np.random.Generator | None = None
    ) -> Floats:
        """The amounts to date to project from; ``growth`` is each origin's factor to ultimate."""
        if self.premium is None:
            return latest
        developed = ratio(np.ones(1), growth, otherwise=0.0)
        expected = self.premium[:, None] * self.loss_ratios(latest, developed)
        if generator is not None and self.cv:
            expected = expected * self._errors(growth.shape, generator)
        for _ in range(self.iterations - 1):
            expected = latest + (1 - developed) * expected
        return expected * developed

    def loss_ratios(self, latest: Floats, developed: Floats) -> Floats:
        """The prior, or Gluck's (1997) Cape Cod: trended claims over used-up premium."""
        if self.loss_ratio is not None:
            return self.loss_ratio[:, None]
        assert self.premium is not None
        assert self.positions is not None
        apart = np.subtract.outer(self.positions, self.positions)
        weights = self.decay ** np.abs(apart) * ((self.premium > 0) & np.logical_not(self.unknown))
        trended = weights * (1 + self.trend) ** apart
        if self.levels:
            rates, benefits = self.levels
            trended = trended * benefits / benefits[:, None]
            weights = weights * rates / rates[:, None]
        used_up = weights @ (self.premium[:, None] * developed)
        return ratio(trended @ latest, used_up, otherwise=0.0)

    def _errors(self, shape: tuple[int, ...], generator: np.random.Generator) -> Floats:
        """Lognormal multipliers with mean 1, and this CV and correlation."""
        variance = np.log1p(self.cv**2)
        common = np.log1p(self.correlation * self.cv**2)
        logs = np.sqrt(common) * generator.standard_normal(shape[1])
        logs = logs + np.sqrt(variance - common) * generator.standard_normal(shape)
        return np.exp(logs - variance / 2)


def projection_for(
    development: Development,
    method: str,
    premium: Any,
    loss_ratio: Any = None,
    cv: float | None = None,
    correlation: float = 1.0,
    iterations: int = 2,
    trend: float = 0.0,
    decay: float = 1.0,
) -> Projection:
    """A checked projection. An option that the method would ignore is refused."""
    uses_prior = method in ("bornhuetter_ferguson", "benktander")
    unused = {
        "loss_ratio": loss_ratio is not None and not uses_prior,
        "loss_ratio_cv": cv is not None and method == CHAIN_LADDER,
        "iterations": iterations != 2 and method != "benktander",
        "trend": trend != 0 and method != "cape_cod",
        "decay": decay != 1 and method != "cape_cod",
    }
    misplaced = RateOptions if method == CHAIN_LADDER else InflationOptions
    shared: Any = development.options
    unused |= {name: shared.get(name) is not None for name in misplaced.__annotations__}
    for name in (name for name, is_unused in unused.items() if is_unused):
        raise InputError(f"'{name}' is not used with projection={method}. Change one of them.")
    if method == CHAIN_LADDER:
        return Projection()
    if premium is None:
        raise InputError(f"The {method} projection needs the premium of each origin. Supply it.")
    if uses_prior and loss_ratio is None:
        raise InputError(f"The {method} projection needs 'loss_ratio'. Give one, or use cape_cod.")
    origins = development.triangle.origins
    premiums = per_origin(premium, origins, "the premium")
    prior = per_origin(loss_ratio, origins, "'loss_ratio'") if uses_prior else None
    if prior is not None and (prior < 0).any():
        raise InputError(f"A loss ratio is {prior.min():g}. Give 0 or more.")
    restating, notes = None, []
    if found := levels(development.given.calendar, shared):
        restating, notes = found[:2], [found[2]]
        if prior is not None:
            prior = prior * found[0] / found[1]
            notes.append("'loss_ratio' is taken as that at the latest rates and benefits.")
        notes.append("The loss ratios that are reported are on the premiums as given.")
    warnings = _premium_warnings(development, premiums, prior)
    if uses_prior and cv is None:
        warnings.append(
            "The prior loss ratio is taken as certain, which understates the error. Give "
            "'loss_ratio_cv'."
        )
    steps = iterations if method == "benktander" else 1
    return Projection(
        premiums,
        prior,
        cv or 0.0,
        correlation,
        steps,
        trend,
        decay,
        tuple(warnings),
        development.given.empty,
        development.given.calendar.positions,
        restating,
        tuple(notes),
    )


def _premium_warnings(development: Development, premium: Floats, prior: Floats | None) -> list[str]:
    triangle = development.triangle
    if (premium < 0).any() or not premium.any():
        row = int(premium.argmin())
        raise ModelError(
            f"The premium of origin {triangle.origins[row]} is {premium[row]:g}, so it gives no "
            "expected claims. Correct it, or use the chain ladder."
        )
    # Claims that always start from zero give no factor, and so no share developed before them.
    unknown = np.isnan(development.averages) & ~development.selected
    unknown &= np.nan_to_num(triangle.values[:, 1:]).any(axis=0)
    for age in np.flatnonzero(unknown & triangle.future[premium > 0, 1:].any(axis=0)).tolist():
        raise ModelError(
            f"There is no usable link ratio for ages {step_label(triangle, age)}, so the share "
            "developed before then is unknown. Select a factor with 'factors'.",
            triangle.cell(0, age),
        )
    warnings = []
    bare = (premium == 0) & (development.given.latest != 0) & triangle.future[:, -1]
    for row in np.flatnonzero(bare)[:1].tolist():
        warnings.append(
            f"Origin {triangle.origins[row]} has claims but no premium, so none more are expected."
        )
    seen = (triangle.latest + development.reserve).sum()
    expected = seen if prior is None else (premium * prior)[triangle.calendar.elapsed > 0].sum()
    if seen > 0 and not seen / 5 <= expected <= 5 * seen:
        warnings.append(
            f"Premium times the loss ratio is {expected:,.0f}, and the chain ladder's ultimate is "
            f"{seen:,.0f}. Check the premium's units, and write 65% or 0.65, not 65."
        )
    return warnings
