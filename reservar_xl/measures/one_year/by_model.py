"""One model's next-year result, row by row: by re-reserving, by formula, or borrowed."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reservar_xl.core.arrays import Floats, ratio, sealed
from reservar_xl.core.errors import ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.awkward.sign import is_negative, negated
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.measures.one_year.merz_wuthrich import MerzWuthrich, claims_development, refitted
from reservar_xl.measures.one_year.year import Calendar

if TYPE_CHECKING:
    from reservar_xl.estimation.bootstrap.rereserving import Bootstrapped
    from reservar_xl.estimation.evolving.result import Emerging

RERESERVED = "re-reserved"

# A one-year error this many times the ultimate one, or a drift this share of it, is a warning.
_OVERSHOOT = 1.05
_DRIFT = 0.25


@dataclass(frozen=True, eq=False)
class ModelYear:
    """``cdr`` has a mean of zero. ``emergence`` is its error over the ultimate one, by origin.

    ``formula`` is Merz and Wuthrich's result, if it holds for the model.
    """

    source: str
    cdr: Simulations
    emergence: Floats
    formula: MerzWuthrich | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def own_year(model: Simulations, calendar: Calendar) -> ModelYear:
    """A model's own view, or a ModelError that says why it has none."""
    if model.triangle is not None and is_negative(model.triangle):
        view = own_year(negated(model), calendar)  # which is the book that was projected
        return replace(view, cdr=view.cdr.but(values=0.0 - view.cdr.values))
    name = model.settings.get("model")
    from reservar_xl.estimation.bootstrap.rereserving import Bootstrapped
    from reservar_xl.estimation.evolving.result import Emerging

    if isinstance(model, Emerging):
        return _by_regression(model, calendar)
    if isinstance(model, Bootstrapped):
        return _rereserved(model, calendar)
    if name == "mack" and model.triangle is not None:
        fit = refitted(model.triangle, model.settings)
        return _by_formula(model, claims_development(fit, calendar))
    subject = f"The model '{name}' has" if name and model.triangle else "These simulations have"
    raise ModelError(
        f"{subject} no one-year view: only mack, mack_bootstrap, odp_bootstrap and the trend "
        "models have their own. In a blend, the other models take the ratio of one-year to "
        "ultimate error from one of those."
    )


def borrowed(model: Simulations, emergence: Floats | float, source: str, reason: str) -> ModelYear:
    """Each origin's departure from its mean, times an emergence of at most 1."""
    rates = np.minimum(np.broadcast_to(emergence, model.mean.shape), 1.0)
    cdr = Simulations(sealed((model.values - model.mean) * rates), model.origins)
    note = f"Its ratio of one-year to ultimate error, origin by origin, is {source}. {reason}"
    return ModelYear("assumed", cdr, rates, None, (note,))


def shares(part: Floats, whole: Floats) -> Floats:
    """One error over another, by column; 1 where there is no error to take a share of."""
    return ratio(_spread(part), _spread(whole), otherwise=1.0)


def carried(cdr: Floats, drawn: Floats, final: Floats) -> Floats:
    """The result that goes with ``final``, which is ``drawn`` after any scaling or smoothing.

    It is stretched as each origin's error was. Any other change emerges at the origin's rate.
    """
    stretch = shares(final, drawn)
    reshaped = final - final.mean(axis=0) - stretch * (drawn - drawn.mean(axis=0))
    moved = stretch * cdr + np.minimum(shares(cdr, drawn), 1.0) * reshaped
    moved -= moved.mean(axis=0)
    return moved * np.where(_spread(drawn) > 0, shares(stretch * cdr, moved), 1.0)


