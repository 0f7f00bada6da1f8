"""Reading a grid of weights: origins down the side, and models along the top."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.blending.weights import check_origin_weights
from reservar_xl.core.arrays import Floats, Label, origin_labels
from reservar_xl.core.errors import InputError, listing, located, suggestion
from reservar_xl.core.options import shown
from reservar_xl.reading.amounts import amount, as_label
from reservar_xl.reading.region import Region
from reservar_xl.reading.tables import checked_value, is_total
from reservar_xl.study.layout import is_comment

EVERY_OTHER = "all"


def grid_origins(grid: Region) -> tuple[Label, ...]:
    """The origins that a grid lists: those of a study that has no triangle."""
    labels = [label for label in _rows(grid).values() if str(label).lower() != EVERY_OTHER]
    if not labels:
        raise InputError("With no triangle, the weights must list the origins.", grid.cell(1))
    return origin_labels(labels, len(labels))


def read_weights(grid: Region, names: Sequence[str], origins: Sequence[Label]) -> Floats:
    """Origins by models. A blank is no weight, and a row "All" serves the origins not listed."""
    columns = _columns(grid, names)
    known = [str(origin) for origin in origins]
    found: dict[str, Floats] = {}
    for row, label in _rows(grid).items():
        key = EVERY_OTHER if str(label).lower() == EVERY_OTHER else str(label)
        if key not in (*known, EVERY_OTHER):
            raise InputError(
                f"The data have no origin {label}. {suggestion(label, known)}", grid.cell(row)
            )
        found[key] = weights = np.nan_to_num([amount(grid, row, column) for column in columns])
        worst = columns[int(weights.argmin())] if weights.min() < 0 else min(columns)
        with located(grid.cell(row, worst)):
            check_origin_weights(weights, label)
    missing = [origin for origin in known if origin not in found]
    if missing and EVERY_OTHER not in found:
        raise InputError(
            f"There are no weights for origin {listing(missing)}. Add a row for each, or a row "
            "'All' for every origin that is not listed.",
            grid.cell(max(_rows(grid), default=0) + 1),
        )
    return np.array([found[origin if origin in found else EVERY_OTHER] for origin in known])


def _rows(grid: Region) -> dict[int, Label]:
    rows: dict[int, Label] = {}
    for row in grid.filled_rows()[1:]:
        value = checked_value(grid, row, 0)
        if is_comment(value) or is_total(value):
            continue
        if value is None:
            raise InputError("These weights have no origin. Enter it.", grid.cell(row))
        if str(as_label(value)).lower() in (str(label).lower() for label in rows.values()):
            raise InputError(f"Origin {as_label(value)} is listed twice. Keep one.", grid.cell(row))
        rows[row] = as_label(value)
    return rows


def _columns(grid: Region, names: Sequence[str]) -> list[int]:
    """The column of each model."""
    by_key = {name.lower(): name for name in names}
    columns: dict[str, int] = {}
    for column in range(1, grid.width):
        heading, cell = checked_value(grid, 0, column), grid.cell(0, column)
        name = by_key.get(shown(heading).lower())
        if name is None and (heading is None or is_comment(heading) or is_total(heading)):
            continue
        if name is None:
            raise InputError(
                f"The Models table has no '{shown(heading)}'. {suggestion(heading, names)}", cell
            )
        if name in columns:
            raise InputError(f"'{name}' has two columns of weights. Keep one.", cell)
        columns[name] = column
    for name in names:
        if name not in columns:
            raise InputError(
                f"The model '{name}' has no weights. Head a column with its name; leave the "
                "column blank to show the model without using it.",
                grid.cell(0, max(columns.values(), default=0) + 1),
            )
    return [columns[name] for name in names]
