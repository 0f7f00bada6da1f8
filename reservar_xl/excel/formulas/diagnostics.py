"""Formulas that check a model against its triangle."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from reservar_xl.core.errors import ModelError, located
from reservar_xl.core.options import choice
from reservar_xl.excel.formulas.arguments import OptionsArgument, single_text
from reservar_xl.excel.formulas.declare import Table, formula
from reservar_xl.excel.formulas.models import (
    DefaultModelArgument,
    PaidArgument,
    PremiumArgument,
    TriangleArgument,
    model_name,
    model_run,
)
from reservar_xl.excel.formulas.patience import refuse_beyond_a_minute, seconds_for
from reservar_xl.excel.formulas.spill import spill
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.reading.region import Region

# The check that each table of figures comes from.
_TABLES = {
    "regressions": "Link ratios predict",
    "calendar": "No calendar effect",
    "influence": "Influential link ratios",
    "simulated": "Simulated against actual",
    "holdout": "Held-out diagonals",
    "holdout_cells": "Held-out cells",
    "fit": "Goodness of fit",
    "stability": "Stability",
}


@formula('Paid, "odp_bootstrap"')
def diagnostics(
    triangle: TriangleArgument,
    model: DefaultModelArgument = None,
    table: Annotated[
        Region | None, f"The figures behind a verdict instead: {', '.join(_TABLES)}."
    ] = None,
    paid: PaidArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Table:
    """Every check of a model and its triangle: the verdict, the finding and what to try next."""
    from reservar_xl.validation.diagnostics.api import diagnose_run
    from reservar_xl.validation.diagnostics.diagnosis import HEADINGS

    with located(table.cell() if table else None):
        key = choice("", *_TABLES).read("table", single_text(table) if table else None)
    run, given = model_run(model_name(model), triangle, options, paid, premium)
    refuse_beyond_a_minute(
        _seconds_to_diagnose(run),
        "The checks fit the model several times. Press Diagnostics on the ReserVar tab, or use "
        "'reservar diagnose' in a terminal.",
    )
    found = diagnose_run(run)
    if key is None:
        rows = np.array(found.rows(), dtype=object)
        names = rows[:, 0].tolist()
        return spill("Check", names, HEADINGS[1:], rows[:, 1:], given.picking, found.warnings)
    check = found[_TABLES[key]]
    if check.evidence is None:
        raise ModelError(check.finding)
    corner, labels, columns = check.evidence.corner, check.evidence.labels, check.evidence.columns
    values = np.column_stack(list(columns.values()))
    return spill(corner, labels, list(columns), values, given.picking, found.warnings)


@formula("Paid")
def residuals(
    triangle: TriangleArgument,
    model: DefaultModelArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Table:
    """A model's standardised residuals, by origin and age."""
    from reservar_xl.validation.diagnostics.subject import Subject

    run, given = model_run(model_name(model), triangle, options, None, premium)
    subject = Subject(run.result(), run)
    data, grid = subject.residuals.triangle, subject.residuals.grid
    return spill("Origin", data.origins, data.ages, grid, given.picking, subject.result.warnings)


def _seconds_to_diagnose(run: ModelRun) -> float:
    from reservar_xl.validation.diagnostics.influence import SHORTLIST
    from reservar_xl.validation.diagnostics.subject import MOST_HELD_OUT, REFIT_SIMS

    refits = MOST_HELD_OUT + (SHORTLIST + 1) * ("exclude" in find_model(run.model).options)
    return seconds_for(run) + refits * seconds_for(replace(run, sims=min(run.sims, REFIT_SIMS)))
