"""Lines of business: the tables that belong together, and whether several lines add up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations

import numpy as np

from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.convert.case_reserves import with_case_reserves
from reservar_xl.reading.detect.captions import claims_named, says
from reservar_xl.reading.region import Region
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.candidate import Candidate
from reservar_xl.reading.weighing.clues import rounding
from reservar_xl.reading.weighing.comparing import agree, aligned, converges
from reservar_xl.reading.weighing.names import as_written, distinguishing, own_words
from reservar_xl.reading.weighing.neighbours import by_name

# More segments than this are taken for a market's data, and not for one company's lines.
MOST_LINES = 50
_MOST_WITH_SUBTOTALS, _MOST_PARTS = 20, 4
# Two pairings whose scores are closer than this are as good as each other.
_TIE = 0.5


@dataclass(eq=False)
class Line:
    """``tables`` are its paid, incurred and case triangles, and ``columns`` its figures by origin:
    the premium, and the paid amounts or case reserves to date of a line with no paid triangle.
    """

    anchor: Candidate
    tables: dict[str, Candidate]
    columns: dict[str, Region] = field(default_factory=dict)
    name: str = ""
    warnings: list[str] = field(default_factory=list)
    premium_warnings: list[str] = field(default_factory=list)  # those of them that are on premiums

    def has(self, kind: str) -> bool:
        return kind in self.tables or "case" in self.tables

    def triangle(self, kind: str) -> Triangle:
        """The paid or incurred claims, from their own table or else from the other two."""
        if kind in self.tables:
            return self.tables[kind].read(kind)
        other = next(each for each in KINDS if each != kind)
        return with_case_reserves(self.tables[other].read(other), self.tables["case"].read("case"))


def attach(lines: Sequence[Line], tables: Sequence[Candidate], kind: str) -> list[Candidate]:
    """Give each line the table of this kind that suits it best, and return those left over."""
    near, scores = by_name(tables), dict[tuple[Line, Candidate], float]()
    for line in lines:
        for table in near.of(line.anchor):
            if (score := _affinity(line.anchor, table, kind, len(lines) == 1)) is not None:
                scores[line, table] = score
    left, unclear = dict.fromkeys(tables), set[Line]()
    for (line, table), score in sorted(scores.items(), key=lambda pair: -pair[1]):
        if kind in line.tables or line in unclear or table not in left:
            continue
        others = (each for each in near.of(line.anchor) if each in left and each is not table)
        has_rival = any(scores.get((line, each), -99) > score - _TIE for each in others)
        if has_rival and len(lines) < len(tables):
            unclear.add(line)
            continue
        line.tables[kind] = table
        del left[table]
    return list(left)


def _affinity(anchor: Candidate, table: Candidate, kind: str, alone: bool) -> float | None:
    """How well a table goes with a line's first one, or None if it cannot."""
    if anchor.name.rules_out(table.name):
        return None
    here, there = anchor.found.region, table.found.region
    ours, theirs = anchor.name, table.name
    is_named = bool(ours.segment and ours.segment == theirs.segment) or bool(
        ours.line & theirs.line
    )
    fits = bool(
        kind == "incurred" and anchor.amounts and table.amounts
    ) and converges(anchor.amounts, table.amounts)  # type: ignore[arg-type]  # fmt: skip
    shared = len(set(ours.own) & set(theirs.own)) / max(len({*ours.own, *theirs.own}), 1)
    if not (alone or is_named or fits or here.sheet == there.sheet or shared == 1):
        return None
    apart = abs(here.top - there.top) / here.height + abs(here.left - there.left) / here.width
    near = 2 / (1 + apart / 10) if here.sheet == there.sheet else 0
    alike = (ours.basis == theirs.basis) + (ours.view == theirs.view)
    return (
        6 * is_named
        + 3 * fits
        + 2 * shared
        + 4 * (shared == 1)
        + near
        + alike
        - 2 * theirs.is_working
    )


