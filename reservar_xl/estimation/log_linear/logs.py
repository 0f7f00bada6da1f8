"""Which increments a model of their logarithms can use."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.glm import data


@dataclass(frozen=True, eq=False)
class LogCells:
    """The cells to fit are ``used``. Outside ``live`` are origins and ages where nothing moves."""

    used: Bools
    live: Bools
    warnings: tuple[str, ...]


def log_cells(triangle: Triangle, skip: bool) -> LogCells:
    """Refuse an increment of zero or less, unless told to ``skip`` it."""
    known = ~np.isnan(triangle.increments)
    moved = known & (triangle.increments != 0)
    with_claims = data.has_claims(triangle)
    active = moved.any(axis=0) | ~known[with_claims].any(axis=0)
    live = np.outer(with_claims, active)
    used = known & (triangle.increments > 0)
    unusable = np.argwhere(known & live & ~used).tolist()

    warnings = []
    for row, age in unusable[:1]:
        if not skip:
            raise ModelError(
                f"The increment for {triangle.describe(row, age, cell=False)} is "
                f"{triangle.increments[row, age]:g} and has no logarithm. Set non_positive=skip "
                "to leave such cells out, or use 'odp_bootstrap'.",
                triangle.cell(row, age),
            )
        warnings.append(
            f"Increments of zero or less are left out ({len(unusable)}, the first for "
            f"{triangle.describe(row, age)}), which makes the reserve too high."
        )
    warnings += data.idle_origin_warnings(triangle, ~with_claims)
    warnings += data.idle_age_warnings(triangle, ~active)
    warnings += data.gap_warnings(triangle)
    return LogCells(used, live, tuple(warnings))
