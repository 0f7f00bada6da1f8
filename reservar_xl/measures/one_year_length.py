"""How many diagonals of a triangle make a year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.triangle import Triangle

# With no dates, a run-off of more years than this is more likely one of quarters or months.
_LIKELY_YEARS = 20


@dataclass(frozen=True)
class Year:
    diagonals: int
    note: str
    warnings: tuple[str, ...]


Calendar = Callable[[Triangle], Year]


def year_of(triangle: Triangle, months: int | None) -> Year:
    """The year of a triangle whose periods last so many ``months``; if None, one origin period."""
    ages, lead = triangle.latest_index, triangle.ages_per_origin
    lengths = np.diff(triangle.ages)[ages.min() :]
    if not np.allclose(lengths, lengths[:1], rtol=0.11):  # months differ in their days
        raise ModelError(
            f"The ages {listing(triangle.ages)} are unevenly spaced, so a year is no whole number "
            "of diagonals. Give a triangle with even steps.",
            triangle.cell(0, 0),
        )
    if months and 12 % months:
        raise ModelError(
            f"A period lasts {months} months, so a year is no whole number of diagonals. Give a "
            "triangle of years, quarters or months.",
            triangle.cell(0, 0),
        )
    diagonals = lead if months is None else 12 // months
    note = f"A year is {diagonals} diagonal{'s' * (diagonals > 1)}"
    note += ", taking the origins as years." if months is None else "."
    warnings = []
    if months is None and triangle.shape[1] > _LIKELY_YEARS * diagonals:
        warnings.append(f"{note} If they are quarters or months, give 'period_months'.")
    is_open = triangle.future[:, -1]
    gaps = ages[:-1] - ages[1:]
    irregular = is_open[1:] & np.where(is_open[:-1], gaps != lead, gaps > lead)
    if irregular.any():
        origins = listing(triangle.origins[row + 1] for row in np.flatnonzero(irregular))
        warnings.append(
            f"The latest diagonal is irregular at origin {origins}. Each origin is taken a year "
            "on from its own latest age. Check that all are valued at one date."
        )
    return Year(diagonals, note, tuple(warnings))
