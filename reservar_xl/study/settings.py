"""The settings of a study, and the options of a model that replicates another."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.joining import JoinName
from reservar_xl.blending.model_matrix import MatrixName
from reservar_xl.blending.ordering import OrderName
from reservar_xl.blending.result import TieName
from reservar_xl.blending.scaling import ScalingName
from reservar_xl.blending.smoothing import (
    DEFAULT_BETWEEN,
    SmoothingLevel,
    SmoothingName,
    check_between,
)
from reservar_xl.core.options import Option, choice, flag, text, to_numbers, whole
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, MAX_SIMS
from reservar_xl.measures.percentiles import DEFAULT_PERCENTILES, check_percentiles
from reservar_xl.measures.valuation.api import MarginKeywords
from reservar_xl.study.stages import expenses, margins, one_year, valuation

# In the order in which they run.
STAGES = (valuation, one_year, margins)
WEIGHTED = "weighted"
REPLICATE = "replicate"


def _percentiles(value: object) -> tuple[float, ...]:
    if isinstance(value, str) and "%" in value:
        return check_percentiles(np.divide(to_numbers(value.replace("%", "")), 100))
    return check_percentiles(to_numbers(value))


Sims = Annotated[
    int, whole("More simulations give steadier percentiles, and take longer.", 2, MAX_SIMS)
]
Seed = Annotated[
    int,
    whole(
        "The same seed gives the same results. Change it to draw other random numbers.", 0, 2**53
    ),
]
Tie = Annotated[
    TieName,
    choice(
        "With model, a simulation keeps to one model across origins. With rank, it follows one "
        "model's ranks."
    ),
]
Matrix = Annotated[
    MatrixName,
    choice(
        "With exact, each model supplies just its weight's share of the simulations. With random, "
        "it varies."
    ),
]
Join = Annotated[
    JoinName,
    choice(
        "Where a simulation changes model between origins, it goes on at the same rank or in the "
        "same row."
    ),
]
Order = Annotated[
    OrderName,
    choice("With name, the order in which you list the models cannot change the simulations."),
]
Presort = Annotated[
    bool, flag("Whether Model Tying first sorts each model's simulations by their totals.")
]
Scaling = Annotated[
    ScalingName,
    choice("Multiplicative scaling keeps the CV. Additive scaling keeps the standard error."),
]
Level = Annotated[SmoothingLevel, choice("Whether to smooth each origin, or the total.")]
Between = Annotated[
    Any,
    Option(
        "The two percentiles between which smoothing=redistribute spreads out the outcomes.",
        "two rising percentiles such as 10, 90",
        lambda value: check_between(to_numbers(value)),
        "list",
    ),
]
Percentiles = Annotated[
    tuple[float, ...],
    Option(
        "The percentiles to report, with commas between them.",
        "percentiles between 0 and 100 such as 75, 99.5",
        _percentiles,
        "list",
    ),
]
Selected = Annotated[
    Any,
    Option(
        "Give a range by origin, a total or 'weighted' to scale the mean to it. If blank, nothing "
        "is scaled.",
        "a range with a figure per origin, a total, or weighted",
        lambda value: WEIGHTED if str(value).lower() == WEIGHTED else to_numbers(value),
        "some origins",
    ),
]
SelectedUltimates = Annotated[
    Any,
    Option(
        "Your selected ultimates, as a range by origin or a total. Give these or 'selected', not "
        "both.",
        "a range with a figure per origin, or a total",
        to_numbers,
        "some origins",
    ),
]


@dataclass(frozen=True, eq=False)
class _BlendSettings:
    title: Annotated[str, text("The heading of the result sheets.")] = ""
    sims: Sims = DEFAULT_SIMS
    seed: Seed = DEFAULT_SEED
    tie: Tie = "model"
    rank_by: Annotated[
        str | None,
        text(
            "The model whose ranks Rank Tying follows. If blank, it is the one that adds most to "
            "the total."
        ),
    ] = None
    matrix: Matrix = "exact"
    join: Join = "rank"
    presort: Presort = False
    order: Order = "name"
    selected: Selected = None
    selected_ultimates: SelectedUltimates = None
    weights: Annotated[
        str | None, text("The range of your own weights, to use instead of the Weights table.")
    ] = None
    weight_headings: Annotated[
        str | None,
        text(
            "If a model's weights are not headed with its name, give their heading: Paid "
            "Mack=Paid CL."
        ),
    ] = None
    scaling: Scaling = "multiplicative"
    scale_from: Annotated[
        str | None,
        text(
            "The one model that is scaled to the estimate, for comparison. If blank, it is that "
            "of 'rank_by'."
        ),
    ] = None
    smoothing: Annotated[
        Literal["none", SmoothingName],
        choice("How to smooth a distribution that has more than one peak."),
    ] = "none"
    level: Level = "origin"
    between: Between = DEFAULT_BETWEEN
    percentiles: Percentiles = DEFAULT_PERCENTILES
    rows_shown: Annotated[
        int, whole("How many simulations the result sheets list.", 1, 1_000_000)
    ] = 1000
    diagnostics: Annotated[bool, flag("Whether to check each model, on RV Diagnostics.")] = True


@dataclass(frozen=True, eq=False)
class Settings(
    expenses.ExpenseSettings,
    one_year.YearSettings,
    margins.MarginSettings,
    valuation.ValuationSettings,
    _BlendSettings,
):
    """The Settings table. Each field is a row, under the same name. The last base comes first."""

    previous: Annotated[
        str | None,
        text(
            "Earlier results to compare with: give their file's path from this workbook's folder, "
            "or a range."
        ),
    ] = None


class SettingKeywords(
    expenses.ExpenseKeywords,
    one_year.YearKeywords,
    MarginKeywords,
    valuation.ValuationKeywords,
    total=False,
):
    """The settings as an editor sees them."""

    title: str
    sims: int | None
    seed: int | None
    tie: TieName
    rank_by: str
    matrix: MatrixName
    join: JoinName
    presort: bool
    order: OrderName
    selected: Selected
    selected_ultimates: SelectedUltimates
    weights: str
    weight_headings: str
    scaling: ScalingName
    scale_from: str
    smoothing: Literal["none"] | SmoothingName
    level: SmoothingLevel
    between: ArrayLike
    percentiles: ArrayLike
    rows_shown: int
    diagnostics: bool
    previous: str


@dataclass(frozen=True, eq=False)
class Replica:
    """Replicated simulations: another model's, scaled to a different estimate."""

    source: Annotated[str, text("The model, higher in the table, whose simulations are copied.")]
    around: Annotated[
        Any,
        Option(
            "The means to scale to: give the name of a model higher in the table, or your own "
            "unpaid claims.",
            "a model's name, or a figure per origin",
            lambda value: value if isinstance(value, str) else to_numbers(value),
            "by origin",
        ),
    ]
    scaling: Scaling = "multiplicative"
