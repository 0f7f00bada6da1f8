"""RV Diagnostics: every verdict at a glance, then each triangle's and each model's findings."""

import textwrap
from collections.abc import Mapping, Sequence

from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Block, Colouring, Report, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.validation.residuals import heat_map, residual_charts
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.diagnostics.check import LEVEL, Check
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis

DIAGNOSTICS_SHEET = "RV Diagnostics"
RESIDUALS_SHEET = "RV Residuals"
COLUMNS = 10
WIDTH = 12
# The characters of a finding that fit on a row, to the right of its verdict and p-value.
FINDING = 90
REVIEW = 150

_CENTRE = Style(align="center")
_VERDICTS = {
    "pass": _CENTRE,
    "review": _CENTRE | styles.WARNING | Style(bold=True),
    "not made": _CENTRE | Style(colour=styles.GREY, italic=True),
}
_THREE = Style(number_format="0.000")


def diagnostics(result: StudyResult) -> tuple[Report, Report]:
    """The sheet, and that of the residuals which it plots. Empty if the study made no checks."""
    found = result.diagnoses
    if not found:
        return Report(()), Report(())
    return _sheets(found, {name: result.models[name].data for name in found}, result.title)


def diagnosis_report(found: Diagnosis, source: str, model: str = "Model") -> Report:
    """Both sheets for one model with no study. ``source`` is their subtitle."""
    return Report.join(*_sheets({model: found}, {model: "Claims"}, source))


def _sheets(
    found: Mapping[str, Diagnosis], data: Mapping[str, str], subtitle: str
) -> tuple[Report, Report]:
    """``data`` names each model's triangle."""
    layout = Layout(DIAGNOSTICS_SHEET, "Diagnostics", subtitle, WIDTH)
    points = Layout(RESIDUALS_SHEET, "Residuals", f"The points that {DIAGNOSTICS_SHEET} plots.")
    triangles = {data[name]: each.of_triangle for name, each in found.items() if each.of_triangle}
    chance = f"A sound model fails a test about once in {1 / LEVEL:.0f}, so expect a few by chance."
    layout.section("The models at a glance", f"Review: read the finding below. {chance}")
    _overview(layout, {name: each.of_model for name, each in found.items()})
    if triangles:
        layout.section("The link ratios at a glance", "These bear on every chain ladder model.")
        _overview(layout, triangles)
    everything = {f"{name} triangle": checks for name, checks in triangles.items()}
    _to_review(layout, everything | {name: each.of_model for name, each in found.items()})
    for name, checks in triangles.items():
        _findings(layout, f"{name} triangle", checks)

    colourings: list[Colouring] = []
    for at, (name, each) in enumerate(found.items()):
        _findings(layout, name, each.of_model)
        if each.residuals is not None:
            colourings += heat_map(layout, name, each.residuals)
            colour = styles.model_colour(at)
            residual_charts(layout, points, name, each.residuals, colour, COLUMNS)
    return layout.report(colourings=colourings), Report(
        (points.sheet().unprinted(),) * bool(layout.charts)
    )


def _overview(layout: Layout, checks: Mapping[str, Sequence[Check]]) -> None:
    rows = list(zip(*checks.values(), strict=True))
    layout.head("Check", [row[0].name for row in rows], list(checks), "center")
    for row in rows:
        values: list[Value] = [row[0].name, *(each.verdict for each in row)]
        looks = {at: _VERDICTS[each.verdict] for at, each in enumerate(row, 1)}
        layout.place(Block(layout.row, 0, [values], Style(bottom=styles.RULE), looks))


def _to_review(layout: Layout, checks: Mapping[str, Sequence[Check]]) -> None:
    """The findings that need a look, with which the printed part ends."""
    layout.section(
        "What to review", "Every finding follows on screen, with its figures and charts."
    )
    lines = [
        [line]
        for name, own in checks.items()
        for check in own
        if check.verdict == "review"
        for line in textwrap.wrap(f"{name}. {check.finding}", REVIEW, subsequent_indent="    ")
    ]
    layout.place(Block(layout.row, 0, lines or [["No check calls for a review."]]))
    layout.end_printing(REVIEW)


def _findings(layout: Layout, caption: str, checks: Sequence[Check]) -> None:
    """Each verdict in words, then the figures behind them."""
    layout.section(caption)
    layout.head("Check", [], ["Verdict", "p-value", "Finding", *[""] * (COLUMNS - 4)], "center")
    for check in checks:
        lines = textwrap.wrap(check.finding, FINDING)
        lines += textwrap.wrap(check.advice and f"Next: {check.advice}", FINDING)
        rows: list[list[Value]] = [[check.name, check.verdict, check.p_value, lines[0]]]
        rows += [[None, None, None, line] for line in lines[1:]]
        looks = {1: _VERDICTS[check.verdict], 2: _THREE | _CENTRE}
        layout.place(Block(layout.row, 0, rows, column_styles=looks))
    for check in checks:
        if check.evidence:
            layout.section(f"{caption}: figures for '{check.name}'")
            layout.add(check.evidence)
