"""RV Correlation: what was asked for, what was achieved, and what the residuals suggest."""

import numpy as np

from reservar_xl.blending.aggregation.correlation import pearson
from reservar_xl.core.arrays import Floats
from reservar_xl.core.table import COUNT, Table, across
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Reference, Report
from reservar_xl.study.portfolio.run import PortfolioResult


def correlation(result: PortfolioResult) -> Report:
    layout = Layout("RV Correlation", "Correlation between segments", f"{result.basis}.")
    drawn, estimated = result.company, result.estimated

    def square(matrix: Floats, caption: str, *notes: str, unit: str = "0.000") -> Reference:
        layout.section(caption, *notes)
        return layout.add(
            Table("Segment", drawn.names, across(drawn.names, matrix.T, unit))
        ).figures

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
