"""What the words around a table say of it."""

import re
from collections.abc import Collection, Iterable

from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.reading.region import Value


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_RATIOS = _words(
    r"link|age to age|ata|ldfs?|cdfs?|factors?|ratios?|percent\w*|pattern|residuals?|weights?"
)
_OTHER = _words(
    r"counts?|numbers? of|claim numbers|frequency|severity|averages?|avg|ibnr|bulk\w*|"
    r"premiums?|exposures?|completed|projected|fitted|simulat\w+"
)
_CASE = _words(r"case|outstanding|os|o s|reserves?|unpaid")
_INCURRED = _words(
    r"incurred|incur\w*|inc|reported(?! at year end| to the)|notified|rptd|engagés?|aufwand"
)
_PAID = _words(r"paid|payments?|pd|payés?|paiements?|zahlung\w*")
_PREMIUM = _words(r"prem\w*|[ng]?[ew]p|prämien?|primes?")
_SUMMARY = _words(
    r"totals?|sum|subtotal|all years|latest|diagonal|to date|current|ult\w*|tail|selected|"
    r"selection|mean|check|notes?|comments?|simple|weighted|volume|std|sigma"
)
_ASIDE = _words(
    r"ex|excl\w*|incl\w*|net of|gross of|without|"
    r"(?<=\w )(?:and|with) (?:link|age to age|(?:development |selected )?factors|ldfs)"
)
_TOTAL = re.compile(r"(grand |sub ?)?totals?( .*)?|sum|summe|gesamt|all years")


def plain(value: Value) -> str:
    """Lower-case words with single spaces, whatever joined them.

    >>> plain("CumPaidLoss_B")
    'cum paid loss b'
    """
    if not isinstance(value, str):
        return ""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", value[:300]).lower())
    )


def named(choices: Collection[str], wanted: str, what: str) -> list[str]:
    """The choices with just these words, or else those that include them all."""
    words = plain(wanted).split()
    exact = [each for each in choices if plain(each).split() == words]
    found = exact or [each for each in choices if set(words) <= set(plain(each).split())]
    if not found:
        raise InputError(f"There is no {what} '{wanted}'. {suggestion(wanted, choices)}")
    return found


def kind_of(captions: Iterable[Value]) -> str | None:
    """ "paid", "incurred" or "other", from the first caption that tells.

    >>> kind_of(["In $000", "Incurred (paid + case)"]), kind_of(["Paid link ratios"])
    ('incurred', 'other')
    """
    for caption in captions:
        # "Paid claims, net of case recoveries" and "Incurred excluding IBNR" are named early on.
        words = _ASIDE.split(plain(caption))[0]
        if re.search(r"\b(ltd|limited|plc|llc|gmbh|company|corporation)$", words):
            continue  # a company's name
        paid, incurred = _PAID.search(words), _INCURRED.search(words)
        is_long = len(words.split()) > 3 and not re.search(r"\binc (loss|claim)", words[:9])
        if incurred and incurred[0] == "inc" and (paid or is_long):
            incurred = None  # short for incremental, or part of a company's name
        if _RATIOS.search(words) or _OTHER.search(words):
            return "other"
        if paid and _CASE.search(words) and not incurred:
            return "incurred"
        if paid and incurred:
            if _CASE.search(words):
                return "incurred"
        elif paid or incurred:
            return "paid" if paid else "incurred"
        elif _CASE.search(words) and "study" not in words and len(words.split()) <= 5:
            return "other" if re.search(r"\b(case|outstanding|os|o s)\b", words) else None
    return None


def says_cumulative(captions: Iterable[Value]) -> bool | None:
    """Whether the first caption that tells says cumulative, or incremental."""
    for words in map(plain, captions):
        steps = bool(re.search(r"\b(incr|increment\w*|non cumul\w*|movements?)\b", words))
        sums = bool(re.search(r"(?<!non )\bcum(ul\w*)?\b", words))
        if steps != sums:
            return sums
    return None


def is_premium(value: Value) -> bool:
    words = plain(value)
    return bool(_PREMIUM.search(words)) and not (_RATIOS.search(words) or "unearned" in words)


def is_total(value: Value) -> bool:
    return bool(_TOTAL.fullmatch(plain(value)))


def is_not_triangle_data(value: Value) -> bool:
    """A heading that marks its row or column as a total, a premium or some other companion."""
    words = plain(value)
    return any(each.search(words) for each in (_SUMMARY, _PREMIUM, _RATIOS, _OTHER, _CASE))
