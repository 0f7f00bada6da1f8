"""RV Correlation: what was asked for, what was achieved, and what the residuals suggest."""

import numpy as np

from reservar_xl.blending.aggregation.correlation import pearson
from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import COUNT, Column, Table, across
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Reference, Report
from reservar_xl.study.portfolio.run import PortfolioResult

# Six matrices of more segments than this would be millions of cells.
MOST_IN_FULL = 500


def correlation(result: PortfolioResult) -> Report:
    layout = Layout("RV Correlation", "Correlation between segments", f"{result.basis}.")
    drawn, estimated = result.company, result.estimated
    is_full = len(drawn.names) <= MOST_IN_FULL
    if not is_full:
        layout.line(
            f"With over {MOST_IN_FULL} segments, each row sums up one segment's figures with all "
            "the others."
        )

    def square(matrix: Floats, caption: str, *notes: str, unit: str = "0.000") -> Reference:
        layout.section(caption, *notes)
        columns = across(drawn.names, matrix.T, unit) if is_full else _in_brief(matrix, unit)
        return layout.add(Table("Segment", drawn.names, columns)).figures

    asked = (
        np.full(estimated.matrix.shape, np.nan) if drawn.correlation is None else drawn.correlation
    )
    layout.names |= {
        "RV_Correlation_Asked": square(
            asked,
            "Asked for",
            "This method takes no matrix."
            if drawn.correlation is None
            else "That of the scores which the segments' totals are ranked by.",
        ),
        "RV_Correlation": square(
            drawn.achieved(), "Achieved", "Pearson's correlation of the segments' totals."
        ),
        "RV_Rank_Correlation": square(
            drawn.achieved(ranks=True), "Achieved, by ranks", "Spearman's correlation."
        ),
        "RV_Residual_Correlation": square(
            estimated.matrix,
            "Estimated from residuals",
            "At the same origins and ages; blank if there are too few. RV Log names the models.",
        ),
    }
    square(estimated.p_values, "The estimates' p-values", "Above 0.05, one may well be chance.")
    square(estimated.cells, "Residuals in common", unit=COUNT)
    if result.cdr:
        square(pearson(result.cdr.values), "Achieved in one year", "Of next year's deterioration.")
    return layout.report()


def _in_brief(matrix: Floats, unit: str) -> list[Column]:
    figures = np.full((len(matrix), 3), np.nan)
    for at, row in enumerate(matrix):
        others = np.delete(row, at)
        if len(others := others[~np.isnan(others)]):
            figures[at] = others.min(), others.mean(), others.max()
    return list(across(("Lowest", "Mean", "Highest"), figures.T, unit))
