"""Reported, closed and open counts, checked against each other and against the amounts."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import (
    COUNT_KINDS,
    DataKind,
    Triangle,
    TriangleLike,
    as_triangle,
)

REPORTED, CLOSED, OPEN = COUNT_KINDS
# The keyword of each kind, in ``ModelData``, in a model's function and as a flag.
COUNT_KEYWORDS: dict[DataKind, str] = {kind: kind.replace(" ", "_") for kind in COUNT_KINDS}
HOW_TO_GIVE = (
    "In a study, give the Data table rows of kind 'reported counts', 'closed counts' or 'open "
    "counts'. Elsewhere give reported_counts, closed_counts or open_counts (--closed-counts and so "
    "on in a terminal). Any two give the third."
)
# Counts that were scaled or estimated may be out by their rounding.
_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class ClaimCounts:
    """Those that were given or that follow from the other two, on the amounts' origins and ages."""

    reported: Triangle | None = None
    closed: Triangle | None = None
    open: Triangle | None = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def needed(self, kind: str, by: str) -> Triangle:
        """The counts of one kind, without which the method ``by`` is refused."""
        found: Triangle | None = getattr(self, kind.split()[0])
        if found is None:
            raise InputError(f"{by} needs {kind}. {HOW_TO_GIVE}")
        return found


def claim_counts(
    amounts: Triangle | None,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    open_counts: TriangleLike | None = None,
) -> ClaimCounts:
    """Check the counts, and work out the third kind from any two.

    >>> claim_counts(None, [[10, 12], [9, None]], [[4, 11], [3, None]]).open.latest
    array([1., 6.])
    """
    offered = zip(COUNT_KINDS, (reported_counts, closed_counts, open_counts), strict=True)
    given = {kind: as_triangle(each) for kind, each in offered if each is not None}
    like = amounts or next(iter(given.values()), None)
    if like is None:
        return ClaimCounts()
    checked = {kind: alongside(like, each, kind) for kind, each in given.items()}
    for kind, each in checked.items():
        _refuse(each, -_cells(each), f"The {kind} are negative", "Enter 0 or more.")
    reported, closed, still_open = map(checked.get, COUNT_KINDS)
    for part in filter(None, (closed, still_open)) if reported else ():
        assert reported is not None
        fault = f"The {part.kind} are above the reported counts"
        cure = "Check that the two are not swapped, and that they treat nil claims alike."
        _refuse(part, _cells(part) - _cells(reported), fault, cure)
    if reported and closed and still_open:
        gap = np.abs(_cells(reported) - _cells(closed) - _cells(still_open)) - 1
        fault = "The open counts are not the reported counts less the closed counts"
        _refuse(still_open, gap, fault, "Correct the cell, or give only two of the three.")
    elif reported and closed:
        still_open = _combined(closed, reported, -1, OPEN)
    elif reported and still_open:
        closed = _combined(still_open, reported, -1, CLOSED)
    elif closed and still_open:
        reported = _combined(still_open, closed, 1, REPORTED)
    return ClaimCounts(reported, closed, still_open)


def alongside(like: Triangle, other: Triangle, kind: DataKind) -> Triangle:
    """``other`` as this kind of data, if it has the origins, ages and valuation of ``like``."""
    what = named(kind)
    # Plain arrays are paid unless they are told otherwise.
    if other.kind not in (kind, "paid") and (other.is_counts or kind != "incurred"):
        raise InputError(
            f"The triangle given as {what} holds {named(other.kind)}. Check which is which.",
            other.cell(0, 0),
        )
    names = [tuple(map(str, each.origins)) for each in (like, other)]
    numbered = tuple(str(row + 1) for row in range(like.shape[0]))
    if like.shape != other.shape:
        raise InputError(
            f"The {what} have {other.shape[0]} origins and {other.shape[1]} ages, and the "
            f"{named(like.kind)} have {like.shape[0]} and {like.shape[1]}. Give both the same "
            "origins and ages.",
            other.cell(0, 0),
        )
    for row, (ours, theirs) in enumerate(zip(*names, strict=True)):
        starts = like.calendar.starts[row], other.calendar.starts[row]
        respelt = like.calendar.dated and other.calendar.dated and starts[0] == starts[1]
        if ours != theirs and numbered not in names and not respelt:
            raise InputError(
                f"The {what} have origin {theirs} where the {named(like.kind)} have {ours}. Give "
                "both the same origins, in the same order.",
                other.cell(row, 0),
            )
    ends = [each.full_periods.latest_index for each in (like, other)]
    apart = (ends[0] != ends[1]) | (like.calendar.stub_months != other.calendar.stub_months)
    for row in np.flatnonzero(apart | (other.empty & (like.latest != 0))).tolist():
        raise InputError(
            f"The {what} of origin {like.origins[row]} do not end at the same age as its "
            f"{named(like.kind)}. Bring both to the same valuation date, with 0 if that is the "
            "figure.",
            other.cell(row, int(max(ends[0][row], ends[1][row]))),
        )
    labelled = other if names[0] == numbered != names[1] else like
    return other.but(
        kind=kind, origins=labelled.origins, ages=labelled.ages, calendar=labelled.calendar
    )


def named(kind: str) -> str:
    return kind if kind in COUNT_KINDS else f"{kind} claims"


def _cells(triangle: Triangle) -> Floats:
    """The values, and then a column for an interim close."""
    interim = np.full(triangle.shape[0], np.nan) if triangle.interim is None else triangle.interim
    return np.column_stack([triangle.values, interim])


def _refuse(triangle: Triangle, excess: Floats, fault: str, cure: str) -> None:
    for row, column in np.argwhere(excess > _SLACK).tolist():
        if column == triangle.shape[1]:
            where, cell = f"origin {triangle.origins[row]}", triangle.latest_cell(row)
        else:
            where, cell = triangle.describe(row, column, cell=False), triangle.cell(row, column)
        raise InputError(f"{fault} for {where}. {cure}", cell)


def _combined(part: Triangle, base: Triangle, sign: int, kind: str) -> Triangle:
    cells = np.maximum(_cells(base) + sign * _cells(part), 0.0)
    interim = None if part.interim is None else cells[:, -1]
    return part.but(values=cells[:, :-1], interim=interim, kind=kind, notes=(), warnings=())
