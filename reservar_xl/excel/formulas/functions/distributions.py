"""Formulas that reshape one set of simulations, or read figures off it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from reservar_xl.blending import scaling as scalings
from reservar_xl.blending import smoothing as smoothings
from reservar_xl.core.arrays import TOTAL, Floats, per_origin
from reservar_xl.core.errors import located
from reservar_xl.core.options import choice, options_of
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.table import origin_table
from reservar_xl.excel.formulas.arguments import (
    ColumnArgument,
    FormulaOptions,
    OptionsArgument,
    OriginArgument,
    SeedArgument,
)
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.simulations import (
    Show,
    SimulationsArgument,
    simulations_from,
    spill_view,
)
from reservar_xl.excel.formulas.spill import spill, to_spill
from reservar_xl.measures.percentiles import DEFAULT_PERCENTILES, percentile_columns, tvar_columns
from reservar_xl.reading.figures import by_origin
from reservar_xl.reading.region import Region
from reservar_xl.study.settings import Between, Level, Percentiles, Scaling, Seed

LevelsArgument = Annotated[
    Region | None, "One or more percentiles, as 99.5 or 99.5%; the usual set if left out."
]


@dataclass(frozen=True)
class Rescaling:
    scaling: Scaling = "multiplicative"
    show: Show = "simulations"


@dataclass(frozen=True, eq=False)
class Smoothing:
    smoothing: Annotated[
        str,
        choice("How to smooth a distribution that has more than one peak.", *smoothings.SMOOTHINGS),
    ] = "gamma"
    level: Level = "origin"
    between: Between = smoothings.DEFAULT_BETWEEN
    seed: Seed = DEFAULT_SEED
    show: Show = "simulations"


@dataclass(frozen=True)
class Levels:
    percentiles: Percentiles = DEFAULT_PERCENTILES


@formula('Paid_sims, 75000, , "show=summary"', Rescaling)
def scale(
    simulations: SimulationsArgument,
    to: Annotated[Region, "The new mean: a figure per origin, or one for the total."],
    scaling: Annotated[Region | None, '"multiplicative" (the default) or "additive".'] = None,
    options: OptionsArgument = None,
) -> Spill:
    """Simulations scaled to a selected estimate, or replicated around another model's."""
    given, drawn = (
        FormulaOptions(options, [options_of(Rescaling)], scaling=scaling),
        simulations_from(simulations),
    )
    how = Rescaling(**given.all(Rescaling))
    with located(to.cell()):
        scaled = scalings.scale(drawn, _figures(to, drawn), scaling=how.scaling)
    return spill_view(scaled, how.show, given.picking)


@formula('Model_tied, "gamma", , "level=total; show=summary"', Smoothing)
def smooth(
    simulations: SimulationsArgument,
    smoothing: Annotated[Region | None, '"gamma" (the default) or "redistribute".'] = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Simulations smoothed to a single peak, keeping their ranks, mean and CV."""
    given = FormulaOptions(options, [options_of(Smoothing)], smoothing=smoothing, seed=seed)
    how = given.all(Smoothing)
    show = how.pop("show")
    return spill_view(smoothings.smooth(simulations_from(simulations), **how), show, given.picking)


@formula("Model_tied")
def describe(
    simulations: SimulationsArgument,
    column: ColumnArgument = None,
    origin: OriginArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The mean, prediction error and CV of any simulations, by origin and in total."""
    given = FormulaOptions(options, [], column=column, origin=origin)
    return spill_view(simulations_from(simulations), "summary", given.picking)


@formula("Model_tied", Levels)
def percentiles_(
    simulations: SimulationsArgument,
    percentiles: LevelsArgument = None,
    origin: OriginArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Percentiles of simulations, by origin and in total."""
    return _at_levels(percentile_columns, simulations, percentiles, origin, options)


@formula('Model_tied, 99.5, "Total"', Levels)
def tvar(
    simulations: SimulationsArgument,
    percentiles: LevelsArgument = None,
    origin: OriginArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Tail value at risk: the mean of the simulations beyond each percentile."""
    return _at_levels(tvar_columns, simulations, percentiles, origin, options)


@formula("Model_tied, 80000")
def percentile_of(
    simulations: SimulationsArgument,
    amounts: Annotated[Region, "An estimate: a figure per origin, or one for the total."],
    origin: OriginArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Where an estimate falls among the simulations, as a percentile from 0 to 100."""
    picking, drawn = (
        FormulaOptions(options, [], origin=origin).picking,
        simulations_from(simulations),
    )
    figures = _figures(amounts, drawn)
    if isinstance(figures, float):
        found = drawn.percentile_of(np.full(len(drawn.origins) + 1, figures))
        picking = replace(picking, origin=picking.origin or TOTAL)
    else:
        with located(amounts.cell()):
            wanted = with_total(per_origin(figures, drawn.origins, "the estimate"))
        found = drawn.percentile_of(wanted)
    return to_spill(origin_table({"percentile": found}, drawn.origins), picking)


def _figures(region: Region, drawn: Simulations) -> Floats | float:
    """A total, or figures by origin; a column picked from a summary ends with its total."""
    figures = by_origin(region, drawn.origins if min(region.height, region.width) > 1 else None)
    if isinstance(figures, float) or len(figures) != len(drawn.origins) + 1:
        return figures
    return figures[:-1] if np.isclose(figures[:-1].sum(), figures[-1], rtol=1e-9) else figures


def _at_levels(
    measure: Callable[[Simulations, Any], Floats],
    simulations: Region,
    percentiles: Region | None,
    origin: Region | None,
    options: Region | None,
) -> Spill:
    given = FormulaOptions(options, [options_of(Levels)], percentiles=percentiles, origin=origin)
    drawn, levels = simulations_from(simulations), Levels(**given.all(Levels)).percentiles
    headings = [f"{level:g}%" for level in levels]
    return spill("Origin", [*drawn.origins, TOTAL], headings, measure(drawn, levels), given.picking)
