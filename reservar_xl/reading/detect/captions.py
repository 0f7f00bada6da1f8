"""What the words around a table say of it. The words are in vocabulary/tables.toml."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.reading.region import Value
from reservar_xl.reading.vocabulary import plain, words

# Captions such as "Paid claims and link ratios" go on to name a second table.
_SECOND_TABLE = re.compile(
    r"(?<=\w )(?:and|with) (?:link|age to age|(?:development |selected )?factors|ldfs)\b"
)
_SHORT, _TITLE = 3, 5


def says(value: Value, *meanings: str) -> bool:
    """Whether some text has a word with one of these meanings."""
    return bool(words("tables", *meanings).search(plain(value)))


def named(choices: Collection[str], wanted: str, what: str) -> list[str]:
    """The very choice, or those with just these words, or else those that include them all."""
    if wanted in choices:
        return [wanted]
    asked = plain(wanted).split()
    exact = [each for each in choices if plain(each).split() == asked]
    found = exact or [each for each in choices if set(asked) <= set(plain(each).split())]
    if not found:
        raise InputError(f"There is no {what} '{wanted}'. {suggestion(wanted, choices)}")
    return found


@lru_cache(maxsize=4096)
def meaning(caption: Value) -> str | None:
    """What a caption names: paid, incurred, case, count, average, ratio, premium or other.

    >>> [meaning(each) for each in ("Charge (paiements + provisions)", "SAP", "Paid severities")]
    ['incurred', 'case', 'average']
    """
    text = _subject(caption)
    if says(text, "loss_ratio"):
        return _claims(text) or "ratio"
    for name in ("ratio", "average", "count", "other", "premium"):
        # "Amounts paid on closed claims" are no counts.
        if says(text, name) and not (name == "count" and _is_money(text)):
            return name
    return _claims(text) or ("other" if says(text, "estimate") else None)


def claims_named(caption: Value) -> str | None:
    """The claims that a caption speaks of, whatever it says was done to them."""
    return _claims(_subject(caption))


def _subject(caption: Value) -> str:
    """The part of a caption that names the figures: "Paid, net of case recoveries" is paid."""
    text = words("tables", "when").sub("", _SECOND_TABLE.split(plain(caption))[0])
    text = words("tables", "aside").split(text)[0].strip()
    return "" if says(text.rpartition(" ")[2], "company") else text


def _is_money(text: str) -> bool:
    return says(text, "amount") and says(text, "paid", "incurred") and "count" not in text


def _claims(text: str) -> str | None:
    length = len(text.split())
    case = says(text, "case") and "case study" not in text
    text = words("tables", "case").sub("", text)
    paid = says(text, "paid") or (length < _SHORT and says(text, "paid_short"))
    # "Inc" is also short for incremental, and part of a company's name.
    short = re.search(r"\binc\b", text) and (
        length <= _SHORT or re.match(r"inc (loss|claim)", text)
    )
    incurred = says(text, "incurred", "reported") or bool(short and not paid)
    if paid and (case or says(text, "reserve")):
        # "Reserves from paid claims" is a title; "paid plus reserves" is incurred.
        joined = case or incurred or says(text, "cost") or _joins(text)
        return "incurred" if joined else "paid"
    if paid and incurred:
        return None
    if paid or incurred or says(text, "cost"):
        return "paid" if paid else "incurred"
    return "case" if case and length <= _TITLE + 3 else None


def _joins(text: str) -> bool:
    """Whether the words for paid and for reserves stand side by side, or with one between."""
    paid, reserve = (words("tables", name).pattern for name in ("paid", "reserve"))
    return bool(
        re.search(rf"{paid} (\w+ )?((plus|and|et|und|y|e|en|mas|mais|piu) )?{reserve}", text)
    )


def kind_of(captions: Iterable[Value]) -> str | None:
    """ "paid", "incurred" or "other", from the first caption that tells.

    >>> kind_of(["In $000", "Incurred (paid + case)"]), kind_of(["Paid link ratios"])
    ('incurred', 'other')
    """
    for caption in captions:
        said = meaning(caption)
        if says(_subject(caption), "working", "loss_ratio"):
            return "other"
        if said:
            return said if said in ("paid", "incurred") else "other"
    return None


def says_cumulative(captions: Iterable[Value]) -> bool | None:
    """Whether the first caption that tells says cumulative, or incremental."""
    for text in map(plain, captions):
        rest, steps = words("tables", "incremental").subn("", text)
        if bool(steps) != says(rest, "cumulative"):
            return not steps
    return None


def is_corner(value: Value) -> bool:
    """Whether a caption only names the origins and ages, as "Accident year" does."""
    return says(value, "axis") and not words("tables", "axis").sub("", plain(value)).strip()


def is_footnote(value: Value) -> bool:
    """Whether some text is a sentence that starts as a note does, and not "Note 21"."""
    start = words("tables", "note").match(plain(value))
    is_marked = bool(start) or str(value).startswith("*")
    return (
        is_marked and len(plain(value).split()) > _SHORT and not plain(value).split()[1].isdigit()
    )


def is_premium(value: Value) -> bool:
    return says(value, "premium") and not says(value, "ratio", "loss_ratio", "unearned", "average")


def is_total(value: Value) -> bool:
    text = plain(value)
    return bool(words("tables", "total").match(text) or words("tables", "sum").fullmatch(text))


def is_not_triangle_data(value: Value) -> bool:
    """A heading that marks its row or column as a total, a premium or some other companion."""
    companions = "summary", "premium", "ratio", "loss_ratio", "average", "count", "other", "working"
    return says(value, *companions, "case", "reserve")
