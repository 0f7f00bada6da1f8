"""Fit the families to a list of claims, choose one, and price limits and layers with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import checked_options, choice, numbers, options_of
from reservar_xl.core.signatures import keywords_of
from reservar_xl.core.table import Plot, Table, Tabulated
from reservar_xl.severity.claims import Claims, claim_list
from reservar_xl.severity.distribution import SizeOfLoss, fixed
from reservar_xl.severity.exhibits import by_amount, exhibit, layers, moments
from reservar_xl.severity.families import FITTED, NESTINGS, FittedFamily
from reservar_xl.severity.fitting import FamilyFit, fit_family, nested_test
from reservar_xl.severity.mixing import Mixing, MixingKeywords, mixed

FamilyName = Annotated[
    str | None,
    choice(
        "The family of distributions to use. If it is left out, the one with the lowest BIC is "
        "used.",
        *FITTED,
    ),
]
# Beyond this standard error of a parameter's log, the large-sample theory is a rough guide.
ROUGH = 0.5
_TITLES = {"limited_average": "Limited average severity", "cdf": "Distribution function"}


@dataclass(frozen=True, eq=False)
class SeverityOptions(Mixing):
    family: FamilyName = None
    amounts: Annotated[Any, numbers("The limits to price, which also bound the layers.")] = None


@dataclass(frozen=True, eq=False)
class SeverityFit(Tabulated):
    """Every family's fit, and the one that is used.

    Parameters:
        claims: The claims that were fitted.
        fits: Each family's fit, by name.
        chosen: The fit that is used.
        options: The options of the fit.
    """

    claims: Claims
    fits: Mapping[str, FamilyFit]
    chosen: FamilyFit
    options: SeverityOptions

    @property
    def fixed(self) -> SizeOfLoss:
        """The ground-up distribution at the estimates."""
        return fixed(self.chosen.family, self.chosen.estimates)

    @property
    def mixed(self) -> SizeOfLoss:
        """The same with parameter uncertainty."""
        fit = self.chosen
        return mixed(fit.family, fit.estimates, fit.covariance, self.options)

    @property
    def notes(self) -> tuple[str, ...]:
        how = self.options
        detail = {"quadrature": f", {how.points} points each"}.get(how.method, "")
        if how.method == "simulation":
            detail = f", {how.sims:,} draws with seed {how.seed}"
        mixing = (
            f"Fixed figures take the estimates as known. Mixed ones allow for {how.uncertainty} "
            f"parameters ({how.method}{detail})."
        )
        return self.fit_notes(mixing)

    def fit_notes(self, *mixing: str) -> tuple[str, ...]:
        """The notes on the fits, around any on mixing."""
        claims = self.claims
        return (
            f"{len(claims.losses):,} claims: {(claims.deductibles > 0).sum():,} with a deductible, "
            f"and {claims.censored.sum():,} capped by a limit.",
            f"The family is {self.chosen.family.name}, "
            + (
                "as asked."
                if self.options.family
                else "which has the lowest BIC of the sound fits."
            ),
            *mixing,
            "Figures are per ground-up loss, including losses too small to pass a deductible.",
            *(f"{name}: {fit.fault}" for name, fit in self.fits.items() if fit.fault),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.claims.warnings, *self.mixed.warnings]
        if np.diag(self.chosen.free_covariance).max() > ROUGH**2:
            found.append(
                "The parameters are so uncertain that their standard errors are a rough guide. "
                "Look at the likelihood contours, or choose a simpler family."
            )
        best = min(self.fits.values(), key=lambda fit: _bic(fit, self.claims))
        if best.fault:
            found.append(
                f"The {best.family.name} describes the claims best, but its fit has a fault. "
                "The family used may have the wrong shape."
            )
        return tuple(found)

    def table(self) -> Table:
        return self.families()

    def tables(self) -> dict[str, Table]:
        fits = {"families": self.families(), "tests": self.tests(), "parameters": self.parameters()}
        return {
            key: replace(each, title=_TITLES.get(key, key.replace("_", " ").capitalize()))
            for key, each in (fits | self.prices()).items()
        }

    def _plots(self) -> dict[str, Plot]:
        from reservar_xl.core.display.plots import exceedance

        amounts, found = self.claims.shares_above()
        law, name = self.fixed, self.chosen.family.name
        grid = np.geomspace(amounts[0], amounts[-1], 200)
        curve = np.array([law.survival(each) for each in grid])
        curve /= law.survival(float(self.claims.deductibles.min()))
        return {"fit": lambda ax: exceedance(ax, (amounts, found), (grid, curve), name)}

    def families(self) -> Table:
        rows = {
            name: {
                "parameters": len(fit.estimates),
                "log_likelihood": fit.log_likelihood,
                "aic": math.nan if fit.fault else 2 * (len(fit.estimates) - fit.log_likelihood),
                "bic": math.nan if fit.fault else _bic(fit, self.claims),
            }
            for name, fit in self.fits.items()
        }
        return replace(exhibit("Family", rows), plotted=("aic", "bic"))

    def tests(self) -> Table:
        return exhibit("Restriction", {str(n): nested_test(n, self.fits) for n in NESTINGS})

    def parameters(self, family: str | None = None) -> Table:
        """A fit's estimates, standard errors, t statistics against zero, and correlations."""
        fit = self.fits[family] if family else self.chosen
        names = fit.family.parameters
        rows = {
            name: {"estimate": value, "se": se, "t": value / se}
            | dict(zip(names, row, strict=True))
            for name, value, se, row in zip(
                names, fit.estimates, fit.se, fit.correlation, strict=True
            )
        }
        return exhibit(fit.family.name, rows)

    def prices(self) -> dict[str, Table]:
        """The figures with and without parameter uncertainty."""
        views, amounts = {"fixed": self.fixed, "mixed": self.mixed}, self._amounts()
        terms = [(low, high - low) for low, high in pairwise([0, *amounts, math.inf])]
        return {
            "limited_average": by_amount("Limit", views, SizeOfLoss.limited_average, amounts),
            "layer_cost": layers(views, terms),
            "cdf": by_amount("Amount", views, SizeOfLoss.cdf, amounts),
            "moments": moments(views),
        }

    def _amounts(self) -> list[float]:
        """Those asked for, or round ones from the median loss to beyond the largest."""
        if self.options.amounts is None:
            low, high = np.log10([np.median(self.claims.losses), self.claims.losses.max()])
            powers = range(math.floor(low), math.ceil(high) + 1)
            round_ones = (float(f"{first}e{power}") for power in powers for first in (1, 2.5, 5))
            return [each for each in round_ones if low <= math.log10(each) <= high + 0.7]
        amounts = np.ravel(self.options.amounts)
        if amounts.dtype != float or not (amounts > 0).all() or not len(amounts):
            raise InputError("Give 'amounts' as a list of numbers above zero.")
        return np.unique(amounts).tolist()


