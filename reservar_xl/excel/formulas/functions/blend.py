"""Formulas for weighted sampling: the Model Matrix, the Rank Matrix and the two kinds of tying."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reservar_xl.blending import model_matrix as matrices
from reservar_xl.blending import rank_tying as ranks
from reservar_xl.blending.blend import blend
from reservar_xl.blending.matching import on_common_origins
from reservar_xl.blending.model_tying import tie_models
from reservar_xl.blending.ordering import leading_model, model_order, oldest_first
from reservar_xl.blending.result import Blend, TieName
from reservar_xl.core.errors import InputError, located, suggestion
from reservar_xl.core.options import choice, options_of, shown, text
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.excel.formulas.arguments import (
    FormulaOptions,
    OptionsArgument,
    SeedArgument,
    SimsArgument,
)
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.simulations import (
    VIEWS,
    SimulationsArgument,
    check_same_start,
    side_by_side,
    simulations_from,
    spill_view,
)
from reservar_xl.excel.formulas.spill import TablePart, spill, spill_simulated
from reservar_xl.reading.inputs import simulation_table
from reservar_xl.reading.region import Region
from reservar_xl.study.settings import Join, Matrix, Order, Presort, Seed, Sims
from reservar_xl.study.sheet.weights import weights_from

_MATRIX_CORNER = "Model"

WeightsArgument = Annotated[
    Region,
    "A weight per model, or a grid with a row per origin and a column per model, labelled or not.",
]
SamplingArgument = Annotated[
    Region,
    "The weights, as for RESERVAR_MODEL_MATRIX; or a Model Matrix laid out as that gives it.",
]
FirstArgument = Annotated[Region, "The first model's simulations."]
NextArgument = Annotated[
    Region | None, "The next model's simulations, or those of several models side by side."
]


@dataclass(frozen=True)
class Drawing:
    sims: Sims = DEFAULT_SIMS
    seed: Seed = DEFAULT_SEED
    matrix: Matrix = "exact"
    order: Order = "listed"
    tie: Annotated[str, choice("Whether to rearrange it by Model Tying.", "none", "model")] = "none"


@dataclass(frozen=True)
class Ranking:
    seed: Seed = DEFAULT_SEED


@dataclass(frozen=True, eq=False)
class Tying:
    seed: Seed = DEFAULT_SEED
    matrix: Matrix = "exact"
    order: Order = "listed"
    show: Annotated[
        str, choice("The table to give.", *VIEWS, "model_matrix", "variance", "strings")
    ] = "simulations"


@dataclass(frozen=True, eq=False)
class ModelTying(Tying):
    join: Join = "rank"
    presort: Presort = False


@dataclass(frozen=True, eq=False)
class RankTying(Tying):
    rank_by: Annotated[
        str | None, text("The model to follow, by name or number; by default the largest.")
    ] = None


@formula('Weights, 500, 1, "model"', Drawing)
def model_matrix(
    weights: WeightsArgument,
    sims: SimsArgument = None,
    seed: SeedArgument = None,
    tie: Annotated[Region | None, '"model" to rearrange it by Model Tying.'] = None,
    options: OptionsArgument = None,
) -> Spill:
    """The Model Matrix: the number of the model that each simulation of each origin is from."""
    given = FormulaOptions(options, [options_of(Drawing)], sims=sims, seed=seed, tie=tie)
    how = Drawing(**given.all(Drawing))
    names, origins, grid = weights_from(weights)
    sequence, turn = model_order(names, how.order), oldest_first(origins, how.order)
    drawn = matrices.model_matrix(
        grid[turn][:, sequence], how.sims, matrix=how.matrix, seed=how.seed
    )
    drawn = tie_models(drawn, how.seed) if how.tie == "model" else drawn
    numbers = sequence[drawn][:, np.argsort(turn)] + 1
    return spill_simulated(_MATRIX_CORNER, origins, numbers, given.picking)


@formula("Paid_sims", Ranking)
def rank_matrix(
    simulations: SimulationsArgument, seed: SeedArgument = None, options: OptionsArgument = None
) -> Spill:
    """The Rank Matrix: each simulation's rank within its origin, 1 for the largest."""
    given, drawn = (
        FormulaOptions(options, [options_of(Ranking)], seed=seed),
        simulations_from(simulations),
    )
    matrix = ranks.rank_matrix(drawn, **given.all(Ranking))
    return spill_simulated("Rank", drawn.origins, matrix, given.picking)


