"""Formulas for size-of-loss distributions, with and without parameter uncertainty."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.options import choice, options_of
from reservar_xl.core.table import Table
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument, single_text
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.patience import FITTING, MIXING, PRICING, refuse_beyond_a_minute
from reservar_xl.excel.formulas.spill import TablePart, said, to_spill
from reservar_xl.reading.claims import claims_from
from reservar_xl.reading.convert.amounts import amount
from reservar_xl.reading.region import Region
from reservar_xl.severity import exhibits
from reservar_xl.severity.analysis import FamilyName, fit_severity
from reservar_xl.severity.distribution import SizeOfLoss, fixed
from reservar_xl.severity.exhibits import ABSENT, Views
from reservar_xl.severity.mixing import Stated, checked_parameters, size_of_loss

DistributionArgument = Annotated[
    Region, "The table from RESERVAR_SEVERITY_FIT, or a family's name with the option parameters."
]
ViewArgument = Annotated[
    Region | None, 'One column without labels: "fixed", or "mixed" for uncertain parameters.'
]


@dataclass(frozen=True)
class Fitting:
    family: FamilyName = None
    show: Annotated[
        str, choice("The table to give.", "parameters", "families", "tests", "warnings")
    ] = "parameters"


@dataclass(frozen=True, eq=False)
class Pricing(Stated):
    show: Annotated[str, choice("The table to give.", "figures", "warnings")] = "figures"


@formula("Claims", Fitting)
def severity_fit(
    claims: Annotated[Region, "Claims under the headings Loss or Payment, Deductible and Limit."],
    family: Annotated[Region | None, 'Such as "lognormal"; the best fit if left out.'] = None,
    options: OptionsArgument = None,
) -> Spill:
    """A size-of-loss fit by maximum likelihood: parameters, standard errors and correlations."""
    given = FormulaOptions(options, [options_of(Fitting)], family=family)
    how = given.all(Fitting)
    refuse_beyond_a_minute(
        FITTING * len(claims.filled_rows()),
        "Press Fit claims on the ReserVar tab, or use 'reservar severity' in a terminal.",
    )
    with located(claims.cell()):
        found = fit_severity(claims_from(claims), family=how["family"])
    if how["show"] == "warnings":
        return said(found.warnings, found.fit_notes())
    return _spilled(getattr(found, how["show"])(), given.picking, found.warnings)


@formula("Severity_fit, 100000", Pricing)
def severity_cdf(
    distribution: DistributionArgument,
    amounts: Annotated[Region, "One or more amounts of loss."],
    column: ViewArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The chance that a loss is no more than each amount, with fixed and uncertain parameters."""
    return _priced(_at("Amount", SizeOfLoss.cdf, amounts), distribution, column, options)


@formula('"exponential", , "parameters=10000; se=20000; uncertainty=conjugate"', Pricing)
def severity_moments(
    distribution: DistributionArgument,
    column: ViewArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The mean, standard deviation and raw moments of a loss, where they exist."""
    return _priced(exhibits.moments, distribution, column, options)


@formula("Severity_fit, 1000000", Pricing)
def severity_las(
    distribution: DistributionArgument,
    limits: Annotated[Region, "One or more limits."],
    column: ViewArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The limited average severity at each limit, with fixed and uncertain parameters."""
    return _priced(_at("Limit", SizeOfLoss.limited_average, limits), distribution, column, options)


@formula("Severity_fit, 500000, 500000", Pricing)
def severity_layer(
    distribution: DistributionArgument,
    attachments: Annotated[Region, "Where each layer starts."],
    limits: Annotated[Region | None, "One width, or one for each; unlimited if left out."] = None,
    column: ViewArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The cost of each layer per ground-up loss, with fixed and uncertain parameters."""
    starts, widths = _amounts(attachments), _amounts(limits) if limits else [math.inf]
    if len(widths) not in (1, len(starts)):
        raise InputError("Give one limit, or one for each attachment.", attachments.cell())
    terms = list(zip(starts, widths * len(starts), strict=False))

    def layers(views: Views) -> Table:
        _refuse_many(views, 2 * len(terms))
        return exhibits.layers(views, terms)

    return _priced(layers, distribution, column, options)


def _at(
    corner: str, measure: Callable[[SizeOfLoss, float], float], amounts: Region
) -> Callable[[Views], Table]:
    def by_amount(views: Views) -> Table:
        _refuse_many(views, amounts.height * amounts.width)
        return exhibits.by_amount(corner, views, measure, _amounts(amounts))

    return by_amount


def _refuse_many(views: Views, amounts: int) -> None:
    each = sum(PRICING + MIXING * len(view.weights) for view in views.values())
    refuse_beyond_a_minute(
        amounts * each,
        "Give fewer amounts, or fewer sims to mix over, or use 'reservar severity' in a terminal.",
    )


def _priced(
    exhibit: Callable[[Views], Table],
    distribution: Region,
    column: Region | None,
    options: Region | None,
) -> Spill:
    given = FormulaOptions(options, [options_of(Pricing)], column=column)
    how = given.read(options_of(Pricing))
    show = how.pop("show", None)
    with located(distribution.cell()):
        name, tabled = _distribution(distribution.trimmed())
        if twice := set(tabled) & set(how):
            raise InputError(f"The table already gives '{min(twice)}'. Remove that option.")
        how |= tabled
        parameters = how.pop("parameters", None)
        views = {"fixed": fixed(*checked_parameters(name, parameters))}
        if how:
            if not {"se", "claims", "shape"} & set(how):
                raise InputError("Mixing needs uncertain parameters. Give 'se' or 'claims'.")
            views["mixed"] = size_of_loss(name, parameters, **how)
        warnings = tuple(each for view in views.values() for each in view.warnings)
        if show == "warnings":
            return said(warnings)
        return _spilled(exhibit(views), given.picking, warnings)


def _distribution(cells: Region) -> tuple[Any, dict[str, Any]]:
    """The family's name, and the options that a fit's table stands for."""
    name = single_text(cells.part(0, 0, 1, 1)).partition(" (")[0]
    count = cells.height - 1
    if (cells.height, cells.width) == (1, 1):
        return name, {}
    if cells.row(0)[1:] != ["estimate", "se", "t", *cells.column(0)[1:]]:
        raise InputError("Give the whole table from RESERVAR_SEVERITY_FIT, with its labels.")
    body = np.array(
        [[amount(cells, r + 1, c) for c in range(1, cells.width)] for r in range(count)]
    )
    pairs = body[:, 3:][np.triu_indices(count, 1)]
    return name, {"parameters": body[:, 0], "se": body[:, 1], "correlation": pairs}


def _amounts(cells: Region) -> list[float]:
    found = []
    for row, column in np.ndindex(cells.height, cells.width):
        found.append(amount(cells, row, column))
        if not found[-1] >= 0:
            raise InputError("Enter an amount of zero or more.", cells.cell(row, column))
    return found


def _spilled(exhibit: Table, picking: TablePart, warnings: tuple[str, ...]) -> Spill:
    table = to_spill(exhibit, picking, warnings)
    if picking != TablePart() and any(ABSENT in row for row in table):
        # A sum would pass over the words, so bare figures give an error instead.
        raise ModelError(f"A figure {ABSENT}: the tail is too heavy. Use a limit.")
    return table
