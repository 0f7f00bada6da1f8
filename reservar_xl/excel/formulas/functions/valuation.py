"""Formulas for the timing of any simulations' payments, their present value and margins."""

from dataclasses import dataclass
from typing import Annotated

from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import choice, options_of
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.simulations import SimulationsArgument, simulations_from, spill_view
from reservar_xl.excel.formulas.spill import explanation, to_spill
from reservar_xl.measures.valuation import api
from reservar_xl.measures.valuation.api import DiscountOptions, MarginOptions
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.models.registry import find_model
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import origins_of
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from

_CHAIN_LADDER = find_model("mack")
_PATTERN = {name: _CHAIN_LADDER.options[name] for name in ("tail", "factors")}
_PAID = "The paid triangle, whose chain ladder gives the pattern. It takes tail= and factors=."

DiscountArgument = Annotated[Region | None, "An annual rate, or spot rates for 1, 2, 3... years."]


@dataclass(frozen=True)
class Discounted(DiscountOptions):
    show: Annotated[
        str, choice("The table to give.", "summary", "cash_flows", "simulations", "warnings")
    ] = "summary"


@dataclass(frozen=True)
class MarginFormulaOptions(DiscountOptions, MarginOptions):
    """The options of both."""


@formula("Model_tied, Paid, 0.03", Discounted)
def discount(
    simulations: SimulationsArgument,
    paid: Annotated[Region, _PAID],
    discount: DiscountArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """Present values of any simulations by origin, or with show=cash_flows their payments."""
    given = FormulaOptions(
        options, [options_of(Discounted), _PATTERN, READING_OPTIONS], discount=discount
    )
    valued = _valuation(simulations, paid, given)
    warnings = (*valued.undiscounted.warnings, *valued.warnings)
    present = valued.discounted.but(notes=valued.notes, warnings=warnings)
    match given.all(Discounted)["show"]:
        case "summary":
            return to_spill(valued.table(), given.picking, warnings)
        case "cash_flows":
            return to_spill(valued.by_period().table(), given.picking, warnings)
        case "warnings":
            return explanation(present)[:-1]
    return spill_view(present, "simulations", given.picking)


@formula("Model_tied, 75000, Paid, 0.03", MarginFormulaOptions)
def margins(
    simulations: SimulationsArgument,
    booked: Annotated[Region | None, "Your booked total reserve, to find its percentile."] = None,
    paid: Annotated[Region | None, _PAID] = None,
    discount: DiscountArgument = None,
    options: OptionsArgument = None,
) -> Spill:
    """The risk adjustment by VaR, TVaR and, given the paid triangle, the cost of capital to
    ultimate, each with its equivalent confidence level."""
    groups = [options_of(MarginFormulaOptions), _PATTERN, READING_OPTIONS]
    given = FormulaOptions(options, groups, booked=booked, discount=discount)
    if paid is None and given.all(DiscountOptions)["discount"] is not None:
        raise InputError("Discounting needs a payment pattern. Give the paid triangle too.")
    outcomes = _valuation(simulations, paid, given) if paid else simulations_from(simulations)
    found = api.margins(outcomes, **given.all(MarginOptions))
    return to_spill(found.table(), given.picking, (*outcomes.warnings, *found.warnings))


def _valuation(simulations: Region, paid: Region, given: FormulaOptions) -> Valuation:
    drawn, triangle = (
        simulations_from(simulations),
        triangle_from(paid, **given.read(READING_OPTIONS)),
    )
    terms = given.all(DiscountOptions)
    with located(paid.cell()):
        pattern = _CHAIN_LADDER.function(triangle, **given.read(_PATTERN, origins_of(triangle)))
    with located(simulations.cell()):
        return api.value(drawn, pattern=pattern, **terms)
