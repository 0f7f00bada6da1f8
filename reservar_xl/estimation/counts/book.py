"""The amounts and counts of one book of claims, cell for cell."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import Triangle, TriangleLike, optional_triangle
from reservar_xl.estimation.counts.claim_counts import ClaimCounts, alongside, claim_counts, named

_FEW_OPEN = 0.02


@dataclass(frozen=True, eq=False)
class CountedBook:
    """``frame`` is whichever of the amounts there is: all have its origins, ages and calendar."""

    frame: Triangle
    paid: Triangle | None
    incurred: Triangle | None
    counts: ClaimCounts

    def amounts(self, kind: str, by: str) -> Triangle:
        """The paid or incurred claims, without which the method ``by`` is refused."""
        found = self.paid if kind == "paid" else self.incurred
        if found is None:
            raise InputError(
                f"{by} needs the whole {kind} triangle. In a study, give the Data table a row of "
                f"kind '{kind}'. Elsewhere give it as {kind} (--{kind} in a terminal)."
            )
        return found

    def left_open(self, option: str) -> list[str]:
        """The warning of a projection of payments that stops while claims are still open."""
        reported, still_open = self.counts.reported, self.counts.open
        if reported is None or still_open is None:
            return []
        left, whole = (np.nansum(each.values[:, -1]) for each in (still_open, reported))
        if left <= _FEW_OPEN * whole:
            return []
        return [
            f"{left / whole:.0%} of the claims are still open at the last age, and nothing is "
            f"projected beyond it. Give {option}."
        ]

    @property
    def years(self) -> Floats:
        """Each origin's start, in years from that of the newest."""
        starts = self.frame.calendar.starts
        return (starts - starts.max()) / 12


def counted_book(
    paid: TriangleLike | None,
    incurred: TriangleLike | None = None,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    open_counts: TriangleLike | None = None,
    *,
    triangle: TriangleLike | None = None,
) -> CountedBook:
    """Check that the triangles match. A ``triangle`` to project stands for its own kind."""
    payments, reports, own = map(optional_triangle, (paid, incurred, triangle))
    if own is not None and own.kind == "incurred":
        reports = own
    elif own is not None:
        payments = own
    if payments is not None and payments.kind != "paid":
        raise InputError(
            f"The triangle given as paid holds {named(payments.kind)}. Check which is which.",
            payments.cell(0, 0),
        )
    frame = payments or reports
    if frame is None:
        raise InputError("There are no amounts. Give paid claims, incurred claims or both.")
    if reports is not None:
        frame = reports = alongside(frame, reports, "incurred")
    if payments is not None:
        frame = payments = alongside(frame, payments, "paid")
    counts = claim_counts(frame, reported_counts, closed_counts, open_counts)
    return CountedBook(frame, payments, reports, counts)


def newest_rows(figures: Floats, triangle: Triangle) -> Ints:
    """At each age, the newest origin that has a figure: the latest diagonal, where it has one."""
    starts = np.where(np.isfinite(figures), triangle.calendar.starts[:, None], -np.inf)
    return np.asarray(starts.argmax(axis=0))
