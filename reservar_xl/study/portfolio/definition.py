"""A portfolio, read and checked: its segments, each a study, and how they are added up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from reservar_xl.blending.aggregation.aggregate import DEFAULT_DF, Df, Method
from reservar_xl.core.arrays import Floats
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import Option, options_of, text, to_number
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, stream
from reservar_xl.measures.percentiles import DEFAULT_PERCENTILES
from reservar_xl.study.definition import Study
from reservar_xl.study.settings import STAGES, Percentiles, Seed, Settings, Sims

TABLE, RESIDUALS = "table", "residuals"
# Each segment has a column of RV Company Simulations, and a sheet has 16,384.
MOST_SEGMENTS = 16_000
# Settings of a study that the portfolio may give to every segment at once.
SHARED = ("tie", *(name for stage in STAGES for name in stage.SHARED))


def _source(value: object) -> str | float:
    return str(value).lower() if str(value).lower() in (TABLE, RESIDUALS) else to_number(value)


@dataclass(frozen=True, eq=False)
class CompanySettings:
    """The settings that belong to the company, and not to its segments."""

    title: Annotated[str, text("The heading of the result sheets.")] = ""
    sims: Sims = DEFAULT_SIMS
    seed: Seed = DEFAULT_SEED
    method: Method = "iman_conover"
    correlation: Annotated[
        str | float,
        Option(
            "Enter 'table' to use the Correlations table, 'residuals' to estimate them, or one "
            "figure for all.",
            f"{TABLE}, {RESIDUALS} or a number",
            _source,
            choices=(TABLE, RESIDUALS),
        ),
    ] = TABLE
    df: Df = DEFAULT_DF
    percentiles: Percentiles = DEFAULT_PERCENTILES
    booked: Annotated[
        float | None,
        Option(
            "The company's booked reserve. If blank, it is the sum of the segments' booked "
            "reserves.",
            "a number",
            to_number,
        ),
    ] = None
    rows_shown: Annotated[int, options_of(Settings)["rows_shown"]] = 1000
    previous: Annotated[str | None, options_of(Settings)["previous"]] = None


def portfolio_options() -> dict[str, Option]:
    """The rows of the portfolio's Settings table. A shared one is blank unless it is given."""
    study = options_of(Settings)
    return options_of(CompanySettings) | {
        name: replace(study[name], default=None) for name in SHARED
    }


@dataclass(frozen=True, eq=False)
class Segment:
    """A row of the Segments table. ``residuals`` is the model to estimate correlations from."""

    name: str
    sheet: str
    study: Study
    residuals: str | None
    cell: Cell


@dataclass(frozen=True, eq=False)
class Portfolio:
    """``shared`` are the settings given to every segment; ``cells`` says where each stands.

    ``correlation`` is None if the method takes none, or if it is to be estimated.
    """

    source: str
    settings: CompanySettings
    shared: Mapping[str, object]
    cells: Mapping[str, Cell]
    segments: tuple[Segment, ...]
    correlation: Floats | None
    warnings: tuple[str, ...] = ()

    def segment(self, name: str) -> Segment:
        """The segment with this name, or whose study is on this sheet."""
        for each in self.segments:
            if name.lower() in (each.name.lower(), each.sheet.lower()):
                return each
        names = [each.name for each in self.segments]
        raise InputError(f"There is no segment '{name}'. {suggestion(name, names)}")


def check_count(segments: int) -> None:
    if segments > MOST_SEGMENTS:
        raise InputError(
            f"There are {segments:,} segments, and the result sheets hold {MOST_SEGMENTS:,}. "
            "Merge the smallest, or run the business in parts."
        )


def segment_seed(seed: int, name: str) -> int:
    """A segment's own seed, which depends on no other segment."""
    return int(stream(seed, "segment", name.lower()).integers(10**11))
