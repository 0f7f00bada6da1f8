"""The reader's options that say how a listing, or a finer triangle, is grouped."""

from dataclasses import dataclass
from typing import Annotated, Literal

from reservar_xl.core.options import Option, choice, number, text, words

PeriodName = Literal["year", "half_year", "quarter", "month"]
CaseReserves = Literal["balances", "movements"]
Recoveries = Literal["deduct", "ignore"]
DateOrder = Literal["day_first", "month_first"]
PERIOD_MONTHS = {"year": 12, "half_year": 6, "quarter": 3, "month": 1}

_ALSO = {
    "annual": "year",
    "yearly": "year",
    "half": "half_year",
    "halfyearly": "half_year",
    "quarterly": "quarter",
    "monthly": "month",
}


def _period(help: str) -> Option:
    plain = choice(help, *words(PeriodName))

    def parse(value: object) -> object:
        return plain.parse(_ALSO.get("".join(filter(str.isalpha, str(value).lower())), value))

    return Option(help, plain.accepts, parse, choices=plain.choices)


@dataclass(frozen=True, kw_only=True)
class Grouping:
    """A blank option is inferred, and the result's notes say how."""

    period: Annotated[
        str | None, _period("Group a listing, or a finer triangle, into origins of this length.")
    ] = None
    age_period: Annotated[
        str | None, _period("The step between ages, if it is to be shorter than the period.")
    ] = None
    cap: Annotated[
        float | None, number("In a listing, the cap on the amount of each claim.", 0)
    ] = None
    first_origin: Annotated[
        str | None, text("In a listing, the oldest origin to keep; 'all' keeps every one.")
    ] = None
    case_reserves: Annotated[
        CaseReserves | None,
        choice("In a listing, whether a row's case reserve is the balance or a movement in it."),
    ] = None
    recoveries: Annotated[
        Recoveries | None, choice("In a listing, what is done with recoveries.")
    ] = None
    dates: Annotated[DateOrder | None, choice("In a listing, how to read 03/04/2025.")] = None
    columns: Annotated[
        str | None,
        text("In a listing, what each column holds, as in 'accident:DOL, paid:Net, ignore:Fees'."),
    ] = None
    where: Annotated[
        str | None, text("In a listing, the rows to keep, as in 'Region:North, Peril:Fire'.")
    ] = None
