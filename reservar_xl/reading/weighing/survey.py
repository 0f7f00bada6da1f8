"""Every table where the user asks us to look, each weighed against the others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reservar_xl.core.errors import InputError, located, suggestion
from reservar_xl.core.triangle import KINDS
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.cumulation import only_rise
from reservar_xl.reading.detect.captions import named, says_cumulative
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.detect.search import (
    data_sheets,
    find_for_segment,
    find_in_book,
    find_in_sheet,
)
from reservar_xl.reading.region import Region
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.candidate import TOLD, Candidate
from reservar_xl.reading.weighing.clues import own_clues
from reservar_xl.reading.weighing.columns import FigureLine, diagonal_clues, premium_columns
from reservar_xl.reading.weighing.relations import relate

EVERY_LINE, NONE = "all", "none"


@dataclass(frozen=True, eq=False)
class Request:
    """Where to look: in some ``areas``, on one ``sheet``, or else everywhere.

    ``pointed`` has the cells that the user gave for paid, incurred or premium, and a kind that is
    ``declined`` is left out. ``options`` are the reader's. ``label`` is the areas' defined name.
    If the kind of figures is given, the tables around the areas need not be weighed.
    """

    sheet: str | None = None
    areas: Sequence[Region] = ()
    pointed: Mapping[str, Region] = field(default_factory=dict)
    declined: Sequence[str] = ()
    options: Mapping[str, str] = field(default_factory=dict)
    label: str = ""
    is_kind_given: bool = False

    @classmethod
    def of(
        cls, book: Book, sheet: str | None, ranges: Mapping[str, str], options: Mapping[str, str]
    ) -> Request:
        """``ranges`` has a reference, or "none", for any kind of data."""
        declined = [kind for kind, at in ranges.items() if at.lower() == NONE]
        cells = {
            kind: book.region(at, sheet) for kind, at in ranges.items() if kind not in declined
        }
        return cls(sheet, (), cells, declined, options)

    def answered(self, book: Book, answer: Mapping[str, str]) -> Request:
        """With the options of an answer, among which ``range`` and ``kind`` point at a table."""
        options = dict(answer)
        at, kind = options.pop("range", None), options.pop("kind", "paid")
        pointed = {kind: book.region(at)} if at else {}
        return replace(
            self, pointed={**self.pointed, **pointed}, options={**self.options, **options}
        )


@dataclass(frozen=True, eq=False)
class Survey:
    """``candidates`` may be chosen from, and ``pointed`` are those that the user chose."""

    place: str
    request: Request
    candidates: Sequence[Candidate]
    sheets: Sequence[Region]
    pointed: Mapping[str, Candidate]

    @cached_property
    def tables(self) -> list[Region]:
        return list(
            {str(each.found.region): each.found.region for each in self.candidates}.values()
        )

    @cached_property
    def premiums(self) -> list[FigureLine]:
        return [each for sheet in self.sheets for each in premium_columns(sheet, self.tables)]


def survey(book: Book | None, request: Request) -> Survey:
    """Without a ``book``, nothing is known of the cells around the request's areas."""
    sheets, found = _scope(book, request)
    around: list[Found] = []
    if book and request.areas and not any(each.keys for each in found):
        nearby = [each for sheet in sheets for each in find_in_sheet(book, sheet.sheet)]
        around = [e for e in nearby if not any(e.region.meets(f.region) for f in found)]
        found = [_looked_around(each, nearby) for each in found]
    found = _of_segment(found, request.options.get("segment"))
    candidates = [Candidate(each, request.options) for each in found]
    pointed: dict[str, Candidate] = {}
    for kind in KINDS:
        cells = request.pointed.get(kind)
        if cells and not (kind == "paid" and min(cells.height, cells.width) <= 2):
            # Where both kinds are pointed at, `amount` and `table` speak of the paid one.
            spoken_for = ("amount", "table") if pointed else ()
            options = {k: v for k, v in request.options.items() if k not in spoken_for}
            pointed[kind] = chosen = _pointed_at(book, cells, kind, options)
            candidates = [each for each in candidates if not _is_same(each.found, chosen.found)]
            candidates.append(chosen)
    context = [Candidate(each, {}) for each in around if not (each.keys or request.is_kind_given)]
    every = [*candidates, *context]
    # A file's name speaks of its table only if there is no other.
    title = book.title.rpartition(".")[0] if book and len(every) == 1 else ""
    for each in every:
        own_clues(each, title)
    for kind, each in pointed.items():
        each.add(kind, TOLD, "you chose it")
    if len(every) > 1 or not request.is_kind_given:
        diagonal_clues(every, sheets)
    relate(every)
    for each in candidates:
        if each.source in context:  # of two copies, the one that was asked for is the input
            each.promote()
    return Survey(_place(book, request), request, candidates, sheets, pointed)


