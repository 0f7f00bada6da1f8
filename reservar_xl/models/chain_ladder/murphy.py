"""Murphy's regression models of development.

Murphy (1994), Unbiased loss development factors, PCAS 81; the origin trend is from Barnett and
Zehnwirth (2000), Best estimates for reserves, PCAS 87. They are equations 4.21 and 4.36 of the
CAS Working Party (2005). For the w-th origin:

    C(k+1) = f(k) C(k) + a(k) + b(k) w + C(k)^(1 - alpha / 2) e
"""

from functools import partial
from typing import Annotated, Unpack

import numpy as np

from reservar_xl.core.errors import listing
from reservar_xl.core.options import flag
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import Alpha, LinkOptions
from reservar_xl.estimation.development.sigma import LastSigma
from reservar_xl.estimation.fit import Fit
from reservar_xl.models.chain_ladder._step_regression import (
    project_steps,
    regress_steps,
    step_results,
)
from reservar_xl.models.chain_ladder.mack import Independence

Intercept = Annotated[bool, flag("Add a constant amount to each step from age to age.")]
OriginTrend = Annotated[bool, flag("Add an amount to each step that grows from origin to origin.")]


@model(before={"independence": LinkOptions})
def murphy(
    triangle: TriangleLike,
    *,
    intercept: Intercept = True,
    origin_trend: OriginTrend = False,
    alpha: Alpha = 1,
    last_sigma: LastSigma = "mack",
    independence: Independence = True,
    distribution: Distribution = "lognormal",
    **shared: Unpack[LinkOptions],
) -> Fit:
    """Murphy's regressions.

    Here each second amount is 1.5 times the first, plus 20:

    >>> murphy([[100, 170], [200, 320], [160, 260], [120, 200], [300, None]]).reserve.round()
    array([  0.,   0.,   0.,   0., 170.])
    """
    triangle = as_triangle(triangle)
    development = develop(triangle, alpha=alpha, zeros="skip", **shared)
    w = triangle.calendar.positions + 1
    wanted = np.array([intercept, origin_trend])
    regression = regress_steps(development, np.column_stack([w**0, w])[:, wanted], last_sigma)
    fit = project_steps(regression, independence)

    by_age = {"sigma": regression.sigma}
    names = np.array(["intercept", "origin_trend"])[wanted].tolist()
    for at, name in enumerate(["factor", *names]):
        by_age[name] = regression.coefficients[:, at]
        by_age[f"{name}_se"] = np.sqrt(regression.covariances[:, at, at])

    notes, warnings = [], [*development.warnings, *regression.warnings, *fit.warnings]
    reduced = np.array(development.age_labels)[regression.sizes <= wanted.sum()]
    if len(reduced):
        notes.append(
            f"Ages {listing(reduced)} have too few differing link ratios for every term, so the "
            "origin trend is left out there first, and then the intercept."
        )
    below = (fit.ultimate < 0) & (triangle.latest > 0)
    if below.any():
        warnings.append(
            "The regressions give a negative ultimate for origin "
            f"{listing(np.array(triangle.origins, dtype=object)[below])}. Try intercept=no and "
            "origin_trend=no."
        )
    return fit.but(
        age_labels=development.age_labels,
        by_age=by_age,
        regression=partial(step_results, regression, names),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