def _rereserved(model: "Bootstrapped", calendar: Calendar) -> ModelYear:
    bootstrap = model.bootstrap
    triangle = bootstrap.development.triangle
    year = calendar(triangle)
    drawn, seen = model.rereserved(year.diagonals)
    cdr = Simulations(sealed(carried(seen, drawn, model.values)), model.origins)
    drift = seen.sum(axis=1).mean() - bootstrap.estimate.sum()
    error, ultimate = (each.sum(axis=1).std() for each in (seen, drawn))
    notes = (
        f"The reserve is estimated again in each simulation. {year.note} The result is measured "
        f"from its mean, which is {drift:+,.0f} from today's estimate.",
    )
    warnings = list(year.warnings)
    if bootstrap.tail != Tail(warnings=bootstrap.tail.warnings):
        rule = "refitted" if isinstance(model.settings["tail"], str) else "kept"
        warnings.append(
            f"The tail factor is {rule} next year, and its own error shows only in origins that "
            "pass the last age. Selecting a new tail would add to the one-year error."
        )
    if bootstrap.projection.loss_ratio is not None:
        warnings.append(
            "The prior loss ratio is kept next year. A new prior would add to the one-year error."
        )
    if error > _OVERSHOOT * ultimate:
        warnings.append(
            f"The one-year error is {error / ultimate:.0%} of the ultimate one: the method "
            "over-reacts to a new diagonal. Check 'latest_n', 'alpha' and any small amounts."
        )
    if abs(drift) > _DRIFT * error > 1e-9 * np.abs(triangle.latest).sum():
        warnings.append(
            f"Repeating the method next year moves the estimate by {drift:+,.0f} on average, "
            "which the one-year result leaves out. Check the selections."
        )
    formula = None
    if model.settings["model"] == "mack_bootstrap" and bootstrap.projection.premium is None:
        with suppress(ModelError):
            formula = claims_development(
                refitted(model.triangle or triangle, model.settings), calendar
            )
    return ModelYear(RERESERVED, cdr, shares(seen, drawn), formula, notes, tuple(warnings))


def _by_formula(model: Simulations, formula: MerzWuthrich) -> ModelYear:
    """Mix the model's standardised draws just enough to give them the one-year correlations."""
    fit = formula.fit
    emergence = ratio(formula.se, fit.se, otherwise=1.0)
    standard = ratio(model.values - model.mean, model.se, otherwise=0.0)
    mixed = standard @ _root(fit.covariance, inverse=True) @ _root(formula.covariance)
    values = mixed * ratio(emergence * model.se, _spread(mixed), otherwise=0.0)
    note = (
        "Next year's results are drawn with the errors and correlations of Merz and Wuthrich's "
        f"formula. {formula.notes[0]}"
    )
    warnings = tuple(each for each in formula.warnings if each not in fit.warnings)
    cdr = Simulations(sealed(values), model.origins)
    return ModelYear("formula", cdr, emergence, formula, (note,), warnings)


def _by_regression(model: "Emerging", calendar: Calendar) -> ModelYear:
    """Mix the model's standardised draws just enough to give them the one-year correlations."""
    assert model.triangle is not None
    year = calendar(model.triangle)
    covariance = model.emerging(year.diagonals)
    emergence = np.where(model.se > 0, np.sqrt(np.clip(np.diag(covariance), 0, 1)), 1.0)
    standard = ratio(model.values - model.mean, model.se, otherwise=0.0)
    mixed = standard @ _root(standard.T @ standard, inverse=True) @ _root(covariance)
    values = mixed * ratio(emergence * model.se, _spread(mixed), otherwise=0.0)
    note = (
        "Next year's results are drawn with the part of the model's error that one more year of "
        f"development resolves. {year.note}"
    )
    cdr = Simulations(sealed(values), model.origins)
    return ModelYear("formula", cdr, emergence, None, (note,), year.warnings)


def _root(covariance: Floats, *, inverse: bool = False) -> Floats:
    """The symmetric square root of the correlation matrix, or of its pseudo-inverse."""
    se = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    sizes, axes = np.linalg.eigh(ratio(covariance, np.outer(se, se), otherwise=0.0))
    kept = sizes > 1e-10
    root: Floats = (axes[:, kept] * sizes[kept] ** (-0.5 if inverse else 0.5)) @ axes[:, kept].T
    return root


def _spread(values: Floats) -> Floats:
    """Each column's standard deviation, and exactly zero for a constant."""
    return np.asarray((values - values[0]).std(axis=0, ddof=1))
