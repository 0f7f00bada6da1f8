"""The options of the bootstraps."""

from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.options import Option, choice, flag, number, to_numbers, whole

DEFAULT_FLOOR = 0.25


def _scale(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str) and value.strip().lower() in ("constant", "age"):
        return value.strip().lower()
    return tuple(np.ravel(to_numbers(value)).astype(float).tolist())


Scale = Annotated[
    Any,
    Option(
        "One scale parameter, one for each age, or one for each group of ages.",
        "constant, age, or the first age of each group such as 12, 48",
        _scale,
        "list",
    ),
]
PseudoData = Annotated[
    Literal["residuals", "parametric"], choice("Resample residuals, or draw from a distribution.")
]
Adjustment = Annotated[
    Literal["freedom", "hat"], choice("Correct the residuals by degrees of freedom or leverage.")
]
Centre = Annotated[bool, flag("Subtract the residuals' mean before resampling them.")]
Negatives = Annotated[
    Literal["keep", "floor"],
    choice("Keep a simulated amount that turns negative, or floor it at 0."),
]
Floor = Annotated[
    float,
    number(
        "The least that a resampled column sum or factor may be, as a share of its fitted value.",
        0,
        1,
    ),
]
Synchronous = Annotated[
    int | None,
    whole(
        "Triangles of the same shape that are given the same number here resample the same cells, "
        "which correlates their results.",
        0,
    ),
]
CashFlows = Annotated[bool, flag("Also keep each simulation's amounts by future period.")]
