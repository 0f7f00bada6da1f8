"""The formula that suggests weights for the default models."""

import math
from typing import Annotated

import numpy as np

from reservar_xl.analyses.inputs import RunSettings
from reservar_xl.core.arrays import per_origin
from reservar_xl.core.errors import located
from reservar_xl.core.options import options_of
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument, SeedArgument
from reservar_xl.excel.formulas.declare import Table, formula
from reservar_xl.excel.formulas.models import PremiumArgument
from reservar_xl.excel.formulas.patience import SUGGESTING, refuse_beyond_a_minute
from reservar_xl.excel.formulas.spill import spill
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from

# Reading options that pick one triangle, and so cannot hold for both.
_OF_ONE = ("kind", "amount", "table")


@formula("Paid, Incurred")
def weights(
    paid: Annotated[Region, "The paid triangle, with or without its origins and ages."],
    incurred: Annotated[Region | None, "The incurred triangle, if there is one."] = None,
    premium: PremiumArgument = None,
    column: Annotated[
        Region | None, 'One column without labels: "present", "score", "suggested" or "reason".'
    ] = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Table:
    """Weights for the default models, suggested by held-out diagonals, with the reasons."""
    from reservar_xl.study.suggest import suggest_weights

    reading = {name: each for name, each in READING_OPTIONS.items() if name not in _OF_ONE}
    seeding = {"seed": options_of(RunSettings)["seed"]}
    given = FormulaOptions(options, [reading, seeding], column=column, seed=seed)
    layout = given.read(reading)
    triangle, premiums = triangle_from(paid, kind="paid", **layout), None
    if premium is not None:
        origins = origins_of(triangle)
        with located(premium.cell()):
            figures = by_origin(premium, origins, segment=layout.get("segment"))
            premiums = per_origin(figures, origins, "the premium")
    other = None if incurred is None else triangle_from(incurred, kind="incurred", **layout)
    refuse_beyond_a_minute(
        SUGGESTING[other is not None] * math.prod(triangle.shape),
        "Put the triangles in a study and press Suggest weights on the ReserVar tab, or use "
        "'reservar weights' in a terminal.",
    )
    found = suggest_weights(triangle, other, premiums, **given.read(seeding))
    columns = {name: values.tolist() for name, values in found.columns().items()}
    body = np.array([*columns.values(), found.reasons], dtype=object).T
    return spill("Model", found.names, [*columns, "reason"], body, given.picking, found.warnings)
