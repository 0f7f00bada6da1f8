"""The tables that formulas spill, and picking one row, column or figure out of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import flag, shown, text
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.excel.formulas.declare import Table

MOST_CELLS = 15_000_000
MOST_ROWS = 1_048_575


@dataclass(frozen=True)
class TablePart:
    """The part of its table that a formula gives."""

    column: Annotated[str | None, text("Give only the column with this heading.")] = None
    origin: Annotated[str | None, text("Give only the row with this label.")] = None
    labels: Annotated[bool, flag("Whether to give the headings and row labels.")] = True


def spill(
    corner: str,
    rows: Sequence[Label],
    headings: Sequence[Label | float],
    values: ArrayLike,
    picking: TablePart,
    warnings: Sequence[str] = (),
) -> Table:
    """A labelled table, or the part that was asked for. Its corner counts the warnings."""
    body = np.asarray(values)
    if picking.origin is not None:
        body = body[[_position(picking.origin, rows, "row")]]
    if picking.column is not None:
        body = body[:, [_position(picking.column, headings, "column")]]
    if body.size > MOST_CELLS or len(body) > MOST_ROWS:
        raise InputError(
            f"The result has {body.shape[0]:,} rows and {body.shape[1]:,} columns, which is too "
            "many for a sheet. Ask for fewer simulations, or for one column."
        )
    cells: Table = body.tolist()
    if body.dtype.kind != "i" and (body.dtype.kind != "f" or np.isnan(body).any()):
        cells = [[None if isinstance(v, float) and math.isnan(v) else v for v in r] for r in cells]
    if picking != TablePart():
        return cells
    if warnings:
        corner += f" ({len(warnings)} warning{'s' * (len(warnings) > 1)})"
    return [[corner, *headings], *([label, *row] for label, row in zip(rows, cells, strict=True))]


def spill_simulated(
    corner: str,
    headings: Sequence[Label],
    values: ArrayLike,
    picking: TablePart,
    warnings: Sequence[str] = (),
) -> Table:
    """A numbered row per simulation. A year is also a row's number, so ``origin`` is refused."""
    if picking.origin is not None:
        raise InputError(
            "This table has a row per simulation and a column per origin. "
            f"For one origin, write column={picking.origin}."
        )
    body = np.asarray(values)
    return spill(corner, range(1, len(body) + 1), headings, body, picking, warnings)


def spill_columns(
    origins: Sequence[Label],
    columns: Mapping[str, ArrayLike],
    picking: TablePart,
    warnings: Sequence[str] = (),
    basis: str = "unpaid",
) -> Table:
    """A row per origin, then the total. The corner says so if the reserves are IBNR."""
    values = np.array(list(columns.values())).T
    corner = "IBNR by origin" if basis == "ibnr" else "Origin"
    return spill(corner, [*origins, TOTAL], list(columns), values, picking, warnings)


def explanation(result: Fit | Simulations) -> Table:
    """A result's warnings, its notes and its settings, a line each."""
    lines: Table = [["Warning", each] for each in result.warnings] or [["Warning", "None"]]
    lines += [["Note", each] for each in result.notes]
    settings = {**result.settings, "seed": getattr(result, "seed", None)}
    used = "; ".join(f"{name}={shown(value)}" for name, value in settings.items() if shown(value))
    return [*lines, ["Settings", used]]


def _position(wanted: str, labels: Sequence[Label | float], what: str) -> int:
    names = [shown(label).lower() for label in labels]
    if wanted.lower() not in names:
        raise InputError(f"The table has no {what} '{wanted}'. {suggestion(wanted, labels[:1000])}")
    return names.index(wanted.lower())
