"""A fitted model under examination, with the workings that its checks share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn

from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.fit import Fit
from reservar_xl.models.registry import ModelRun
from reservar_xl.validation.diagnostics.residuals import Residuals, standardised
from reservar_xl.validation.forecasts import cells_of
from reservar_xl.validation.holdout import Holdout, hold_out, last_full_run

MOST_HELD_OUT = 3
REFIT_SIMS = 1000


def with_fewer_simulations(run: ModelRun) -> ModelRun:
    """The run, with no more simulations than a check needs."""
    return replace(run, sims=min(run.sims, REFIT_SIMS))


@dataclass(frozen=True, eq=False)
class Subject:
    """``run`` is None for simulations that cannot be made again. What is lacking is refused."""

    result: Fit | Simulations
    run: ModelRun | None = None

    @property
    def data(self) -> Triangle | None:
        return self.run.data.triangle if self.run else None

    @property
    def triangle(self) -> Triangle:
        return self.refit.data.triangle or self._refuse()

    @property
    def cells(self) -> CellModel:
        return cells_of(self.result) if self.data else self._refuse()

    @property
    def refit(self) -> ModelRun:
        if self.run is None:
            self._refuse()
        return with_fewer_simulations(self.run)

    @cached_property
    def of_full_periods(self) -> "Subject":
        """Itself, or at an interim close the same model at the last full close.

        The short period is in no factor and has no residual, so the checks of fit leave it out.
        """
        if self.data is None or self.data.interim is None or self.result.cells is None:
            return self
        run = last_full_run(self.refit)
        return Subject(run.result(), run)

    @cached_property
    def residuals(self) -> Residuals:
        full = self.of_full_periods
        return standardised(full.triangle, full.cells)

    @cached_property
    def holdouts(self) -> dict[int, Holdout]:
        """The refits without 1, 2 and 3 diagonals, while the model fits and five are left."""
        diagonals = int(self.triangle.observed.sum(axis=0).max()) * self.triangle.ages_per_origin
        cells_of(self.result)
        most, found = max(min(MOST_HELD_OUT, diagonals - 5), 1), {}
        with stage(total=most):
            for count in range(1, most + 1):
                try:
                    with stage(weight=1):
                        found[count] = hold_out(self.refit, count)
                except ModelError:
                    if not found:
                        raise
                    break
        return found

    def _refuse(self) -> NoReturn:
        raise ModelError("The model is not fitted to a triangle.")
