"""The words that tell one table's business from another's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reservar_xl.reading.detect.captions import claims_named, says
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.vocabulary import plain, words

BASES = ("gross", "net", "ceded")
# Words for what a table holds, which are the same in every line of business.
_KINDS = (
    "paid", "paid_short", "incurred", "cost", "reported", "case", "reserve", "count",
    "loss_ratio", "premium", "earned", "cumulative", "incremental",
)  # fmt: skip
_COMMON = (*_KINDS, "amount", "axis", "filler")
_LONGEST_CODE = 2
_NEAR_CAPTIONS = 3


@dataclass(frozen=True)
class Name:
    """``own`` are all the words but those for the kind of figures, nearest first.

    ``line`` are those that name a line of business, and ``basis`` says gross, net or ceded.
    ``view`` are those that mark another version of the same business, or another unit.
    """

    own: tuple[str, ...]
    segment: tuple[str, ...]
    line: frozenset[str]
    basis: frozenset[str]
    view: frozenset[str]
    is_working: bool
    is_altered: bool

    @classmethod
    def of(cls, found: Found) -> Name:
        *above, sheet = found.captions or ("",)
        return cls.in_words(above, sheet, found.keys.get("segment", ""))

    @classmethod
    def in_words(cls, above: Sequence[str], sheet: str, segment: str = "") -> Name:
        """From the captions, nearest first, and the names of the sheet and segment."""
        texts = [*above[:_NEAR_CAPTIONS], sheet]
        marks = {mark for text in texts for mark in re.findall("[£€$¥]", text)}
        return cls(
            tuple(dict.fromkeys(word for text in texts for word in own_words(text))),
            segment_words(segment),
            next(filter(None, map(line_words, texts)), frozenset()),
            next(filter(None, map(_basis, texts)), frozenset()),
            frozenset(marks.union(*(_matches(text, "version", "unit") for text in texts))),
            any(says(text, "working") for text in above[:2]),
            any(says(text, "altered") for text in (*above[:2], sheet)),
        )

    def is_another_line(self, other: Name) -> bool:
        """Whether the two are named as different lines of business or segments."""
        if self.segment and other.segment:
            return self.segment != other.segment
        return bool(self.line and other.line) and not (
            self.line <= other.line or other.line <= self.line
        )

    def rules_out(self, other: Name) -> bool:
        """Whether the two cannot be figures of the same claims."""
        bases_differ = bool(self.basis and other.basis) and self.basis != other.basis
        return bases_differ or self.is_another_line(other)


def own_words(text: str) -> tuple[str, ...]:
    """The words that do not say what kind of figures a table holds.

    >>> own_words("Cumulative paid claims: Motor TPL")
    ('motor', 'tpl')
    """
    return tuple(words("tables", *_COMMON).sub(" ", plain(text)).split())


def segment_words(entry: str) -> tuple[str, ...]:
    """What tells a long table's segment from the others, which may be a letter or a sign.

    >>> segment_words("Motor DE"), segment_words("Over 1m+"), segment_words("Motor paid claims")
    (('motor', 'de'), ('over', '1m', '+'), ('motor',))
    """
    text = plain(entry)
    is_filler = len(text) > _LONGEST_CODE and not words("tables", "filler").sub("", text).strip()
    if is_filler or says(entry, *_KINDS) or claims_named(entry):  # "Actual", or "Motor paid"
        return own_words(entry)
    return (*text.split(), *re.findall("[+<>≤≥]", entry))


def line_words(text: str) -> frozenset[str]:
    """The words that name a line of business, such as "motor" or "line 2"."""
    numbered = re.findall(rf"{words('tables', 'line_word').pattern} ?(\w{{1,3}})\b", plain(text))
    numbered += re.findall(r"\b(?:lob|line|segment)(\d+)\b", plain(text))
    return frozenset([*_matches(text, "line"), *(f"line {each}" for each in numbered)])


def distinguishing(names: Sequence[Name]) -> list[tuple[str, ...]]:
    """Each name's words, without those that all of them have."""
    shared = set(names[0].own).intersection(*(each.own for each in names))
    return [tuple(word for word in each.own if word not in shared) for each in names]


def as_written(wanted: Iterable[str], texts: Iterable[str]) -> str:
    """Some plain words as the captions spell them."""
    keys = set(wanted)
    found = {
        plain(w): w for text in texts for w in re.findall(r"[^\W_]+", text) if plain(w) in keys
    }
    return " ".join(found.values())


def _matches(text: str, *meanings: str) -> set[str]:
    return set(words("tables", *meanings).findall(plain(text)))


def _basis(text: str) -> frozenset[str]:
    """The first that is said: "net of reinsurance" is net."""
    found = {basis: words("tables", basis).search(plain(text)) for basis in BASES}
    places = {basis: match.start() for basis, match in found.items() if match}
    return frozenset(sorted(places, key=places.__getitem__)[:1])
