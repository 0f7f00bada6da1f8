"""Every check of a model and of its triangle.

The criteria are those of section 3.1 of the CAS Working Party on Quantifying Variability in Reserve
Estimates (2005), The analysis and estimation of loss and ALAE variability, CAS Forum.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from reservar_xl.core.errors import ModelError
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.table import TEXT, Table, Tabulated, keyed
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.sign import is_negative, opposite
from reservar_xl.estimation.reuse import once
from reservar_xl.models.effort import fit_seconds
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.validation.diagnostics import (
    goodness,
    mack_tests,
    patterns,
    prediction,
    reasonability,
    venter,
)
from reservar_xl.validation.diagnostics.check import Check, attempt
from reservar_xl.validation.diagnostics.influence import SHORTLIST, influence
from reservar_xl.validation.diagnostics.residuals import Residuals
from reservar_xl.validation.diagnostics.simulated import MOST_CELLS, simulated_against_actual
from reservar_xl.validation.diagnostics.subject import (
    MOST_HELD_OUT,
    Subject,
    with_fewer_simulations,
)

HEADINGS = ("check", "criteria", "verdict", "p_value", "finding", "advice")
# The keys of the checks that have figures behind them.
EVIDENCE = (
    "regressions",
    "calendar",
    "influence",
    "simulated",
    "holdout",
    "holdout_cells",
    "fit",
    "stability",
)

_OF_A_TRIANGLE = (
    ("Link ratios predict", "13", venter.slope_check, "regressions"),
    ("No intercept", "13", venter.intercept_check),
    ("No origin trend", "13", venter.trend_check),
    ("Uncorrelated factors", "13", mack_tests.correlation_check),
    ("No calendar effect", "13", mack_tests.calendar_check, "calendar"),
)
_OF_THE_RESERVES = (
    ("CV by origin", "5", reasonability.cv_by_origin),
    ("Error by origin", "6", reasonability.error_by_origin),
    ("Total CV", "7", reasonability.total_cv),
    ("Total error", "8", reasonability.total_error),
)
_OF_THE_FIT = (
    ("Influential link ratios", "10", influence, "influence"),
    ("Simulated against actual", "11", simulated_against_actual, "simulated"),
    ("Normal residuals", "14", patterns.normality),
    ("Outliers", "14", patterns.outliers),
    ("Residuals by age", "15", patterns.by_age),
    ("Residuals by origin", "15", patterns.by_origin),
    ("Residuals by calendar period", "15", patterns.by_calendar),
    ("Residuals by fitted value", "15", patterns.by_fitted),
    ("Held-out diagonals", "16", prediction.next_diagonal, "holdout"),
    ("Held-out cells", "16", prediction.latest_cells, "holdout_cells"),
    ("Parsimony", "18", goodness.parsimony),
    ("Stability", "20", prediction.stability, "stability"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Tabulated):
    """The checks of a model and of its triangle's link ratios. Index it by a check's name.

    Parameters:
        of_triangle: The checks of the link ratios.
        of_model: The checks of the model.
        residuals: The model's residuals, if it has any.
    """

    of_triangle: tuple[Check, ...]
    of_model: tuple[Check, ...]
    residuals: Residuals | None
    warnings: tuple[str, ...]

    @property
    def checks(self) -> tuple[Check, ...]:
        return (*self.of_triangle, *self.of_model)

    @property
    def evidence(self) -> dict[str, Table]:
        return {each.key: each.evidence for each in self.checks if each.evidence}

    def figures(self, key: str) -> Table:
        """The evidence with this key, or an error that says why its check was not made."""
        check = {each.key: each for each in self.checks}.get(key)
        if check is None or check.evidence is None:
            raise ModelError(check.finding if check else "This model has no triangle to check.")
        return check.evidence

    def __getitem__(self, name: str) -> Check:
        return {check.name: check for check in self.checks}[name]

    def rows(self) -> list[tuple[str, str, str, float | None, str, str]]:
        """A row for each check, under ``HEADINGS``."""
        return [
            (each.name, each.criteria, each.verdict, each.p_value, each.finding, each.advice)
            for each in self.checks
        ]

    def table(self) -> Table:
        names, *columns = zip(*self.rows(), strict=True)
        figures = dict(zip(HEADINGS[1:], map(list, columns), strict=True))
        return Table("Check", names, keyed(figures, {"p_value": ("p-value", "0.000")}, TEXT))

    def tables(self) -> dict[str, Table]:
        return {"summary": self.table(), **self.evidence}

    def __repr__(self) -> str:
        passed = sum(each.verdict == "pass" for each in self.checks)
        lines = "".join(
            f"\n  {each.name}: {each.finding}" for each in self.checks if each.verdict == "review"
        )
        return f"<Diagnosis: {passed} of {len(self.checks)} checks pass{lines}>"


def triangle_checks(triangle: Triangle) -> tuple[Check, ...]:
    if triangle.interim is not None:
        triangle = triangle.full_periods.keeping(triangle.observed)
    triangle = opposite(triangle) if is_negative(triangle) else triangle
    return tuple(attempt(triangle, *each) for each in _OF_A_TRIANGLE)


def diagnosis_of(subject: Subject, others: Mapping[str, Subject] | None = None) -> Diagnosis:
    """Make every check. The ``others`` are the models to compare its goodness of fit with."""

    def compared(own: Subject) -> Check:
        rivals = {name: each.of_full_periods for name, each in (others or {}).items()}
        return goodness.goodness_of_fit(own, others=rivals)

    checks = [attempt(subject, *each) for each in _OF_THE_RESERVES]
    seconds = seconds_by_check(subject.run)
    every = (*_OF_THE_FIT, ("Goodness of fit", "17", compared, "fit"))
    with stage(total=sum(seconds.values())):
        for name, criteria, check, *key in every:
            with stage(weight=seconds.get(name, 0)):
                on_full_periods = partial(_on_full_periods, check)
                checks.append(attempt(subject, name, criteria, on_full_periods, *key))
    checks.sort(key=lambda check: int(check.criteria))
    residuals = None
    with suppress(ModelError, ValueError):  # the checks of the residuals have said why
        residuals = subject.residuals
    of_triangle = once(triangle_checks, subject.data) if subject.data else ()
    warnings = subject.result.warnings
    if subject.data is not None and subject.data.interim is not None:
        period = subject.data.calendar.short_period
        warnings += (f"The checks of fit are made on the full periods, without the {period}.",)
    return Diagnosis(of_triangle, tuple(checks), residuals, warnings)


def seconds_by_check(run: ModelRun | None) -> dict[str, float]:
    """About how long each of the checks takes that simulate or refit."""
    if run is None or run.data.triangle is None:
        return {}
    refit = fit_seconds(with_fewer_simulations(run))
    return {
        "Influential link ratios": SHORTLIST * refit * ("exclude" in find_model(run.model).options),
        "Simulated against actual": 0.005 + min(run.data.triangle.values.size, MOST_CELLS) / 6e4,
        "Held-out diagonals": MOST_HELD_OUT * refit,
    }


def _on_full_periods(check: Callable[[Subject], Check], subject: Subject) -> Check:
    return check(subject.of_full_periods)
