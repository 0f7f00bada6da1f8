"""The formula that suggests weights for the default models."""

import math
from typing import Annotated

from reservar_xl.analyses.inputs import RunSettings, model_data
from reservar_xl.core.options import options_of
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument, SeedArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import PremiumArgument
from reservar_xl.excel.formulas.patience import SUGGESTING, refuse_beyond_a_minute
from reservar_xl.excel.formulas.spill import to_spill
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.region import Region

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
) -> Spill:
    """Weights for the default models, suggested by held-out diagonals, with the reasons."""
    from reservar_xl.study.suggest import suggest_weights

    reading = {name: each for name, each in READING_OPTIONS.items() if name not in _OF_ONE}
    seeding = {"seed": options_of(RunSettings)["seed"]}
    given = FormulaOptions(options, [reading, seeding], column=column, seed=seed)
    data = model_data(
        paid, given.read(reading) | {"kind": "paid"}, incurred=incurred, premium=premium
    )
    assert data.triangle is not None
    refuse_beyond_a_minute(
        SUGGESTING[incurred is not None] * math.prod(data.triangle.shape),
        "Put the triangles in a study and press Suggest weights on the ReserVar tab, or use "
        "'reservar weights' in a terminal.",
    )
    found = suggest_weights(data.triangle, data.incurred, data.premium, **given.read(seeding))
    return to_spill(found.table(), given.picking, found.warnings)
