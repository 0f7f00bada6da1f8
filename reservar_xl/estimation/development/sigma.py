"""Mack's variance parameters, and the standard errors of the factors.

Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve
estimates, ASTIN Bulletin 23; Mack (1999), ASTIN Bulletin 29, for the weights C^alpha.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, floats, ratio
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import choice, numbers
from reservar_xl.estimation.awkward.placeholders import named_cells, swelling
from reservar_xl.estimation.development.factors import Development, steps_in_use
from reservar_xl.estimation.development.log_line import fit_line

LastSigma = Annotated[
    Literal["mack", "log-linear"], choice("How sigma is found at an age with one link ratio.")
]
Sigma = Annotated[Any, numbers("Selected sigmas, one per step; a blank keeps the estimate.")]

_SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Variability:
    """``sigma`` and the factor's standard error for each step from age to age."""

    sigma: Floats
    factor_se: Floats
    warnings: tuple[str, ...]


def variability(
    development: Development, last_sigma: str = "mack", selected: Any = None
) -> Variability:
    """Estimate sigma wherever there are two link ratios, and extend it to the other ages."""
    usable, counted, alpha = development.usable, development.counted, development.alpha
    start = np.where(counted, development.triangle.values[:, :-1], 1.0)
    weights = np.where(counted, start**alpha, 0.0)

    deviation = development.link_ratios - development.averages
    deviation[np.abs(deviation) <= 1e-14 * np.abs(development.averages)] = 0.0  # rounding only
    squares = weights * deviation**2
    freedom = np.maximum(usable.sum(axis=0) - 1.0, 0.0)
    sigma = np.sqrt(ratio(np.where(usable, squares, 0.0).sum(axis=0), freedom))
    in_use = steps_in_use(development.given)
    swollen = swelling(start, squares, usable) & in_use
    if selected is not None:
        picks = _selected(selected, len(sigma))
        sigma = np.where(np.isnan(picks), sigma, picks)
        swollen &= np.isnan(picks)

    # A step with no data and no selected factor is assumed not to move at all.
    idle = np.isnan(development.averages) & ~development.selected
    warnings = _extend(sigma, development, last_sigma, in_use)
    sigma[idle] = 0.0
    if swollen.any():
        warnings.append(
            f"The link ratio from {named_cells(development.triangle, swollen)} starts from a small "
            "amount and makes up nearly all of that age's variance, so it drives the error. Enter "
            "0 if the amount stands for zero, or leave it out with 'exclude'."
        )

    # Var(f) = sigma^2 / sum of weights, written so that it also holds for negative amounts.
    per_sigma = ratio(np.sqrt(np.abs(weights).sum(axis=0)), weights.sum(axis=0))
    if development.options.get("average") == "geometric":
        # To first order it is a simple average, of ratios whose variances are sigma^2 / weight.
        spreads = ratio(np.ones(1), weights, otherwise=0.0).sum(axis=0)
        per_sigma = ratio(np.sqrt(spreads), usable.sum(axis=0) * 1.0)
    if np.isnan(per_sigma).any():
        ages, known = np.arange(len(sigma)), np.flatnonzero(~np.isnan(per_sigma))
        per_sigma = np.interp(ages, known, per_sigma[known]) if len(known) else np.zeros(len(ages))
    return Variability(sigma, sigma * per_sigma, tuple(warnings))


def _selected(selected: Any, steps: int) -> Floats:
    picks = floats(selected, "'sigma'").ravel()
    if len(picks) != steps or (picks < 0).any():
        raise InputError(
            f"'sigma' needs {steps} values of 0 or more, one for each step from age to age. "
            "Leave one blank to keep its estimate."
        )
    return picks


def _extend(sigma: Floats, development: Development, last_sigma: str, in_use: Bools) -> list[str]:
    """Fill in the sigmas that the data do not give."""
    triangle = development.given
    unknown = np.isnan(sigma)
    if not unknown.any():
        return []
    if unknown.all():
        if in_use.any():
            raise development.without_error(
                "No age has two usable link ratios, so the spread around the factors cannot be "
                "estimated.",
                "Add origins, give 'sigma'",
            )
        sigma[:] = 0.0
        return []

    warnings = []
    # A sigma that has fallen to zero has no logarithm, and the line through the others ignores it.
    line = fit_line(sigma) if last_sigma == "log-linear" and sigma[~unknown][-1] else None
    if last_sigma == "log-linear" and (line is None or line.p_value() > _SIGNIFICANCE):
        line = None
        warnings.append(
            "Sigma has fallen to zero or has no significant trend by age, so Mack's rule gives "
            "the last sigma."
        )
    first = int(unknown.argmin())
    for age in unknown.nonzero()[0].tolist():
        if line is not None:
            sigma[age] = line.at(age)
        elif age < first + 2:
            sigma[age] = sigma[first]
        else:
            earlier, later = sigma[age - 2 : age]
            sigma[age] = min(later**2 / earlier, earlier, later) if earlier else 0.0

    borrowed = unknown & in_use & ~np.isnan(development.averages)
    # The oldest origin is always alone in its last period, which is what Mack's rule is for.
    alone = triangle.ages_per_origin
    borrowed[-alone:] &= len(sigma) - alone < first + 2
    if borrowed.any():
        steps = listing(np.array(development.age_labels)[borrowed])
        warnings.append(
            f"There are fewer than two link ratios at ages {steps}, so sigma there is taken from "
            "other ages and the error is less sure."
        )
    return warnings
