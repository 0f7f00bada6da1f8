"""RV Model Error: what the differences between the models add, and how they were tied."""

from reservar_xl.blending.smoothing import smoothing_changes
from reservar_xl.core.arrays import ratio
from reservar_xl.core.table import COUNT, FINE_SHARE, SHARE, Column, Table, across
from reservar_xl.report.approaches import basis, is_smoothed, row_labels, unsmoothed
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Report
from reservar_xl.study.result import StudyResult


def model_error(result: StudyResult) -> Report:
    layout = Layout("RV Model Error", "Model error", f"{basis(result)}.")
    _variance(layout, result)
    _estimates(layout, result)
    _strings(layout, result)
    _smoothing(layout, result)
    return layout.report()


def _variance(layout: Layout, result: StudyResult) -> None:
    split = unsmoothed(result).variance_split()
    layout.section(
        "Variance within and between models",
        "Process and parameter error, then model error, before any scaling or smoothing.",
    )
    columns = [
        Column("Within models", split["within"]),
        Column("Between models", split["between"]),
        Column("Variance", split["total"]),
        Column("Share between models", ratio(split["between"], split["total"]), SHARE),
    ]
    layout.add(Table("Origin", result.origins, columns, scale=split["total"]))


def _estimates(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "Where each model's estimate falls",
        "Its percentile in the final distribution. Near 0 or 100, it is all but ruled out.",
    )
    places = result.final.estimate_percentiles()
    layout.add(Table("Origin", row_labels(result), across(places, places.values(), "0.0")))


def _strings(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "Perfect and broken strings",
        "A simulation is a perfect string if all its origins come from one model.",
    )
    tied = {"Rank Tying": result.rank_tied, "Model Tying": result.model_tied}
    columns = [
        Column(heading, [mix.perfect_strings, mix.broken_strings, mix.sims], COUNT)
        for heading, mix in tied.items()
    ]
    layout.add(Table("Strings", ["Perfect", "Broken", "Total"], columns))


def _smoothing(layout: Layout, result: StudyResult) -> None:
    if not is_smoothed(result):
        layout.section("Smoothing", "No value was changed by smoothing.")
        return
    layout.section("Smoothing", "How far smoothing moved the mean and the CV.")
    changes = smoothing_changes(unsmoothed(result), result.final)
    columns = [
        Column("Change in mean", changes["mean"], FINE_SHARE),
        Column("Change in CV", changes["cv"], FINE_SHARE),
    ]
    layout.add(Table("Origin", row_labels(result), columns))
