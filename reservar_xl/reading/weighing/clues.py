"""What a table says of itself: its captions, held against the way that its figures run."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import Question, ReservarError
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.convert.cumulation import falling_share, keep_falling, upright
from reservar_xl.reading.convert.future import EVERYTHING
from reservar_xl.reading.detect.captions import claims_named, meaning, says
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.candidate import (
    ARITHMETIC,
    CAPTION,
    HINT,
    SHAPE,
    Candidate,
    ultimates,
)

# Factors, patterns and loss ratios stay below these, even when they are written in percent.
_LARGEST_PATTERN, _LARGEST_LOSS_RATIO = 110, 400
_LARGEST_COUNT = 200_000


def own_clues(candidate: Candidate, title: str) -> None:
    """Weigh one table by itself. ``title`` is the name of its file."""
    found = candidate.found
    _cut_projections(candidate)
    if found.stated_kind:
        candidate.add(
            found.stated_kind,
            ARITHMETIC,
            f"it is headed '{found.captions[0]}'"
            if not found.is_listing
            else f"the triangle adds up the listing's {found.captions[0].lower()}",
        )
        return
    values = None if candidate.shown is None else upright(candidate.shown.values)
    _caption_clue(candidate, values, title)
    if candidate.kind == "incurred" and any(says(text, "with_ibnr") for text in found.captions):
        candidate.warnings.append(
            f"Going by its caption, {found.region} includes bulk and IBNR reserves, so its "
            "projection starts from the company's own estimates. Take them off if you can."
        )
    if found.holds_ratios and not candidate.flag("loss_ratios"):
        candidate.add("ratio", ARITHMETIC, "its figures settle near 1, as link ratios do")
    elif values is not None and _has_mixed_signs(values):
        candidate.add("working", ARITHMETIC, "its signs are mixed, as those of residuals are")
    elif candidate.kind is None and candidate.amounts is not None:
        _shape_clue(candidate, candidate.amounts)


def is_whole(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool((known == known.round()).all())


def may_be_counts(values: Floats) -> bool:
    return is_whole(values) and bool(np.nanmin(values) >= 0 and np.nanmax(values) < _LARGEST_COUNT)


def rounding(values: Floats) -> float:
    """The unit to which figures were rounded, or next to nothing if they were not."""
    known = values[~np.isnan(values)]
    for digits in range(5):
        if np.allclose(known, known.round(digits), rtol=1e-13, atol=0):
            return 10.0**-digits
    return 1e-7 * float(np.abs(known).max())


def _caption_clue(candidate: Candidate, values: Floats | None, title: str) -> None:
    """The nearest caption that tells and that the figures bear out."""
    *near, sheet = candidate.found.captions or ("",)
    places = [
        *((text, "its caption is", CAPTION) for text in near),
        *((text, "its defined name is", CAPTION) for text in candidate.found.names),
        (sheet, "its sheet is named", CAPTION),
        (title, "its file is named", HINT),
    ]
    in_ratios = values is not None and any(says(text, "loss_ratio") for text in (*near, sheet))
    if in_ratios and values is not None and _are_loss_ratios(values):
        candidate.settled["loss_ratios"] = "yes"
    if len(near) > 1 and len(near[0]) < 5 and meaning(near[0]) == meaning(near[1]):
        del places[0]  # the title says in full what the corner abbreviates
    for at, (text, where, weight) in enumerate(places):
        said = meaning(text)
        if said == "average" and says(text, "summary"):  # "Weighted average" names a method
            continue
        # Premiums and commissions grow as claims do, so a caption that names nothing else stands.
        is_plain = at < len(near) and len(plain(text).split()) <= {"premium": 3, "other": 1}.get(
            said or "", 0
        )
        if candidate.flag("loss_ratios") or not (is_plain or _bears_out(said, values)):
            if said in ("case", "count", "premium") and claims_named(text) not in KINDS:
                candidate.warnings.append(
                    f"The caption '{text[:80]}' does not suggest paid or incurred claims, though "
                    "the figures run as those do. Check the range."
                )
            said = claims_named(text) if claims_named(text) in KINDS else None
        elif not said and at < 2 and values is not None and says(text, "reserve"):
            said = "case" if falling_share(values) > 0.5 else None
        if said and (weight > HINT or said in KINDS):
            candidate.add(said, weight, f"{where} '{text[:80]}'")
            return


def _bears_out(said: str | None, values: Floats | None) -> bool:
    """Whether the figures could be what a caption says. A title may name the method instead."""
    if values is None:
        return True
    match said:
        case "ratio":
            return bool(np.nanmax(values) <= _LARGEST_PATTERN or np.nanmedian(values) < 5)
        case "count":
            return is_whole(values) or bool(np.nanmax(values) < 2000)
        case "case" | "premium" | "other":
            steps = np.diff(values, axis=1)
            return (steps > 0).sum() < 0.9 * (steps == steps).sum() or len(values) < 4
    return True


def _are_loss_ratios(values: Floats) -> bool:
    ends = np.nan_to_num(values).max(axis=1)
    is_percent = 10 < np.median(ends) < 150 and ends.max() < _LARGEST_LOSS_RATIO
    return bool(np.median(ends) < 3 or is_percent)


def _has_mixed_signs(values: Floats) -> bool:
    """Increments may be negative too, but seldom in an origin's first period."""
    known, first = values[~np.isnan(values)], values[:, 0]
    signs = min((known < 0).mean(), (known > 0).mean())
    return len(known) >= 10 and signs > 0.2 and min((first < 0).sum(), (first > 0).sum()) > 0


