"""The study, or the portfolio and its studies, for a workbook that has neither."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from reservar_xl.report.document.naming import free_title
from reservar_xl.report.document.sheets import Sheet
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption, DataRow
from reservar_xl.study.portfolio.definition import TABLE, check_count, portfolio_options

ASSUMED_CORRELATION = 0.25
# For more lines than this, the one figure stands in Settings and the table is left empty.
MOST_TABLED = 50


def default_sheets(
    adoption: Adoption,
    reference: Callable[[AdoptedLine, DataRow], str],
    settings: Mapping[str, str],
    taken: Iterable[str] = (),
) -> tuple[list[Sheet], list[str]]:
    """The sheets, with the portfolio's first, and what the user should be warned of.

    ``reference`` says what the Data table calls some cells. ``taken`` are the workbook's sheets.
    """
    is_portfolio = len(adoption.lines) > 1
    company = {k: v for k, v in settings.items() if is_portfolio and k in portfolio_options()}
    own = {name: value for name, value in settings.items() if name not in company}
    sheets: list[Sheet] = []
    warnings = list(adoption.warnings)
    check_count(len(adoption.lines))
    for each in adoption.lines:
        plan, doubts = each.plan(lambda row, line=each: reference(line, row))  # type: ignore[misc]
        weights = {} if "weights" in own else plan.weights
        plan = replace(plan, weights=weights, settings={**plan.settings, **own})
        titles = [*taken, *(sheet.name for sheet in sheets)]
        sheets.append(
            study_sheet(plan, free_title(f"RV Study {each.line.name}", titles))
            if is_portfolio
            else study_sheet(plan)
        )
        warnings += [adoption.named(each, text) for text in doubts]
    if not is_portfolio:
        return sheets, warnings
    segments = {each.line.name: at.name for each, at in zip(adoption.lines, sheets, strict=True)}
    portfolio, doubts = assumed_portfolio(segments, company)
    return [portfolio, *sheets], [*warnings, *doubts]


def assumed_portfolio(
    segments: Mapping[str, str], settings: Mapping[str, str]
) -> tuple[Sheet, list[str]]:
    """The portfolio of some study sheets, and a warning if its correlation is only assumed."""
    is_assumed = not {"correlation", "method"} & {*settings}
    tabled = len(segments) if len(segments) <= MOST_TABLED else 0
    if not tabled and settings.get("correlation", TABLE).lower() == TABLE:
        settings = {**settings, "correlation": str(ASSUMED_CORRELATION)}
    correlations = [[*[ASSUMED_CORRELATION] * row, 1.0] for row in range(tabled)]
    warning = (
        f"The {len(segments)} lines are added up with an assumed correlation of "
        f"{ASSUMED_CORRELATION} between each pair, and in one currency and unit. The total's "
        "range depends on it: give your own in the setting 'correlation'."
    )
    return portfolio_sheet(segments, correlations, settings), [warning] * is_assumed
