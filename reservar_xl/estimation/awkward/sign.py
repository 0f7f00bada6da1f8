"""Recoveries and ceded claims that are held with a minus sign.

Models are written for positive amounts, so such a book is projected with its sign changed, and
the result is changed back.
"""

from dataclasses import replace
from typing import Any, TypeVar

from reservar_xl.core.arrays import Floats, floats, sealed
from reservar_xl.core.triangle import Triangle

Result = TypeVar("Result")

NOTE = (
    "The amounts are negative, as recoveries are. They were projected with the sign changed, and "
    "the results changed back. Amounts quoted in notes and warnings are without the minus sign."
)

_STRAY = 0.05
# The fields of a Fit or of Simulations that hold amounts.
_AMOUNTS = ("latest", "reserve", "completed", "unexpired", "values", "estimate", "increments")


def is_negative(triangle: Triangle | None) -> bool:
    """Whether the amounts are negative, but for strays that come to under a twentieth of them."""
    if triangle is None or not (triangle.values < 0).any():
        return False
    values = triangle.values
    return bool(values[values > 0].sum() < -_STRAY * values[values < 0].sum())


def opposite(triangle: Triangle) -> Triangle:
    """The same triangle with every sign changed."""
    interim = None if triangle.interim is None else sealed(0.0 - triangle.interim)
    return triangle.but(values=0.0 - triangle.values, interim=interim)


def changed_sign(figures: Any) -> Any:
    """One figure, or one for each origin by position or by name, with the sign changed."""
    changed = 0.0 - _array(figures)
    return (
        dict(zip(figures.keys(), changed, strict=True))
        if hasattr(figures, "items")
        else changed[()]
    )


def without_sign(figures: Any) -> Any:
    """Premiums or loss ratios with the sign changed, or None unless they are negative."""
    array = _array(0.0 if figures is None else figures)
    return changed_sign(figures) if (array < 0).any() and not (array > 0).any() else None


def negated(result: Result) -> Result:
    """A Fit or Simulations for the triangle with the opposite sign."""
    own: Any = result
    held = {name: getattr(own, name, None) for name in _AMOUNTS}
    changes: dict[str, Any] = {
        name: sealed(0.0 - amounts) for name, amounts in held.items() if amounts is not None
    }
    if own.triangle is not None:
        changes["triangle"] = opposite(own.triangle)
    if own.cells is not None:
        changes["cells"] = replace(own.cells, mean=0.0 - own.cells.mean)
    if hasattr(own, "analysis"):
        changes["analysis"] = own.analysis.negated()
    changed: Result = own.but(**changes)
    return changed


def _array(figures: Any) -> Floats:
    named = hasattr(figures, "items")
    return floats([each for _, each in figures.items()] if named else figures, "The figures")
