"""The questions that the evidence leaves open, each with its likeliest answers."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.errors import Answer, InputError, Question, listing
from reservar_xl.core.triangle import KINDS
from reservar_xl.reading.convert.cumulation import (
    CUMULATIVE,
    INCREMENTS,
    falling_share,
    keep_falling,
)
from reservar_xl.reading.detect.captions import says_cumulative
from reservar_xl.reading.weighing.candidate import KIND_WORDS, Candidate
from reservar_xl.reading.weighing.lines import (
    Line,
    add_up,
    are_too_many,
    may_add_up,
    total_among,
)
from reservar_xl.reading.weighing.names import BASES
from reservar_xl.reading.weighing.survey import EVERY_LINE, Survey

MOST_ANSWERS = 4


def check_reading(table: Candidate) -> None:
    """Ask where a caption and the figures say different things."""
    is_open = table.kind in (None, "paid") and table.flag("cumulative") is None
    if (
        is_open
        and table.shown
        and table.shown is table.amounts
        and keep_falling(table.shown.values)
    ):
        caption = ", though the caption says cumulative" * bool(
            says_cumulative(table.found.captions)
        )
        raise Question(
            f"Are these increments? They fall along the rows as increments do{caption}. Give "
            "cumulative=no if they are, or cumulative=yes to take them as they stand.",
            table.found.region.cell(),
            [INCREMENTS, CUMULATIVE],
        )
    if table.is_in_doubt:
        by_shape = [kind for kind, _ in table.scores[:2]][::-1]  # the figures before the caption
        reasons = {clue.kind: clue.why for clue in reversed(table.clues)}
        raise Question(
            f"Does {table.found.region} hold paid or incurred claims? It seems paid, as "
            f"{reasons['paid']}; it seems incurred, as {reasons['incurred']}. Correct the caption, "
            "or give kind=paid or kind=incurred.",
            table.found.region.cell(),
            [Answer(f"It holds {kind} claims", _pointing(table, kind)) for kind in by_shape],
        )


def which(lines: Sequence[Line], kind: str | None, *, may_add: bool) -> Question:
    """The question of which triangle is wanted, with the likeliest few as its answers."""

    def rank(line: Line) -> tuple[object, ...]:
        anchor = line.anchor
        size = np.abs(anchor.amounts.latest).sum() if anchor.amounts and anchor.name.segment else 0
        off_basis = max(map(BASES.index, anchor.name.basis), default=0), bool(anchor.name.view)
        return anchor.name.is_working, -anchor.standing, *off_basis, -len(line.tables), -size

    _refuse_pieces(lines)
    ranked = sorted(lines, key=rank)
    regions = {str(line.anchor.found.region) for line in lines}
    by_segment = len(regions) == 1 and len({line.anchor.name.segment for line in lines}) == len(
        lines
    )
    answers = []
    for basis in BASES if may_add else ():
        part = [line for line in lines if basis in line.anchor.name.basis]
        part = [line for line in part if line is not total_among(part)]
        if len(part) > 1 and add_up(part):
            answers.append(Answer(f"The {basis} figures of every line", {"segment": basis}))
    each_once = list({line.anchor.name.line: line for line in reversed(ranked)}.values())
    each_once = [line for line in lines if line in each_once and line.anchor.standing != 1]
    each_once = [line for line in each_once if "ceded" not in line.anchor.name.basis]
    if may_add and not answers and 1 < len(each_once) < len(lines) and add_up(each_once):
        names = [line.name for line in each_once]
        answers.append(Answer(f"Add up {listing(names)}", {"segment": " + ".join(names)}))
    one_view = len({(line.anchor.name.basis, line.anchor.name.view) for line in lines}) == 1
    every = f" If they are all one company's, add them up with segment={EVERY_LINE}."
    every *= may_add and one_view and by_segment and are_too_many(lines)
    may_add = may_add and one_view and may_add_up(lines)
    for line in ranked[: MOST_ANSWERS - may_add - len(answers)]:
        table = line.tables.get(kind or "", line.anchor)
        used = kind or next(each for each in KINDS if each in line.tables)
        if by_segment and "segment" in table.picks:
            answers.append(Answer(f"Only {line.name}", {"segment": line.name}))
        else:
            answers.append(Answer(str(table), _pointing(table, used)))
    if may_add:
        text = f"All {len(lines)} are separate lines of business: add them up"
        answers.append(Answer(text, {"segment": EVERY_LINE}))
    briefly = f"{len(lines)} triangles could be the claims to project. Which is wanted?"
    briefly += " The likeliest are listed." * (len(lines) > MOST_ANSWERS - may_add)
    corner = ranked[0].anchor.found.region.cell()
    for option in ("segment", "amount"):
        in_order = lines if len(lines) <= MOST_ANSWERS else ranked
        choices = list(dict.fromkeys(line.anchor.found.keys.get(option) for line in in_order))
        if len(regions) == 1 and len(choices) > 1 and None not in choices:
            message = (
                f"The table holds {len(choices)} triangles. Choose one with {option}=, from: "
                f"{listing([f'{each!r}' for each in choices], MOST_ANSWERS)}."
            )
            return Question(message + every, corner, answers, briefly + every)
    message = (
        f"There are {len(lines)} triangles to choose from: "
        f"{listing([line.anchor for line in ranked], MOST_ANSWERS)}. Which one is wanted? Give its "
        "range, or its place among all the tables, as in table=1."
    )
    return Question(message, corner, answers, briefly)


def _refuse_pieces(lines: Sequence[Line]) -> None:
    """A table whose fault lies in another, as when it goes on over a page, leaves no choice."""
    for table in [line.anchor for line in lines if line.anchor.shown is None]:
        try:
            table.found.table()
        except InputError as fault:
            others = [line.anchor.found.region for line in lines if line.anchor is not table]
            if fault.cell and any(cells.part(-1).holds(fault.cell) for cells in others):
                raise


def _pointing(table: Candidate, kind: str) -> dict[str, str]:
    return {"range": str(table.found.region), "kind": kind, **table.picks}


def nothing_found(survey: Survey) -> InputError:
    """No table seems to hold claims. One that grows as claims do may have a misleading caption."""
    for each in survey.candidates:
        if each.kind is None and each.shown is None:
            each.read()
    hopeful = [
        each
        for each in survey.candidates
        if each.kind not in ("ratio", "working") and each.amounts and each.source is None
        if falling_share(each.amounts.values) < 0.3 and not each.is_nil
    ]
    seen = [f"{each}, which holds {KIND_WORDS[each.kind or 'other']}" for each in survey.candidates]
    return Question(
        f"In {survey.place}, no triangle of claims was found"
        + f", only {listing(seen, MOST_ANSWERS)}" * bool(seen)
        + ". A triangle has origins down its side and ages along its top. Give its range.",
        None,
        [Answer(f"{each} holds paid claims", _pointing(each, "paid")) for each in hopeful[:3]],
    )
