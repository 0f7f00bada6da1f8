"""What the exhibits share: the distributions set side by side, and how they are described."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import SHARE, Column, across
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.report.document import styles
from reservar_xl.report.document.placed import PlacedTable
from reservar_xl.report.document.sheets import Reference
from reservar_xl.report.document.styles import Style
from reservar_xl.study.result import StudyResult

HEADLINE_PERCENTILES = (75.0, 95.0, 99.5)
# The percentiles between which a range is quoted and shaded.
RANGE = (5.0, 95.0)


@dataclass(frozen=True, eq=False)
class Approach:
    """A distribution under the heading and colour that it has throughout the report."""

    heading: str
    simulations: Simulations
    colour: str


def model_approaches(result: StudyResult) -> list[Approach]:
    return [
        Approach(name, outcome.simulations, styles.model_colour(at))
        for at, (name, outcome) in enumerate(result.models.items())
    ]


def scaled_approach(result: StudyResult) -> Approach:
    return Approach("Scaled", result.scaled, styles.GREY)


def approaches(result: StudyResult) -> list[Approach]:
    """Each model, scaling and both tyings. A smoothed result comes last, so it moves nothing."""
    return [
        *model_approaches(result),
        scaled_approach(result),
        Approach("Rank Tying", result.rank_tied, "#F4777F"),
        Approach("Model Tying", result.model_tied, styles.RED),
        *[Approach("Final (smoothed)", result.final, "#5A0018")] * is_smoothed(result),
    ]


def unsmoothed(result: StudyResult) -> Blend:
    """The final distribution as it was before any smoothing."""
    return result.rank_tied if result.final.tie == "rank" else result.model_tied


def is_smoothed(result: StudyResult) -> bool:
    return not np.array_equal(result.final.values, unsmoothed(result).values)


def row_labels(result: StudyResult) -> list[Label]:
    return [*result.origins, TOTAL]


def amounts(result: StudyResult) -> Style:
    """The one format of the study's amounts, which suits the size of its total."""
    final = result.final.columns()
    return styles.amount_style([final["reserve"], final["se"]])


def basis(result: StudyResult) -> str:
    """What the final distribution is, in a line."""
    return f"{result.final_title}; {result.final.sims:,} simulations; seed {result.settings.seed}"


def headline_columns(drawn: Simulations, error: str = "Error", prefix: str = "") -> list[Column]:
    """The mean, error, CV and headline percentiles, each with the total last."""
    figures = drawn.columns()
    return [
        Column("Mean", figures["reserve"]),
        Column(error, figures["se"]),
        Column("CV", figures["cv"], SHARE),
        *at_percentiles(drawn, HEADLINE_PERCENTILES, prefix),
    ]


def at_percentiles(drawn: Simulations, levels: Sequence[float], prefix: str = "") -> list[Column]:
    """A column for each percentile, with the total last."""
    headings = [prefix + percent_label(level) for level in levels]
    return across(headings, percentile_columns(drawn, levels).T)


def total_names(
    table: PlacedTable, prefix: str, levels: Sequence[float], first: int = 0
) -> dict[str, Reference]:
    """A defined name for the total at each percentile, whose columns start at ``first``."""
    return {
        prefix + percentile_name(level): table.cell(at) for at, level in enumerate(levels, first)
    }


def percent_label(percentile: float) -> str:
    """A percentile as a heading.

    >>> percent_label(99.5), percent_label(75.0)
    ('99.5%', '75%')
    """
    return f"{np.format_float_positional(percentile, precision=12, trim='-')}%"


def percentile_name(percentile: float) -> str:
    """The part of a defined name that stands for a percentile.

    >>> percentile_name(99.5)
    '99_5'
    """
    return percent_label(percentile).rstrip("%").replace(".", "_")
