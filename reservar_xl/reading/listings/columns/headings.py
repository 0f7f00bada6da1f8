"""What the words of a column's heading say, in any of the vocabulary's languages."""

import re
from functools import cache, lru_cache

from reservar_xl.reading.vocabulary import phrases, plain, words

ORIGINS = ("accident", "underwriting", "report")
TIMES = ("transaction", "valuation", "calendar")
_UNITS = {"half": 6, "quarter": 3, "month": 1, "year": 12}
# In "Loss payment date" and "Policy accident year", the event listed first here is meant.
_EVENTS = (
    "irrelevant",
    "valuation",
    "age",
    "accident",
    "calendar",
    "report",
    "transaction",
    "closed",
    "underwriting",
)


@lru_cache(maxsize=8192)
def says(text: str, *meanings: str) -> bool:
    """Whether text has a word with one of these meanings, from the first file that has it."""
    spaced = plain(re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z])(?=\d)", " ", text))
    return any(
        any(stem in f" {spaced}" for stem in _stems(each))
        and words(_file(each), each).search(spaced)
        for each in meanings
    )


def is_only(text: str, *meanings: str) -> bool:
    """Whether text has no words but those with these meanings."""
    rest = plain(text)
    for each in meanings:
        rest = words(_file(each), each).sub("", rest)
    return not rest.strip()


def _file(meaning: str) -> str:
    return next((each for each in ("columns", "ledgers") if meaning in phrases(each)), "tables")


@cache
def _stems(meaning: str) -> set[str]:
    """Text without any of these cannot match, and compiling every pattern takes half a second."""
    listed = (each for language in phrases(_file(meaning))[meaning].values() for each in language)
    return {plain(p.split("*")[1]) if p[0] == "*" else f" {plain(p.split('*')[0])}" for p in listed}


def event_of(heading: str) -> str | None:
    """What a column of dates, periods or ages is the time of.

    >>> [event_of(each) for each in ("Loss payment date", "Schadenjahr", "Date de déclaration")]
    ['transaction', 'accident', 'report']
    """
    event = next((each for each in _EVENTS if says(heading, each)), None)
    if event == "underwriting" and plain(heading).startswith("effective"):
        return None  # of a policy or of a transaction
    return event or ("accident" if says(heading, "loss") else None)


def unit_of(heading: str) -> int:
    """The months in the unit of time that a heading names, or 0."""
    return next((months for name, months in _UNITS.items() if says(heading, name)), 0)


def names_a_time(heading: str) -> bool:
    return says(heading, "date", *_UNITS)


def money_of(heading: str) -> str | None:
    """ "paid", "incurred", "case", "recovery", "premium" or "other"; None if it does not say.

    >>> [money_of(each) for each in ("Règlements", "Paid severities", "Reserve change", "Paid+OS")]
    ['paid', 'other', 'case', 'incurred']
    """
    named = words("tables", "aside").split(plain(heading))[0] or heading
    if says(named, "average", "ratio", "loss_ratio", "other", "working", "count", "unearned"):
        return "other"
    if says(named, "premium"):
        return "premium"
    if says(named, "reinsurance", "terms"):
        return "other"
    paid, case = says(named, "paid", "paid_short"), says(named, "case", "reserve")
    if says(named, "recovery"):
        return "other" if case else "recovery"
    if says(named, "incurred") or (paid and case and re.search(r"\+|&|\b(and|plus)\b", heading)):
        return "incurred"
    if case or paid:
        return "case" if case else "paid"
    return "incurred" if says(named, "reported", "cost") else None


def says_to_date(heading: str) -> bool | None:
    """Whether a heading says that its amounts are totals so far, or that they are movements."""
    if says(heading, "incremental", "movement"):
        return False
    return True if says(heading, "cumulative", "to_date", "balance") else None


def names_a_claim(heading: str) -> bool:
    """Whether a heading is such as "Claim", "Claim no." or "Schadennummer"."""
    rest = words("columns", "claim", "identifier").sub("", plain(heading)).split()
    return says(heading, "claim") and all(each in ("de", "do", "del", "du", "di") for each in rest)
