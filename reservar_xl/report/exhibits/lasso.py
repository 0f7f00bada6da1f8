"""RV LASSO: forecast error split into model, parameter and process error."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.table import COUNT, FINE_SHARE, Column, Table, across, amount_unit
from reservar_xl.estimation.lasso.result import EXTERNAL, ErrorAnalysis, LassoSimulations
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.report.document.styles import Style
from reservar_xl.study.result import StudyResult
from reservar_xl.study.sheet.digits import brief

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
    for name, result in results.items():
        analysis = result.analysis
        layout.section(
            f"{name}: forecast error",
            f"The simulations use the prior {analysis.prior}. Of {analysis.replications:,} "
            "refits, the survivors are those within the limits below.",
            "The priors run from favouring simple models to complex ones. The three errors add as "
            "variances.",
        )
        layout.names.setdefault("RV_Lasso", layout.add(analysis.table()).whole())
        warnings = [f"Warning: {text}" for text in result.warnings]
        layout.paragraphs(warnings, Style(colour=styles.WARNING.colour))
        _sanity_check(layout, analysis)
        _residuals(layout, analysis)
        _gates(layout, analysis)
        _posterior(layout, data, name, analysis)
        layout.section("How these figures were made")
        settings = {**result.settings, "seed": result.seed}
        used = "; ".join(f"{key}={brief(value)}" for key, value in settings.items() if brief(value))
        layout.paragraphs([*(note for note in result.notes if note != EXTERNAL), used])
    return Report((layout.sheet(), data.sheet().unprinted()), layout.names)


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
        Column(analysis.table()["reserve"].heading, reserves),
        Column("Parameter error", [np.nan, split.parameter_cv, glm.cv], FINE_SHARE),
    ]
    layout.add(Table("Forecast", ["Primary model", "Bootstrap, 1se", "GLM"], columns))


def _residuals(layout: Layout, analysis: ErrorAnalysis) -> None:
    check = analysis.residuals
    layout.section(
        "Check of the residuals",
        f"Each is divided by the square root of its mean to the power {check.power:g}.",
        "Residuals that are independent and alike have rank correlations near 0.",
    )
    columns = [
        Column("Rank correlation", [each.correlation for each in check.trends.values()], "0.00"),
        Column("p-value", [each.p_value for each in check.trends.values()], "0.000"),
    ]
    layout.add(Table("Check", list(check.trends), columns))


def _gates(layout: Layout, analysis: ErrorAnalysis) -> None:
    layout.section(
        "Limits on a refit's forecasts (the gates)",
        "A refit counts only if each total, divided by the primary model's, is within these.",
    )
    limits = np.array([gate.limit for gate in analysis.gates])
    columns = [Column("From", 1 / limits, "0.00"), Column("To", limits, "0.00")]
    layout.add(Table("Future amounts", [gate.label for gate in analysis.gates], columns))

    layout.section("If those limits were wider", "The gates are a judgement. Here all are widened.")
    cases = {"as given": analysis.splits}
    cases |= {f"gates x {factor:g}": splits for factor, splits in analysis.widened.items()}
    columns = [
        Column(f"{title},\n{case}", [getattr(each, figure) for each in splits.values()], unit)
        for title, figure, unit in (
            ("Total error", "total_cv", FINE_SHARE),
            ("Survivors", "survivors", COUNT),
        )
        for case, splits in cases.items()
    ]
    layout.add(Table("Prior", list(analysis.splits), columns))


def _posterior(layout: Layout, data: Layout, name: str, analysis: ErrorAnalysis) -> None:
    """Each prior's distribution function, as steps at the reserves of the path's models."""
    weights = np.array(list(analysis.posteriors.values()))
    order = np.argsort(analysis.reserves)
    after = weights[:, order].cumsum(axis=1)
    steps = np.stack([after - weights[:, order], after], axis=2)
    visible = weights[:, order].max(axis=0) > _VISIBLE
    reserves = analysis.reserves[order][visible]
    curves = across(analysis.posteriors, [each[visible].ravel() for each in steps], FINE_SHARE)
    columns = [Column("Reserve", reserves.repeat(2)), *curves]
    data.section(name)
    table = data.add(Table("Model on the path", (order[visible] + 1).repeat(2).tolist(), columns))
    layout.section(
        "How far the models disagree",
        "Each step is one model's reserve, and its height that model's probability.",
    )
    grain = 10 ** np.floor(np.log10(max(np.ptp(reserves), reserves[-1] / 100)))
    low, high = grain * np.floor(reserves[0] / grain), grain * np.ceil(reserves[-1] / grain)
    axes = (
        ChartAxis("Expected reserve", amount_unit(reserves), float(low), float(high)),
        ChartAxis("Cumulative probability", "0%", 0, 1),
    )
    title = "Posterior distribution of the expected reserve, by prior"
    colours = {prior: styles.model_colour(at) for at, prior in enumerate(analysis.posteriors)}
    layout.chart(table, colours, "scatter", title, axes, layout.frame(), weight=2)
