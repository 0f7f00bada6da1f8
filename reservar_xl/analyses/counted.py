"""A file's amounts and counts, for the commands that need several triangles of one book."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from reservar_xl.analyses.inputs import Place, companion
from reservar_xl.core.errors import InputError, ReservarError, listing
from reservar_xl.core.options import shown
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS
from reservar_xl.models.registry import ModelData
from reservar_xl.reading.book import Book
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.counting import COUNTS_UNUSED
from reservar_xl.reading.weighing.survey import EVERY_LINE, Request, survey
from reservar_xl.study.claims_handling import study_triangles
from reservar_xl.study.discovery.adoption import Adoption, adopt_from
from reservar_xl.study.sheet.layout import find_study
from reservar_xl.study.sheet.load import load_study


def found_triangles(
    book: Book,
    sheet: str | None,
    ranges: Mapping[str, str | None],
    reading: Mapping[str, Any],
    *,
    together: bool = False,
) -> tuple[dict[str, Triangle], list[str]]:
    """By keyword, with any warnings: those of the workbook's study, or else those that a run would
    take. ``ranges`` overrule them, and counts may also be in other files. ``together`` adds up
    the lines of a listing where no segment is named."""
    pointed = {key: at for key, at in ranges.items() if at}
    amounts = {kind: at for kind, at in pointed.items() if kind in KINDS}
    warnings: list[str] = []
    if (study := find_study(book)) and not (sheet or amounts or reading):
        found = study_triangles(load_study(book, study))
    else:
        options = {name: shown(value) for name, value in reading.items() if name != "kind"}
        adoption = adopt_from(survey(book, Request.of(book, sheet, amounts, options)))
        line, *others = adoption.lines
        if others:
            found = _lines_together(
                book, adoption, {"segment": EVERY_LINE if together else ""} | options
            )
            warnings = list(next(iter(found.values())).warnings)
        else:
            found, warnings = dict(line.triangles), line.line.warnings
            found |= {
                key: line.counts[k].read(k) for k, key in COUNT_KEYWORDS.items() if k in line.counts
            }
    if len(pointed.keys() & COUNT_KEYWORDS.values()) > 1:  # the counts that were found play no part
        warnings = [each for each in warnings if not each.startswith(COUNTS_UNUSED)]
    for kind, key in COUNT_KEYWORDS.items():
        if given := companion(pointed.get(key), Place(book, sheet), kind, reading):
            found[key] = given
    return found, warnings


def _lines_together(
    book: Book, adoption: Adoption, options: Mapping[str, str]
) -> dict[str, Triangle]:
    """The sum of the lines of one listing, if ``segment=all`` asks for it."""
    anchors = [each.line.anchor.found for each in adoption.lines]
    cells, line = anchors[0].region, adoption.lines[0]
    is_one_listing = all(each.is_listing and str(each.region) == str(cells) for each in anchors)
    if not is_one_listing or plain(options["segment"]) != EVERY_LINE:
        names = listing([each.line.name for each in adoption.lines])
        raise InputError(f"There are several lines: {names}. Choose one with segment=NAME.")
    keys = {kind: kind for kind in line.triangles} | {
        kind: key for kind, key in COUNT_KEYWORDS.items() if kind in line.counts
    }
    return {
        key: triangle_in(book, cells.sheet, str(cells), **options, kind=kind)
        for kind, key in keys.items()
    }


def with_those_beside(data: ModelData, book: Book, reading: Mapping[str, Any]) -> ModelData:
    """With the other triangles that a run would pair with this one, where none was given.

    If the workbook as a whole does not settle which they are, the triangle's own sheet may.
    """
    own = data.triangle
    assert own is not None
    shared = {name: value for name, value in reading.items() if name not in ("amount", "table")}
    for sheet in dict.fromkeys([None, own.source.sheet if own.source else None]):
        with suppress(ReservarError):  # the model will say what it lacks
            found = found_triangles(book, sheet, {}, shared, together=True)[0]
            twin = found.pop(own.kind, None)
            if twin and np.array_equal(own.values, twin.values, equal_nan=True):
                lacking: dict[str, Any] = {
                    key: each
                    for key, each in found.items()
                    if getattr(data, key) is None and not (data.counts and each.is_counts)
                }
                return replace(data, **lacking)
    return data