def total_among(lines: Sequence[Line]) -> Line | None:
    """The line whose claims are the sum of all the others'."""
    if marked := [line for line in lines if line.anchor.found.is_sum]:
        return marked[0] if len(marked) == 1 < len(lines) else None
    if len(lines) < 3:
        return None
    whole = max(lines, key=_size)
    return whole if _is_sum(whole, [line for line in lines if line is not whole]) else None


def without_parts(lines: Sequence[Line]) -> list[Line]:
    """Where a line is the sum of a few of the others, it stands for them."""
    left, sizes = list(lines), {line: _size(line) for line in lines}
    for whole in sorted(lines, key=_size) if len(lines) <= _MOST_WITH_SUBTOTALS else ():
        alike = [
            e for e in left if e is not whole and e.anchor.name.basis == whole.anchor.name.basis
        ]
        for count in range(2, min(len(left) - 1, _MOST_PARTS + 1)):
            for parts in combinations(alike, count):
                is_near = (
                    abs(sum(map(sizes.__getitem__, parts)) - sizes[whole]) <= sizes[whole] / 100
                )
                if is_near and all(part in left for part in parts) and _is_sum(whole, parts):
                    left = [line for line in left if line not in parts]
                    for table in (each for part in parts for each in part.tables.values()):
                        table.is_counted = True
                    whole.anchor.name = replace(whole.anchor.name, view=parts[0].anchor.name.view)
    return left


def _size(line: Line) -> float:
    return abs(float(line.anchor.amounts.latest.sum())) if line.anchor.amounts else 0.0


def _is_sum(line: Line, others: Sequence[Line]) -> bool:
    whole, parts = line.anchor.amounts, [e.anchor.amounts for e in others if e.anchor.amounts]
    if whole is None or len(parts) < len(others):
        return False
    summed = np.where(whole.observed, 0.0, np.nan)
    for part in parts:
        rows = [row for row, origin in enumerate(whole.origins) if origin in part.origins]
        if len(rows) != part.shape[0] or part.shape[1] > whole.shape[1]:
            return False
        summed[rows, : part.shape[1]] += np.nan_to_num(part.values)
    return agree(whole.values, summed, sum(rounding(each.values) for each in (whole, *parts)))


def add_up(lines: Sequence[Line]) -> bool:
    """Whether these are clearly different lines of one company, in one unit and on one basis."""
    anchors = [line.anchor for line in lines]
    names = [each.name for each in anchors]
    ends = {each.amounts.calendar.valuation for each in anchors if each.amounts}
    if len(lines) > MOST_LINES or len({(each.basis, each.view) for each in names}) > 1:
        return False
    if len(ends) > 1 or any(each.is_working for each in names) or _are_companies(lines):
        return False
    if len({line.has("paid") for line in lines}) > 1:
        return False
    if _are_named_as_lines(lines):
        return not any(_likeness(one, other) for one, other in combinations(anchors, 2))
    return all(_are_separate(one, other) for one, other in combinations(anchors, 2))


def may_add_up(lines: Sequence[Line]) -> bool:
    """Whether the user could well say that these are separate lines."""
    anchors = [line.anchor for line in lines]
    if len(lines) > (MOST_LINES / 5 if _are_companies(lines) else MOST_LINES):
        return False
    return not any(
        (_likeness(one, other) or (one.name.line and one.name.line == other.name.line))
        and not one.name.is_another_line(other.name)
        for one, other in combinations(anchors, 2)
    )


def are_too_many(lines: Sequence[Line]) -> bool:
    """Whether nothing but their number stands against offering to add these up."""
    return len(lines) > MOST_LINES and not _are_companies(lines)


def _are_named_as_lines(lines: Sequence[Line]) -> bool:
    """Whether names that the vocabulary lacks stand among known lines, or head pairs of tables."""
    names = [line.anchor.name for line in lines]
    words = [frozenset(w for w in own if not w.isdigit()) for own in distinguishing(names)]
    if all(each.line for each in names) or not all(words):
        return False
    if any(one <= other for one, other in permutations(words, 2)):
        return False
    in_pairs = all(
        len(line.tables) > 1 and all(own <= {*table.name.own} for table in line.tables.values())
        for line, own in zip(lines, words, strict=True)
    )
    known = [each.line for each in names if each.line]
    return in_pairs or len({*known}) == len(known) > len(names) / 2


