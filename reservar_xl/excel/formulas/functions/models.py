"""Formulas that fit a model to a triangle."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from reservar_xl.analyses.inputs import RunSettings, model_data
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import options_of
from reservar_xl.estimation.development.factors import step_label
from reservar_xl.excel.formulas.arguments import (
    ColumnArgument,
    FormulaOptions,
    OptionsArgument,
    OriginArgument,
    SeedArgument,
    SimsArgument,
    single_text,
)
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.patience import refuse_slow_run
from reservar_xl.excel.formulas.simulations import spill_view
from reservar_xl.excel.formulas.spill import TablePart, explanation, spill, to_spill
from reservar_xl.measures.valuation.cash_flows import by_period
from reservar_xl.models.chain_ladder.mack import MackFit
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import origins_beside, origins_of
from reservar_xl.reading.region import Region

TriangleArgument = Annotated[Region, "The triangle, with or without its origins and ages."]
ModelArgument = Annotated[Region, 'The name of a model, such as "mack" or "odp_bootstrap".']
DefaultModelArgument = Annotated[Region | None, 'The name of a model; "mack" if left out.']
DataArgument = Annotated[
    Region | None, "The triangle, with or without labels; some models need none."
]
PaidArgument = Annotated[
    Region | None,
    "If the triangle is incurred: the paid triangle or paid to date, to give unpaid claims.",
]
PremiumArgument = Annotated[Region | None, "The premium of each origin, for models that use it."]
TailArgument = Annotated[
    Region | None, 'The tail factor, or a curve such as "exponential"; none if left out.'
]
FactorsArgument = Annotated[
    Region | None, "Selected age-to-age factors; a blank keeps the average."
]


def model_run(
    model: str,
    triangle: Region | None,
    options: Region | None,
    paid: Region | None = None,
    premium: Region | None = None,
    **positional: Region | None,
) -> tuple[ModelRun, FormulaOptions]:
    spec, reading = find_model(model), READING_OPTIONS
    given = FormulaOptions(options, [spec.options, reading, options_of(RunSettings)], **positional)
    data = model_data(triangle, given.read(reading), paid=paid, premium=premium)
    origins = origins_of(data.triangle) if data.triangle else None
    own = given.read(spec.options, origins)
    run = ModelRun(spec.name, data, own, **given.all(RunSettings))
    refuse_slow_run(run)
    return run, given


def _summary(run: ModelRun, given: FormulaOptions) -> Spill:
    result = run.result()
    return to_spill(result.table(), given.picking, result.warnings, result.basis)


@formula("Paid")
def mack(
    triangle: TriangleArgument,
    column: ColumnArgument = None,
    origin: OriginArgument = None,
    tail: TailArgument = None,
    factors: FactorsArgument = None,
    paid: PaidArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Mack's chain ladder: ultimates, reserves and standard errors, by origin and in total."""
    return _summary(
        *model_run(
            "mack",
            triangle,
            options,
            paid,
            column=column,
            origin=origin,
            tail=tail,
            factors=factors,
        )
    )


def _chain_ladder(
    triangle: Region, options: Region | None, **positional: Region | None
) -> tuple[MackFit, TablePart]:
    run, given = model_run("mack", triangle, options, **positional)
    fit = run.result()
    assert isinstance(fit, MackFit)
    return fit, given.picking


@formula("Paid")
def link_ratios(triangle: TriangleArgument, options: OptionsArgument = None) -> Spill:
    """The individual link ratios: each origin's growth from one age to the next."""
    fit, picking = _chain_ladder(triangle, options)
    steps = [step_label(fit.triangle, at) for at in range(fit.link_ratios.shape[1])]
    return spill("Origin", fit.origins, steps, fit.link_ratios, picking, fit.warnings)


