"""What the model ``lasso`` finds, beside its simulations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.core.arrays import Floats, sealed
from reservar_xl.core.simulations import Basis, Simulations
from reservar_xl.core.table import AMOUNT, COUNT, FINE_SHARE, Table, Tabulated, keyed
from reservar_xl.estimation.lasso.gates import Gate
from reservar_xl.estimation.lasso.residuals import ResidualCheck
from reservar_xl.estimation.lasso.selection import GammaGlm

EXTERNAL = (
    "External model error is not covered: these figures measure the uncertainty in what the past "
    "data show, and allow nothing for future changes in inflation, law or claims handling."
)
WHOLE = (
    "The reserves and errors by prior are those of whole origins. They include the unexpired "
    "claims, which the simulations leave out."
)
FIGURES = ("reserve", "model_cv", "parameter_cv", "process_cv", "total_cv", "survivors")


@dataclass(frozen=True)
class Split:
    """The bootstrap's mean reserve and its errors; NaN with fewer than two survivors."""

    survivors: int
    reserve: float = np.nan
    model_cv: float = np.nan
    parameter_cv: float = np.nan
    process_cv: float = np.nan

    @property
    def total_cv(self) -> float:
        return float(np.linalg.norm([self.model_cv, self.parameter_cv, self.process_cv]))


@dataclass(frozen=True, eq=False)
class ErrorAnalysis(Tabulated):
    """Forecast error under each prior. ``prior`` is the one that was simulated.

    ``widened`` repeats ``splits`` with every gate multiplied by a factor. ``posteriors`` are the
    weights, on the real data, of the path's models, whose reserves are ``reserves``. ``primary``
    is the place of the 1se model on the path, and ``terms`` its number of terms.
    ``residuals`` is the check of its residuals.
    """

    basis: Basis
    prior: str
    replications: int
    splits: Mapping[str, Split]
    widened: Mapping[float, Mapping[str, Split]]
    gates: Sequence[Gate]
    reserves: Floats
    posteriors: Mapping[str, Floats]
    primary: int
    terms: int
    glm: GammaGlm
    residuals: ResidualCheck

    def negated(self) -> "ErrorAnalysis":
        """The analysis of the triangle with the opposite sign."""

        def changed(splits: Mapping[str, Split]) -> dict[str, Split]:
            return {prior: replace(each, reserve=-each.reserve) for prior, each in splits.items()}

        return replace(
            self,
            splits=changed(self.splits),
            widened={factor: changed(splits) for factor, splits in self.widened.items()},
            reserves=sealed(-self.reserves),
            glm=replace(self.glm, reserve=-self.glm.reserve),
        )

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``."""
        splits = self.splits.values()
        return {name: np.array([getattr(each, name) for each in splits], float) for name in FIGURES}

    def table(self) -> Table:
        """A row for each prior."""
        errors = ("model", "parameter", "process", "total")
        described = {f"{name}_cv": (f"{name.title()} error", FINE_SHARE) for name in errors}
        described["reserve"] = ("Mean IBNR" if self.basis == "ibnr" else "Mean unpaid", AMOUNT)
        return Table("Prior", list(self.splits), keyed(self.columns(), described, COUNT))


class LassoSimulations(Simulations):
    """Simulations with their ``analysis``, which stays on the triangle's own basis."""

    analysis: ErrorAnalysis
