"""The steps from age to age as weighted regressions, for statsmodels to fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.sigma import Variability
from reservar_xl.estimation.regression_results import AgeRegression, Observations, results_by_age


def step_observations(
    development: Development, step: int, terms: Floats | None = None, names: Sequence[str] = ()
) -> Observations:
    """Each usable amount after the step, on the one before it and any ``terms`` by origin."""
    triangle, rows = development.triangle, np.flatnonzero(development.usable[:, step])
    before, after = triangle.values[rows, step], triangle.values[rows, step + 1]
    return Observations(
        "next amount",
        [(triangle.origins[row], triangle.ages[step + 1]) for row in rows],
        after,
        before ** (development.alpha - 2.0),
        ["factor", *names],
        before[:, None] if terms is None else np.column_stack([before, terms[rows]]),
    )


def factor_results(development: Development, spread: Variability, age: str | None) -> Any:
    """The chain ladder's factors as regressions through the origin."""
    regressions = {
        name: AgeRegression(
            step_observations(development, step),
            development.factors[[step]],
            spread.factor_se[[step]],
            spread.sigma[step],
        )
        for step, name in enumerate(development.age_labels)
        if development.usable[:, step].any()
    }
    return results_by_age(regressions, age)
