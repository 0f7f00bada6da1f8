"""The tables that formulas spill, and picking one row, column or figure out of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Label
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import flag, shown, text
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import Table
from reservar_xl.estimation.fit import Fit
from reservar_xl.excel.formulas.declare import Spill
from reservar_xl.study.sheet.digits import brief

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
) -> Spill:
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
    cells: Spill = body.tolist()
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
) -> Spill:
    """A numbered row per simulation. A year is also a row's number, so ``origin`` is refused."""
    if picking.origin is not None:
        raise InputError(
            "This table has a row per simulation and a column per origin. "
            f"For one origin, write column={picking.origin}."
        )
    body = np.asarray(values)
    return spill(corner, range(1, len(body) + 1), headings, body, picking, warnings)


def to_spill(
    table: Table, picking: TablePart, warnings: Sequence[str] = (), basis: str = "unpaid"
) -> Spill:
    """A table under its columns' keys. The corner says so if the reserves are IBNR."""
    corner = f"IBNR by {table.corner.lower()}" if basis == "ibnr" else table.corner
    body = np.array(table.body(), dtype=object).reshape(len(table.labels), len(table.fields))
    return spill(corner, table.labels, table.keys, body, picking, warnings)


def said(warnings: Sequence[str], notes: Sequence[str] = ()) -> Spill:
    """Warnings and notes, a line each."""
    lines: Spill = [["Warning", each] for each in warnings or ["None"]]
    lines += [["Note", each] for each in notes]
    return lines


def explanation(result: Fit | Simulations) -> Spill:
    """A result's warnings, its notes and its settings, a line each."""
    settings = {**result.settings, "seed": getattr(result, "seed", None)}
    used = "; ".join(f"{name}={brief(value)}" for name, value in settings.items() if shown(value))
    return [*said(result.warnings, result.notes), ["Settings", used]]


def _position(wanted: str, labels: Sequence[Label | float], what: str) -> int:
    names = [shown(label).lower() for label in labels]
    if wanted.lower() not in names:
        raise InputError(f"The table has no {what} '{wanted}'. {suggestion(wanted, labels[:1000])}")
    return names.index(wanted.lower())
