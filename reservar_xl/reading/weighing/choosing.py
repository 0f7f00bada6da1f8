"""Choosing among the weighed tables: the lines that a run uses, or one question."""

from collections.abc import Sequence

from reservar_xl.core.errors import InputError, listing, suggestion
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.candidate import Candidate
from reservar_xl.reading.weighing.lines import (
    Line,
    add_up,
    attach,
    name_lines,
    total_among,
    without_parts,
)
from reservar_xl.reading.weighing.neighbours import by_name
from reservar_xl.reading.weighing.questions import MOST_ANSWERS, check_reading, nothing_found, which
from reservar_xl.reading.weighing.survey import EVERY_LINE, Survey, listed, picked


def lines_of(survey: Survey) -> list[Line]:
    """One line of business, or several that add up to a company."""
    every = _all_lines(survey)
    lines = _wanted(survey, every)
    for table in [each for line in lines for each in line.tables.values() if each.is_in_doubt]:
        check_reading(table)
    if len(lines) > 1:
        lines = _added_up(survey, lines)
    for line in lines:
        check_reading(line.anchor)
    return lines


def one_line(survey: Survey, kind: str | None) -> Line:
    """The line that a single model is fitted to. Lines with a total among them give that."""
    lines = _wanted(survey, _all_lines(survey))
    for line in lines if kind is None else ():
        if line.anchor.is_in_doubt:
            check_reading(line.anchor)
    lines = [line for line in lines if kind and line.has(kind)] or lines
    total = total_among(lines)
    if total and len({line.anchor.name.basis for line in lines}) == 1:
        lines = [total]
    if len(lines) > 1:
        raise which(lines, kind, may_add=False)
    if kind is None:
        check_reading(lines[0].anchor)
    return lines[0]


def one_table(survey: Survey, kind: str) -> Candidate:
    """The table in a range that the user gave for one kind of figures."""
    pool = picked(survey.candidates, survey.request.options)
    if len(pool) > 1:
        pool = _inputs(pool) or pool
        pool = [e for e in pool if e.kind == kind] or [e for e in pool if e.kind is None] or pool
    return one_of(survey, pool, kind)


def one_of(survey: Survey, pool: Sequence[Candidate], kind: str) -> Candidate:
    """Of tables of one kind, the only one, the segment that is named, or their total."""
    lines = [Line(each, {kind: each}) for each in pool]
    lines = _wanted(survey, lines) if len(lines) > 1 else lines
    if len(lines) > 1:
        total = total_among(lines)
        if not (total and total.anchor.found.is_sum):
            raise which(lines, kind, may_add=False)
        lines = [total]
    return lines[0].anchor


def _all_lines(survey: Survey) -> list[Line]:
    """A line for each paid triangle, and for each incurred one of some other business."""
    options, pointed = survey.request.options, survey.pointed
    if not survey.candidates:
        raise nothing_found(survey)
    inputs = _inputs(survey.candidates, keep=list(pointed.values()))
    paid = [each for each in inputs if each.kind == "paid"]
    if not pointed and ("amount" in options or "table" in options):
        chosen = picked(survey.candidates, options)
        paid = [each for each in chosen if each.kind != "incurred"]
        inputs = [each for each in inputs if paid and each.kind in ("incurred", "case")] or chosen
    # Beside figures that are called net or ceded, those with no caption may be the gross.
    named = [each for each in paid if each.name.basis <= {"gross"}]
    for each in inputs:
        if each.kind is None and all(each.name.is_another_line(e.name) for e in named):
            paid += [each] * (each not in paid)
    if "paid" in survey.request.declined or "paid" in {*survey.request.pointed} - {*pointed}:
        paid = []
    are_paid = set(paid)
    lines = [Line(each, {"paid": each}) for each in survey.candidates if each in are_paid]
    incurred = [each for each in inputs if each.kind == "incurred" and each not in are_paid]
    if "incurred" in survey.request.declined:
        incurred = []
    if "incurred" in pointed:
        if "paid" in pointed or len(lines) == 1:
            line = next(each for each in lines if each.anchor is pointed.get("paid", each.anchor))
            line.tables["incurred"] = pointed["incurred"]
        incurred = [] if any("incurred" in line.tables for line in lines) else [pointed["incurred"]]
    left = attach(lines, incurred, "incurred")
    lines += [
        Line(each, {"incurred": each})
        for each in left
        if all(each.name.is_another_line(line.anchor.name) for line in lines)
    ]
    for line in lines:
        rivals = [] if "incurred" in line.tables else [e for e in left if e is not line.anchor]
        if rivals:
            line.warnings.append(
                "No incurred triangle is used, as it is not clear that one of these goes with the "
                f"paid one: {listing(rivals, MOST_ANSWERS)}. Point at it if one does."
            )
    single = {line for line in lines if len(line.tables) == 1}
    if "incurred" not in survey.request.declined:
        attach(lines, [each for each in inputs if each.kind == "case"], "case")
    for line in lines:
        if line not in single:
            line.tables.pop("case", None)
    if not lines:
        raise nothing_found(survey)
    name_lines(lines)
    return lines


