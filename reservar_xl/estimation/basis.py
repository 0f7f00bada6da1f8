"""Bringing every model's result to the one basis on which models meet: unpaid claims."""

from typing import Annotated, Any, TypeVar, cast

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, per_origin
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import choice
from reservar_xl.core.simulations import Basis, Simulations
from reservar_xl.core.triangle import Triangle, TriangleLike
from reservar_xl.estimation.awkward.sign import is_negative
from reservar_xl.estimation.declare import basis_of
from reservar_xl.estimation.fit import Fit

Result = TypeVar("Result", bound=Fit | Simulations)

StatedBasis = Annotated[
    Basis | None,
    choice(
        "What the figures are. By default they are unpaid claims on paid data, and IBNR on "
        "incurred data."
    ),
]


def stated(drawn: Simulations, basis: Basis | None, triangle: Triangle | None) -> Simulations:
    """Mark figures from outside with their basis, and with the amounts to date they add to."""
    if triangle is None:
        return drawn.but(basis=basis or "unpaid")
    native = basis_of(triangle)
    if basis == "ibnr" and native != "ibnr":
        raise InputError("IBNR adds to incurred claims. Use the incurred triangle as the data.")
    if basis == "ultimate":
        return to_unpaid(drawn.but(basis="ultimate"), triangle.latest).but(basis=native)
    if basis in (None, native):
        return drawn.but(basis=native, latest=triangle.latest)
    return drawn


def to_unpaid(result: Result, paid: TriangleLike | ByOrigin) -> Result:
    """Restate a result from incurred data as unpaid claims, by adding the case reserves.

    Parameters:
        result: A fit or simulations.
        paid: The paid triangle, or the paid to date of each origin.

    >>> ibnr = Simulations([[5.0], [15.0]], basis="ibnr", latest=[100])
    >>> to_unpaid(ibnr, [70]).total
    array([35., 45.])
    """
    data: Any = paid
    if not isinstance(data, Triangle) and np.ndim(data) == 2 and min(np.shape(data)) > 1:
        paid = Triangle(data)
    to_date = _paid_to_date(paid, result)
    retention, net = result.settings.get("retention"), result.latest
    if retention and net is not None and not np.allclose(net, to_date, atol=0.01):
        raise InputError(
            "This model is net of a retention, and the paid claims are not. To set it beside other "
            f"models, read the listing with cap={retention:.12g}."
        )
    if isinstance(paid, Triangle) and result.triangle is not None:
        _check_same_date(result.triangle, paid)
    if result.basis == "ultimate":
        base = np.zeros_like(to_date)
    elif result.latest is not None:
        base = result.latest
    elif result.basis == "unpaid":
        base = to_date
    else:
        raise InputError(
            "IBNR becomes unpaid claims only with the incurred amounts. Name the incurred "
            "triangle as the data, or give the simulations latest=."
        )
    shift = base - to_date
    restated = result.restated(shift, "unpaid", to_date)
    sign = -1 if is_negative(result.triangle) else 1
    if result.basis == "ultimate":
        short = sign * restated.columns()["reserve"][:-1] < -0.05 * np.abs(to_date)
        doubt = "The ultimates of origins {} are below the amounts to date. Check the 'basis'."
    else:
        short = sign * shift < -1e-9 * np.abs(to_date)
        doubt = (
            "Paid exceeds incurred for origins {}, so their case reserves are negative. Check "
            "that the two triangles are not swapped and have the same units and date."
        )
    if short.any():
        origins = listing(np.array(result.origins, dtype=object)[short])
        restated = restated.but(warnings=(*result.warnings, doubt.format(origins)))
    return cast(Result, restated)


def _paid_to_date(paid: Triangle | ByOrigin, result: Fit | Simulations) -> Floats:
    """The latest paid amounts, in the order of a result's origins."""
    if not isinstance(paid, Triangle):
        return per_origin(paid, result.origins, "the paid to date")
    if paid.kind != "paid":
        held = f"holds {paid.kind}" if paid.is_counts else "is incurred"
        raise InputError(f"Paid to date comes from a paid triangle, and this one {held}.")
    numbered = tuple(range(1, len(paid.origins) + 1))
    if numbered in (paid.origins, result.origins):
        return per_origin(paid.latest, result.origins, "the paid to date")
    by_origin = dict(zip(paid.origins, paid.latest, strict=True))
    return per_origin(by_origin, result.origins, "the paid triangle")


def _check_same_date(incurred: Triangle, paid: Triangle) -> None:
    """Case reserves are incurred less paid at one date, so each origin needs the same age."""
    months = [each.calendar.stub_months for each in (incurred, paid)]
    if months[0] != months[1]:
        raise InputError(
            f"The incurred triangle is valued {months[0]:g} months after its last full period, and "
            f"the paid one {months[1]:g}. Bring both triangles to the same valuation date.",
            incurred.latest_cell(0),
        )
    incurred, paid = incurred.from_valuation, paid.from_valuation
    rows = {str(origin): row for row, origin in enumerate(paid.origins)}
    by_label = rows.keys() == set(map(str, incurred.origins))
    for row, origin in enumerate(incurred.origins):
        twin = rows[str(origin)] if by_label else row
        mine, theirs = incurred.latest_index[row], paid.latest_index[twin]
        if incurred.empty[row] or paid.empty[twin]:
            if incurred.latest[row] == paid.latest[twin]:
                continue
            blank, at = (paid, twin) if paid.empty[twin] else (incurred, row)
            raise InputError(
                f"Origin {origin} has claims, but its {blank.kind} row is blank, so its case "
                "reserves are unknown. Fill in the row, with 0 if that is the amount.",
                blank.cell(at, 0),
            )
        # Either test will do: the two may label their ages differently, or be spaced differently.
        if mine != theirs and (
            incurred.ages[mine] != paid.ages[theirs] or incurred.shape == paid.shape
        ):
            raise InputError(
                f"Origin {origin} is incurred to age {incurred.ages[mine]:g} but paid to age "
                f"{paid.ages[theirs]:g}. Bring both triangles to the same valuation date.",
                incurred.cell(row, mine),
            )