def _scope(book: Book | None, request: Request) -> tuple[list[Region], list[Found]]:
    if request.areas or book is None:
        names = dict.fromkeys(cells.sheet for cells in request.areas)
        sheets = [book.sheet(name) for name in names] if book else list(request.areas)
        wanted = request.options.get("segment", "")
        one = wanted if len(request.areas) == 1 and plain(wanted) != EVERY_LINE else ""
        found = [each for cells in request.areas for each in find_for_segment(cells, one)]
        return sheets, [replace(each, names=(request.label,)) for each in found]
    if request.sheet:
        return [book.sheet(request.sheet)], find_in_sheet(book, request.sheet)
    return [book.sheet(name) for name in data_sheets(book)], find_in_book(book)


def _place(book: Book | None, request: Request) -> str:
    if request.areas or book is None:
        return ", ".join(map(str, request.areas))
    return f"The sheet '{request.sheet}'" if request.sheet else book.title


def _looked_around(found: Found, nearby: Sequence[Found]) -> Found:
    """A table in an exact range, with the captions and premiums that stand just outside it."""
    whole = [each for each in nearby if each.region.meets(found.region) and not each.keys]
    whole = [
        each for each in whole if each.options.get("table") in (None, found.options.get("table"))
    ]
    if len(whole) != 1 or found.keys:
        return found
    *own, sheet = found.captions
    more = [text for text in whole[0].captions[:-1] if text not in own]
    shown = Candidate(found, {}).shown
    if shown is not None and only_rise(shown.values):  # a title of some other exhibit
        more = [text for text in more if says_cumulative([text]) is not False]
    return replace(
        found,
        captions=(*own, *more, sheet),
        names=(*found.names, *whole[0].names),
        premium=found.premium or whole[0].premium,
    )


def _of_segment(found: Sequence[Found], wanted: str | None) -> list[Found]:
    """Without the other segments of long tables. Wide tables go by their names, once weighed."""
    segments = {each.keys["segment"]: None for each in found if each.keys.get("segment")}
    is_every = plain(wanted) == EVERY_LINE
    if wanted is None or not segments or is_every:
        return list(found)
    try:
        with located(found[0].region.cell()):
            chosen = [
                e for name in listed(wanted, segments) for e in named(segments, name, "segment")
            ]
    except InputError:
        if all(each.keys for each in found):
            raise
        chosen = []
    return [each for each in found if not each.keys or each.keys.get("segment") in chosen]


def listed(wanted: str, known: Iterable[str]) -> list[str]:
    """The names in ``segment=Motor + Home``, unless the plus is part of one name."""
    return [wanted] if plain(wanted) in map(plain, known) else wanted.split(" + ")


def picked(candidates: Sequence[Candidate], options: Mapping[str, str]) -> list[Candidate]:
    """Those that the options ``amount`` and ``table`` leave."""
    left, corner = list(candidates), candidates[0].found.region.cell()
    if "amount" in options:
        headings = {each.found.keys["amount"]: None for each in left if "amount" in each.found.keys}
        with located(corner):
            chosen = named(headings, options["amount"], "amount")
        left = [each for each in left if each.found.keys.get("amount") in chosen]
    if "table" in options:
        number = int(float(options["table"]))
        if number > len(left):
            known = [f"{at}: {each}" for at, each in enumerate(left[:6], 1)]
            raise InputError(f"There is no table {number}. {suggestion('', known)}", corner)
        left = [left[number - 1]]
    return left


def _pointed_at(
    book: Book | None, cells: Region, kind: str, options: Mapping[str, str]
) -> Candidate:
    """The triangle in a range. The evidence only settles which, if it holds several."""
    from reservar_xl.reading.weighing.choosing import one_table

    inside = survey(book, Request(areas=[cells], options=options))
    if not inside.candidates:
        raise InputError(
            f"No triangle was found in {cells}. Point at one, with its origins and ages.",
            cells.cell(),
        )
    return Candidate(one_table(inside, kind).found, options)


def _is_same(one: Found, other: Found) -> bool:
    """Whether two tables are read from the same cells. Stacked ones share their headings."""
    if not one.region.meets(other.region) or one.keys != other.keys:
        return False
    try:
        if one.keys:
            return True
        ours, theirs = one.table(), other.table()
        return bool(
            np.isin(ours.rows, theirs.rows).any() and np.isin(ours.columns, theirs.columns).any()
        )
    except InputError:
        return True
