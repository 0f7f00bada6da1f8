"""The options of development factors and tails, in the groups that models share.

A key added to a group is an option of every model that takes the group, at every door. ``develop``
keeps the values as ``Development.options``, where the stages read them. Each is blank by default.
"""

from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from reservar_xl.core.options import Option, choice, number, numbers, to_number, to_numbers, whole
from reservar_xl.estimation.awkward.exclusions import read_exclusions
from reservar_xl.estimation.development.tail_curves import CURVES, CurveName
from reservar_xl.estimation.exposure.rate_history import RateOptions
from reservar_xl.estimation.inflation.options import InflationOptions

Alpha = Annotated[
    Literal[0, 1, 2],
    choice(
        "How the link ratios are weighted: 0 gives the simple average, 1 the volume-weighted "
        "average and 2 the regression."
    ),
]
Exclude = Annotated[
    Any,
    Option(
        "The link ratios to leave out. Write 2019:12 for that of origin 2019 from age 12, an "
        "origin alone for its whole row, or 'diagonal 2020' for all development during that "
        "period.",
        "a list such as 2019:12, 2020:24",
        read_exclusions,
        "pairs",
    ),
]
LatestN = Annotated[int | None, whole("Average only the latest n link ratios at each age.", 1)]
ExcludeHigh = Annotated[int | None, whole("Leave out the n highest link ratios at each age.", 0)]
ExcludeLow = Annotated[int | None, whole("Leave out the n lowest link ratios at each age.", 0)]
Average = Annotated[
    Literal["arithmetic", "geometric"] | None,
    choice("The kind of average. An arithmetic one is weighted, and a geometric one is not."),
]
Factors = Annotated[
    Any,
    numbers(
        "Selected age-to-age factors. A blank keeps the average, and one extra factor at the end "
        "is the tail."
    ),
]
Zeros = Annotated[
    Literal["count", "skip", "exact"],
    choice(
        "Whether development from an amount of zero or less counts in a volume-weighted factor. "
        "With 'exact' it counts, and a tiny amount is never treated as zero."
    ),
]


def _tail(value: object) -> float | str:
    if value is True or str(value).strip().lower() in ("fitted", "fit"):
        return "fitted"
    name = "_".join(str(value).lower().replace("-", " ").split()).replace("ized", "ised")
    if name in CURVES:
        return name
    factor = to_number(value)
    if not 0 < factor <= 100:
        raise ValueError(value)
    return factor


def _span(value: object) -> tuple[float, ...]:
    ages = tuple(np.ravel(to_numbers(value)).tolist())
    if not 1 <= len(ages) <= 2:
        raise ValueError(value)
    return ages


TailFactor = Annotated[
    float | Literal["fitted"] | CurveName | None,
    Option(
        "The factor from the last age to ultimate, or a curve to extend the factors by. 'fitted' "
        "is the exponential.",
        f"a factor such as 1.05, or fitted, {', '.join(CURVES)}",
        _tail,
    ),
]
TailAges = Annotated[
    Any,
    Option(
        "The first age that a tail curve is fitted from, and if need be the last.",
        "an age or two rising ages such as 36, 120",
        _span,
        "list",
    ),
]
TailHorizon = Annotated[
    float | None,
    number(
        "The age at which a tail curve stops. By default it runs for 100 periods after the last "
        "age.",
        0,
    ),
]
TailSigma = Annotated[
    float | None,
    number("Mack's sigma for the tail. By default it is extrapolated from the earlier ages.", 0),
]
TailSe = Annotated[
    float | None,
    number(
        "The standard error of the tail factor. By default it is extrapolated from the earlier "
        "ages.",
        0,
    ),
]


class LinkOptions(TypedDict, total=False):
    """Which link ratios count."""

    exclude: Exclude
    latest_n: LatestN
    exclude_high: ExcludeHigh
    exclude_low: ExcludeLow


class FactorOptions(LinkOptions, total=False):
    """Those, and how they become the factors to project with."""

    average: Average
    factors: Factors


class CurveOptions(TypedDict, total=False):
    """How a tail curve is fitted, and how far it is carried."""

    tail_ages: TailAges
    tail_horizon: TailHorizon


class _TailChoice(TypedDict, total=False):
    tail: TailFactor


class TailFactorOptions(_TailChoice, CurveOptions, total=False):
    """How the tail factor is found."""


class TailOptions(TailFactorOptions, total=False):
    """The tail of a model that has its own process error."""

    tail_se: TailSe


class ChainOptions(FactorOptions, TailOptions, total=False):
    """The factors and the tail."""


class MackChainOptions(FactorOptions, TailFactorOptions, total=False):
    """The same under Mack's model, where the tail has a sigma."""

    tail_sigma: TailSigma
    tail_se: TailSe


class PremiumOptions(ChainOptions, RateOptions, total=False):
    """The factors and the tail, and the changes in rates of a method that leans on premium."""


class InflatedMackOptions(MackChainOptions, InflationOptions, total=False):
    """Mack's factors and tail, in today's money if inflation is given."""


class OdpBootstrapOptions(PremiumOptions, InflationOptions, total=False):
    """All that the ODP bootstrap shares with other models."""


class MackBootstrapOptions(InflatedMackOptions, RateOptions, total=False):
    """All that the bootstrap of Mack's model shares with other models."""
