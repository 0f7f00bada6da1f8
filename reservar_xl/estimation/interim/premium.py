"""The premium of an origin that is still running: that to date, or the whole period's."""

from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, per_origin
from reservar_xl.core.triangle import Triangle

# A premium within this of half-way between the two readings, in logarithms, could be either.
_TOO_CLOSE = 0.08


def whole_premium(triangle: Triangle, given: Any) -> tuple[Any, list[str], list[str]]:
    """The premium of whole origin periods, with a note of what was assumed and any warning.

    Unless ``newest_premium`` says, its size beside the origin before tells which it is.
    """
    calendar = triangle.calendar
    written = calendar.basis == "underwriting"
    shares = calendar.elapsed if written else calendar.earned
    running = np.flatnonzero((shares > 0) & (shares < 1))
    if not len(running):
        return given, [], []
    premium: Floats = per_origin(given, triangle.origins, "the premium").copy()
    notes, warnings = [], []
    for row in running.tolist():
        share, amount = shares[row], premium[row]
        older = np.where((shares == 1) & (premium > 0), calendar.starts, -np.inf)
        lean = 0.0  # above zero for the whole period's
        if amount > 0 and np.isfinite(older.max()):
            lean = float(np.log(amount / premium[older.argmax()] / np.sqrt(share)))
        to_date = (
            lean <= 0 if calendar.newest_premium is None else calendar.newest_premium == "earned"
        )
        words = f"The premium of origin {triangle.origins[row]}, {amount:,.0f}, is taken as "
        if to_date:
            premium[row] /= share
            words += f"{'written' if written else 'earned'} to date, and so as {premium[row]:,.0f} "
            words += "for the whole period"
        else:
            words += f"that of the whole period, of which {share:.0%} has run"
        cure = f"Give newest_premium={'whole' if to_date else 'earned'} if it is not."
        if calendar.newest_premium is None and abs(lean) < _TOO_CLOSE and amount > 0:
            warnings.append(f"{words}, but its size leaves that in doubt. {cure}")
        elif calendar.newest_premium is None:
            notes.append(f"{words}, going by its size. {cure}")
        elif abs(lean) >= _TOO_CLOSE and to_date == (lean > 0):
            warnings.append(f"{words}, as you said, but its size suggests otherwise. Check it.")
        else:
            notes.append(f"{words}.")
    return premium, notes, warnings
