"""What running a study gives: all that a report needs, and nothing about how it looks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.simulations import Basis, Simulations
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.ulae import Ulae
from reservar_xl.measures.valuation.margins import Margins
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.study.settings import Settings
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis
from reservar_xl.validation.handling import Handling


@dataclass(frozen=True, eq=False)
class ModelOutcome:
    """One row of the Models table, run. ``simulations`` are on the study's basis.

    ``exhibit`` is the model's own summary (latest, ultimate, reserve, se, cv and, for an
    analytic model, process_se and parameter_se), each column with the total last.
    ``by_age`` holds its parameters (factor, sigma and so on) against ``age_labels``.
    """

    model: str
    title: str
    data: str
    options: str
    simulations: Simulations
    exhibit: Mapping[str, Floats]
    age_labels: tuple[str, ...]
    by_age: Mapping[str, Floats]

    @property
    def point_estimate(self) -> Floats:
        """The estimate by origin before any simulation, or the mean if the model has no other.

        For Mack's model and both bootstraps it is the chain ladder.
        """
        return self.simulations.estimate


@dataclass(frozen=True)
class LogEntry:
    """A line of the log, such as ``LogEntry("Settings", "Seed", 1)``."""

    section: str
    item: str
    detail: str | int | float


@dataclass(frozen=True, eq=False)
class StudyResult:
    """The outcome of a study.

    Parameters:
        title: The heading of the result sheets.
        settings: The study's settings, as they were run.
        models: Each row of the Models table, run.
        weights: The weights, origins by models.
        weighted_estimate: The weighted average of the models' point estimates, by origin.
        selected: The actuary's selected reserve by origin, or else the weighted estimate.
        scaled: One model scaled to it: the usual practice, shown for comparison.
        scaled_from: The name of that model.
        rank_tied: The blend with Rank Tying.
        model_tied: The blend with Model Tying.
        final: The one of those two that the study asks for, smoothed if it asks for that.
        final_title: What ``final`` is, in words.
        log: The lines of RV Log.
        diagnoses: The checks of each model, if the study asks for them.
        valuation: Cash flows and present values, with the rows of ``final``.
        one_year: The one-year view, with the rows of ``final``.
        margins: The margins "Undiscounted" and "Discounted", if asked for.
        readings: How the triangles were read, and what their calendar is.
        handling: The exhibits of claims handling, if the study has counts.
        ulae: Unallocated expenses, if they were asked for.
    """

    title: str
    settings: Settings
    origins: tuple[Label, ...]
    paid_to_date: Floats | None
    models: Mapping[str, ModelOutcome]
    weights: Floats
    weighted_estimate: Floats
    selected: Floats
    scaled: Simulations
    scaled_from: str
    rank_tied: Blend
    model_tied: Blend
    final: Blend
    final_title: str
    log: tuple[LogEntry, ...]
    warnings: tuple[str, ...]
    diagnoses: Mapping[str, Diagnosis] = field(default_factory=dict)
    valuation: Valuation | None = None
    one_year: OneYear | None = None
    margins: Mapping[str, Margins] = field(default_factory=dict)
    readings: tuple[str, ...] = ()
    handling: Handling | None = None
    ulae: Mapping[str, Ulae] = field(default_factory=dict)

    @property
    def basis(self) -> Basis:
        """What every figure is: "unpaid", or "ibnr" in a study that has no paid amounts."""
        return self.final.basis

    def noted(self, section: str, notes: Iterable[str], warnings: Iterable[str]) -> "StudyResult":
        """With further lines in the log, and further warnings."""
        log = (*self.log, *(LogEntry(section, "Note", note) for note in notes))
        return replace(self, log=log, warnings=tuple(dict.fromkeys((*self.warnings, *warnings))))