def _shape_clue(candidate: Candidate, amounts: Triangle) -> None:
    values, ends = upright(amounts.values), upright(amounts.latest)
    if len(ends) < 4:
        return
    if np.nanmax(values) <= 1.001 and np.isclose(ends[0], 1, atol=0.001):
        candidate.add("ratio", SHAPE, "its figures rise to 1, as shares of the ultimate do")
    elif np.nanmax(np.abs(np.diff(values, axis=1)), initial=0) == 0 < values.shape[1] - 1:
        candidate.add("other", SHAPE, "its rows do not develop")
    elif (
        falling_share(values) > 0.4
        and not keep_falling(values)
        and ultimates(amounts).sum() < upright(amounts.full_periods.latest).sum()
    ):
        candidate.add("incurred", HINT, "its amounts fall as they develop, which payments do not")


def _cut_projections(candidate: Candidate) -> None:
    """Settle the valuation of a filled square whose lower half was computed from the upper."""
    if "valuation" in candidate.options or candidate.found.build or candidate.shown is None:
        return
    if candidate.found.table().filled().mean() < 0.8:
        return
    try:
        candidate.found.read(None, **candidate.options | {"cumulative": "yes"})
        return
    except Question as question:
        cut = question.answers[0].options.get("valuation") if question.answers else None
    except ReservarError:
        return
    past, whole = candidate.shown, candidate.trial(cumulative="yes", valuation=EVERYTHING)
    if not (cut and past and whole and past.shape == whole.shape):
        return
    unit = rounding(whole.values)
    forms = whole.values, whole.increments, np.cumsum(whole.values, axis=1)
    lower, upper = past.full_periods.future[:, 1:], past.observed[:, 1:]
    if any(_in_step(form, lower, unit) and not _in_step(form, upper, unit) for form in forms):
        candidate.settled["valuation"] = cut
        candidate.warnings.append(
            f"The lower half of {candidate.found.region} follows one pattern in every row, so it "
            f"is taken as projections and left out. Give valuation={EVERYTHING} if it is actual."
        )


def _in_step(values: Floats, cells: Bools, unit: float) -> bool:
    """Whether, in these cells, each age's figures are one multiple of those before them."""
    checked = 0
    # The first projected increment follows from an amount to date, and not from an increment.
    both = cells & np.pad(cells, ((0, 0), (1, 0)))[:, :-1]
    for column in np.flatnonzero(both.sum(axis=0) > 1):
        before, after = values[both[:, column], column : column + 2].T
        factor = after.sum() / before.sum() if before.sum() else 0.0
        if not (np.abs(after - factor * before) <= 2 * unit * (1 + abs(factor))).all():
            return False
        checked += len(before) - 1
    return checked > 2
