"""The result of an analytic model: reserves and their covariances, ready to simulate."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from reservar_xl.core.arrays import Floats, Label, label, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.simulations import SUBJECTS, Basis, Simulations, warning_lines, with_total
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.table import Plot, Table, Tabulated, origin_table
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.sign import is_negative, negated
from reservar_xl.estimation.copula import correlated_draws
from reservar_xl.estimation.declare import Distribution, stream_name

if TYPE_CHECKING:
    from reservar_xl.estimation.development.tail import Tail

# Past this CV a lognormal's variance lies in draws too rare for a run to meet.
_LARGEST_CV = 2.0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(Tabulated):
    """Reserves by origin, with the covariances of their process and parameter errors.

    Parameters:
        reserve: The expected reserve of each origin.
        process_covariance: That of the process errors, origins by origins.
        parameter_covariance: That of the parameter errors.
        triangle: The data.
        cells: The model's fitted values and residuals, cell by cell.
        tail: The development beyond the last age.
        unexpired: The claims expected on exposure not yet earned, which the reserves leave out.
        regression: Fits the same regression in statsmodels, for ``to_statsmodels``.
        age_labels: The ages, or the steps between them.
        by_age: The model's parameters against those labels.
    """

    origins: tuple[Label, ...]
    basis: Basis
    latest: Floats
    reserve: Floats
    process_covariance: Floats
    parameter_covariance: Floats
    triangle: Triangle | None = None
    cells: CellModel | None = None
    tail: Tail | None = None
    unexpired: Floats | None = None
    regression: Callable[[str | None], Any] | None = None
    age_labels: tuple[str, ...] = ()
    by_age: Mapping[str, Floats] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def but(self, **changes: Any) -> Self:
        """A copy with some fields replaced."""
        return replace(self, **changes)

    def restated(self, shift: Floats, basis: Basis, latest: Floats) -> Self:
        """The same ultimates, measured from other amounts to date."""
        return self.but(reserve=self.reserve + shift, basis=basis, latest=latest)

    @property
    def ultimate(self) -> Floats:
        return self.latest + self.reserve

    @property
    def covariance(self) -> Floats:
        return self.process_covariance + self.parameter_covariance

    @property
    def se(self) -> Floats:
        variance = self.process_covariance.diagonal() + self.parameter_covariance.diagonal()
        return np.sqrt(np.maximum(variance, 0.0))

    @property
    def total_reserve(self) -> float:
        return float(self.reserve.sum())

    @property
    def total_se(self) -> float:
        return float(np.sqrt(max(self.covariance.sum(), 0.0)))

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``, each with the total last."""
        latest, reserve = with_total(self.latest), with_total(self.reserve)
        se = errors_of(self.covariance)
        return {
            "latest": latest,
            "ultimate": latest + reserve,
            "reserve": reserve,
            "se": se,
            "cv": ratio(se, np.abs(reserve)),
            "process_se": errors_of(self.process_covariance),
            "parameter_se": errors_of(self.parameter_covariance),
        } | ({} if self.unexpired is None else {"unexpired": with_total(self.unexpired)})

    def table(self) -> Table:
        return origin_table(self.columns(), self.origins)

    def _plots(self) -> dict[str, Plot]:
        from reservar_xl.core.display.plots import ranges

        mean, subject = self.reserve, SUBJECTS[self.basis]
        band = {"One prediction error either side": (mean - self.se, mean + self.se)}
        return {"origins": lambda ax: ranges(ax, self.origins, mean, band, {}, subject)}

    def _caption(self) -> str:
        model = self.settings.get("model")
        return SUBJECTS[self.basis] + (f", by the model {model}" if model else "")

    def to_statsmodels(self, age: str | float | None = None) -> Any:
        """The model's regression as fitted statsmodels results, for their summary and tests.

        Parameters:
            age: For ``mack``, ``murphy`` and ``additive``, one of ``age_labels``, such as "12-24":
                that age's own regression. By default all ages are fitted together.
        """
        if self.regression is None:
            raise ModelError(
                "This fit is not a regression that statsmodels can repeat. Use 'glm', 'additive', "
                "'separation', 'log_linear', 'murphy', or 'mack' on full periods."
            )
        return self.regression(None if age is None else str(label(age)))

    def simulate(
        self,
        sims: int = DEFAULT_SIMS,
        seed: int = DEFAULT_SEED,
        *,
        name: str | None = None,
        distribution: Distribution = "",  # type: ignore[assignment]
    ) -> Simulations:
        """Draw reserves with this fit's means and covariances, so that the total has its error.

        ``name`` picks the random stream. The distribution describes the reserve, or the
        ultimate where the reserve may well be negative.
        """
        if is_negative(self.triangle):
            return negated(negated(self).simulate(sims, seed, name=name, distribution=distribution))
        given = {"distribution": distribution or self.settings.get("distribution", "lognormal")}
        family = checked_options(options_of(Fit.simulate), given)["distribution"]
        se = self.se
        on_reserve = (self.basis == "unpaid") & (se <= _LARGEST_CV * self.reserve)
        on_ultimate = ~on_reserve & (se <= _LARGEST_CV * self.ultimate)
        neither = ~on_reserve & ~on_ultimate
        shift = np.where(on_ultimate, self.latest, 0.0)
        values, warnings = correlated_draws(
            self.reserve + shift,
            self.covariance,
            ["normal" if each else family for each in neither],
            check_sims(sims, len(se)),
            stream(seed, "model", name or stream_name(self.settings)),
        )
        notes = []
        origins = np.array(self.origins, dtype=object)
        if family != "normal" and (on_ultimate & (se > 0)).any():
            notes.append(
                "The reserve may be negative for origins "
                f"{listing(origins[on_ultimate & (se > 0)])}, so the {family} distribution "
                "describes their ultimates."
            )
        if family != "normal" and (neither & (se > 0)).any():
            warnings.append(
                f"The error is over twice the ultimate for origins "
                f"{listing(origins[neither & (se > 0)])}, so they are drawn from a normal "
                f"distribution, not a {family}."
            )
        return Simulations(
            np.where(se > 0, values - shift, self.reserve) if shift.any() else values,
            self.origins,
            basis=self.basis,
            latest=self.latest,
            estimate=self.reserve,
            settings={**self.settings, "distribution": family},
            seed=check_seed(seed),
            notes=(*self.notes, *notes),
            warnings=(*self.warnings, *warnings),
        ).but(
            triangle=self.triangle,
            cells=self.cells,
            unexpired=self.unexpired,
            by_age=self.by_age,
            age_labels=self.age_labels,
        )

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {len(self.origins)} origins, {self.basis} "
            f"{self.total_reserve:,.0f}, se {self.total_se:,.0f}{warning_lines(self.warnings)}>"
        )


def errors_of(covariance: Floats) -> Floats:
    """The standard error of each origin, and then of the total."""
    return np.sqrt(np.maximum(np.append(np.diag(covariance), covariance.sum()), 0.0))
