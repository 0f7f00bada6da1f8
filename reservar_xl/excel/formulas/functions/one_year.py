"""The formula for the one-year view."""

from typing import Annotated, Any

from reservar_xl.excel.formulas.arguments import OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import (
    DefaultModelArgument,
    PaidArgument,
    PremiumArgument,
    TriangleArgument,
    model_name,
    model_run,
)
from reservar_xl.excel.formulas.patience import RERESERVING, refuse_slow_run
from reservar_xl.excel.formulas.spill import to_spill
from reservar_xl.reading.inputs import checked_value
from reservar_xl.reading.region import Region


@formula("Paid")
def one_year(
    triangle: TriangleArgument,
    model: DefaultModelArgument = None,
    paid: PaidArgument = None,
    premium: PremiumArgument = None,
    period_months: Annotated[
        Region | None, "The months in a development period; from the headings if left out."
    ] = None,
    options: OptionsArgument = None,
) -> Spill:
    """The one-year error by origin: Merz and Wuthrich's for Mack, re-reserved for a bootstrap."""
    from reservar_xl.measures.one_year.api import one_year_of_run

    run, given = model_run(model_name(model), triangle, options, paid, premium)
    if run.model != "mack":
        refuse_slow_run(run, extra=RERESERVING)
    months: Any = checked_value(period_months, 0, 0) if period_months else None
    found = one_year_of_run(run, months)
    return to_spill(found.table(), given.picking, found.warnings, found.basis)
