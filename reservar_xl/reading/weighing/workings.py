"""Working tables: those that were calculated from another, and so are no input."""

from collections.abc import Iterator, Sequence

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.convert.cumulation import falling_share
from reservar_xl.reading.detect.captions import claims_named, says
from reservar_xl.reading.weighing.candidate import (
    ARITHMETIC,
    SHAPE,
    TOLD,
    Candidate,
)
from reservar_xl.reading.weighing.clues import may_be_counts, rounding
from reservar_xl.reading.weighing.comparing import agree, aligned, pairs
from reservar_xl.reading.weighing.neighbours import by_name, by_rows

# The units to which data are rounded, and calculations are not.
_ROUND = (1, 0.1, 0.01)


def mark_copies(candidates: Sequence[Candidate]) -> None:
    """Give each table that can be computed from a plainer one that source."""
    readable = [each for each in candidates if each.shown is not None]
    for one, other in pairs(readable):
        if not one.found.build and _are_increments(one, other):
            one.settle_as_increments()
    readable.sort(key=_plainness)
    near = by_rows(readable)
    for each in readable:
        plainer = near.of(each)
        for other in plainer[: plainer.index(each)]:
            if other.source is None and _mark_copy(each, other):
                break


def _plainness(each: Candidate) -> tuple[object, ...]:
    """Of two tables that hold the same figures, the one that sorts first is the input."""
    assert each.shown is not None
    return (
        not each.may_be_claims and each.kind != "case",
        bool(each.flag("loss_ratios")) or np.nanmax(np.abs(each.shown.values)) < 5,
        each.name.is_working,
        each.found.is_listing,
        "segment" not in each.picks,  # a pivot of one segment yields to the table of them all
        "valuation" in each.settled or each.is_filled,
        -each.shown.shape[0],
        rounding(each.shown.values) not in _ROUND,
        -_digits(each.amounts or each.shown),
        each.amounts is not each.shown,
        len(each.shown.warnings),
        not each.found.is_labelled,
        each.kind is None,
        bool(each.found.keys),
    )


def _digits(triangle: Triangle) -> int:
    """How many significant digits the largest amount has."""
    largest = np.nanmax(np.abs(triangle.values))
    return int(np.log10(largest / rounding(triangle.values))) if largest else 0


def _are_increments(one: Candidate, other: Candidate) -> bool:
    """Whether one table holds the increments of another, in any unit."""
    assert one.shown and other.shown
    steps, sums = aligned(one.shown, other.shown)
    first = np.nansum(sums[:, 0])
    if not first or steps.shape[1] < 3 or not np.nan_to_num(steps[:, 1:]).any():
        return False
    scale = np.nansum(steps[:, 0]) / first
    expected = scale * np.diff(sums, axis=1, prepend=0)
    return agree(
        steps, expected, 1e-3 * np.abs(expected) + rounding(steps) + scale * rounding(sums)
    )


def _mark_copy(copy: Candidate, source: Candidate) -> bool:
    """Mark a table that can be computed from another, which takes its caption as a clue."""
    how, repeats = next(_derivations(copy, source), (None, False))
    told = any(clue.weight == TOLD for clue in copy.clues)
    # Paid and incurred amounts may well be equal, and so may two lines in a template.
    differ = copy.kind != source.kind and {copy.kind, source.kind} <= {*KINDS, "case", "count"}
    if how is None or told or differ or copy.name.rules_out(source.name):
        return False
    said = next(filter(None, map(claims_named, copy.found.captions[:-1][:2])), None)
    if said and said in KINDS and source.kind is None:
        source.add(said, SHAPE, f"{copy.place}, which is made from it, is captioned {said}")
    if copy.kind == "count" and source.kind is None:
        source.add("count", SHAPE, f"{copy.place} holds the same counts")
    copy.source, copy.repeats = source, repeats
    kind = copy.kind if copy.kind in ("ratio", "count") else "working"
    copy.add(kind, 2 * ARITHMETIC, f"it {how} {source.place}")
    return True


