"""Every worksheet formula. The VBA wrappers, the wizard's help and the docs are made from this."""

from collections.abc import Mapping

from reservar_xl.excel.formulas.declare import Argument, WorksheetFunction
from reservar_xl.excel.formulas.functions import (
    aggregate,
    blend,
    change,
    counts,
    diagnostics,
    distributions,
    lasso,
    listings,
    models,
    one_year,
    premium,
    severity,
    tails,
    valuation,
    weights,
)

__all__ = ["FORMULAS", "Argument", "WorksheetFunction"]

FORMULAS: Mapping[str, WorksheetFunction] = {
    each.name: each
    for module in (
        models,
        tails,
        listings,
        counts,
        diagnostics,
        weights,
        blend,
        distributions,
        one_year,
        lasso,
        valuation,
        premium,
        aggregate,
        change,
        severity,
    )
    for each in vars(module).values()
    if isinstance(each, WorksheetFunction)
}
