"""A model's regression as fitted statsmodels results, with its terms and cells named."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Label
from reservar_xl.core.errors import InputError, ModelError, listing, suggestion
from reservar_xl.core.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Observations:
    """What a regression is fitted to: a row for each of the ``cells``, as origin and age."""

    subject: str
    cells: Sequence[tuple[Label, float]]
    response: Floats
    weights: Floats
    names: Sequence[str]
    terms: Floats

    def frames(self) -> tuple[pd.Series, pd.DataFrame]:
        import pandas as pd

        index = pd.MultiIndex.from_tuples(self.cells, names=["origin", "age"])
        response = pd.Series(self.response, index, name=self.subject)
        return response, pd.DataFrame(self.terms, index, list(self.names))


@dataclass(frozen=True, eq=False)
class AgeRegression:
    """The regression at one age, with the model's own estimates for it."""

    observations: Observations
    coefficients: Floats
    se: Floats
    sigma: float


def cells_of(triangle: Triangle, chosen: Bools) -> list[tuple[Label, float]]:
    return [(triangle.origins[row], triangle.ages[age]) for row, age in np.argwhere(chosen)]


def wls_results(observations: Observations) -> Any:
    from statsmodels.regression.linear_model import WLS

    model = WLS(*observations.frames(), observations.weights)
    # The terms are independent, though statsmodels misjudges that beside amounts in the trillions.
    rows, terms = observations.terms.shape
    model.df_resid, model.df_model = rows - terms, terms - model.k_constant
    return model.fit(method="qr")


def glm_results(observations: Observations, power: float, offset: Floats, mean: Floats) -> Any:
    """The log-link GLM with Pearson's scale and expected information, from the fitted ``mean``.

    The default method of statsmodels needs a deviance, which a negative increment may not have.
    """
    from statsmodels.genmod.generalized_linear_model import GLM

    start = np.linalg.lstsq(observations.terms, np.log(mean) - offset)[0]
    model = GLM(
        *observations.frames(), glm_family(power), offset=offset, var_weights=observations.weights
    )
    with np.errstate(all="ignore"):
        return model.fit(start, method="newton", scale="X2", cov_type="eim")


def glm_family(power: float) -> Any:
    """The statsmodels family whose variance is the mean to this power, with a log link."""
    from statsmodels.genmod import families

    named = {0.0: families.Gaussian, 2.0: families.Gamma, 3.0: families.InverseGaussian}
    link = families.links.Log()
    return named[power](link) if power in named else families.Tweedie(link, var_power=power)


def whole_triangle(results: Callable[[], Any], age: str | None) -> Any:
    """The results of a model that is one regression."""
    if age is not None:
        raise InputError("This model is one regression for all ages. Leave out the age.")
    return results()


def results_by_age(regressions: Mapping[str, AgeRegression], age: str | None) -> Any:
    """The regression at one age, or else all ages together, each weighted by its own sigma."""
    if age is None:
        return _all_ages({name: each for name, each in regressions.items() if each.sigma > 0})
    if age not in regressions:
        raise InputError(f"There is no regression at age {age}. {suggestion(age, regressions)}")
    own = regressions[age]
    if len(own.observations.cells) <= len(own.coefficients):
        raise ModelError(
            f"Age {age} has one observation, so its sigma comes from other ages. Call "
            "to_statsmodels() with no age for all ages together."
        )
    return _checked(wls_results(own.observations), [own])


def _all_ages(regressions: Mapping[str, AgeRegression]) -> Any:
    from scipy.linalg import block_diag

    if not regressions:
        raise ModelError("No age varies about its estimate, so there is no regression to show.")
    parts = [
        replace(
            each.observations,
            weights=each.observations.weights / each.sigma**2,
            names=[f"{name} {age}" for name in each.observations.names],
        )
        for age, each in regressions.items()
    ]
    stacked = Observations(
        parts[0].subject,
        [cell for part in parts for cell in part.cells],
        np.concatenate([part.response for part in parts]),
        np.concatenate([part.weights for part in parts]),
        [name for part in parts for name in part.names],
        block_diag(*(part.terms for part in parts)),
    )
    return _checked(wls_results(stacked), list(regressions.values()))


def _checked(results: Any, regressions: Sequence[AgeRegression]) -> Any:
    """Refuse results that would be taken for the model's own figures and are not."""
    ours = np.hstack([(each.coefficients, each.se) for each in regressions])
    gaps = np.abs([results.params, results.bse] - ours).max(axis=0)
    differing = results.params.index[~(gaps <= 1e-7 * np.abs(ours).max(axis=0))]
    if len(differing):
        raise ModelError(
            f"Least squares does not give this fit's {listing(differing)}, or the same error. "
            "Fit it with zeros=skip, an arithmetic average and no selected 'factors' or 'sigma', "
            "or name another age."
        )
    return results