def _derivations(copy: Candidate, source: Candidate) -> Iterator[tuple[str, bool]]:
    """The ways in which one table follows from another: words that complete "it ...", and
    whether it holds the same amounts."""
    assert copy.shown and copy.amounts and source.shown and source.amounts
    mine, theirs = aligned(copy.shown, source.amounts)
    unit, their_unit = rounding(mine), rounding(theirs)
    slack = unit + their_unit
    if agree(mine, theirs, slack / 2) or agree(*aligned(copy.shown, source.shown), slack / 2):
        is_part = np.count_nonzero(copy.shown.latest) < np.count_nonzero(source.shown.latest)
        yield "repeats part of" if is_part else "repeats", True
    if agree(mine, np.diff(theirs, axis=1, prepend=0), slack):
        yield "repeats, by increments,", True
    with np.errstate(all="ignore"):
        links = theirs[:, 1:] / theirs[:, :-1]
    if agree(mine[:, :-1], np.where(np.isfinite(links), links, np.nan), unit):
        yield "holds the link ratios of", False
    mine, theirs = aligned(copy.amounts, source.amounts)
    known = ~np.isnan(mine + theirs)
    with np.errstate(all="ignore"):
        scale = np.sum(mine, axis=1, where=known) / np.sum(theirs, axis=1, where=known)
    scale = np.where(np.isfinite(scale), scale, np.nan)[:, None]
    if len(mine) > 3 and agree(mine, theirs * scale, unit + their_unit * scale):
        power = np.log10(np.nanmedian(scale))
        is_ratio = copy.flag("loss_ratios") or np.nanmax(mine) < 5 or copy.kind == "ratio"
        if is_ratio and np.nanmax(theirs) > 5:
            yield "holds, as ratios, the amounts of", True
        elif round(power) and abs(power - round(power)) < 0.005 and not round(power) % 3:
            yield "repeats, in other units,", True
    if len(mine) > 3 and _is_restated(mine, theirs, slack, source.amounts.ages_per_origin):
        yield "restates, by calendar period,", False
    if len(mine) > 3 and _has_one_pattern(mine, unit) and not _has_one_pattern(theirs, their_unit):
        at = np.arange(len(mine)), known.sum(axis=1) - 1
        if np.allclose(mine[at], theirs[at], rtol=0.02):
            yield "holds the fitted values of", False


def _is_restated(one: Floats, other: Floats, slack: float, lead: int) -> bool:
    """Whether the increments differ by an index that moves from diagonal to diagonal."""
    mine, theirs = (np.diff(each, axis=1, prepend=0) for each in (one, other))
    known = ~np.isnan(mine + theirs)
    diagonal = np.add.outer(np.arange(len(mine)) * lead, np.arange(mine.shape[1]))
    sums = [np.bincount(diagonal[known], e[known], diagonal.max() + 1) for e in (mine, theirs)]
    index = ratio(sums[0].astype(float), sums[1].astype(float), 1.0)[diagonal]
    moves = known.any() and np.ptp(index[known]) > 0.02 * abs(index[known].mean())
    return bool(moves) and agree(mine, theirs * index, 2 * slack * (1 + np.abs(index)))


def _has_one_pattern(values: Floats, unit: float) -> bool:
    """Whether every row is a multiple of the first."""
    known = ~np.isnan(values + values[0])
    with np.errstate(all="ignore"):
        scale = np.sum(values, axis=1, where=known) / np.sum(known * values[0], axis=1, where=known)
        scale = np.nan_to_num(scale, posinf=0, neginf=0)[:, None]
    return agree(values, scale * values[0], values.shape[1] * unit * (1 + scale))


def mark_workings(candidates: Sequence[Candidate]) -> None:
    """A table that is called a calculation, or stands among residuals, yields to an input."""
    residuals = {
        each.found.region.sheet for each in candidates if each.kind == "working" and not each.source
    }

    def sign(each: Candidate) -> int:
        if each.name.is_working:
            return 2
        on_worksheet = each.found.region.sheet in residuals or says(
            each.found.region.sheet, "working"
        )
        if not on_worksheet or each.kind is not None:
            return 0
        return int(
            not any(e.source is each and e.kind == "working" and not e.repeats for e in candidates)
        )

    claims = [each for each in candidates if each.may_be_claims and each.source is None]
    near = by_name(claims)
    for each in claims:
        if any(clue.weight == TOLD for clue in each.clues):
            continue
        for other in near.of(each):
            yields = sign(other) < sign(each) or (not sign(other) and _is_unrounded(each, other))
            if not yields or each.name.rules_out(other.name) or other.source:
                continue
            if each.kind in (None, other.kind or each.kind) and _may_be_made_from(each, other):
                each.source = other
                why = f"it seems to be calculated from {other.place}"
                each.add("working", 2 * ARITHMETIC, why)
                break


def _is_unrounded(one: Candidate, other: Candidate) -> bool:
    """Whether a table with no caption has a calculation's many digits, beside rounded amounts."""
    if any(clue.weight != SHAPE for clue in one.clues) or not (one.amounts and other.amounts):
        return False
    if rounding(one.amounts.values) in _ROUND or rounding(other.amounts.values) not in _ROUND:
        return False
    ours, theirs = (each.latest.sum() for each in (one.amounts, other.amounts))
    is_of_a_size = abs(ours - theirs) < 0.15 * abs(theirs)
    is_erratic = one.amounts is not one.shown or falling_share(one.amounts.values) > 0.25
    is_within = one.amounts.shape[0] <= other.amounts.shape[0] and other.amounts is other.shown
    return bool(
        is_of_a_size or (is_erratic and is_within and not may_be_counts(other.amounts.values))
    )


def _may_be_made_from(one: Candidate, other: Candidate) -> bool:
    """Not so if only the first is named as a line of business, on a sheet of its own."""
    if one.amounts is None or other.amounts is None:
        return one.amounts is None
    if one.found.region.sheet == other.found.region.sheet or not one.name.line:
        return True
    return one.name.line == other.name.line
