"""RV Model Error: what the differences between the models add, and how they were tied."""

from reservar_xl.blending.smoothing import smoothing_changes
from reservar_xl.core.arrays import ratio
from reservar_xl.report.approaches import basis, is_smoothed, row_labels, unsmoothed
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.document.styles import Style
from reservar_xl.study.result import StudyResult


def model_error(result: StudyResult) -> Report:
    layout = Layout("RV Model Error", "Model error", f"{basis(result)}.")
    _variance(layout, result)
    _estimates(layout, result)
    _strings(layout, result)
    _smoothing(layout, result)
    return Report((layout.sheet(),))


def _variance(layout: Layout, result: StudyResult) -> None:
    split = unsmoothed(result).variance_split()
    style = styles.amount_style(split["total"])
    layout.section(
        "Variance within and between models",
        "Process and parameter error, then model error, before any scaling or smoothing.",
    )
    columns = [
        SheetColumn("Within models", split["within"], style),
        SheetColumn("Between models", split["between"], style),
        SheetColumn("Variance", split["total"], style),
        SheetColumn(
            "Share between models", ratio(split["between"], split["total"]), styles.PERCENT
        ),
    ]
    layout.table("Origin", result.origins, columns)


def _estimates(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "Where each model's estimate falls",
        "Its percentile in the final distribution. Near 0 or 100, it is all but ruled out.",
    )
    places = result.final.estimate_percentiles()
    columns = [
        SheetColumn(name, values, Style(number_format="0.0")) for name, values in places.items()
    ]
    layout.table("Origin", row_labels(result), columns)


def _strings(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "Perfect and broken strings",
        "A simulation is a perfect string if all its origins come from one model.",
    )
    tied = {"Rank Tying": result.rank_tied, "Model Tying": result.model_tied}
    columns = [
        SheetColumn(heading, [mix.perfect_strings, mix.broken_strings, mix.sims], styles.COUNT)
        for heading, mix in tied.items()
    ]
    layout.table("Strings", ["Perfect", "Broken", "Total"], columns)


def _smoothing(layout: Layout, result: StudyResult) -> None:
    if not is_smoothed(result):
        layout.section("Smoothing", "No value was changed by smoothing.")
        return
    layout.section("Smoothing", "How far smoothing moved the mean and the CV.")
    changes = smoothing_changes(unsmoothed(result), result.final)
    style = Style(number_format="0.00%")
    columns = [
        SheetColumn("Change in mean", changes["mean"], style),
        SheetColumn("Change in CV", changes["cv"], style),
    ]
    layout.table("Origin", row_labels(result), columns)
