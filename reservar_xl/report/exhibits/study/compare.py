"""RV Compare: what the choice of approach does to the total, set against scaling one model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.table import AMOUNT, Table, across
from reservar_xl.measures.percentiles import percentile_columns, tvar_columns
from reservar_xl.report.approaches import Approach, amounts, approaches, percent_label, row_labels
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.pictures.comparison import TOTAL_DENSITY
from reservar_xl.report.wording import labelled, measure
from reservar_xl.study.result import StudyResult

COMPARE_SHEET = "RV Compare"
CHANGE = "+0.0%;-0.0%;0.0%"


def compare_report(result: StudyResult, results: Report) -> Report:
    """The comparison. Its chart is the density of the total, from ``results``."""
    subtitle = (
        f"Scaled is {shortened(result.scaled_from, 28)}, scaled to the selected estimate; "
        f"{result.final.sims:,} simulations; seed {result.settings.seed}."
    )
    layout = Layout(COMPARE_SHEET, "The approaches compared", subtitle, amount=amounts(result))
    everything, count = approaches(result), len(result.models)
    compared = [*everything[count:], *everything[:count]]
    levels = [percent_label(level) for level in result.settings.percentiles]
    labels = ["Mean", "Prediction error", *(f"Percentile {level}" for level in levels)]
    labels.append(f"TVaR {levels[-1]}")
    totals = [_totals(each, result.settings.percentiles) for each in compared]
    errors = [each.simulations.columns()["se"] for each in compared]

    def table(corner: str, rows: Sequence[Label], figures: Sequence[Floats], unit: str) -> None:
        layout.add(Table(corner, rows, across([each.heading for each in compared], figures, unit)))

    layout.section(f"Total {measure(result.basis)}")
    table("Figure", labels, totals, AMOUNT)
    layout.section("Density of the total")
    density = next(c for sheet in results.sheets for c in sheet.charts if c.title == TOTAL_DENSITY)
    layout.charts.append(replace(density, area=layout.frame(columns=min(len(compared) + 1, 8))))
    layout.section("Difference from scaling")
    table("Figure", labels, [each - totals[0] for each in totals], AMOUNT)
    layout.section("Difference from scaling, in percent")
    table("Figure", labels, [_change(each, totals[0]) for each in totals], CHANGE)
    layout.section("Prediction error by origin: difference from scaling, in percent")
    table("Origin", row_labels(result), [_change(each, errors[0]) for each in errors], CHANGE)
    return labelled(layout.report(), result.basis)


def _totals(approach: Approach, levels: Sequence[float]) -> Floats:
    simulations = approach.simulations
    columns = simulations.columns()
    return np.array(
        [
            columns["reserve"][-1],
            columns["se"][-1],
            *percentile_columns(simulations, levels)[-1],
            tvar_columns(simulations, levels)[-1, -1],
        ]
    )


def _change(figures: Floats, base: Floats) -> Floats:
    """The difference as a share of the base's size; blank where the base is zero."""
    return (figures - base) / np.where(base == 0, np.nan, np.abs(base))
