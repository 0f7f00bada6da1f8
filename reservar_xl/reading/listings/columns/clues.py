"""What one column holds, going by its heading and its entries alone."""

from reservar_xl.core.calendar.labels import marks
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.listings.columns.headings import (
    ORIGINS,
    TIMES,
    event_of,
    money_of,
    names_a_claim,
    names_a_time,
    says,
    unit_of,
)
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.rows import CodedColumn, folded
from reservar_xl.reading.region import Value
from reservar_xl.reading.vocabulary import plain

MONEY = ("paid", "incurred", "case", "recovery")
EVENTS = (*ORIGINS, *TIMES, "closed")
_MOSTLY = 0.5


def numbers_of(column: CodedColumn) -> list[float]:
    """The number in each distinct entry, or -1."""
    return [next((m.at for m in marks(v) if m.style == "number"), -1) for v in column.values]


def is_numbered(column: CodedColumn) -> bool:
    """Whether the entries are such as 1, 2, 3 or "12 months"."""
    return column.share(lambda v: any(m.style == "number" for m in marks(v))) > _MOSTLY


def _is_time(column: CodedColumn, serials: bool) -> bool:
    def dated(value: Value) -> bool:
        return bool(dates.readings(value, serials)) or any(m.in_time for m in marks(value))

    return column.share(dated) > (0.9 if column.is_numeric and not serials else _MOSTLY)


def role_of(column: CodedColumn) -> str:
    """A role, or "time", "number" or "part" (of a year), which the other columns must settle."""
    heading = column.heading
    event, money, timed = event_of(heading), money_of(heading), names_a_time(heading)
    if not heading or says(heading, "remark"):
        return "ignore"
    if not column.sample:
        return (
            money if money in MONEY and not timed else "closed" if event == "closed" else "ignore"
        )
    if names_a_claim(heading) and (says(heading, "identifier") or not column.is_numeric):
        return "other" if _is_count(column) else "claim"
    if money in MONEY and says(plain(heading).rpartition(" ")[2], "serial"):
        return "ignore"
    is_figure = column.is_numeric and (
        (money is not None or says(heading, "value", "identifier")) and not _only_time(heading)
    )
    if not is_figure and _is_time(column, timed or event is not None or _are_serials(column)):
        if says(heading, "reporting") and column.share(_is_mid_month) > _MOSTLY:
            return "report"
        return {"irrelevant": "ignore", "age": "calendar", None: "time"}.get(event, event or "")
    if event == "irrelevant" and (timed or says(heading, "age")):
        return "ignore"
    if event == "age" and money is None and (says(heading, "day") or is_numbered(column)):
        return "age"
    if not is_figure and (timed or event) and is_part(column):
        return "part"
    if not is_figure and (timed or event in ORIGINS) and is_numbered(column):
        return event if event in EVENTS else "number"
    if timed and event and money is None and not column.is_numeric:
        return event if event in EVENTS else "ignore"  # dates that cannot be read
    if money in MONEY and (column.is_numeric or column.share(as_number) > 0.1):
        return money or ""
    if column.is_numeric and money:
        return money
    if says(heading, "currency") and not (column.is_numeric and says(heading, "value")):
        return "currency"
    if says(heading, "line"):
        return "line"
    if not column.is_numeric or (says(heading, "group") and not says(heading, "value")):
        return "label"
    return "ignore" if says(heading, "identifier") else "amount"


def _is_mid_month(value: Value) -> bool:
    found = dates.readings(value, serials=True).values()
    return bool(found) and all(1 < start % 32 < 28 for start, _ in found)


def _only_time(heading: str) -> bool:
    """Whether "Payment year" or "Loss date" is meant, and not "Paid to date" or "Paid in year"."""
    return (
        names_a_time(heading)
        and not says(heading, "to_date", "year_to_date", "movement", "cumulative", "amount_word")
        and not (money_of(heading) and says(heading, "valuation"))
    ) or (says(heading, "age") and money_of(heading) is None)


def _is_count(column: CodedColumn) -> bool:
    """A column headed "Claim numbers" or "No. claims" may count them."""
    return column.is_numeric and column.heading.lower().rstrip().endswith("s")


def _are_serials(column: CodedColumn) -> bool:
    numbers = [as_number(each) or 0.0 for each in column.sample]
    return all(30_000 < each < 55_000 and each.is_integer() for each in numbers)


def is_part(column: CodedColumn) -> bool:
    unit = unit_of(column.heading)
    return (
        unit != 12
        and column.share(lambda v: dates.part_of_year(v)[0]) > 0.95
        and (unit > 0 or not column.is_numeric)
    )


def are_years(column: CodedColumn) -> bool:
    return column.share(lambda v: dates.readings(v).get("", (0, 0))[1] == 12) > _MOSTLY


def are_codes(column: CodedColumn) -> bool:
    """Whether a column of types holds such as PAY and RES, and not lines of business."""
    return says(column.heading, "type") and any(
        entry_role(each) == "paid" and len(each) <= 3 for each in column.labels[1]
    )


def entry_role(entry: str) -> str | None:
    """What an entry in a column of types says of its row's amount."""
    named = money_of(entry) if folded(entry) != "pd" else None  # as often property damage
    short = {"case_entry": "case", "recovery_entry": "recovery", "pay_entry": "paid"}
    return named or next((role for words, role in short.items() if says(entry, words)), None)
