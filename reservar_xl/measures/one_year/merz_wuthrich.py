"""The error of the claims development result (CDR) in Mack's model, in every future year.

Merz and Wuthrich (2008), Modelling the claims development result for solvency purposes, CAS
E-Forum, and (2014), Claims run-off uncertainty: the full picture; in their linear approximation.

Estimates of the ultimate form a martingale, so a year's CDR has the covariance that Mack's
formula gives at the start of that year, less the one that it is expected to give at the end. By
then each factor rests on more link ratios, whose weights W lower its variance:

    1 / se(k, t)^2 = 1 / se(k)^2 + W(k, t) / sigma(k)^2
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, Label, ratio
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.simulations import warning_lines, with_total
from reservar_xl.core.table import AMOUNT, SHARE, Table, Tabulated, origin_table
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.sign import is_negative
from reservar_xl.estimation.development.factors import to_ultimate
from reservar_xl.estimation.fit import errors_of
from reservar_xl.measures.one_year.year import Calendar
from reservar_xl.models.chain_ladder.mack import MackFit, mack
from reservar_xl.models.registry import find_model


@dataclass(frozen=True, eq=False, repr=False)
class MerzWuthrich(Tabulated):
    """The error of the claims development result (CDR) under Mack's model.

    Parameters:
        fit: Mack's fit.
        covariance: That of the first year's CDR.
        by_year: The CDR's error: future years by origins, with the total last.
    """

    fit: MackFit
    covariance: Floats
    by_year: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def origins(self) -> tuple[Label, ...]:
        return self.fit.origins

    @property
    def basis(self) -> str:
        return self.fit.basis

    @property
    def se(self) -> Floats:
        return self.by_year[0, :-1]

    @property
    def total_se(self) -> float:
        return float(self.by_year[0, -1])

    @property
    def run_off(self) -> Floats:
        """The share of the total's variance that emerges in each future year."""
        variances = self.by_year[:, -1] ** 2
        return ratio(variances, variances.sum(), otherwise=0.0)

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``, each with the total last."""
        first = error_columns(self.fit.reserve, self.by_year[0], errors_of(self.fit.covariance))
        return first | {f"year_{year}_se": se for year, se in enumerate(self.by_year[1:], 2)}

    def table(self) -> Table:
        return error_table(self.columns(), self.origins, self.basis)

    def __repr__(self) -> str:
        return f"<MerzWuthrich: one-year se {self.total_se:,.0f}{warning_lines(self.warnings)}>"


def error_columns(reserve: Floats, one_year: Floats, ultimate: Floats) -> dict[str, Floats]:
    return {
        "reserve": with_total(reserve),
        "one_year_se": one_year,
        "ultimate_se": ultimate,
        "emergence": ratio(one_year, ultimate),
    }


def error_table(figures: dict[str, Floats], origins: tuple[Label, ...], basis: str) -> Table:
    described = {
        "reserve": ("Mean IBNR" if basis == "ibnr" else "Mean unpaid", AMOUNT),
        "one_year_se": ("One-year error", AMOUNT),
        "emergence": ("Emergence", SHARE),
    }
    table = origin_table(figures, origins, described)
    return replace(table, plotted=("one_year_se", "ultimate_se"))


def claims_development(fit: MackFit, calendar: Calendar) -> MerzWuthrich:
    _check_holds(fit)
    year = calendar(fit.triangle.from_valuation)
    longest = len(fit.factors) - int(fit.triangle.from_valuation.latest_index.min())
    remaining = _remaining(fit, 0) + np.diag(fit.curve_variance)
    # The formula is for whole origins, and a part-earned one has only part of that error.
    part = ratio(fit.se, errors_of(remaining)[:-1], otherwise=1.0)
    part = np.where(fit.triangle.calendar.earned < 1, part, 1.0)
    first, errors = None, []
    for ahead in range(0, max(longest, 1), year.diagonals):
        later = _remaining(fit, ahead + year.diagonals)
        emerging = (remaining - later) * np.outer(part, part)
        first = emerging if first is None else first
        errors.append(errors_of(emerging))
        remaining = later
    assert first is not None
    warnings = (*fit.warnings, *year.warnings, *_doubts(fit))
    return MerzWuthrich(fit, first, np.array(errors), (year.note,), warnings)


def refitted(triangle: Triangle, settings: Mapping[str, object]) -> MackFit:
    """Mack's fit with those of a model's settings that are options of his."""
    shared = find_model("mack").options.keys() & settings.keys()
    options: dict[str, Any] = {name: settings[name] for name in shared}
    return mack(triangle, **options)


def _remaining(fit: MackFit, ahead: int) -> Floats:
    """Mack's covariance of the ultimates, as it is expected to stand so many diagonals on."""
    alpha = int(str(fit.settings["alpha"]))
    to_come = np.arange(len(fit.factors)) - fit.triangle.from_valuation.latest_index[:, None]
    completed = fit.completed if fit.real is None else fit.real
    projected = np.where(to_come >= 0, completed[:, :-1], 0.0)
    still_open = np.where(to_come >= ahead, projected, 0.0)
    growth, variance = to_ultimate(fit.factors)[1:], fit.sigma**2
    if fit.prices:
        growth = fit.prices.carried(fit.by_age["factor"][:, None])[:, :-1, 0]

    def powers(amounts: Floats, power: int) -> Floats:
        return np.where(amounts != 0, np.abs(amounts) ** power, 0.0)

    weights = powers(projected - still_open, alpha).sum(axis=0)
    kept = ratio(variance, variance + fit.factor_se**2 * weights, otherwise=1.0)
    process = (powers(still_open, 2 - alpha) * variance * growth**2).sum(axis=1)
    exposed = still_open * growth * fit.factor_se * np.sqrt(kept)
    return np.diag(process) + exposed @ exposed.T


def _check_holds(fit: MackFit) -> None:
    """The formula needs next year's factors to be the averages of every new link ratio too."""
    options: Mapping[str, Any] = fit.settings
    triangle, picks = fit.triangle.from_valuation, options["factors"]
    picks = list(picks.values()) if isinstance(picks, Mapping) else picks
    open_rows = {str(triangle.origins[row]) for row in np.flatnonzero(triangle.future[:, -1])}
    breaches = {
        "a tail": fit.tail.factor != 1 or fit.tail.sigma or fit.tail.se,
        "selected 'factors'": picks is not None and (np.array(picks, dtype=float) > 0).any(),
        "'latest_n'": options["latest_n"] is not None,
        "'exclude_high' or 'exclude_low'": options["exclude_high"] or options["exclude_low"],
        "a geometric average": options["average"] == "geometric",
        "'exclude' of an open origin's whole row": any(
            age is None and origin in open_rows for origin, age in options["exclude"] or ()
        ),
    }
    if any(breaches.values()):
        found = listing(name for name, breached in breaches.items() if breached)
        raise ModelError(
            f"Merz and Wuthrich's formula does not hold with {found}. Use the model "
            "'mack_bootstrap' with the same options, which re-reserves."
        )


def _doubts(fit: MackFit) -> list[str]:
    doubts = []
    if fit.settings["independence"]:
        doubts.append(
            "The formula leaves out the cross term of 'independence', so the years add up to a "
            "little less than the ultimate error."
        )
    sign = -1 if is_negative(fit.triangle) else 1
    negative = (sign * fit.triangle.latest < 0) & fit.triangle.from_valuation.future[:, -1]
    if negative.any():
        origins = listing(fit.origins[row] for row in np.flatnonzero(negative))
        doubts.append(
            f"Origin {origins} is negative to date. The formula weights it by its size, and is "
            "only approximate."
        )
    return doubts