@formula("Weights, Paid_sims, Incurred_sims", RankTying)
def rank_tying(
    weights: SamplingArgument,
    model1: FirstArgument,
    model2: NextArgument = None,
    model3: NextArgument = None,
    model4: NextArgument = None,
    rank_by: Annotated[Region | None, "The model whose ranks to follow: a name or number."] = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Weighted sampling across models, with the origins tied by one model's ranks."""
    given = FormulaOptions(options, [options_of(RankTying)], rank_by=rank_by, seed=seed)
    return _tied(weights, [model1, model2, model3, model4], given, RankTying, "rank")


@formula("Weights, Paid_sims, Incurred_sims", ModelTying)
def model_tying(
    weights: SamplingArgument,
    model1: FirstArgument,
    model2: NextArgument = None,
    model3: NextArgument = None,
    model4: NextArgument = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Weighted sampling across models, keeping each simulation with one model where it can."""
    given = FormulaOptions(options, [options_of(ModelTying)], seed=seed)
    return _tied(weights, [model1, model2, model3, model4], given, ModelTying, "model")


def _tied(
    weights: Region,
    arguments: list[Region | None],
    given: FormulaOptions,
    declared: type,
    tie: TieName,
) -> Spill:
    tables = [table for each in arguments if each is not None for table in side_by_side(each)]
    numbered = {f"model {at}": simulations_from(table) for at, table in enumerate(tables, 1)}
    check_same_start(numbered)
    how = given.all(declared)
    drawn = list(on_common_origins(numbered, leading_model(numbered, how["order"])).values())
    origins = drawn[0].origins
    if (
        shown(weights.trimmed()[0, 0]).startswith(_MATRIX_CORNER)
        and weights.trimmed().height > drawn[0].sims
    ):
        with located(weights.cell()):
            numbers = simulation_table(weights, origins)[0] - 1
            how["matrix"] = picks = matrices.given_matrix(numbers, list(numbered))
        weights = Region.of(matrices.model_counts(picks, len(drawn)) / len(picks), weights.sheet)
    names, origins, grid = weights_from(
        weights, len(drawn), origins if drawn[0].labelled else len(origins)
    )
    models = {name: each.but(origins=origins) for name, each in zip(names, drawn, strict=True)}

    show = how.pop("show")
    if how.get("rank_by") is not None:
        how["rank_by"] = _named(how["rank_by"], names)
    with located(weights.cell()):
        mix = blend(models, grid, tie=tie, **how)
    start = next(filter(None, (each.settings.get("to_date") for each in drawn)), None)
    return _view(mix.but(settings={**mix.settings, "to_date": start}), show, given.picking)


def _named(wanted: str, names: list[str]) -> str:
    known = {str(at): name for at, name in enumerate(names, 1)} | {n.lower(): n for n in names}
    if wanted.lower() not in known:
        raise InputError(f"'rank_by' names no model '{wanted}'. {suggestion(wanted, names)}")
    return known[wanted.lower()]


def _view(mix: Blend, show: str, picking: TablePart) -> Spill:
    if show == "model_matrix":
        numbers = mix.model_matrix.astype(int) + 1
        return spill_simulated(_MATRIX_CORNER, mix.origins, numbers, picking, mix.warnings)
    if show == "variance":
        split = mix.variance_split()
        values = np.column_stack(list(split.values()))
        return spill("Origin", mix.origins, list(split), values, picking, mix.warnings)
    if show == "strings":
        counts = [[mix.perfect_strings, mix.broken_strings]]
        return spill("Strings", ["count"], ["perfect", "broken"], counts, picking, mix.warnings)
    return spill_view(mix, show, picking)
