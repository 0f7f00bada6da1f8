"""Formulas that check a model against its triangle."""

from dataclasses import replace
from typing import Annotated

from reservar_xl.core.errors import located
from reservar_xl.core.options import choice
from reservar_xl.excel.formulas.arguments import OptionsArgument, single_text
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import (
    DefaultModelArgument,
    PaidArgument,
    PremiumArgument,
    TriangleArgument,
    model_name,
    model_run,
)
from reservar_xl.excel.formulas.patience import refuse_beyond_a_minute, seconds_for
from reservar_xl.excel.formulas.spill import spill, to_spill
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.reading.region import Region

# The keys of ``diagnosis.EVIDENCE``, which is too heavy to import for every formula.
_TABLES = (
    "regressions",
    "calendar",
    "influence",
    "simulated",
    "holdout",
    "holdout_cells",
    "fit",
    "stability",
)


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
) -> Spill:
    """Every check of a model and its triangle: the verdict, the finding and what to try next."""
    from reservar_xl.validation.diagnostics.api import diagnose_run

    with located(table.cell() if table else None):
        key = choice("", *_TABLES).read("table", single_text(table) if table else None)
    run, given = model_run(model_name(model), triangle, options, paid, premium)
    refuse_beyond_a_minute(
        _seconds_to_diagnose(run),
        "The checks fit the model several times. Press Diagnostics on the ReserVar tab, or use "
        "'reservar diagnose' in a terminal.",
    )
    found = diagnose_run(run)
    return to_spill(found.figures(key) if key else found.table(), given.picking, found.warnings)


@formula("Paid")
def residuals(
    triangle: TriangleArgument,
    model: DefaultModelArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Spill:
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
