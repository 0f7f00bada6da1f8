"""One model on one triangle, with its options, data and settings given as one list."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from reservar_xl.core.arrays import per_origin
from reservar_xl.core.errors import InputError, Question
from reservar_xl.core.options import (
    checked_options,
    options_of,
    shown,
    sorted_options,
    text,
)
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.reading.book import Book
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.files import open_book
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.study.settings import Seed, Sims
from reservar_xl.study.sheet.load import resolved_options


@dataclass(frozen=True)
class RunSettings:
    """What a study's Settings and Models tables would say of a run."""

    sims: Sims = DEFAULT_SIMS
    seed: Seed = DEFAULT_SEED
    name: Annotated[
        str | None, text("The model's name in a study, which picks its random stream.")
    ] = None


def for_paid(reading: Mapping[str, object]) -> dict[str, object]:
    """An incurred triangle's reading options, as far as they hold for its paid one."""
    shared = {name: value for name, value in reading.items() if name not in ("amount", "table")}
    return shared | {"kind": "paid"}


def run_on_file(
    path: Path,
    model: str,
    given: Mapping[str, object],
    *,
    sheet: str | None = None,
    range: str | None = None,
    paid: str | None = None,
    premium: str | None = None,
) -> ModelRun:
    """A model set up on a file. ``paid`` and ``premium`` are other files, or ranges of this one."""
    spec, book = find_model(model), open_book(path)
    own, reading, running = sorted_options(
        given, spec.options, READING_OPTIONS, options_of(RunSettings)
    )
    if paid is not None:
        reading.setdefault("kind", "incurred")
    is_range = premium is not None and not Path(premium).is_file()
    on = book.region(range, sheet).sheet if range else sheet
    beside = book.region(premium, on) if premium and is_range and (on or "!" in premium) else None
    triangle = triangle_in(book, sheet, range, beside, **reading)
    sheet = triangle.source.sheet if triangle.source else sheet

    def place(reference: str) -> tuple[Book, str | None, str | None]:
        if Path(reference).is_file():
            return open_book(reference), None, None
        return book, sheet, reference

    premiums = None
    if premium is not None:
        other, on, at = place(premium)
        figures = by_origin(
            other.region(at or other.sheets[0], on),
            origins_of(triangle),
            segment=shown(reading.get("segment")) or None,
        )
        premiums = per_origin(figures, triangle.origins, "the premium")
    paid_triangle = None
    if paid is not None:
        other, on, at = place(paid)
        try:
            paid_triangle = triangle_in(other, on, at, **for_paid(reading))
        except Question as question:  # its answers would be taken for the other triangle's
            raise InputError(question.message, question.cell) from None
    data = ModelData(triangle, paid=paid_triangle, premium=premiums)
    options = resolved_options(book, spec.options, own, origins_of(triangle), sheet)
    return ModelRun(spec.name, data, options, **checked_options(options_of(RunSettings), running))