def _are_companies(lines: Sequence[Line]) -> bool:
    """Whether segments of a long table differ by insurer, and not only by line."""
    anchors = [line.anchor for line in lines]
    by_line = len({each.name.line for each in anchors}) == len(anchors)
    return not by_line and any(
        says(heading, "insurer")
        for heading in anchors[0].found.region.row(0)
        if anchors[0].found.keys
    )


def _are_separate(one: Candidate, other: Candidate) -> bool:
    likeness = _likeness(one, other)
    if one.name.line and other.name.line and one.name.line != other.name.line:
        # "Motor" may well include "Motor damage", unless both are rows of one table.
        in_one_table = bool(one.name.segment and other.name.segment)
        return likeness != "same" and (in_one_table or one.name.is_another_line(other.name))
    # "Large claims" and "Large losses" may be one business, so the user is asked.
    ours, theirs = (own_words(" ".join(each.name.segment)) for each in (one, other))
    if ours and theirs:
        return ours != theirs and likeness is None
    # Sheets of one design, each named for its business.
    sheets = [each.found.region.sheet for each in (one, other)]
    words = distinguishing([one.name, other.name])
    named = all(
        any(not word.isdigit() and word in plain(sheet).split() for word in own)
        for own, sheet in zip(words, sheets, strict=True)
    )
    alike = (one.found.region.left, one.kind) == (other.found.region.left, other.kind)
    return named and alike and one.kind is not None and likeness is None


def _likeness(one: Candidate, other: Candidate) -> str | None:
    """ "same" for equal figures, and "near" where one may be an adjustment of the other."""
    if one.amounts is None or other.amounts is None:
        return None
    mine, theirs = aligned(one.amounts, other.amounts)
    both = (mine > 0) & (theirs > 0)
    if both.sum() < 3:
        return None
    apart = np.abs(np.log(mine[both] / theirs[both]))
    if (apart < 1e-9).mean() > 0.5:
        return "same"
    # A share of each origin, or the same payments by another kind of origin.
    shares = np.where(both, mine / np.where(both, theirs, 1), np.nan)[both.sum(axis=1) > 2]
    is_share = (
        len(shares) > 2 and (np.nanstd(shares, axis=1) < 2e-3 * np.nanmean(shares, axis=1)).all()
    )
    totals = one.amounts.latest.sum(), other.amounts.latest.sum()
    return (
        "near"
        if np.median(apart) < 0.03 or is_share or np.isclose(totals[0], totals[1], rtol=1e-4)
        else None
    )


def name_lines(lines: Sequence[Line]) -> None:
    """Give each line a short name of its own, in the user's words."""
    words = distinguishing([line.anchor.name for line in lines])
    sheets = [line.anchor.found.region.sheet for line in lines]
    for line, own, sheet in zip(lines, words, sheets, strict=True):
        anchor = line.anchor
        segment = anchor.found.keys.get("segment", "")
        if segment and (claims_named(anchor.found.keys["amount"]) or not claims_named(segment)):
            line.name = segment
        elif segment and anchor.name.segment:  # its entry gives the kind too, as in "Motor paid"
            line.name = as_written(anchor.name.segment, [segment])
        elif len(lines) > 1 and sheets.count(sheet) == 1 and set(own) & set(plain(sheet).split()):
            is_plain = len(own_words(sheet)) == len(plain(sheet).split())
            line.name = sheet if is_plain else as_written(own_words(sheet), [sheet])
        else:
            known = [w for w in own if any(w in each.split() for each in anchor.name.line)]
            line.name = as_written((known or own)[:4], anchor.found.captions)
    names = Counter(line.name.lower() for line in lines)
    for number, line in enumerate(lines if len(lines) > 1 else (), 1):
        if line.name.lower() in ("", "total") or names[line.name.lower()] > 1:
            line.name = f"{line.name or 'Line'} {number}"
