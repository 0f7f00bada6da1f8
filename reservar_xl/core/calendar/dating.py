"""The options that override what a triangle's labels say of time."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Annotated, Any, Literal, Self, TypedDict

from reservar_xl.core.calendar.calendar import OriginBasis
from reservar_xl.core.options import checked_options, choice, number, options_of, text, whole
from reservar_xl.core.signatures import keywords_of

LENGTHS = (1, 3, 6, 12)
NewestPremium = Literal["earned", "whole"]

PeriodMonths = Annotated[
    int | None,
    choice(
        "The months in a development period. If blank, the triangle's headings decide.", *LENGTHS
    ),
]


@dataclass(frozen=True, kw_only=True)
class Dating:
    """What the user says of a triangle's calendar. A blank option follows the labels."""

    origin_months: Annotated[
        int | None,
        choice("The months in an origin period. If blank, the origins' labels decide.", *LENGTHS),
    ] = None
    period_months: PeriodMonths = None
    year_start: Annotated[
        int | None, whole("The month in which a year starts: 7 for July to June.", 1, 12)
    ] = None
    valuation_date: Annotated[
        str | None, text("The date of the latest diagonal, which may end a short period.")
    ] = None
    last_period_months: Annotated[
        int | None,
        whole(
            "The length in months of the last development period, if it is shorter than the "
            "others.",
            1,
            12,
        ),
    ] = None
    origin_basis: Annotated[
        OriginBasis | None, choice("The date by which claims are grouped into origin periods.")
    ] = None
    earned: Annotated[
        float | None,
        number(
            "The earned share of the newest origin. If blank, it is the share of the period that "
            "has passed.",
            0.001,
            1,
        ),
    ] = None
    newest_premium: Annotated[
        NewestPremium | None,
        choice(
            "Whether a part-earned origin's premium is that earned to date, or that of the whole "
            "period."
        ),
    ] = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        given = {
            name: f"{value:%Y-%m-%d}" if isinstance(value, date) else value
            for name, value in options.items()
            if value is not None
        }
        return cls(**checked_options(options_of(Dating), given)) if given else cls()

    @property
    def dating(self) -> dict[str, Any]:
        """The options that were given, as ``Triangle`` takes them."""
        given = {field.name: getattr(self, field.name) for field in fields(Dating)}
        return {name: value for name, value in given.items() if value is not None}


class OriginKeywords(TypedDict, total=False):
    """Those options that a listing takes too."""

    year_start: int | None
    valuation_date: str | date | None
    origin_basis: OriginBasis | None
    earned: float | None
    newest_premium: NewestPremium | None


@keywords_of(Dating)
class DatingKeywords(OriginKeywords, total=False):
    origin_months: int | None
    period_months: int | None
    last_period_months: int | None
