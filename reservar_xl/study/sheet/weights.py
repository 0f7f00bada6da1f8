"""Reading a grid of weights: origins down the side, and models along the top."""

import re
from collections.abc import Sequence

import numpy as np

from reservar_xl.blending.weights import check_origin_weights, weight_grid
from reservar_xl.core.arrays import Floats, Label, origin_labels, positions
from reservar_xl.core.errors import InputError, listing, located, suggestion
from reservar_xl.core.options import shown
from reservar_xl.reading.convert.amounts import amount, as_label, as_number
from reservar_xl.reading.detect.captions import is_total
from reservar_xl.reading.inputs import checked_value, number_grid
from reservar_xl.reading.region import Region
from reservar_xl.study.sheet.layout import SUM_HEADING, is_comment

EVERY_OTHER = "all"
_SUMS = (SUM_HEADING, f"# {SUM_HEADING}")
_CORNER = re.compile(r"^$|origin|year|period|^[aup]y$", re.IGNORECASE)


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


def weights_from(
    region: Region, models: int | None = None, origins: Sequence[Label] | int | None = None
) -> tuple[list[str], tuple[Label, ...], Floats]:
    """The models' names, the origins and the weights of a grid that may lack either label.

    ``models`` and ``origins`` are what the grid must match; a number of origins gives no labels.
    """
    cells = region.trimmed()
    if cells.width > 1 and cells[0, cells.width - 1] == SUM_HEADING:
        cells = cells.part(width=cells.width - 1).trimmed()
    headed = any(isinstance(value, str) and as_number(value) is None for value in cells.row(0)[1:])
    first = as_number(cells[0, 0])
    if headed:
        labelled = bool(_CORNER.search(shown(cells[0, 0]))) or cells.width - 1 == models
    else:
        labelled = (
            cells.width - 1 == models
            or (first is None and cells[0, 0] is not None)
            or (first or 0) > 100
        )
    count = origins if isinstance(origins, int) else None
    known = None if isinstance(origins, int) else origins
    if headed and labelled:
        names = [shown(v) for v in cells.row(0)[1:] if v is not None and not is_total(v)]
        known = known or grid_origins(cells)
        grid = read_weights(cells, names, known)
    else:
        body = cells.part(int(headed), int(labelled))
        grid = np.nan_to_num(number_grid(body))
        if models and grid.shape == (models, 1):
            grid = grid.T
        numbered = [f"Model {at + 1}" for at in range(grid.shape[1])]
        names = [shown(value) for value in cells.row(0)] if headed else numbered
        if labelled:
            listed = [as_label(value) for value in cells.column(0)]
            known = known or listed
            with located(cells.cell()):
                grid = grid[positions(known, listed, "the weights")]
        known = known or origin_labels(None, count or len(grid))
    if len(names) != (models or len(names)) or len(known) != (count or len(known)):
        raise InputError(
            f"The weights are for {len(names)} models and {len(known)} origins, which the "
            "simulations do not match. Give a column per model, and a row per origin.",
            cells.cell(),
        )
    with located(cells.cell()):
        return names, tuple(known), weight_grid(grid, names, known)


def has_figures(grid: Region) -> bool:
    """Whether a grid holds any weight, its sums apart."""
    sums = _sum_columns(grid)
    return any(
        isinstance(value, float) and row and column and column not in sums
        for row, column, value in grid.filled()
    )


def _sum_columns(grid: Region) -> list[int]:
    return [column for column, heading in enumerate(grid.row(0)) if heading in _SUMS]


def _rows(grid: Region) -> dict[int, Label]:
    rows: dict[int, Label] = {}
    sums = _sum_columns(grid)
    for row in grid.filled_rows()[1:]:
        if all(value is None or at in sums for at, value in enumerate(grid.row(row))):
            continue  # a spare row, whose sum has not been calculated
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
                f"The Models table has no '{shown(heading)}'. {suggestion(heading, names)} If you "
                "have switched that model off with #, start this heading with # too.",
                cell,
            )
        if name in columns:
            raise InputError(f"'{name}' has two columns of weights. Keep one.", cell)
        columns[name] = column
    for name in names:
        if name not in columns:
            raise InputError(
                f"The model '{name}' has no weights. Head a column with its name; leave the "
                "column blank to show the model without using it.",
                grid.cell(0, max(at for at, each in enumerate(grid.row(0)) if each or not at) + 1),
            )
    return [columns[name] for name in names]