@formula('Paid, , "fitted"')
def factors_(
    triangle: TriangleArgument,
    column: Annotated[
        Region | None, 'One column without labels: "factor", "to_ultimate", "sigma" or "factor_se".'
    ] = None,
    tail: TailArgument = None,
    factors: FactorsArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The average link ratio at each age, with its factor to ultimate, sigma and standard error."""
    fit, picking = _chain_ladder(triangle, options, column=column, tail=tail, factors=factors)
    values = np.column_stack(list(fit.by_age.values()))
    return spill("Ages", fit.age_labels, list(fit.by_age), values, picking, fit.warnings)


@formula("Paid")
def completed(
    triangle: TriangleArgument,
    tail: TailArgument = None,
    factors: FactorsArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The triangle with its future cells projected by the chain ladder, then the ultimates."""
    fit, picking = _chain_ladder(triangle, options, tail=tail, factors=factors)
    values = np.column_stack([fit.completed, fit.ultimate])
    return spill(
        "Origin",
        fit.origins,
        [*fit.triangle.from_valuation.ages, "ultimate"],
        values,
        picking,
        fit.warnings,
    )


@formula("Paid")
def bootstrap(
    triangle: TriangleArgument,
    column: ColumnArgument = None,
    origin: OriginArgument = None,
    sims: SimsArgument = None,
    seed: SeedArgument = None,
    paid: PaidArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The ODP bootstrap: the mean reserve and its prediction error, by origin and in total."""
    return _summary(
        *model_run(
            "odp_bootstrap",
            triangle,
            options,
            paid,
            column=column,
            origin=origin,
            sims=sims,
            seed=seed,
        )
    )


@formula('"mack", Incurred, , , Paid, , "latest_n=5"')
def summary(
    model: ModelArgument,
    triangle: DataArgument = None,
    column: ColumnArgument = None,
    origin: OriginArgument = None,
    paid: PaidArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Any model's reserves and errors, by origin and in total."""
    return _summary(
        *model_run(
            model_name(model), triangle, options, paid, premium, column=column, origin=origin
        )
    )


@formula('"odp_bootstrap", Paid, 500, 1, , , "name=Paid ODP"', RunSettings)
def simulate(
    model: ModelArgument,
    triangle: DataArgument = None,
    sims: SimsArgument = None,
    seed: SeedArgument = None,
    paid: PaidArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Any model's simulations, a row each. With the option name= set to a model's name in a
    study, they are that study's."""
    run, given = model_run(
        model_name(model), triangle, options, paid, premium, sims=sims, seed=seed
    )
    return spill_view(run.simulations(), "simulations", given.picking)


@formula('"odp_bootstrap", Paid')
def cash_flows(
    model: Annotated[Region, 'A bootstrap: "odp_bootstrap" or "mack_bootstrap".'],
    triangle: TriangleArgument,
    column: Annotated[Region | None, 'One column without labels, such as "mean" or "95%".'] = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """A model's future amounts by calendar period: their mean, error and percentiles."""
    run, given = model_run(model_name(model), triangle, options, None, premium, column=column)
    if "cash_flows" in find_model(run.model).options:
        run = replace(run, options={**run.options, "cash_flows": True})
        refuse_slow_run(run)
    drawn = run.simulations()
    basis = "unpaid" if drawn.basis == "unpaid" else "ibnr"
    return to_spill(by_period(drawn).table(), given.picking, drawn.warnings, basis)


@formula('Expected, 0.15, 0.2, 500, 1, "distribution=gamma"')
def practical(
    mean: Annotated[Region, "The mean of each origin, alone or beside the origins' labels."],
    cv: Annotated[Region, "The coefficient of variation: one figure, or one for each origin."],
    correlation: Annotated[Region | None, "One correlation for all origins, or a matrix."] = None,
    sims: SimsArgument = None,
    seed: SeedArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Simulations from your own mean and CV for each origin."""
    spec, origins = find_model("practical"), origins_beside(mean)
    given = FormulaOptions(
        options, [spec.options, options_of(RunSettings)],
        mean=mean, cv=cv, correlation=correlation, sims=sims, seed=seed,
    )  # fmt: skip
    own = given.read(spec.options, origins)
    run = ModelRun(spec.name, ModelData(origins=origins), own, **given.all(RunSettings))
    return spill_view(run.simulations(), "simulations", given.picking)


@formula('Paid, "mack", , , "last_sigma=log-linear; tail=1.02"')
def warnings(
    triangle: TriangleArgument,
    model: DefaultModelArgument = None,
    paid: PaidArgument = None,
    premium: PremiumArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The warnings of a fit, then what was inferred from the cells and the settings used."""
    run, _ = model_run(model_name(model), triangle, options, paid, premium)
    return explanation(run.simulations())


def model_name(model: Region | None) -> str:
    if model is None:
        return "mack"
    with located(model.cell()):
        if not single_text(model):
            raise InputError('Name the model, such as "mack".')
        return find_model(single_text(model)).name
