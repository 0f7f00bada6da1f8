"""The analyses of one model on one triangle that draw on several packages."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, Unpack

from reservar_xl.analyses.inputs import model_data
from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.options import shown
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.table import Table, Tabulated
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.counts.outcomes import CountedSimulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.lasso.result import LassoSimulations
from reservar_xl.measures.valuation.cash_flows import by_period
from reservar_xl.models.registry import ModelKeywords, ModelRun
from reservar_xl.study.sheet.digits import brief
from reservar_xl.validation.diagnostics.api import diagnose_run
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis
from reservar_xl.validation.diagnostics.workings import Workings, workings

_BASES = {"unpaid": "unpaid claims", "ibnr": "IBNR, without case reserves", "ultimate": "ultimates"}
_TITLES = {
    "summary": "Reserves and errors",
    "checks": "Checks of the simulations",
    "by_age": "Parameters by age",
    "cash_flows": "Future amounts by period",
}


@dataclass(frozen=True, eq=False)
class Fitted(Tabulated):
    """A model's result, with what a reviewer wants beside it."""

    result: Fit | Simulations
    workings: Workings

    @classmethod
    def of(cls, run: ModelRun) -> Self:
        with stage("Fitting the model"):
            result = run.result()
        return cls(result, workings(run, result))

    def table(self) -> Table:
        return self.result.table()

    def tables(self) -> dict[str, Table]:
        found = {"summary": self.table(), **self.workings.tables()}
        if self._drawn and self._drawn.increments is not None:
            found["cash_flows"] = by_period(self._drawn).table()
        made = self.result.analysis.tables() if isinstance(self.result, CountedSimulations) else {}
        return {key: replace(table, title=_TITLES[key]) for key, table in found.items()} | made

    @property
    def settings(self) -> dict[str, str]:
        return self._settings(shown)

    def _settings(self, text: Callable[[object], str]) -> dict[str, str]:
        used = {key: text(value) for key, value in self.result.settings.items() if text(value)}
        if self._drawn and self._drawn.seed is not None:
            used |= {"sims": str(self._drawn.sims), "seed": str(self._drawn.seed)}
        return used

    @property
    def remarks(self) -> list[str]:
        """What the figures are, and the settings that gave them."""
        data, lines = self.result.triangle, []
        if self._drawn and self._drawn.increments is not None and data and data.kind == "incurred":
            lines.append("The amounts by period are changes in incurred claims, not payments.")
        used = "; ".join(f"{key}={value}" for key, value in self._settings(brief).items())
        return [*lines, f"Reserves are {_BASES[self.result.basis]}.", f"Settings: {used}"]

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.workings.key.splitlines(), *self.remarks, *self.result.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.result.warnings

    @property
    def _drawn(self) -> Simulations | None:
        return self.result if isinstance(self.result, Simulations) else None


def lasso_errors(
    run: ModelRun,
    workers: int | None = 1,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> LassoSimulations:
    result = replace(run, runner=Runner(workers, scheduler, checkpoint, progress)).result()
    assert isinstance(result, LassoSimulations)
    return result


def diagnose(
    triangle: TriangleLike,
    model: str = "mack",
    *,
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    **options: Unpack[ModelKeywords],
) -> Diagnosis:
    """Fit a model, with its options, and check it against the data.

    Parameters:
        model: The name of the model.
        paid: The paid triangle. If it is given, ``triangle`` is taken as incurred.
        options: The options of that model.

    >>> diagnose([[100, 150, 165], [200, 320, None], [300, None, None]])["Outliers"].verdict
    'not made'
    """
    data = model_data(as_triangle(triangle), paid=paid, incurred=incurred, premium=premium)
    return diagnose_run(ModelRun(model, data, options, sims, seed))


diagnostics = diagnose  # the formula's name
