"""RV Model Error: what the differences between the models add, and how they were tied."""

import numpy as np

from reservar_xl.blending.smoothing import smoothing_changes
from reservar_xl.core.arrays import ratio
from reservar_xl.core.table import COUNT, FINE_SHARE, SHARE, Column, Table, across
from reservar_xl.measures.model_error import total_variance_split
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
    mix = unsmoothed(result)
    total = total_variance_split(mix)
    split = {key: np.append(each, total[key]) for key, each in mix.variance_split().items()}
    layout.section(
        "Variance within and between models",
        "Within is process and parameter error, and between is model error, before any scaling or "
        "smoothing.",
    )
    columns = [
        Column("Within models", split["within"]),
        Column("Between models", split["between"]),
        Column("Variance", split["total"]),
        Column("Share between models", ratio(split["between"], split["total"]), SHARE),
    ]
    table = layout.add(Table("Origin", row_labels(result), columns, scale=split["total"]))
    layout.names["RV_Model_Error_Share"] = table.cell(-1)


def _estimates(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "Where each model's estimate falls",
        "Its percentile in the final distribution. Near 0 or 100, it is all but ruled out.",
        tall=True,
    )
    places = result.final.estimate_percentiles()
    layout.add(Table("Origin", row_labels(result), across(places, places.values(), "0.0")))


def _strings(layout: Layout, result: StudyResult) -> None:
    layout.section(
        "How often a simulation keeps to one model",
        "Model Tying keeps to one model across the origins where it can. Rank Tying picks for "
        "each origin afresh.",
    )
    tied = {"Rank Tying": result.rank_tied, "Model Tying": result.model_tied}
    columns = [
        Column(heading, [mix.perfect_strings, mix.broken_strings, mix.sims], COUNT)
        for heading, mix in tied.items()
    ]
    layout.add(Table("Simulations", ["One model", "Several", "Total"], columns))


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
