"""Every triangle of a file: what it is taken for, why, and whether a run would use it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from reservar_xl.core.errors import Question, ReservarError
from reservar_xl.core.options import checked_options, shown
from reservar_xl.core.table import AMOUNT, TEXT, Table, Tabulated, keyed, to_frame
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.models.chain_ladder.mack import mack
from reservar_xl.reading.book import Book
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.files import open_book
from reservar_xl.reading.keywords import ReadingKeywords
from reservar_xl.reading.weighing.candidate import Candidate, ultimates
from reservar_xl.reading.weighing.count_kinds import named_count_kind
from reservar_xl.reading.weighing.survey import Request, survey
from reservar_xl.study.discovery.adoption import Adoption, adopt
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import find_portfolio, find_study
from reservar_xl.study.sheet.load import load_study

if TYPE_CHECKING:
    import pandas as pd

_KINDS = {"case": "case reserves", "count": "counts", "ratio": "ratios", "average": "averages"}


@dataclass(frozen=True)
class FoundTriangle:
    """``chain_ladder`` is the volume-weighted total of claims: IBNR if they are incurred."""

    where: str
    segment: str | None
    kind: str
    used: bool
    chain_ladder: float | None
    caption: str
    why: str


@dataclass(frozen=True, eq=False)
class Inspection(Tabulated):
    """The triangles of a file, and what a run would make of them.

    Parameters:
        triangles: Each table that was found.
        questions: With any of these, a run would stop at the first and use nothing.
    """

    triangles: tuple[FoundTriangle, ...]
    questions: tuple[Question, ...] = ()
    warnings: tuple[str, ...] = ()

    def table(self) -> Table:
        keys = FoundTriangle.__dataclass_fields__
        figures = {key: [getattr(each, key) for each in self.triangles] for key in keys}
        places, total = figures.pop("where"), {"chain_ladder": ("Chain ladder", AMOUNT)}
        return Table("Where", places, keyed(figures, total, TEXT))

    def summary(self) -> pd.DataFrame:
        """A row for each triangle."""
        return to_frame(self.table()).reset_index()


def inspect(
    path: str | Path,
    sheet: str | None = None,
    *,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    **options: Unpack[ReadingKeywords],
) -> Inspection:
    """List the triangles of a workbook or CSV file, as ``reservar run`` would take them.

    Parameters:
        paid: The range of the paid triangle.
        incurred: The range of the incurred triangle.
        premium: The range of the premiums.
    """
    book = open_book(path)
    checked = checked_options(READING_OPTIONS, options)
    given = {name: shown(value) for name, value in checked.items() if value is not None}
    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    request = Request.of(book, sheet, {kind: at for kind, at in ranges.items() if at}, given)
    questions: list[Question] = []
    try:
        if stored := list(_of_studies(book)):
            return Inspection((*(each for each, _ in stored), *_others(book, stored)))
        adoption = adopt(book, request)
        return Inspection(tuple(_of_adoption(adoption)), (), tuple(adoption.warnings))
    except Question as question:
        questions.append(question)
    except ReservarError as error:
        questions.append(Question(error.message, error.cell))
    tables = survey(book, request).candidates
    return Inspection(tuple(map(_unused, tables)), tuple(questions))


def _of_studies(book: Book) -> Iterator[tuple[FoundTriangle, Triangle]]:
    """The triangles that the workbook's own study or portfolio reads."""
    studies: Mapping[str | None, Any] = {}
    if portfolio := find_portfolio(book):
        studies = {each.name: each.study for each in load_portfolio(book, portfolio).segments}
    elif sheet := find_study(book):
        studies = {None: load_study(book, sheet)}
    for segment, study in studies.items():
        for entry in study.data:
            if isinstance(entry.content, Triangle):
                total, why = _chain_ladder(entry.content), "the study's Data table says so"
                listed = FoundTriangle(
                    entry.address, segment, entry.kind, True, total, entry.name, why
                )
                yield listed, entry.content


def _others(book: Book, stored: list[tuple[FoundTriangle, Triangle]]) -> Iterator[FoundTriangle]:
    cells = [triangle.latest_cell(0) for _, triangle in stored]
    for table in survey(book, Request()).candidates:
        if table.shown is None or table.shown.latest_cell(0) not in cells:
            yield _unused(table)


def _of_adoption(adoption: Adoption) -> Iterator[FoundTriangle]:
    for each in adoption.lines:
        line, name = each.line, each.line.name or None
        for kind, table in line.tables.items():
            total = _chain_ladder(each.triangles[kind]) if kind in KINDS else None
            why = table.why or "nothing says what it holds, and it is the likeliest"
            where, said = str(table.found.region), _KINDS.get(kind, kind)
            yield FoundTriangle(where, name, said, True, total, table.found.caption, why)
        for kind, table in each.counts.items():
            where, caption = str(table.found.region), table.found.caption
            yield FoundTriangle(where, name, kind, True, None, caption, table.why)
        for kind in [kind for kind in each.triangles if kind not in line.tables]:
            sign, words = ("+", "plus") if kind == "incurred" else ("-", "less")
            where = f" {sign} ".join(str(table.found.region) for table in line.tables.values())
            why = f"it is the {next(iter(line.tables))} claims {words} the case reserves"
            yield FoundTriangle(
                where, name, kind, True, _chain_ladder(each.triangles[kind]), "", why
            )
    yield from (_unused(each) for each in adoption.survey.candidates if each not in adoption.used)


def _unused(table: Candidate) -> FoundTriangle:
    total, why = None, table.why or "nothing says what it holds"
    if table.may_be_claims:
        table.premium = table.premium or table.found.premium
        try:
            total = _chain_ladder(table.read())
        except ReservarError as error:
            why += f". {error}"
    named = table.count_kind and named_count_kind(table.found.captions)
    kind = named or _KINDS.get(table.kind or "", table.kind or "unknown")
    segment = table.found.keys.get("segment") or None
    return FoundTriangle(
        str(table.found.region), segment, kind, False, total, table.found.caption, why
    )


def _chain_ladder(triangle: Triangle) -> float | None:
    if triangle.is_counts:
        return None
    try:
        return float(mack(triangle).columns()["reserve"][-1])
    except ReservarError:
        if triangle.interim is not None:
            return None
    # Mack's model may lack the data for its errors, where the factors are plain enough.
    sign = -1.0 if triangle.latest.sum() < 0 else 1.0
    return float(sign * ultimates(triangle).sum() - triangle.latest.sum())
