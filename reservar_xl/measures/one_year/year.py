"""How long a triangle's future periods are, and how many of its diagonals make a year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import Answer, ModelError, Question, listing
from reservar_xl.core.triangle import Triangle

# With no dates, a run-off of more years than this is more likely one of quarters or months.
_LIKELY_YEARS = 20


@dataclass(frozen=True)
class Year:
    diagonals: int
    note: str
    warnings: tuple[str, ...]


Calendar = Callable[[Triangle], Year]


def steps_ahead(triangle: Triangle) -> Floats:
    """The months in each step from age to age that some origin has still to take."""
    timed = triangle.from_valuation
    steps = np.diff(timed.calendar.ages)[timed.latest_index.min() :]
    return steps if len(steps) else np.array([timed.calendar.period_months])


def period_length(triangle: Triangle, given: int | None, matters: bool) -> tuple[int, list[str]]:
    """The months in a future period, and any doubts: a question if the length ``matters``."""
    calendar = triangle.calendar
    months = max(round(float(np.median(steps_ahead(triangle)))), 1)
    if given:
        overruled = (
            f"'period_months' is {given}, and is used, but the triangle's headings show "
            f"{months}-month periods. Leave it blank to follow them."
        )
        return given, [overruled] * (calendar.known and given != months)
    if calendar.question and matters:
        answers = [Answer("They are months", {"origin_months": "1"})]
        answers += [Answer("They are quarters", {"origin_months": "3"})]
        raise Question(calendar.question, triangle.cell(0, 0), answers)
    length = "a year" if months == 12 else f"{months} months"
    assumed = calendar.question or (
        f"The triangle's headings do not say how long a period is, so it is taken as {length}. "
        "Set 'period_months' to confirm or change that."
    )
    return months, [assumed] * (not calendar.known)


def year_of(triangle: Triangle, given: int | None) -> Year:
    """The year from the valuation date. ``given`` overrules the months in a period."""
    lengths = steps_ahead(triangle)
    if not np.allclose(lengths, lengths[:1], rtol=0.11):  # months differ in their days
        raise ModelError(
            f"The ages {listing(triangle.ages)} are unevenly spaced, so a year is not a whole "
            "number of diagonals. Give a triangle with even steps.",
            triangle.cell(0, 0),
        )
    months, doubts = period_length(triangle, given, matters=True)
    if 12 % months:
        raise ModelError(
            f"A period lasts {months} months, so a year is not a whole number of diagonals. Give "
            "a triangle of years, quarters or months.",
            triangle.cell(0, 0),
        )
    diagonals, known = 12 // months, given or triangle.calendar.known
    note = f"A year is {diagonals} diagonal{'s' * (diagonals > 1)}"
    note += "." if known else ", taking the origins as years."
    warnings = doubts if known else []
    if not known and triangle.shape[1] > _LIKELY_YEARS * diagonals:
        warnings.append(f"{note} If they are quarters or months, give 'period_months'.")
    timed = triangle.from_valuation
    reached = timed.calendar.periods[np.arange(timed.shape[0]), timed.latest_index]
    irregular = timed.future[:, -1] & (reached < 0)
    if irregular.any():
        origins = listing(triangle.origins[row] for row in np.flatnonzero(irregular))
        warnings.append(
            f"The latest diagonal is irregular at origin {origins}. Each origin is taken a year "
            "on from its own latest age. Check that all are valued at one date."
        )
    return Year(diagonals, f"{note} {triangle.calendar}", tuple(warnings))
