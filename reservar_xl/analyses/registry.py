"""Each analysis, declared once. Its command, with the flags and help, is made from this."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from pkgutil import resolve_name
from typing import Any

from reservar_xl.analyses import sources
from reservar_xl.core.options import Option, options_of


@dataclass(frozen=True)
class Analysis:
    """A path such as ``severity.analysis:fit_severity`` is imported only when it is used.

    ``inputs`` is a function of ``sources``. The ``function`` takes what that loads, then the
    fields of the dataclass ``options`` by keyword, and ``progress`` if it has that parameter. If
    it ``counts`` its work, it also takes the other arguments of ``Runner``. Its result has
    ``tables()`` and ``warnings``, and may have ``notes``.

    ``-o`` writes the ``sheet``: the result's tables, unless a ``report`` lays it out. That takes
    the result, and the input's name as ``source`` if it has that parameter. ``sets`` is the help
    of ``--set``, and ``alias`` the name of its formula, if the command has another.
    """

    name: str
    help: str
    inputs: Callable[..., sources.Loaded]
    function: str
    _: KW_ONLY
    options: str = ""
    sheet: str = ""
    report: str = ""
    sets: str = "Options of the model, or for reading the triangle."
    simulates: bool = True
    counts: str = ""
    alias: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.alias) if self.alias else (self.name,)

    @property
    def own_options(self) -> dict[str, Option]:
        return options_of(resolved(self.options)) if self.options else {}


def resolved(path: str) -> Any:
    return resolve_name(f"reservar_xl.{path}")


ANALYSES: Mapping[str, Analysis] = {
    each.name: each
    for each in (
        Analysis(
            "inspect",
            "List a file's triangles, with what each seems to hold and whether a run would use it.",
            sources.whole_file,
            "study.discovery.inspection:inspect",
            sets="Options for reading the triangles.",
            simulates=False,
        ),
        Analysis(
            "triangles",
            "Make paid, incurred and count triangles from a listing, or regroup a triangle.",
            sources.listing,
            "analyses.listings:listing_triangles",
            sheet="the triangles",
            report="report.exhibits.listing:listing_report",
            sets="Options such as period, year_start, origin_basis, valuation, cap, segment or "
            "columns.",
            simulates=False,
        ),
        Analysis(
            "change",
            "Compare two results workbooks by segment and origin.",
            sources.two_results,
            "study.change.compare:change",
            sheet="RV Change",
            report="report.exhibits.change:change_report",
            sets="",
            simulates=False,
        ),
        Analysis(
            "fit",
            "Fit one model to one triangle and print its reserves and errors.",
            sources.one_model,
            "analyses.one_model:Fitted.of",
            sheet="RV Fit",
            alias="summary",
        ),
        Analysis(
            "diagnose",
            "Check one model against one triangle, and print each verdict with what to try next.",
            sources.one_model,
            "validation.diagnostics.api:diagnose_run",
            sheet="RV Diagnostics",
            report="report.exhibits.validation.diagnostics:diagnosis_report",
            alias="diagnostics",
        ),
        Analysis(
            "handling",
            "Show closure rates and average case reserves, and whether either has changed.",
            sources.counted_triangles,
            "validation.handling:handling",
            options="validation.handling:HandlingOptions",
            sheet="RV Handling",
            report="report.exhibits.validation.handling:handling_report",
            sets="The trend in claim sizes, or options for reading the triangles.",
            simulates=False,
        ),
        Analysis(
            "tails",
            "Fit every tail curve to one triangle, and set them side by side.",
            sources.mack_model,
            "validation.tails:tails_of_run",
            sheet="RV Tails",
            report="report.exhibits.validation.tails:tails_report",
            sets="Options such as tail_ages, tail_horizon, exclude or factors, or for reading the "
            "triangle.",
            simulates=False,
        ),
        Analysis(
            "weights",
            "Suggest weights for a workbook's study, or the default one, from held-out diagonals.",
            sources.one_study,
            "study.suggest:suggest_for_study",
            sheet="RV Weights",
            report="report.exhibits.validation.weights:weights_report",
            sets="A setting or an option, as `reservar run` takes them.",
        ),
        Analysis(
            "one-year",
            "Print how far a model's estimate may move in a year, by formula or by re-reserving.",
            sources.one_model,
            "measures.one_year.api:one_year_of_run",
            options="measures.one_year.api:YearOptions",
            sheet="RV One Year",
            report="report.exhibits.plain:one_year_report",
        ),
        Analysis(
            "on-level",
            "Bring premiums to the latest rates, by the parallelogram method.",
            sources.premiums,
            "estimation.exposure.on_level:on_level",
            options="estimation.exposure.on_level:OnLevelOptions",
            sheet="RV On Level",
            sets="Options such as rate_changes, policy_months or premium_basis.",
            simulates=False,
        ),
        Analysis(
            "ulae",
            "Estimate unpaid unallocated expenses, by the classical method or Kittel's.",
            sources.options_alone,
            "measures.ulae:ulae",
            options="measures.ulae:UlaeOptions",
            sheet="RV ULAE",
            sets="Give case_reserves and ibnr, and either ratio or both paid_ulae and paid.",
            simulates=False,
        ),
        Analysis(
            "lasso",
            "Split forecast error into model, parameter and process error, by the LASSO.",
            sources.lasso_model,
            "analyses.one_model:lasso_errors",
            sheet="RV LASSO",
            report="report.exhibits.plain:one_lasso_report",
            counts="replications",
        ),
        Analysis(
            "severity",
            "Fit size-of-loss distributions, and price layers with parameter uncertainty.",
            sources.claim_list,
            "severity.analysis:fit_severity",
            options="severity.analysis:SeverityOptions",
            sheet="RV Severity",
            report="report.exhibits.severity:severity_report",
            sets="Options such as family, amounts or mixing.",
        ),
        Analysis(
            "backtest",
            "Test a study's percentiles on real books whose run-off is known.",
            sources.squares,
            "study.backtest.run:backtest",
            options="analyses.inputs:TrialOptions",
            sheet="the scores and P-P charts",
            report="report.exhibits.validation.backtest:backtest_report",
            sets="Options of the named models.",
            counts="books",
        ),
        Analysis(
            "calibrate",
            "Test a model's percentiles on generated data whose future is known.",
            sources.generated,
            "validation.calibration.experiment:calibrate",
            options="analyses.inputs:TrialOptions",
            sheet="the P-P chart",
            report="report.exhibits.validation.calibration:calibration_report",
            counts="data sets",
        ),
    )
}


def commands_reading(*inputs: Callable[..., sources.Loaded]) -> tuple[str, ...]:
    return tuple(name for each in ANALYSES.values() if each.inputs in inputs for name in each.names)
