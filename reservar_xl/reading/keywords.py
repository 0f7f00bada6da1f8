"""The reader's options as an editor sees them. ``Reading`` declares what they mean."""

from collections.abc import Mapping
from datetime import date

from reservar_xl.core.calendar.dating import DatingKeywords, OriginKeywords
from reservar_xl.core.signatures import keywords_of
from reservar_xl.core.triangle import DataKind
from reservar_xl.reading.convert.text_numbers import DecimalMark
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.options import CaseReserves, DateOrder, PeriodName, Recoveries


@keywords_of(Reading)
class ListingKeywords(OriginKeywords, total=False):
    period: PeriodName | None
    age_period: PeriodName | None
    cap: float | None
    first_origin: str | int | None
    case_reserves: CaseReserves | None
    recoveries: Recoveries | None
    dates: DateOrder | None
    columns: str | Mapping[str, str] | None
    where: str | None
    kind: DataKind | None
    cumulative: bool | None
    valuation: str | int | date | None
    decimal: DecimalMark | None
    segment: str | None


@keywords_of(Reading)
class ReadingKeywords(ListingKeywords, DatingKeywords, total=False):
    transposed: bool | None
    amount: str | None
    table: int | None
    loss_ratios: bool | None
