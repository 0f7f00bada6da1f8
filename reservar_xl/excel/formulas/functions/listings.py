"""The formulas that make triangles: from a listing of claims, or from a finer triangle."""

from dataclasses import dataclass
from typing import Annotated

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import choice, options_of
from reservar_xl.core.triangle import Triangle
from reservar_xl.excel.formulas.arguments import FormulaOptions, OptionsArgument
from reservar_xl.excel.formulas.declare import Spill, formula
from reservar_xl.excel.formulas.functions.models import TriangleArgument
from reservar_xl.excel.formulas.spill import TablePart, said, spill, to_spill
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.listings.api import LISTING_OPTIONS, triangles_from
from reservar_xl.reading.listings.result import TITLES
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from

PeriodArgument = Annotated[Region | None, '"year", "half_year", "quarter" or "month".']


@dataclass(frozen=True)
class Showing:
    show: Annotated[
        str | None,
        choice(
            "The table to give. If blank, it is the first triangle.",
            *TITLES,
            "reconciliation",
            "notes",
        ),
    ] = None


@formula('Listing, "paid", "quarter"', Showing)
def triangles(
    listing: Annotated[Region, "The claims or transactions, with their headings."],
    show: Annotated[
        Region | None,
        '"paid" if left out; "incurred", "reported", "closed", "open", "reconciliation", "notes".',
    ] = None,
    period: PeriodArgument = None,
    valuation: Annotated[Region | None, "The valuation date; later rows are left out."] = None,
    cap: Annotated[Region | None, "The cap on the amount of each claim."] = None,
    options: OptionsArgument = None,
) -> Spill:
    """A cumulative triangle from a listing of claims or transactions, or its reconciliation."""
    groups = [options_of(Showing), LISTING_OPTIONS]
    given = FormulaOptions(options, groups, show=show, period=period, valuation=valuation, cap=cap)
    made = triangles_from([listing], given.read(LISTING_OPTIONS))
    wanted = given.all(Showing)["show"] or next(iter(made.triangles))
    if wanted == "notes":
        return said(made.warnings, made.notes)
    if wanted == "reconciliation":
        return to_spill(made.table(), given.picking, made.warnings)
    if wanted not in made.triangles:
        raise InputError(
            f"The listing makes no {wanted} triangle, only: {', '.join(made.triangles)}. "
            'Give "notes" to see how it was read.',
            listing.cell(),
        )
    return _spilled(made.triangles[wanted], TITLES[wanted], given.picking)


@formula('Quarterly, "year"')
def change_period(
    triangle: TriangleArgument,
    period: PeriodArgument = None,
    year_start: Annotated[Region | None, "The first month of the year; 1 if left out."] = None,
    options: OptionsArgument = None,
) -> Spill:
    """A monthly or quarterly triangle in longer periods, by default years, at the same date."""
    given = FormulaOptions(options, [READING_OPTIONS], period=period, year_start=year_start)
    regrouped = triangle_from(triangle, **{"period": "year"} | given.read(READING_OPTIONS))
    return _spilled(regrouped, TITLES[regrouped.kind.split()[0]], given.picking)


def _spilled(triangle: Triangle, title: str, picking: TablePart) -> Spill:
    """The corner says what the triangle is, for the formulas that go on to read it."""
    values, ages = triangle.by_age()
    basis = triangle.calendar.basis
    corner = title + f" by {basis} period" * (basis != "accident")
    return spill(corner, triangle.origins, ages, values, picking, triangle.warnings)
