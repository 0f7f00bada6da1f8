"""The formula for internal model error."""

from typing import Annotated

from reservar_xl.excel.formulas.arguments import OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import TriangleArgument, model_run
from reservar_xl.excel.formulas.spill import to_spill
from reservar_xl.reading.region import Region


@formula('Paid, 10, "density=20"')
def lasso(
    triangle: TriangleArgument,
    replications: Annotated[
        Region | None, "The number of bootstrap replications; 500 if left out, which is slow."
    ] = None,
    options: OptionsArgument = None,
) -> Spill:
    """Model, parameter and process error by the LASSO, for each prior. External model error is
    not covered."""
    from reservar_xl.analyses.one_model import lasso_errors

    run, given = model_run("lasso", triangle, options, replications=replications)
    found = lasso_errors(run)
    return to_spill(found.analysis.table(), given.picking, found.warnings, found.basis)
