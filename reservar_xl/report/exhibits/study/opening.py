"""The sentences that open a summary: the estimate and its range, the error, and the warnings.

They take three rows whatever they say, so that no figure below them moves.
"""

import re
import textwrap
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.model_error import total_variance_split
from reservar_xl.report.approaches import RANGE, unsmoothed
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Block
from reservar_xl.report.document.styles import Style
from reservar_xl.report.exhibits.study.summary_inputs import LONG_LINE
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis

ROWS = 3
_REMOTE = 99.5
_HEIGHT = 19.0
_LINE = Style(valign="center")


def write_opening(layout: Layout, sentences: Sequence[str], warned: bool) -> int:
    """Fill the rows under the title. Gives the number of columns that they run across."""
    columns = layout.columns_across(4.9 * max(LONG_LINE - 3, *map(len, sentences)))
    looks = (Style(bold=True), styles.PLAIN, styles.WARNING if warned else styles.PLAIN)
    for row, (text, look) in enumerate(zip(sentences, looks, strict=True), 1):
        layout.place(Block(row, 0, [[text, *[None] * (columns - 1)]], look | _LINE))
        layout.heights[row] = _HEIGHT
    return columns


def estimate_sentence(
    result: StudyResult | PortfolioResult, final: Simulations, selected: float, amount: Style
) -> str:
    """The estimate and its range, which leave out any discount and ULAE that the report shows."""
    discounted = result.valuation is not None and any(result.valuation.discounting.rates)
    subject = "IBNR is" if final.basis == "ibnr" else "Unpaid claims are"
    levels = np.percentile(final.total, (*RANGE, _REMOTE))
    estimate, low, high, remote = (styles.shown(each, amount) for each in (selected, *levels))
    if without := ["discounting"] * discounted + ["ULAE"] * bool(result.ulae):
        estimate += f" before {' and '.join(without)}"
    if np.ptp(final.total) == 0:
        return f"{subject} estimated at {estimate}, and every simulation gives {low}."
    # The range alone would reassure, where the tail runs on for more than its whole width.
    far = levels[2] - levels[1] > levels[1] - levels[0]
    return (
        f"{subject} estimated at {estimate}, and {RANGE[1] - RANGE[0]:g}% of the simulated "
        f"outcomes lie between {low} and {high}."
    ) + f" But 1 in {100 / (100 - _REMOTE):g} reaches {remote}." * bool(far)


def selection_clause(result: StudyResult, amount: Style) -> str:
    """What the models give, if the estimate is the actuary's own and differs from it."""
    selected, weighted = (
        styles.shown(each.sum(), amount) for each in (result.selected, result.weighted_estimate)
    )
    return f" The estimate is a selection: the models give {weighted}." * (selected != weighted)


def error_clause(final: Simulations, amount: Style) -> str:
    figures = final.columns()
    cv = styles.shown(figures["cv"][-1], styles.PERCENT)
    error = f"The prediction error is {styles.shown(figures['se'][-1], amount)}"
    return error + f" ({cv} of the mean)" * bool(cv)


def model_error_sentence(result: StudyResult, amount: Style) -> str:
    split, error = total_variance_split(unsmoothed(result)), error_clause(result.final, amount)
    if not split["total"]:
        return f"{error}."
    if ((result.weights > 0).sum(axis=1) == 1).all():
        return f"{error}. Each origin rests on one model, so disagreement among models is left out."
    share = split["between"] / split["total"]
    part = "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
    return f"{error}, and {part} of the variance is model error: disagreement among the models."


def attention_sentence(warnings: Sequence[str], diagnoses: Mapping[str, Diagnosis]) -> str:
    """As much of the first warning as fits, and how many there are.

    >>> attention_sentence(["Origin 2024 is negative. Look at its data."], {})
    'Needs attention (1 warning, in full at the foot): Origin 2024 is negative. Look at its data.'
    """
    if not warnings:
        checks = [check for each in diagnoses.values() for check in each.of_model]
        # The models of one triangle share its checks.
        checks += {
            (c.name, c.finding): c for d in diagnoses.values() for c in d.of_triangle
        }.values()
        count = sum(check.verdict == "review" for check in checks)
        marked = f" RV Diagnostics marks {count} check{'s' * (count > 1)} for review."
        return "No warnings." + marked * bool(count)
    counted = f"{len(warnings)} warning{'s' * (len(warnings) > 1)}"
    start = f"Needs attention ({counted}, in full at the foot): "
    room, sentences = LONG_LINE - len(start), re.split(r"(?<=\.) (?=[A-Z'])", warnings[0])
    fitting = [each for each in accumulate(sentences, "{} {}".format) if len(each) <= room]
    gist = fitting[-1] if fitting else sentences[0]
    if len(gist) > room and (clause := re.match(rf"(.{{40,{room - 2}}})[,;:] ", gist)):
        gist = f"{clause[1]} …"
    return start + textwrap.shorten(gist, room, placeholder=" …")
