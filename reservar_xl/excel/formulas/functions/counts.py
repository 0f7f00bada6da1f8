"""Formulas that use numbers of claims beside the amounts."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from reservar_xl.analyses.inputs import RunSettings, model_data
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import choice, options_of
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts import restatement
from reservar_xl.estimation.counts.outcomes import CountedSimulations
from reservar_xl.estimation.counts.size_trend import Trend
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import TriangleArgument, model_name
from reservar_xl.excel.formulas.patience import refuse_slow_run
from reservar_xl.excel.formulas.simulations import spill_view
from reservar_xl.excel.formulas.spill import explanation, said, spill, to_spill
from reservar_xl.measures.valuation.cash_flows import by_period
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import origins_of
from reservar_xl.reading.region import Region

PaidTriangle = Annotated[Region, "The paid triangle."]
Reported = Annotated[
    Region | None, "The numbers of claims reported. Any two counts give the third."
]
Closed = Annotated[Region | None, "The numbers of claims closed."]
Open = Annotated[Region | None, "The numbers of claims open."]
# The keys of ``handling.EXHIBITS``, which is too heavy to import for every formula.
_EXHIBITS = ("closure_rates", "average_case_reserves", "average_payments", "paid_over_incurred")
_MADE = (
    "restated_paid",
    "restated_incurred",
    "restated_closed_counts",
    "projected_closed_counts",
    "projected_case_reserves",
    "average_sizes",
)


@dataclass(frozen=True)
class ModelView:
    show: Annotated[
        str | None,
        choice(
            "The table to give. If blank, it is the summary.",
            "simulations",
            "cash_flows",
            "notes",
            *_MADE,
        ),
    ] = None


@dataclass(frozen=True)
class SelectedTrend:
    trend: Trend = None


@dataclass(frozen=True)
class HandlingView(SelectedTrend):
    show: Annotated[
        str | None, choice("The table to give. If blank, it is the verdicts.", *_EXHIBITS, "notes")
    ] = None


def _counts(*regions: Region | None) -> dict[str, Any]:
    return dict(zip(("reported_counts", "closed_counts", "open_counts"), regions, strict=True))


def _spilled(triangle: Triangle, title: str, given: FormulaOptions) -> Spill:
    origins, ages = triangle.origins, triangle.ages
    return spill(title, origins, ages, triangle.values, given.picking, triangle.warnings)


def _triangles(
    given: FormulaOptions, paid: Region, incurred: Region | None, *counts: Region | None
) -> dict[str, Any]:
    reading = given.read(READING_OPTIONS) | {"kind": "paid"}
    data = model_data(paid, reading, incurred=incurred, **_counts(*counts))
    found: dict[str, Triangle | None] = {"paid": data.triangle, "incurred": data.incurred}
    return {key: each for key, each in found.items() if each} | data.counts


@formula('"berquist_sherman", Paid, , Reported_counts, Closed_counts', ModelView)
def with_counts(
    model: Annotated[Region, '"berquist_sherman", "frequency_severity" or "case_outstanding".'],
    triangle: TriangleArgument,
    paid: Annotated[Region | None, "If the triangle is incurred: the paid triangle."] = None,
    reported_counts: Reported = None,
    closed_counts: Closed = None,
    open_counts: Open = None,
    show: Annotated[
        Region | None,
        'Instead of the summary: "simulations", "cash_flows", "notes", "restated_paid" and so on.',
    ] = None,
    options: OptionsArgument = None,
) -> Spill:
    """The reserves and errors, or the simulations, of a model that uses numbers of claims."""
    spec = find_model(model_name(model))
    groups = [spec.options, READING_OPTIONS, options_of(RunSettings), options_of(ModelView)]
    given = FormulaOptions(options, groups, show=show)
    counts = _counts(reported_counts, closed_counts, open_counts)
    data = model_data(triangle, given.read(READING_OPTIONS), paid=paid, **counts)
    own = given.read(spec.options, origins_of(data.triangle) if data.triangle else None)
    run, wanted = ModelRun(spec.name, data, own, **given.all(RunSettings)), given.all(ModelView)
    if (view := wanted["show"]) == "cash_flows" and view in spec.options:
        run = replace(run, options=own | {"cash_flows": True})
    refuse_slow_run(run)
    drawn = run.simulations()
    if view == "simulations":
        return spill_view(drawn, view, given.picking)
    if view == "notes":
        return explanation(drawn)
    if view in _MADE:
        made = drawn.triangles if isinstance(drawn, CountedSimulations) else {}
        if view not in made:
            raise InputError(f"This model makes no {view}. {suggestion('', [*made, 'notes'])}")
        return _spilled(made[view], view.replace("_", " ").capitalize(), given)
    table = by_period(drawn).table() if view else drawn.table()
    of_incurred = bool(view and data.triangle and data.triangle.kind == "incurred")
    return to_spill(table, given.picking, drawn.warnings, "ibnr" if of_incurred else drawn.basis)


@formula('Paid, Incurred, Reported_counts, Closed_counts, , "closure_rates"', HandlingView)
def handling(
    paid: PaidTriangle,
    incurred: Annotated[Region | None, "The incurred triangle."] = None,
    reported_counts: Reported = None,
    closed_counts: Closed = None,
    open_counts: Open = None,
    show: Annotated[
        Region | None, f"Instead of the verdicts: {', '.join(_EXHIBITS)} or notes."
    ] = None,
    options: OptionsArgument = None,
) -> Spill:
    """Whether the speed of settlement or the strength of case reserves has changed."""
    from reservar_xl.validation import handling as exhibits

    given = FormulaOptions(options, [options_of(HandlingView), READING_OPTIONS], show=show)
    asked = given.all(HandlingView)
    triangles = _triangles(given, paid, incurred, reported_counts, closed_counts, open_counts)
    found = exhibits.handling(**triangles, trend=asked["trend"])
    if asked["show"] == "notes":
        return said(found.warnings, found.notes)
    if (table := found.tables().get(asked["show"] or "summary")) is None:
        raise InputError(f"These data give no {asked['show']}. {suggestion('', found.exhibits)}")
    return to_spill(table, given.picking, found.warnings)


@formula("Paid, Incurred, , 0.05, Reported_counts, Closed_counts", SelectedTrend)
def restate_case_reserves(
    paid: PaidTriangle,
    incurred: Annotated[Region, "The incurred triangle."],
    open_counts: Open = None,
    trend: Annotated[
        Region | None, "The yearly trend in claim sizes; estimated if left out."
    ] = None,
    reported_counts: Reported = None,
    closed_counts: Closed = None,
    options: OptionsArgument = None,
) -> Spill:
    """The incurred triangle, with every case reserve at the latest diagonal's strength."""
    own = options_of(SelectedTrend)
    given = FormulaOptions(options, [own, READING_OPTIONS], trend=trend)
    triangles = _triangles(given, paid, incurred, reported_counts, closed_counts, open_counts)
    made = restatement.restate_case_reserves(**triangles, **given.read(own))
    return _spilled(made, "Restated incurred claims", given)


@formula("Paid, Reported_counts, Closed_counts")
def restate_settlement(
    paid: PaidTriangle,
    reported_counts: Reported = None,
    closed_counts: Closed = None,
    open_counts: Open = None,
    ultimate_counts: Annotated[Region | None, "Selected ultimate numbers of claims."] = None,
    options: OptionsArgument = None,
) -> Spill:
    """The paid triangle, as it would be had claims always closed at the latest speed."""
    own = {"ultimate_counts": find_model("berquist_sherman").options["ultimate_counts"]}
    given = FormulaOptions(options, [own, READING_OPTIONS], ultimate_counts=ultimate_counts)
    triangles = _triangles(given, paid, None, reported_counts, closed_counts, open_counts)
    selected = given.read(own, origins_of(triangles["paid"]))
    made = restatement.restate_settlement(**triangles, **selected)
    return _spilled(made, "Restated paid claims", given)
