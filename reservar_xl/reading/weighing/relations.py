"""What tables say of one another: counts, sums, and paid claims rising to meet the incurred."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import KINDS
from reservar_xl.reading.convert.cumulation import falling_share
from reservar_xl.reading.detect.captions import says
from reservar_xl.reading.weighing.candidate import (
    ARITHMETIC,
    CAPTION,
    CLEAR,
    SHAPE,
    TOLD,
    Candidate,
)
from reservar_xl.reading.weighing.clues import is_whole, may_be_counts, rounding
from reservar_xl.reading.weighing.comparing import agree, aligned, converges, pairs
from reservar_xl.reading.weighing.neighbours import Neighbours, by_rows
from reservar_xl.reading.weighing.workings import mark_copies, mark_workings

# Amounts are at least this many times the numbers of claims, even in thousands.
_COUNT_GAP = 8


def relate(candidates: Sequence[Candidate]) -> None:
    """Add the clues that the tables give of one another."""
    mark_copies(candidates)
    inputs = [each for each in candidates if each.shown is not None and each.source is None]
    near = by_rows(inputs)
    _mark_counts(inputs, near)
    _mark_averages(inputs, near)
    for whole in inputs:
        _mark_sum(whole, [each for each in near.of(whole) if each is not whole])
    meeting = [
        (lower, upper)
        for lower, upper in pairs([each for each in inputs if each.may_be_claims])
        if not lower.name.rules_out(upper.name) and lower.amounts and upper.amounts
        if converges(lower.amounts, upper.amounts)
    ]
    # A known pair leaves no room for a further table of either kind, such as a resample.
    known = {each for pair in meeting if all(each.kind for each in pair) for each in pair}
    for pair in meeting:
        if len(known & {*pair}) != 1:
            _mark_convergence(*pair)
    mark_workings(candidates)


def _mark_counts(inputs: Sequence[Candidate], near: Neighbours) -> None:
    """Small whole numbers beside far larger amounts are counts, unless they are said not to be."""
    for each in inputs:
        assert each.amounts
        captions = each.found.captions[:2]
        is_open = each.kind is None or (
            each.kind == "incurred"
            and each.scores[0][1] <= CAPTION
            and not any(says(text, "incurred", "cost", "amount") for text in captions)
        )
        if not (is_open and may_be_counts(each.amounts.values)):
            continue
        for other in near.of(each):
            assert other.amounts
            # A small line of business may stand beside a large one.
            named_apart = each.name.line and each.name.line != other.name.line
            if named_apart or other.standing < 2 or other is each or not other.may_be_claims:
                continue
            mine, theirs = (np.abs(table.latest).mean() for table in (each.amounts, other.amounts))
            in_cents = not is_whole(other.amounts.values) and mine < theirs / 2
            if (in_cents or _COUNT_GAP * mine < theirs) and not converges(
                each.amounts, other.amounts
            ):
                why = f"its whole numbers are small beside the amounts of {other.place}"
                each.add("count", CAPTION + CLEAR, why)


def _mark_averages(inputs: Sequence[Candidate], near: Neighbours) -> None:
    """Find amounts over counts, and small fractions beside large amounts."""
    sizes = {each: np.nanmax(np.abs(each.shown.values)) for each in inputs if each.shown}
    large = next((each for each in inputs if each.kind in KINDS and sizes[each] > 1000), None)
    for each in inputs:
        is_fraction = each.kind is None and sizes[each] < 2 and not each.flag("loss_ratios")
        if is_fraction and large and not each.is_nil:
            each.add(
                "ratio", SHAPE, f"its figures are fractions, beside the amounts of {large.place}"
            )
    unsaid = {each for each in inputs if each.kind is None}
    for counts in [each for each in inputs if each.kind == "count"] if unsaid else ():
        others = near.of(counts)
        for each, amounts in product([each for each in others if each in unsaid], others):
            tables = [t.shown for t in (each, counts, amounts) if t.shown]
            if amounts in (each, counts) or len({table.shape for table in tables}) > 1:
                continue
            average, number, total = (table.values for table in tables)
            if agree(total, average * number, number * rounding(average) + rounding(total)):
                each.add("average", ARITHMETIC, f"it is {amounts.place} over {counts.place}")


def _mark_sum(whole: Candidate, others: Sequence[Candidate]) -> None:
    """Find incurred = paid + case reserves, with ``whole`` as the incurred."""
    assert whole.amounts
    if whole.kind not in (None, *KINDS, "case"):
        return
    alike = [
        each for each in others if each.shown and each.shown.shape[0] == whole.amounts.shape[0]
    ]
    firsts = np.array([np.nansum(each.shown.values[:, 0]) for each in alike if each.shown])
    gaps = np.abs(firsts[:, None] + firsts - np.nansum(whole.amounts.values[:, 0]))
    for i, j in np.argwhere(gaps <= 2 * whole.amounts.shape[0]).tolist():
        paid, case = alike[i], alike[j]
        is_open = paid.kind in (None, "paid") and case.kind in (None, "case", *KINDS)
        if i == j or not is_open or not (paid.amounts and case.shown and case.amounts):
            continue
        total, part = aligned(whole.amounts, paid.amounts)
        for reserves in dict.fromkeys([case.shown, case.amounts]):
            rest: Floats = np.zeros_like(total)
            shared = aligned(whole.amounts, reserves)[1][: len(total), : total.shape[1]]
            rest[: len(shared), : shared.shape[1]] = np.nan_to_num(shared)
            runs_off = falling_share(rest) > max(0.3, falling_share(part) + 0.2)
            slack = 1.5 * max(map(rounding, (total, part, rest)))
            if (runs_off or case.kind == "case") and agree(total, part + rest, slack):
                at = [each.place for each in (whole, paid, case)]
                why = "{} is the sum of {} and {}".format(*at)
                for each, kind in ((whole, "incurred"), (paid, "paid"), (case, "case")):
                    each.add(kind, ARITHMETIC, why)
                return


def _mark_convergence(lower: Candidate, upper: Candidate) -> None:
    said = [
        next((c.kind for c in each.clues if c.weight != SHAPE), None) for each in (lower, upper)
    ]
    # Two paid triangles may lie so by chance, if one line pays more slowly than the other.
    by_chance = said[0] is not None and said[0] == said[1]
    if by_chance or upper.name.is_working:
        return
    told = any(clue.weight == TOLD for each in (lower, upper) for clue in each.clues)
    weight = ARITHMETIC if told else SHAPE
    lower.add(
        "paid",
        weight,
        f"its amounts start smaller than those of {upper.place} and catch up with them",
    )
    upper.add(
        "incurred",
        weight,
        f"its amounts start larger than those of {lower.place}, which catch up with them",
    )
