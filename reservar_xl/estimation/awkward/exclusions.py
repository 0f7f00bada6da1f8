"""The link ratios that the user leaves out with the option ``exclude``."""

from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, label
from reservar_xl.core.errors import InputError, listing, suggestion
from reservar_xl.core.options import to_number
from reservar_xl.core.triangle import Triangle

Exclusions = tuple[tuple[str, float | None], ...]


def read_exclusions(value: Any) -> Exclusions:
    if isinstance(value, str):
        value = [part.rsplit(":", 1) for part in value.split(",")]
    elif isinstance(value, int | float):
        value = [value]
    pairs = []
    for item in value:
        origin, *age = item if isinstance(item, list | tuple | np.ndarray) else [item]
        if len(age) > 1:
            raise ValueError(item)
        pairs.append((str(label(origin)), None if age in ([], [None]) else to_number(age[0])))
    return tuple(pairs)


def excluded(triangle: Triangle, paired: Bools, exclude: Exclusions) -> Bools:
    mask = np.zeros_like(paired)
    names = [str(origin) for origin in triangle.origins]
    for origin, age in exclude:
        if origin not in names:
            raise InputError(f"'exclude' names no origin '{origin}'. {suggestion(origin, names)}")
        row = names.index(origin)
        starts = [triangle.ages[column] for column in np.flatnonzero(paired[row])]
        if age is not None and age not in starts:
            raise InputError(
                f"Origin {origin} has no link ratio from age {age:g} to exclude. "
                f"Its link ratios start from: {listing(starts, 12) or 'none'}."
            )
        mask[row, slice(None) if age is None else triangle.ages.index(age)] = True
    return mask
