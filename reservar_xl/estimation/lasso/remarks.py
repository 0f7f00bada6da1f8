"""The notes and warnings of the model ``lasso``."""

from reservar_xl.estimation.lasso.residuals import GAMMA, ResidualCheck
from reservar_xl.estimation.lasso.result import EXTERNAL, ErrorAnalysis
from reservar_xl.estimation.lasso.selection import Selection

FEW_SURVIVORS = 50
_GATED = 1.5
_OFF_CENTRE = 0.01


def notes_on(analysis: ErrorAnalysis, zeros: int) -> list[str]:
    split = analysis.splits[analysis.prior]
    notes = [
        f"{split.survivors:,} of {analysis.replications:,} replications survived the gates. "
        f"Model error is {split.model_cv:.1%} of the reserve, parameter error "
        f"{split.parameter_cv:.1%} and process error {split.process_cv:.1%}.",
        _on_power(analysis.residuals),
        EXTERNAL,
    ]
    if zeros:
        notes.append(
            f"Increments of zero ({zeros}) are fitted, but play no part in weighting the models."
        )
    return notes


def warnings_on(analysis: ErrorAnalysis, selection: Selection, cells: int) -> list[str]:
    split, warnings = analysis.splits[analysis.prior], []
    widest = max(analysis.widened)
    if split.survivors < FEW_SURVIVORS:
        warnings.append(
            f"The errors rest on the {split.survivors} replications that survived the gates, so "
            "they are rough. Raise 'replications'."
        )
    if split.survivors < analysis.replications / 4:
        warnings.append(
            f"Only {split.survivors:,} of {analysis.replications:,} replications survived, so the "
            "gates do more than the data to set the error. See how it grows with 'widen'."
        )
    elif (wide := analysis.widened[widest][analysis.prior].total_cv) > _GATED * split.total_cv:
        warnings.append(
            f"The gates hold the total error at {split.total_cv:.1%}. With gates {widest:g} times "
            f"as wide it is {wide:.1%}, so satisfy yourself that they are not too narrow."
        )
    if not analysis.terms:
        warnings.append(
            "Cross-validation kept no term, so the primary model gives every cell the same mean. "
            "The data are too few or too noisy for the lasso; use another model."
        )
    elif abs(analysis.glm.reserve - split.reserve) > split.reserve / 2:
        warnings.append(
            f"The reserve is {split.reserve:,.0f}, against {analysis.glm.reserve:,.0f} from a GLM "
            "with the same terms. The penalty drives the forecast; compare other models."
        )
    if analysis.terms > cells / 4:
        warnings.append(
            f"The primary model has {analysis.terms} terms for {cells} increments, so its "
            "residuals, and with them the errors, are too small. Compare 'odp_bootstrap'."
        )
    mode = int(analysis.posteriors["1se"].argmax())
    if abs(analysis.reserves[mode] / analysis.reserves[analysis.primary] - 1) > _OFF_CENTRE:
        warnings.append(
            "No prior makes the primary model the mode of the gamma posterior. The mode's reserve "
            f"is {analysis.reserves[mode]:,.0f}, against {analysis.reserves[analysis.primary]:,.0f}"
            ", on which the gates centre. Use likelihood=poisson."
        )
    if not selection.settled:
        warnings.append(
            "The path ended while cross-validation still preferred more terms, so the priors "
            "lambda.min and complex are too simple. Check that the data are not already smoothed."
        )
    return warnings + _on_residuals(analysis.residuals)


def _on_power(check: ResidualCheck) -> str:
    note = f"A cell's variance is taken in proportion to its mean to the power {check.power:g}."
    if check.power == GAMMA:
        return note
    return (
        f"{note} At the authors' power of 2, the spread of the residuals has a rank correlation "
        f"of {check.as_gamma.correlation:.2f} with the size of the cell."
    )


def _on_residuals(check: ResidualCheck) -> list[str]:
    found = [
        f"{name.lower()} (rank correlation {trend.correlation:.2f})"
        for name, trend in check.failed.items()
    ]
    if not found:
        return []
    return [
        "The bootstrap takes the residuals as independent and alike, but they fail the check of "
        f"{' and of '.join(found)}. The parameter error is therefore doubtful; compare "
        "'odp_bootstrap' with scale=age."
    ]
