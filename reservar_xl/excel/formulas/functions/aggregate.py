"""Formulas for several segments: adding their simulations, and their correlations."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from reservar_xl.blending.aggregation import aggregate as aggregation
from reservar_xl.blending.aggregation import correlation as matrices
from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import choice, number, options_of, shown
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.table import origin_table
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument, SeedArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import DefaultModelArgument, model_name, model_run
from reservar_xl.excel.formulas.patience import refuse_slow_run
from reservar_xl.excel.formulas.simulations import VIEWS, side_by_side, simulations_from, spill_view
from reservar_xl.excel.formulas.spill import TablePart, spill, to_spill
from reservar_xl.measures.diversification import allocation_columns
from reservar_xl.reading.inputs import number_grid
from reservar_xl.reading.region import Region
from reservar_xl.study.settings import Seed

NextArgument = Annotated[
    Region | None, "The next segment's simulations, or those of several side by side."
]
NextTriangle = Annotated[Region | None, "The next segment's triangle."]


@dataclass(frozen=True)
class Aggregating:
    method: Annotated[Any, choice("How simulations are paired.", *aggregation.BY_MATRIX)] = (
        "iman_conover"
    )
    df: aggregation.Df = aggregation.DEFAULT_DF
    seed: Seed = DEFAULT_SEED
    show: Annotated[str, choice("The table to give.", *VIEWS, "correlation", "allocation")] = (
        "simulations"
    )
    percentile: Annotated[
        float, number("The percentile of the TVaR to allocate, such as 99.", 1, 99.999)
    ] = 99.5


@formula('0.5, Paid_sims, Incurred_sims, , , "t", 1, "show=allocation; percentile=95"', Aggregating)
def aggregate(
    correlation: Annotated[Region, "One figure for all pairs, or a matrix in the segments' order."],
    segment1: Annotated[Region, "The first segment's simulations."],
    segment2: NextArgument = None,
    segment3: NextArgument = None,
    segment4: NextArgument = None,
    method: Annotated[Region | None, '"iman_conover" if left out, "normal" or "t".'] = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Segments added up under a correlation: a column for each one's total, then the company's."""
    given = FormulaOptions(options, [options_of(Aggregating)], method=method, seed=seed)
    how = Aggregating(**given.all(Aggregating))
    arguments = filter(None, (segment1, segment2, segment3, segment4))
    drawn = [simulations_from(table) for each in arguments for table in side_by_side(each)]
    labels, cells, values = _square(correlation)
    names = labels or _numbered(len(drawn))
    if len(names) != len(drawn):
        raise InputError(
            f"The matrix names {len(names)} segments, and {len(drawn)} are given. Match them.",
            correlation.cell(),
        )
    matrix = matrices.correlation_matrix(
        values, names, cells.cell if values.size > 1 else lambda row, column: cells.cell()
    )
    company = aggregation.aggregate(
        dict(zip(names, drawn, strict=True)), matrix, method=how.method, df=how.df, seed=how.seed
    )
    if how.show == "correlation":
        return spill("Segment", names, names, company.achieved(), given.picking, company.warnings)
    if how.show == "allocation":
        table = origin_table(allocation_columns(company, how.percentile), names)
        return to_spill(replace(table, corner="TVaR"), given.picking, company.warnings)
    return spill_view(company, how.show, given.picking)


@formula("Paid, Incurred")
def correlations(
    triangle1: Annotated[Region, "The first segment's triangle."],
    triangle2: Annotated[Region, "The second segment's triangle."],
    triangle3: NextTriangle = None,
    triangle4: NextTriangle = None,
    model: DefaultModelArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The correlations between triangles, from a model's residuals at the same origins and ages."""
    from reservar_xl.validation.correlations import cell_residuals, correlate

    triangles = list(filter(None, (triangle1, triangle2, triangle3, triangle4)))
    names, residuals = _numbered(len(triangles)), {}
    for name, triangle in zip(names, triangles, strict=True):
        with located(triangle.cell(), name):
            run, given = model_run(model_name(model), triangle, options, None, None)
            refuse_slow_run(run, times=len(triangles))
            residuals[name] = cell_residuals(run.result())
    return spill("Segment", names, names, correlate(residuals).complete(), given.picking)


@formula("Correlations")
def nearest_correlation(
    matrix: Annotated[
        Region, "A square matrix, with or without labels. One side of the diagonal is enough."
    ],
) -> Spill:
    """The valid correlation matrix nearest to one that is not, by Higham's method."""
    labels, cells, values = _square(matrix)
    names = labels or _numbered(len(values))
    if cells.height == cells.width:
        values = np.where(np.isnan(values), values.T, values)
    with located(cells.cell()):
        return spill("Segment", names, names, matrices.nearest_correlation(values), TablePart())


def _numbered(count: int) -> list[str]:
    return [f"Segment {at + 1}" for at in range(count)]


def _square(region: Region) -> tuple[list[str], Region, Floats]:
    """A matrix's labels, if it has them, then its figures' cells and their values."""
    if not isinstance(region[0, 1], str):
        return [], region, number_grid(region)
    names = [shown(each) for each in region.row(0)[1:]]
    if [shown(each) for each in region.column(0)[1:]] != names or len(set(names)) < len(names):
        raise InputError(
            "Head the rows and the columns with the same names, once each and in the same order.",
            region.cell(),
        )
    return names, region.part(1, 1), number_grid(region.part(1, 1))
