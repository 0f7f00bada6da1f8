"""The settings of a study, and the options of a model that replicates another."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.blending.joining import JOINS
from reservar_xl.blending.model_matrix import MATRICES
from reservar_xl.blending.ordering import ORDERS
from reservar_xl.blending.result import TIES
from reservar_xl.blending.scaling import SCALINGS
from reservar_xl.blending.smoothing import DEFAULT_BETWEEN, LEVELS, SMOOTHINGS, check_between
from reservar_xl.core.options import Option, choice, flag, text, to_numbers, whole
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, MAX_SIMS
from reservar_xl.measures.percentiles import DEFAULT_PERCENTILES, check_percentiles
from reservar_xl.study.stages import margins, one_year, valuation

# In the order in which they run.
STAGES = (valuation, one_year, margins)
WEIGHTED = "weighted"
REPLICATE = "replicate"


def _percentiles(value: object) -> tuple[float, ...]:
    if isinstance(value, str) and "%" in value:
        return check_percentiles(np.divide(to_numbers(value.replace("%", "")), 100))
    return check_percentiles(to_numbers(value))


Sims = Annotated[int, whole("The number of simulations.", 2, MAX_SIMS)]
Seed = Annotated[int, whole("The same seed gives the same results.", 0, 2**53)]
Tie = Annotated[str, choice("How origins are tied: Model Tying or Rank Tying.", *TIES)]
Matrix = Annotated[
    str, choice("Each model's exact share of the Model Matrix, or a random one.", *MATRICES)
]
Join = Annotated[
    str, choice("How Model Tying joins a broken string: by rank, or the paper's same row.", *JOINS)
]
Order = Annotated[
    str,
    choice("Draw the models by name, so that their order is of no effect, or as listed.", *ORDERS),
]
Presort = Annotated[bool, flag("Under Model Tying, first pair the models' rows by their totals.")]
Scaling = Annotated[str, choice("Scaling keeps the CV, or if additive the error.", *SCALINGS)]
Level = Annotated[str, choice("Whether to smooth each origin, or the total.", *LEVELS)]
Between = Annotated[
    Any,
    Option(
        "The percentiles between which 'redistribute' works.",
        "two rising percentiles such as 10, 90",
        lambda value: check_between(to_numbers(value)),
        "list",
    ),
]
Percentiles = Annotated[
    tuple[float, ...],
    Option(
        "The percentiles to report.",
        "percentiles between 0 and 100 such as 75, 99.5",
        _percentiles,
        "list",
    ),
]
Selected = Annotated[
    Any,
    Option(
        "Reserves to scale the result to: a range, a total, or 'weighted'. Blank: no scaling.",
        "a range with a figure per origin, a total, or weighted",
        lambda value: WEIGHTED if str(value).lower() == WEIGHTED else to_numbers(value),
        "some origins",
    ),
]
SelectedUltimates = Annotated[
    Any,
    Option(
        "Instead of 'selected': your ultimates, as a range or a total.",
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
        str | None, text("The model whose ranks Rank Tying follows. Blank: the largest.")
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
        str | None, text("Each model's heading there, if not its name: Paid Mack=Paid CL; ...")
    ] = None
    scaling: Scaling = "multiplicative"
    scale_from: Annotated[
        str | None, text("The model to show scaled, for comparison. Blank: as rank_by.")
    ] = None
    smoothing: Annotated[str, choice("The cure for a lumpy result.", "none", *SMOOTHINGS)] = "none"
    level: Level = "origin"
    between: Between = DEFAULT_BETWEEN
    percentiles: Percentiles = DEFAULT_PERCENTILES
    rows_shown: Annotated[
        int, whole("How many simulations the result sheets list.", 1, 1_000_000)
    ] = 1000
    diagnostics: Annotated[bool, flag("Whether to check each model, on RV Diagnostics.")] = True


@dataclass(frozen=True, eq=False)
class Settings(
    one_year.YearSettings, margins.MarginSettings, valuation.ValuationSettings, _BlendSettings
):
    """The Settings table. Each field is a row, under the same name. The last base comes first."""

    previous: Annotated[
        str | None, text("Earlier results to compare with: a relative path, or a range.")
    ] = None


@dataclass(frozen=True, eq=False)
class Replica:
    """Replicated simulations: another model's, scaled to a different estimate."""

    source: Annotated[str, text("The model, higher in the table, whose simulations are copied.")]
    around: Annotated[
        Any,
        Option(
            "The new means: the estimate of a model higher in the table, or unpaid claims.",
            "a model's name, or a figure per origin",
            lambda value: value if isinstance(value, str) else to_numbers(value),
            "by origin",
        ),
    ]
    scaling: Scaling = "multiplicative"
