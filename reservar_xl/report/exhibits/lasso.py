"""RV LASSO: forecast error split into model, parameter and process error."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reservar_xl.core.options import shown
from reservar_xl.estimation.lasso.result import EXTERNAL, ErrorAnalysis, LassoSimulations
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Chart, ChartAxis, Page, Report, Series
from reservar_xl.report.document.styles import Style
from reservar_xl.study.result import StudyResult

_CV = Style(number_format="0.00%")
_FACTOR = Style(number_format="0.00")
_CHANCE = Style(number_format="0.000")
_CHART_ROWS = 18
_VISIBLE = 1e-4


def lasso_of_study(result: StudyResult) -> Report:
    """The sheet, or nothing if the study has no such model."""
    found = {
        name: each.simulations
        for name, each in result.models.items()
        if each.model == "lasso" and isinstance(each.simulations, LassoSimulations)
    }
    return lasso_report(found) if found else Report(())


def lasso_report(results: Mapping[str, LassoSimulations]) -> Report:
    """Each named result in turn. The defined name points at the first."""
    subtitle = "Taylor and McGuire (2022). Errors are shares of the mean reserve."
    layout = Layout("RV LASSO", "Internal model error", subtitle)
    data = Layout("RV LASSO Data", "Chart data", "The points that the posterior charts plot.")
    layout.paragraphs([EXTERNAL], Style(bold=True))
    tables, charts = [], []
    for name, result in results.items():
        analysis = result.analysis
        layout.section(
            f"{name}: forecast error",
            f"The simulations use the prior {analysis.prior}. Of {analysis.replications:,} "
            "replications, those that survived the gates are counted.",
            "The three errors add as variances. A prior with fewer than two survivors is blank.",
        )
        tables.append(layout.table("Prior", list(analysis.splits), split_columns(analysis)))
        warnings = [f"Warning: {text}" for text in result.warnings]
        layout.paragraphs(warnings, Style(colour=styles.WARNING.colour))
        _sanity_check(layout, analysis)
        _residuals(layout, analysis)
        _gates(layout, analysis)
        charts.append(_posterior(layout, data, name, analysis))
        layout.section("How these figures were made")
        settings = {**result.settings, "seed": result.seed}
        used = "; ".join(f"{key}={shown(value)}" for key, value in settings.items() if shown(value))
        layout.paragraphs([*(note for note in result.notes if note != EXTERNAL), used])
    first = tables[0]
    named = Area(first.row - 1, 0, first.rows + 1, first.columns + 1)
    unprinted = replace(data.sheet(), page=Page(area=Area(0, 0, 2, 6)))
    return Report((layout.sheet(charts=charts), unprinted), {"RV_Lasso": layout.reference(named)})


def split_columns(analysis: ErrorAnalysis) -> list[SheetColumn]:
    """The analysis's columns, under their headings."""
    figures = analysis.columns()
    errors = ("model", "parameter", "process", "total")
    return [
        SheetColumn(
            _heading(analysis), figures["reserve"], styles.amount_style(figures["reserve"])
        ),
        *(SheetColumn(f"{name.title()} error", figures[f"{name}_cv"], _CV) for name in errors),
        SheetColumn("Survivors", figures["survivors"], styles.COUNT),
    ]


def _heading(analysis: ErrorAnalysis) -> str:
    return "Mean IBNR" if analysis.basis == "ibnr" else "Mean unpaid"


def _sanity_check(layout: Layout, analysis: ErrorAnalysis) -> None:
    layout.section(
        "Sanity check against a GLM",
        f"The GLM is gamma, with the {analysis.terms} terms of the primary (1se) model and no "
        "penalty.",
        "The bootstrap chooses the terms afresh each time, but the penalty and gates hold it in.",
    )
    split, glm = analysis.splits["1se"], analysis.glm
    reserves = [analysis.reserves[analysis.primary], split.reserve, glm.reserve]
    columns = [
        SheetColumn(_heading(analysis), reserves, styles.amount_style(reserves)),
        SheetColumn("Parameter error", [np.nan, split.parameter_cv, glm.cv], _CV),
    ]
    layout.table("Forecast", ["Primary model", "Bootstrap, 1se", "GLM"], columns)


def _residuals(layout: Layout, analysis: ErrorAnalysis) -> None:
    check = analysis.residuals
    layout.section(
        "Check of the residuals",
        f"Each is divided by the square root of its mean to the power {check.power:g}.",
        "Residuals that are independent and alike have rank correlations near 0.",
    )
    columns = [
        SheetColumn(
            "Rank correlation", [each.correlation for each in check.trends.values()], _FACTOR
        ),
        SheetColumn("p-value", [each.p_value for each in check.trends.values()], _CHANCE),
    ]
    layout.table("Check", list(check.trends), columns)


def _gates(layout: Layout, analysis: ErrorAnalysis) -> None:
    layout.section(
        "Inclusion gates", "A model counts only if each total, over the primary model's, is within:"
    )
    limits = np.array([gate.limit for gate in analysis.gates])
    columns = [SheetColumn("From", 1 / limits, _FACTOR), SheetColumn("To", limits, _FACTOR)]
    layout.table("Future amounts", [gate.label for gate in analysis.gates], columns)

    layout.section("Sensitivity to the gates", "The gates are a judgement. Here all are widened.")
    cases = {"as given": analysis.splits}
    cases |= {f"gates x {factor:g}": splits for factor, splits in analysis.widened.items()}
    columns = [
        SheetColumn(f"{title},\n{case}", [getattr(each, figure) for each in splits.values()], style)
        for title, figure, style in (
            ("Total error", "total_cv", _CV),
            ("Survivors", "survivors", styles.COUNT),
        )
        for case, splits in cases.items()
    ]
    layout.table("Prior", list(analysis.splits), columns)


def _posterior(layout: Layout, data: Layout, name: str, analysis: ErrorAnalysis) -> Chart:
    """Each prior's distribution function, as steps at the reserves of the path's models."""
    weights = np.array(list(analysis.posteriors.values()))
    order = np.argsort(analysis.reserves)
    after = weights[:, order].cumsum(axis=1)
    steps = np.stack([after - weights[:, order], after], axis=2)
    visible = weights[:, order].max(axis=0) > _VISIBLE
    reserves, amount = (
        analysis.reserves[order][visible],
        styles.amount_style(analysis.reserves[order][visible]),
    )
    columns = [SheetColumn("Reserve", reserves.repeat(2), amount)] + [
        SheetColumn(prior, each[visible].ravel(), _CV)
        for prior, each in zip(analysis.posteriors, steps, strict=True)
    ]
    data.section(name)
    table = data.table("Model on the path", (order[visible] + 1).repeat(2).tolist(), columns)
    series = tuple(
        Series(
            data.reference(Area(table.row - 1, table.column + at)),
            data.reference(table.column_at(0)),
            data.reference(table.column_at(at)),
            styles.model_colour(at - 1),
            weight=2,
        )
        for at in range(1, len(columns))
    )
    layout.section("The posterior", "Over the models of the path, on the real data.")
    area = Area(layout.row, 0, _CHART_ROWS, layout.columns_across())
    layout.skip_past(area)
    grain = 10 ** np.floor(np.log10(max(np.ptp(reserves), reserves[-1] / 100)))
    low, high = grain * np.floor(reserves[0] / grain), grain * np.ceil(reserves[-1] / grain)
    return Chart(
        "Posterior distribution of the expected reserve, by prior",
        area,
        series,
        ChartAxis("Expected reserve", amount.number_format, float(low), float(high)),
        ChartAxis("Cumulative probability", "0%", 0, 1),
    )
