"""Premiums brought to the latest rates by the parallelogram method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import TOTAL, ByOrigin, Floats, Label, origin_labels, per_origin
from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.core.calendar.origins import basis_of, read_origins
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import checked_options, options_of, whole
from reservar_xl.core.table import Column, Table, Tabulated
from reservar_xl.estimation.exposure.rate_history import (
    History,
    PolicyMonths,
    PremiumBasis,
    PremiumBasisName,
    RateChanges,
    level_factors,
)

_UNDATED = (
    "Rate and benefit changes have dates, and these origins have none. Label the origins with "
    "their years, quarters or months."
)


@dataclass(frozen=True)
class OnLevelOptions:
    rate_changes: RateChanges = None
    policy_months: PolicyMonths = None
    premium_basis: PremiumBasis = None
    year_start: Annotated[int | None, whole("The month in which a year starts.", 1, 12)] = None


@dataclass(frozen=True, eq=False)
class OnLevel(Tabulated):
    """Premiums at the latest rates.

    Parameters:
        origins: The origins' labels.
        premium: The premiums as they were given.
        factors: The latest rate level over each origin's mean level.
        notes: What was assumed.
        warnings: Doubts about the result.
    """

    origins: tuple[Label, ...]
    premium: Floats
    factors: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def on_level_premium(self) -> Floats:
        """Each premium times its factor."""
        return self.premium * self.factors

    def table(self) -> Table:
        given, now = (np.append(each, each.sum()) for each in (self.premium, self.on_level_premium))
        columns = [
            Column("Premium", given, key="premium"),
            Column("On-level factor", np.append(self.factors, np.nan), "0.0000", "factor"),
            Column("On-level premium", now, key="on_level_premium"),
        ]
        return Table("Origin", [*self.origins, TOTAL], columns)


def on_level(
    premium: ByOrigin,
    rate_changes: Any = None,
    *,
    origins: Sequence[Label] | None = None,
    policy_months: float | None = None,
    premium_basis: PremiumBasisName | None = None,
    year_start: int | None = None,
) -> OnLevel:
    """Premiums at the latest rates, by the parallelogram method.

    Parameters:
        premium: A mapping or Series by origin, or a list with ``origins``.
        rate_changes: The changes by date, oldest first, as a mapping or as pairs.
        origins: Years, half-years, quarters or months.
        policy_months: The policies' term, which is 12 by default.
        premium_basis: "earned" or "written". By default it is earned, unless the labels name
            underwriting periods.
        year_start: The month in which a year starts, if it is not January.

    >>> on_level({2020: 100, 2021: 100}, {"2020-01-01": 0.1}).factors.round(4)
    array([1.0476, 1.    ])
    """
    given = {
        "rate_changes": rate_changes,
        "policy_months": policy_months,
        "premium_basis": premium_basis,
        "year_start": year_start,
    }
    asked = OnLevelOptions(**checked_options(options_of(OnLevelOptions), given))
    if not asked.rate_changes:
        raise InputError("Give 'rate_changes', such as 2023-07-01:5%, 2024-01-01:-2%.")
    if origins is None and hasattr(premium, "items"):
        origins = [key for key, _ in premium.items() if key != TOTAL]
    labels = origin_labels(origins, len(origins)) if origins is not None else ()
    if not labels or not (read := read_origins(labels)).months:
        raise InputError(_UNDATED)
    basis = _basis(asked.premium_basis, basis_of(labels))
    starts = read.start(asked.year_start) + read.positions * read.months
    term = (asked.policy_months or 12) * (basis == "earned")
    factors = level_factors(asked.rate_changes, starts, read.months, term)
    note = f"{_assumed(asked.rate_changes, term)} Each origin is {read.months} months long."
    return OnLevel(labels, per_origin(premium, labels, "the premium"), factors, (note,))


def levels(calendar: Calendar, options: Mapping[str, Any]) -> tuple[Floats, Floats, str] | None:
    """The factors that take a triangle's premiums and claims to the latest level, and a note."""
    rates, benefits = options.get("rate_changes"), options.get("benefit_changes")
    policy_months, premium_basis = options.get("policy_months"), options.get("premium_basis")
    if not rates and (policy_months or premium_basis):
        raise InputError(
            "'policy_months' and 'premium_basis' are used only with 'rate_changes'. Give the rate "
            "changes too."
        )
    if not (rates or benefits):
        return None
    if not calendar.dated:
        raise InputError(_UNDATED)
    term = (policy_months or 12) * (_basis(premium_basis, calendar.basis) == "earned")
    of_premium = level_factors(rates, calendar.starts, calendar.origin_months, term)
    run = calendar.origin_months * np.where(calendar.elapsed > 0, calendar.elapsed, 1)
    to_date = level_factors(rates, calendar.starts, run, term)
    if calendar.newest_premium is None and not np.allclose(to_date, of_premium):
        raise InputError(
            "The newest origin is still running, and its on-level factor depends on whether its "
            "premium is that to date. Give the triangle newest_premium=earned or "
            "newest_premium=whole."
        )
    of_premium = to_date if calendar.newest_premium == "earned" else of_premium
    of_claims = level_factors(benefits, calendar.starts, run, 0)
    said = [f"{_assumed(rates, term)} On-level factors: {_listed(of_premium)}."] if rates else []
    said += [f"Benefit factors: {_listed(of_claims)}."] * bool(benefits)
    return of_premium, of_claims, " ".join(said)


def _basis(stated: str | None, origin_basis: str | None) -> str:
    return stated or ("written" if origin_basis == "underwriting" else "earned")


def _assumed(rates: History, term: float) -> str:
    what = f"earned evenly on policies of {term:g} months" if term else "written evenly"
    return f"Premium is taken as {what}, and is brought to the rates of {rates[-1][0]}."


def _listed(factors: Floats) -> str:
    return ", ".join(f"{each:.4f}" for each in factors)
