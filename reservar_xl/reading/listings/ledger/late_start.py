"""An extract that begins after its first accidents, and so lacks their early payments."""

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import InputError
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.listings.account import question
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.dating.dates import Stamps, When, day_of
from reservar_xl.reading.listings.dating.grid import PeriodGrid
from reservar_xl.reading.listings.dating.timing import Timing
from reservar_xl.reading.listings.ledger.totals import Setting

EVERY_ORIGIN = "all"
# So many claims must seem to lack their first rows, which chance alone would hardly bring about.
_MISSING = 6
# A new account may take so many months to make its first payments.
_SETTING_UP = 4
# These shares of the rows may be backdated to before the extract begins.
_BACKDATED = (0, 0.002, 0.01)


def first_month(text: str, grid: PeriodGrid) -> int:
    """The first month of the oldest origin that the option ``first_origin`` keeps."""
    if text.lower() == EVERY_ORIGIN:
        return grid.first
    if not grid.is_dated and (number := as_number(text)) is not None:
        month = int(number) * 12
    elif moment := dates.readings(text, serials=True).get(""):
        month = moment[0] // 32
    else:
        raise InputError(
            f"'first_origin' cannot be '{text}'. Give a period such as 2021 or 2021Q3, or a date "
            "such as 2021-07-01."
        )
    if month > grid.starts[-1]:
        raise InputError(f"first_origin={text} leaves nothing. Give {grid.labels[-1]} or earlier.")
    return int(grid.starts[grid.starts >= month][0])


def _late_beginning(origin: When, months: Stamps) -> int | None:
    """The month before which, at the next year's pace, many older claims would have had rows."""
    starts, origins = origin.starts // 32, origin.ends // 32
    for begins in np.unique(np.quantile(months, _BACKDATED, method="lower")).tolist():
        is_older = (origins < begins) & (starts <= begins - _SETTING_UP)
        lags = np.sort((months - origins)[(origins >= begins) & (origins < begins + 12)])
        expected = np.searchsorted(lags, begins - origins[is_older]).sum() / max(len(lags), 1)
        if expected >= _MISSING + 5 * np.count_nonzero(months < begins):
            return int(begins)
    return None


def check_start(timing: Timing, time: When, used: Bools, grid: PeriodGrid, at: Setting) -> None:
    """Ask which origins to keep, if the oldest lack their first rows."""
    claims = at.claims.sample
    rows = claims.order[claims.first] if at.has_claims else claims.order
    # Nothing is due between a policy's start and its accident, so lags run from the accident.
    since = (timing.basis == "underwriting" and timing.accident) or timing.origin
    rows = rows[used[rows] & (since.starts[rows] >= 0)]
    if len(rows) < _MISSING:
        return
    origin = When(since.starts[rows], since.months)
    begins = _late_beginning(origin, time.starts[rows] // 32)
    if begins is None:
        return
    answers = {}
    for place in np.flatnonzero(grid.starts >= begins)[:1].tolist():
        label, start = str(grid.labels[place]), int(grid.starts[place])
        is_plain = not grid.is_dated or start % grid.period == 0
        answers[label if is_plain else str(day_of(start * 32 + 1))] = (
            f"only the origins from {label} are to be projected, whose history is whole"
        )
    shown = f"{day_of(begins * 32 + 1):%B %Y}" if grid.is_dated else f"period {begins // 12}"
    raise question(
        f"The rows begin in {shown}, but the origins in {grid.labels[0]}, so the earlier payments "
        "seem to be missing. That would make the link ratios too high; the best cure is to add "
        "them.",
        at.roles.rows.cell(None, timing.columns[1] or 0),
        "first_origin",
        answers | {EVERY_ORIGIN: "nothing was booked before then"},
    )
