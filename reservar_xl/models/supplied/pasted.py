"""Simulations made by another tool."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Label, positions
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import numbers
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import TriangleLike, optional_triangle
from reservar_xl.estimation.basis import StatedBasis, stated
from reservar_xl.estimation.declare import model

Values = Annotated[
    Any, numbers("The simulations: a row for each, and a column per origin.", "simulations")
]


@model(interim=True)
def pasted(
    triangle: TriangleLike | None = None,
    *,
    origins: Sequence[Label] | None = None,
    values: Values,
    basis: StatedBasis = None,
) -> Simulations:
    """Pasted simulations.

    Takes simulations made elsewhere, as ``values``, so that they can be blended.

    >>> pasted([[50, 90], [60, None]], values=[[90, 100], [90, 130]], basis="ultimate").total
    array([40., 70.])
    """
    triangle = optional_triangle(triangle)
    drawn = Simulations(values)
    labels = origins if triangle is None else triangle.origins
    if labels is not None and len(labels) != len(drawn.origins):
        raise InputError(
            f"The simulations have {len(drawn.origins)} columns, and there are {len(labels)} "
            "origins. Give one column per origin, oldest first."
        )
    if labels is None:
        labels = drawn.origins
    elif drawn.labelled:
        drawn = Simulations(drawn.values[:, positions(labels, drawn.origins, "the simulations")])
    warnings = []
    steps = np.diff(drawn.values[:, drawn.se > 0], axis=0)
    if min(steps.shape[0] - 18, steps.shape[1] - 1) > 0 and (
        (steps >= 0).all() or (steps <= 0).all()
    ):
        warnings.append(
            "Every column of the pasted simulations is sorted, which makes the origins perfectly "
            "correlated. Paste them in the order in which they were drawn."
        )
    return stated(Simulations(drawn.values, labels, warnings=warnings), basis, triangle)
