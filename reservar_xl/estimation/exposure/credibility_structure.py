"""The prior, the pattern and the variances that a credibility estimate rests on.

Mack (2000), Credible claims reserves: the Benktander method, ASTIN Bulletin 30. With U0 the
prior, U the ultimate, and C the claims when a share p = 1 - q is expected to have developed:

    E[C | U] = p U        E Var[C | U] = p q A
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Floats, per_origin, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import number
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import Development, to_ultimate
from reservar_xl.estimation.development.projection import projection_for

UltimateCv = Annotated[
    float | None,
    number("How far an origin's ultimate strays from its expected value, as a CV.", 0, 5),
]
PatternCv = Annotated[
    float | None,
    number("Mack's beta: how far the share developed strays, as a multiple of sqrt(p q).", 0, 5),
]


@dataclass(frozen=True, eq=False)
class DevelopmentShares:
    """The ``shares`` of the ultimate by age, and each origin's share ``developed``.

    ``noise`` is Var[C | U] / A. It is p q if no share is negative; otherwise each age adds
    variance by the size of its share.
    """

    shares: Floats
    developed: Floats
    noise: Floats


def pattern_of(triangle: Triangle, factors: Floats) -> DevelopmentShares:
    reached = 1 / to_ultimate(factors)
    shares = np.diff(reached, prepend=0.0)
    p = reached[triangle.latest_index]
    past, future = ~triangle.future @ np.abs(shares), triangle.future @ np.abs(shares)
    return DevelopmentShares(shares, p, (1 - p) ** 2 * past + p**2 * future)


@dataclass(frozen=True, eq=False)
class Structure:
    """The variances are over the squared prior: A (``within``), Var U and Var U0."""

    development: Development
    pattern: DevelopmentShares
    prior: Floats
    prior_is_fitted: bool
    within: float
    ultimate_variance: float
    prior_variance: float
    correlation: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def structure_of(
    development: Development,
    premium: Any,
    loss_ratio: Any,
    loss_ratio_cv: float | None,
    correlation: float,
    ultimate_cv: float | None,
    pattern_cv: float | None,
) -> Structure:
    """Take what is given, and estimate the rest by moments, as Buhlmann and Straub do."""
    triangle = development.triangle
    _check_factors(development)
    pattern = pattern_of(triangle, development.factors)
    p, latest = pattern.developed, triangle.latest
    premiums = per_origin(premium, triangle.origins, "the premium") * ~triangle.empty
    method = "cape_cod" if loss_ratio is None else "bornhuetter_ferguson"
    projection = projection_for(development, method, premiums, loss_ratio, loss_ratio_cv)
    prior = premiums * projection.loss_ratios(latest[:, None], p[:, None])[:, 0]
    for row in np.flatnonzero((prior <= 0) & (latest != 0) & triangle.future[:, -1]).tolist():
        raise ModelError(
            f"Origin {triangle.origins[row]} has claims, and its premium times the loss ratio is "
            f"{prior[row]:g}. Give it a positive premium and 'loss_ratio', or use 'mack'.",
            triangle.cell(row, 0),
        )
    if not (prior > 0).any():
        raise ModelError("No origin has any expected claims. Give a 'loss_ratio' above zero.")

    # The chain ladder's ultimate over the prior has variance Var U + A noise / p^2.
    seen = ratio(latest / p, prior, 0.0)
    weights = prior * p / (prior @ p)
    blur, spread = pattern.noise / p**2, 1 - weights @ weights
    if ultimate_cv is None and spread < 1e-6:
        raise ModelError("Only one origin has expected claims. Give 'ultimate_cv'.")
    scatter = ratio(weights @ (seen - weights @ seen) ** 2, spread, 0.0)
    blurring = ratio((weights * (1 - weights)) @ blur, spread, 0.0)
    if pattern_cv is None:
        within = _within(development, pattern, prior)
        # A is a part of Var U: an origin's claims cannot vary less than its ages make them.
        estimate = max(float(scatter - within * blurring), within)
        between = estimate if ultimate_cv is None else ultimate_cv**2
    else:
        part = pattern_cv**2 * blurring
        estimate = max(float((scatter - part) / (1 + part)), 0.0)
        between = estimate if ultimate_cv is None else ultimate_cv**2
        within = pattern_cv**2 * (1 + between)

    fitted_error = float(weights**2 @ (between + within * blur)) * (loss_ratio is None)
    prior_variance = fitted_error if loss_ratio_cv is None else loss_ratio_cv**2
    note = (
        f"The prior loss ratio averages {prior.sum() / premiums.sum():.1%}, with loss_ratio_cv "
        f"{np.sqrt(prior_variance):.3f}, ultimate_cv {np.sqrt(between):.3f} and pattern_cv "
        f"{np.sqrt(within / (1 + between)):.3f}."
    )
    return Structure(
        development, pattern, prior, loss_ratio is None, within, between, prior_variance,
        correlation, (note,), (*development.warnings, *projection.warnings),
    )  # fmt: skip


def _check_factors(development: Development) -> None:
    for age in np.flatnonzero(development.factors <= 0).tolist():
        raise ModelError(
            f"The factor for ages {development.age_labels[age]} is not above zero, so there is no "
            "share developed before then. Select a factor with 'factors'.",
            development.triangle.cell(0, age + 1),
        )


def _within(development: Development, pattern: DevelopmentShares, prior: Floats) -> float:
    """A, from how far each origin's increments stray from its own chain ladder ultimate."""
    triangle, shares = development.triangle, pattern.shares
    used = ~np.isnan(triangle.increments) & (shares != 0) & (prior > 0)[:, None]
    misses = triangle.increments - np.outer(triangle.latest / pattern.developed, shares)
    squares = ratio(misses**2, np.abs(shares), 0.0).sum(axis=1, where=used)
    freedom = np.maximum(used.sum(axis=1) - 1, 0)
    left = freedom.sum() - (used.any(axis=0).sum() - 1)
    if left < 1 or not freedom.any():
        raise development.without_error(
            "There are too few cells to measure how claims stray from the pattern.",
            "Add origins, give 'pattern_cv'",
        )
    return float(ratio(squares, prior, 0.0).sum() / (prior @ freedom) * freedom.sum() / left)
