"""The options that state past and future inflation."""

from collections.abc import Iterable
from typing import Annotated, Any, TypedDict

import numpy as np

from reservar_xl.core.arrays import Label, label
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import Option, shown, to_number, to_numbers

Index = list[tuple[Label, float]]
_MOST = 0.99


def index_level(value: object, period: Label) -> float:
    try:
        level = to_number(value)
    except (ValueError, TypeError):
        level = 0.0
    if level <= 0:
        raise InputError(f"The index of {period} needs a level above zero, such as 104.2.")
    return level


def _index(value: Any) -> Index:
    pairs: Iterable[Any] = value.items() if hasattr(value, "items") else value
    if isinstance(value, str):
        pairs = [part.split(":") for part in value.split(",")]
    return [(at := label(shown(period)), index_level(level, at)) for period, level in pairs]


def _rates(value: object) -> Any:
    rates = to_numbers(value)
    if np.ndim(rates) > 1 or not np.size(rates) or not (np.abs(rates) <= _MOST).all():
        raise ValueError(value)
    return rates


InflationIndex = Annotated[
    Any,
    Option(
        "A price index by calendar period, to bring past payments to today's money. It may run on "
        "into the future.",
        "a range of periods and levels, or a list such as 2023:100, 2024:104.2",
        _index,
        "index",
    ),
]
PastInflation = Annotated[
    float | None,
    Option(
        "The annual rate of past inflation, if you have no index.",
        "a rate such as 5% or 0.05",
        lambda value: float(_rates(to_number(value))),
    ),
]
FutureInflation = Annotated[
    Any,
    Option(
        "Annual inflation after the valuation, or after the index ends: one rate, or one for each "
        "year, of which the last continues.",
        "rates such as 5%, 3% or 0.05, 0.03",
        _rates,
        "list",
    ),
]


class InflationOptions(TypedDict, total=False):
    """Past and future inflation."""

    inflation_index: InflationIndex
    past_inflation: PastInflation
    future_inflation: FutureInflation
