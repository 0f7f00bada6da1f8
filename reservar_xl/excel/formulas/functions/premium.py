"""Formulas for premiums at the latest rates, and for unallocated expenses."""

from typing import Annotated

from reservar_xl.core.errors import located
from reservar_xl.core.options import options_of
from reservar_xl.estimation.exposure import on_level as rates
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.spill import to_spill
from reservar_xl.measures import ulae as expenses
from reservar_xl.reading.changes import labelled_premiums
from reservar_xl.reading.region import Region


@formula('Premium, "2022-07-01:5%"', rates.OnLevelOptions)
def on_level(
    premium: Annotated[Region, "Two columns: each origin and its premium."],
    rate_changes: Annotated[Region, "Two columns: the date and the size of each rate change."],
    options: OptionsArgument = None,
) -> Spill:
    """Premiums at the latest rates, with the factors of the parallelogram method."""
    given = FormulaOptions(options, [options_of(rates.OnLevelOptions)], rate_changes=rate_changes)
    with located(premium.cell()):
        found = rates.on_level(labelled_premiums(premium), **given.all(rates.OnLevelOptions))
    return to_spill(found.table(), given.picking, found.warnings)


@formula("600000, 300000, 0.045", expenses.UlaeOptions)
def ulae(
    case_reserves: Annotated[Region, "The total of the case reserves."],
    ibnr: Annotated[Region, "The total IBNR."],
    ratio: Annotated[
        Region | None,
        "The ratio of ULAE to claims. If it is left out, the option paid_ulae is needed.",
    ] = None,
    options: OptionsArgument = None,
) -> Spill:
    """Unpaid unallocated expenses, by the classical method or Kittel's."""
    known = [options_of(expenses.UlaeOptions)]
    given = FormulaOptions(options, known, case_reserves=case_reserves, ibnr=ibnr, ratio=ratio)
    found = expenses.ulae(**given.all(expenses.UlaeOptions))
    return to_spill(found.table(), given.picking, found.warnings)
