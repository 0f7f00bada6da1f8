"""The one loader of a triangle with its paid, incurred and premium, for every door."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np

from reservar_xl.core.arrays import Floats, per_origin
from reservar_xl.core.errors import InputError, Question, located
from reservar_xl.core.options import shown, text, whole
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, as_triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS, OPEN, claim_counts
from reservar_xl.models.registry import ModelData
from reservar_xl.reading.book import Book
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from, triangle_in
from reservar_xl.study.settings import Seed, Sims


@dataclass(frozen=True)
class TrialOptions:
    """The options of an analysis that simulates many times over."""

    sims: Sims = DEFAULT_SIMS
    seed: Annotated[int, whole("The same seed gives the same result.", 0, 2**63 - 1)] = DEFAULT_SEED


@dataclass(frozen=True)
class RunSettings:
    """What a study's Settings and Models tables would say of a run."""

    sims: Sims = DEFAULT_SIMS
    seed: Seed = DEFAULT_SEED
    name: Annotated[
        str | None,
        text("The model's name in a study. The same name and seed give the same random numbers."),
    ] = None


class Place(NamedTuple):
    """Where in a file to look. With no range, the reader searches."""

    book: Book
    sheet: str | None = None
    range: str | None = None


def model_data(
    triangle: Any,
    reading: Mapping[str, Any] | None = None,
    *,
    paid: Any = None,
    incurred: Any = None,
    premium: Any = None,
    **counts: Any,
) -> ModelData:
    """Each input is a formula's ``Region``, a ``Place`` or Python's values, read by ``reading``.

    Beside a ``Place``, the others may be text: another file, or a range of the same one. If
    ``paid`` is given, the triangle is taken as incurred. ``counts`` go by their keywords.
    """
    reading = ({} if paid is None else {"kind": "incurred"}) | dict(reading or {})
    own = None if triangle is None else _triangle(triangle, reading, premium)
    if isinstance(triangle, Place) and own is not None:
        near = triangle._replace(sheet=own.source.sheet if own.source else triangle.sheet)
        paid, incurred, premium = (_placed(each, near) for each in (paid, incurred, premium))
        counts = {key: _placed(each, near) for key, each in counts.items()}
    tallies: dict[str, Any] = {
        key: _companion(counts.get(key), kind, reading) for kind, key in COUNT_KEYWORDS.items()
    }
    claim_counts(own, **tallies)
    to_date = None
    if isinstance(paid, Region) and min(paid.height, paid.width) <= 2:
        paid, to_date = None, np.atleast_1d(by_origin(paid, origins_of(own) if own else None))
    return ModelData(
        own,
        paid=_companion(paid, "paid", reading),
        incurred=_companion(incurred, "incurred", reading),
        paid_to_date=to_date,
        premium=None if premium is None or own is None else _premium(premium, own, reading),
        **tallies,
    )


def _triangle(source: Any, reading: Mapping[str, Any], premium: object = None) -> Triangle:
    if isinstance(source, Region):
        return triangle_from(source, **reading)
    if not isinstance(source, Place):
        given = as_triangle(source)
        retold = reading.get("kind") == "incurred" and not given.is_counts
        return given.but(kind="incurred") if retold else given
    book, sheet, range = source
    on, beside = book.region(range, sheet).sheet if range else sheet, None
    if isinstance(premium, str) and not Path(premium).is_file() and (on or "!" in premium):
        beside = book.region(premium, on) if premium else None
    return triangle_in(book, sheet, range, beside, **reading)


def _placed(source: object, near: Place) -> object:
    if not isinstance(source, str):
        return source
    return Place(open_book(source)) if Path(source).is_file() else near._replace(range=source)


def companion(
    source: object, near: Place, kind: str, reading: Mapping[str, Any]
) -> Triangle | None:
    """A triangle of this kind in another file, or in a range of the one that is ``near``."""
    return _companion(_placed(source, near), kind, reading)


def _companion(source: object, kind: str, reading: Mapping[str, Any]) -> Triangle | None:
    """A second triangle, read by those of the first one's options that hold for both."""
    shared = {name: value for name, value in reading.items() if name not in ("amount", "table")}
    if kind == OPEN:
        shared.pop("cumulative", None)
    try:
        return None if source is None else _triangle(source, shared | {"kind": kind})
    except Question as question:
        if not isinstance(source, Place):
            raise
        # A command would take the answers for the first triangle's.
        raise InputError(question.message, question.cell) from None


def _premium(source: Any, triangle: Triangle, reading: Mapping[str, Any]) -> Floats:
    if isinstance(source, Place):
        source = source.book.region(source.range or source.book.sheets[0], source.sheet)
    if not isinstance(source, Region):
        return per_origin(source, triangle.origins, "the premium")
    with located(source.cell()):
        segment = shown(reading.get("segment")) or None
        figures = by_origin(source, origins_of(triangle), segment=segment)
        return per_origin(figures, triangle.origins, "the premium")