def _inputs(candidates: Sequence[Candidate], keep: Sequence[Candidate] = ()) -> list[Candidate]:
    """The tables of claims that no other table gives rise to, or stands before."""
    pool = [
        each
        for each in candidates
        if each.source is None and (each.may_be_claims or each.kind == "case") and not each.is_nil
    ]

    def yields(each: Candidate, other: Candidate) -> bool:
        same_job = other.kind in (None, each.kind) or each.kind is None or each.found.is_listing
        apart = each.name.is_another_line(other.name) or (
            each.kind == "paid" and not each.standing and not each.found.is_listing
        )
        if other.kind == "incurred" and each.kind != "incurred" and each.shown is not None:
            return False
        ranks = [(table.standing, not table.name.is_altered) for table in (each, other)]
        is_better = ranks[1] > ranks[0] and (
            other.standing > each.standing or each.kind == other.kind
        )
        return other.may_be_claims and same_job and not apart and is_better

    near = by_name(pool)
    return [e for e in pool if e in keep or not any(yields(e, other) for other in near.of(e))]


def _wanted(survey: Survey, lines: Sequence[Line]) -> list[Line]:
    """The lines that the user pointed at, or named with the option ``segment``."""
    for table in list(survey.pointed.values())[:1]:
        return [line for line in lines if table in line.tables.values()]
    wanted = survey.request.options.get("segment", "")
    if plain(wanted) in ("", EVERY_LINE):
        return list(lines)
    names = listed(wanted, [line.name for line in lines])
    found = {line for name in names for line in _named(lines, name)}
    return [line for line in lines if line in found]


def _named(lines: Sequence[Line], wanted: str) -> list[Line]:
    asked = set(plain(wanted).split())

    def words(line: Line) -> set[str]:
        found = line.anchor.found
        return {*line.anchor.name.basis, *plain(" ".join(found.captions[:3])).split()} | {
            *plain(found.region.sheet).split()
        }

    exact = [line for line in lines if plain(line.name) == plain(wanted)]
    found = exact or [line for line in lines if line.anchor.name.segment or asked <= words(line)]
    if not found:
        names = [line.name for line in lines if line.name]
        raise InputError(
            f"There is no segment '{wanted}'. {suggestion(wanted, names)}",
            lines[0].anchor.found.region.cell(),
        )
    return found


def _added_up(survey: Survey, lines: Sequence[Line]) -> list[Line]:
    wanted = survey.request.options.get("segment", "")
    lines = without_parts(lines)
    total = total_among(lines)
    parts = [line for line in lines if line is not total and not line.anchor.found.is_sum]
    is_asked = plain(wanted) == EVERY_LINE or len(wanted.split(" + ")) == len(lines)
    if len(parts) > 1 and (is_asked or add_up(parts)):
        if len({line.has("paid") for line in parts}) > 1:
            raise InputError(
                "Some lines have no paid amounts, so they give IBNR, which cannot be added to "
                "unpaid claims. Add their paid amounts, or run one line with segment=NAME.",
                next(line for line in parts if not line.has("paid")).anchor.found.region.cell(),
            )
        name_lines(parts)
        return _counting(parts, lines)
    if total and len({line.anchor.name.basis for line in lines}) == 1:
        return _counting([total], lines)
    raise which(lines, None, may_add=True)


def _counting(used: list[Line], lines: Sequence[Line]) -> list[Line]:
    counted = set(lines) - set(used)
    for line in lines:
        for table in line.tables.values():
            table.is_counted = line in counted
    return used