@keywords_of(SeverityOptions)
class SeverityKeywords(MixingKeywords, total=False):
    family: FittedFamily | None
    amounts: ArrayLike | None


def fit_severity(claims: Claims | ArrayLike, **options: Unpack[SeverityKeywords]) -> SeverityFit:
    """Fit every family of size-of-loss distributions, and choose one.

    Parameters:
        claims: ``Claims``, or a plain list of losses.

    >>> fit_severity([1, 2, 4, 8, 15], family="exponential").chosen.estimates.round(3)
    array([6.])
    """
    how = SeverityOptions(**checked_options(options_of(SeverityOptions), options))
    listed = claims if isinstance(claims, Claims) else claim_list(claims)
    done: dict[str, FamilyFit] = {}
    fits = {name: fit_family(listed, name, done) for name in FITTED}
    sound = [fit for fit in fits.values() if not fit.fault]
    if how.family and fits[how.family].fault:
        raise ModelError(f"{how.family}: {fits[how.family].fault} Choose another family.")
    if not sound:
        raise ModelError("No family has a sound fit. Check the losses and their deductibles.")
    chosen = fits[how.family] if how.family else min(sound, key=lambda fit: _bic(fit, listed))
    return SeverityFit(listed, fits, chosen, how)


def _bic(fit: FamilyFit, claims: Claims) -> float:
    """Rounded, so that the first of the two Paretos, which are one distribution, wins their tie."""
    return round(math.log(len(claims.losses)) * len(fit.estimates) - 2 * fit.log_likelihood, 4)
