"""The formula for internal model error."""

from typing import Annotated

import numpy as np

from reservar_xl.excel.formulas.arguments import OptionsArgument
from reservar_xl.excel.formulas.declare import Table, formula
from reservar_xl.excel.formulas.models import TriangleArgument, model_run
from reservar_xl.excel.formulas.spill import spill
from reservar_xl.reading.region import Region


@formula('Paid, 10, "density=20"')
def lasso(
    triangle: TriangleArgument,
    replications: Annotated[
        Region | None, "The number of bootstrap replications; 500 if left out, which is slow."
    ] = None,
    options: OptionsArgument = None,
) -> Table:
    """Model, parameter and process error by the LASSO, for each prior. External model error is
    not covered."""
    from reservar_xl.estimation.lasso.result import LassoSimulations

    run, given = model_run("lasso", triangle, options, replications=replications)
    result = run.result()
    assert isinstance(result, LassoSimulations)
    columns = result.analysis.columns()
    corner = "IBNR by prior" if result.basis == "ibnr" else "Prior"
    values = np.array(list(columns.values())).T
    priors = list(result.analysis.splits)
    return spill(corner, priors, list(columns), values, given.picking, result.warnings)
