"""Mixing over uncertain parameters: exactly, by quadrature or by simulation (White 2004)."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, sealed
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import checked_options, choice, number, numbers, options_of, whole
from reservar_xl.core.signatures import keywords_of
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, stream
from reservar_xl.severity.conjugate import conjugate
from reservar_xl.severity.distribution import SizeOfLoss, fixed
from reservar_xl.severity.families import FAMILIES, AnyFamily, Family
from reservar_xl.severity.information import expected_covariance, gauss_hermite

Uncertainty = Literal["lognormal", "normal", "conjugate"]
MixingName = Literal["quadrature", "simulation", "exact"]
FAMILY = choice("The family of distributions.", *FAMILIES)
# The chance of invalid normal parameters that draws a warning, and that is refused.
NOTABLE, TOO_LIKELY = 1e-6, 1e-3


@dataclass(frozen=True, eq=False)
class Mixing:
    uncertainty: Annotated[Uncertainty, choice("The distribution of the parameters.")] = "lognormal"
    mixing: Annotated[
        MixingName | None,
        choice(
            "How to average over the uncertain parameters. By default it is exact for conjugate "
            "uncertainty, and otherwise by quadrature."
        ),
    ] = None
    points: Annotated[int, whole("Quadrature points for each parameter.", 2, 20)] = 7
    sims: Annotated[int, whole("Simulated sets of parameters.", 2, 1_000_000)] = DEFAULT_SIMS
    seed: Annotated[int, whole("The seed of the simulation.", 0, 2**63 - 1)] = DEFAULT_SEED

    @property
    def method(self) -> str:
        return self.mixing or ("exact" if self.uncertainty == "conjugate" else "quadrature")

    def deviates(self, dimensions: int) -> tuple[Floats, Floats]:
        """Rows of independent standard normal values, and their weights."""
        if self.method == "simulation":
            z = stream(self.seed, "severity").standard_normal((self.sims, dimensions))
            return z, np.full(self.sims, 1 / self.sims)
        z, weights = (
            np.array(list(product(each, repeat=dimensions))) for each in gauss_hermite(self.points)
        )
        return z, weights.prod(axis=1)


@dataclass(frozen=True, eq=False)
class Stated(Mixing):
    """A distribution that is stated, not fitted."""

    parameters: Annotated[Any, numbers("The family's parameters, in order.")] = None
    se: Annotated[Any, numbers("Their standard errors; 0 for one that is known.")] = None
    correlation: Annotated[
        Any, numbers("Their correlations: the pairs 1-2, 1-3, 2-3 and so on, row by row.")
    ] = None
    claims: Annotated[
        int | None,
        whole(
            "A number of claims. In place of 'se', the standard errors are those expected of a "
            "fit to that many.",
            1,
        ),
    ] = None
    shape: Annotated[
        float | None,
        number(
            "For conjugate uncertainty, the shape (alpha or nu) of the parameter's distribution, "
            "in place of 'se'.",
            0.01,
        ),
    ] = None


class MixingKeywords(TypedDict, total=False):
    uncertainty: Uncertainty
    mixing: MixingName | None
    points: int
    sims: int
    seed: int


@keywords_of(Stated)
class StatedKeywords(MixingKeywords, total=False):
    se: ArrayLike | None
    correlation: ArrayLike | None
    claims: int | None
    shape: float | None


def size_of_loss(
    family: AnyFamily, parameters: ArrayLike, **options: Unpack[StatedKeywords]
) -> SizeOfLoss:
    """A family's distribution, mixed over its parameters if any is uncertain.

    Parameters:
        family: The name of the family.
        parameters: The family's parameters, in order.

    >>> pareto = size_of_loss("exponential", 10_000, se=20_000, uncertainty="conjugate")
    >>> pareto.family.name, round(pareto.sd), pareto.moment(3)
    ('ballasted_pareto', 30000, inf)
    """
    how = Stated(**checked_options(options_of(Stated), {**options, "parameters": parameters}))
    found, values = checked_parameters(family, how.parameters)
    covariance = stated_covariance(found, values, how)
    return mixed(found, values, covariance, how, how.shape)


def checked_parameters(name: str, parameters: Any) -> tuple[Family, Floats]:
    family = FAMILIES[FAMILY.read("family", name or "none")]
    values = _listed(parameters, len(family.parameters), f"parameters of the {family.name}", family)
    if (values[family.positive] <= 0).any():
        raise InputError("Every parameter but mu must be above zero. Correct 'parameters'.")
    return family, values


def stated_covariance(family: Family, values: Floats, how: Stated) -> Floats:
    count = len(values)
    if how.claims and how.se is not None:
        raise InputError("Give 'se' or 'claims', not both.")
    if how.se is None:
        if how.correlation is not None:
            raise InputError("Correlations need standard errors. Give 'se' too.")
        return (
            expected_covariance(family, values, how.claims)
            if how.claims
            else np.zeros((count,) * 2)
        )
    se, upper = _listed(how.se, count, "standard errors", family), np.zeros((count, count))
    if how.correlation is not None:
        pairs = _listed(how.correlation, math.comb(count, 2), "correlations of pairs", family)
        upper[np.triu_indices(count, 1)] = pairs
    correlation = np.eye(count) + upper + upper.T
    if (se < 0).any():
        raise InputError("A standard error cannot be below zero. Correct 'se'.")
    if np.linalg.eigvalsh(correlation)[0] < 1e-12:
        raise InputError("The correlations are not positive definite. Move them towards zero.")
    return correlation * np.outer(se, se)


def mixed(
    family: Family, values: Floats, covariance: Floats, how: Mixing, shape: float | None = None
) -> SizeOfLoss:
    """The mixture. A lognormal parameter has its estimate as its median; mu is always normal."""
    se = np.sqrt(np.diag(covariance))
    if how.uncertainty == "conjugate":
        pair = conjugate(family, values, se, shape)
        if how.method == "exact":
            return pair.exact
        z, weights = how.deviates(1)
        points = np.tile(values, (len(z), 1))
        points[:, family.parameters.index(pair.parameter)] = pair.at(z[:, 0])
        return SizeOfLoss(family, sealed(points), sealed(weights), pair.exact.tail)
    if how.method == "exact" or shape:
        raise InputError("'shape' and exact mixing need a closed form. Add uncertainty=conjugate.")
    if not se.any():
        return fixed(family, values)
    normal, unsure = how.uncertainty == "normal", se > 0
    spread = covariance if normal else covariance / family.slopes(values)
    z, weights = how.deviates(int(unsure.sum()))
    moves = np.zeros((len(z), len(values)))
    moves[:, unsure] = z @ np.linalg.cholesky(spread[np.ix_(unsure, unsure)]).T
    with np.errstate(over="ignore"):
        points = values + moves if normal else family.from_free(family.to_free(values) + moves)
    found = SizeOfLoss(family, sealed(points), sealed(weights), _tail(family, values, se, normal))
    return _valid(found, values, se) if normal else found


def _tail(family: Family, values: Floats, se: Floats, normal: bool) -> float:
    """The order from which the mixture has no moments.

    A normal or lognormal parameter comes as near zero as one likes. There an alpha is below any
    order, and a power tau makes the moment grow as exp(1 / tau), faster than its chance falls.
    """
    value = dict(zip(family.parameters, values.tolist(), strict=True))
    errors = {name: error for name, error in zip(value, se.tolist(), strict=True) if error}
    own = fixed(family, values).tail
    if "alpha" in errors or (family.name == "weibull" and "beta" in errors):
        return 0
    if "sigma" in errors:  # the moment grows as exp((order * sigma)**2 / 2)
        return min(own, 1 / errors["sigma"]) if normal else 0
    if "tau" in errors:  # a transformed beta's grows so only if beta + order is above alpha
        if "alpha" not in value or "beta" in errors:
            return 0
        return max(math.nextafter(value["alpha"] - value["beta"], math.inf), 0)
    return own


def _valid(found: SizeOfLoss, values: Floats, se: Floats) -> SizeOfLoss:
    """A normal mixture without its invalid points, if those are rare enough to leave out."""
    from scipy.special import ndtr

    family = found.family
    bounded = family.positive & (se > 0)
    chances = np.zeros(len(values))
    chances[bounded] = ndtr(-values[bounded] / se[bounded])
    kept = (found.points[:, family.positive] > 0).all(axis=1)
    if kept.all() and chances.max() < NOTABLE:
        return found
    fault = (
        f"Normal uncertainty reaches invalid values: {family.parameters[chances.argmax()]} is "
        f"below zero with a chance of {chances.max():.2g}."
    )
    if chances.max() > TOO_LIKELY or not kept.any():
        raise ModelError(f"{fault} Choose uncertainty=lognormal.")
    return replace(
        found,
        points=sealed(found.points[kept]),
        weights=sealed(found.weights[kept] / found.weights[kept].sum()),
        warnings=(f"{fault} Such values are left out; uncertainty=lognormal has none.",),
    )


def _listed(given: Any, count: int, what: str, family: Family) -> Floats:
    values = np.ravel(np.nan if given is None else given)
    if values.dtype != float or len(values) != count or np.isnan(values).any():
        raise InputError(f"Give a list of {count} for the {what}: {', '.join(family.parameters)}.")
    return sealed(values.copy())
