"""The weight of each model in each origin."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, Label, floats, per_origin, sealed
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import chosen

SUM_TOLERANCE = 1e-6


def weight_grid(weights: Any, names: Sequence[str], origins: Sequence[Label]) -> Floats:
    """Checked weights, origins by models.

    ``weights`` maps each model's name to one number or to a number per origin. It may also be
    a DataFrame or array of origins by models, or one number per model.

    >>> weight_grid({"B": [0.25, 1], "A": [0.75, 0]}, ["A", "B"], [2020, 2021]).tolist()
    [[0.75, 0.25], [0.0, 1.0]]
    """
    if not hasattr(weights, "items"):
        grid = _from_array(weights, len(names), len(origins))
    else:
        grid = _from_pairs(list(weights.items()), names, origins)
    for row, origin in zip(grid, origins, strict=True):
        check_origin_weights(row, origin)
    return sealed(grid / grid.sum(axis=1, keepdims=True))


def check_origin_weights(row: ArrayLike, origin: Label) -> None:
    """Refuse one origin's weights unless they are numbers, none negative, that sum to 1."""
    weights = floats(row, f"The weights of origin {origin}")
    if not np.isfinite(weights).all():
        raise InputError(f"Origin {origin} has a weight that is not a number. Use 0 for no weight.")
    if (weights < 0).any():
        raise InputError(
            f"Origin {origin} has a negative weight ({weights.min():g}). Use weights from 0 to 1."
        )
    total = float(weights.sum())
    if round(abs(total - 1), 12) > SUM_TOLERANCE:
        cure = "Write 50% as 0.5." if abs(total - 100) < 0.5 else "Change them so that they do."
        raise InputError(f"The weights of origin {origin} sum to {total:.8g}, not 1. {cure}")


def _from_pairs(
    pairs: Sequence[tuple[object, Any]], names: Sequence[str], origins: Sequence[Label]
) -> Floats:
    keys = [str(key) for key, _ in pairs]
    if [key for key, _ in pairs] == list(range(len(names))) and set(keys) != set(names):
        keys = list(names)  # A Series or DataFrame without headings.
    keys_seen = set()
    for key in keys:
        chosen(key, names, "model", exactly=True)
        if key in keys_seen:
            raise InputError(f"'{key}' is given weights twice. Keep one set.")
        keys_seen.add(key)
    missing = [f"'{name}'" for name in names if name not in keys_seen]
    if missing:
        raise InputError(f"There is no weight for {listing(missing)}. Use 0 for no weight.")
    columns = {
        key: per_origin(value, origins, f"the weight of '{key}'")
        for key, (_, value) in zip(keys, pairs, strict=True)
    }
    return np.column_stack([columns[name] for name in names])


def _from_array(weights: Any, models: int, origins: int) -> Floats:
    array = floats(weights, "The weights")
    if array.shape == (origins, models):
        return array
    if array.size == models and array.size == max(array.shape, default=1):
        return np.tile(array.ravel(), (origins, 1))
    raise InputError(
        f"The weights are {' by '.join(map(str, array.shape or (1, 1)))}. Give one for each of the "
        f"{models} models, or a grid of {origins} origins (rows) by {models} models (columns)."
    )
