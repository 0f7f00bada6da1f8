"""The tables of counts that go with a line's claims, and the one that a reader asks for."""

from collections.abc import Sequence

from reservar_xl.core.errors import InputError, ReservarError, listing
from reservar_xl.core.remarks import ReadAs
from reservar_xl.core.triangle import COUNT_KINDS, DataKind, Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS, alongside, claim_counts
from reservar_xl.reading.weighing.candidate import Candidate
from reservar_xl.reading.weighing.choosing import one_of
from reservar_xl.reading.weighing.count_kinds import counts_some_only, named_count_kind
from reservar_xl.reading.weighing.lines import Line, attach
from reservar_xl.reading.weighing.survey import Survey, picked

COUNTS_UNUSED = "The counts are not used."


def counts_asked_for(seen: Survey, kind: DataKind) -> Triangle:
    """The counts of one kind: their own table, the only table there, or else the other two."""
    pool = picked(seen.candidates, seen.request.options)
    if own := pool if len(pool) == 1 else _of_kind(pool, kind):
        whole = [each for each in own if not counts_some_only(each.found.captions)]
        return one_of(seen, whole or own, kind).read(kind)
    others = {other: _of_kind(pool, other) for other in COUNT_KINDS if other != kind}
    if not all(others.values()):
        raise InputError(
            f"No table is captioned as {kind}, among {listing(pool, 4)}. Give its range.",
            pool[0].found.region.cell(),
        )
    given = {COUNT_KEYWORDS[k]: one_of(seen, each, k).read(k) for k, each in others.items()}
    note = ReadAs(f"Read as {kind}, from the {' and the '.join(others)}.")
    return claim_counts(None, **given).needed(kind, "The reader").but(notes=(note,))


def counts_of_lines(seen: Survey, lines: Sequence[Line]) -> list[dict[str, Candidate]]:
    """For each line, the tables that a caption names as its reported, closed and open counts."""
    twins = [Line(line.anchor, {}) for line in lines]
    for kind in COUNT_KINDS:
        tables = [
            each
            for each in _of_kind(seen.candidates, kind)
            if each.source is None and not counts_some_only(each.found.captions)
            if named_count_kind(each.found.captions) and not each.is_nil
        ]
        attach(twins, tables, kind)
    return [twin.tables for twin in twins]


def read_counts(
    tables: dict[str, Candidate], claims: Triangle
) -> tuple[dict[DataKind, Triangle], str]:
    """The counts beside these claims, or else none and the reason."""
    try:
        read = {
            kind: alongside(claims, tables[kind].read(kind), kind)
            for kind in COUNT_KEYWORDS
            if kind in tables
        }
        claim_counts(claims, **{COUNT_KEYWORDS[kind]: each for kind, each in read.items()})
    except ReservarError as error:
        return {}, f"{COUNTS_UNUSED} {error}"
    return read, ""


def _of_kind(tables: Sequence[Candidate], kind: str) -> list[Candidate]:
    return [each for each in tables if each.count_kind == kind]
