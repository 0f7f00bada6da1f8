"""Triangles from and to chainladder-python, which is not a dependency."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.core.calendar.calendar import last_day
from reservar_xl.core.errors import InputError, ReservarError, listing

if TYPE_CHECKING:
    from reservar_xl.core.triangle import Triangle

_MONTHS = {"Y": 12, "S": 6, "Q": 3, "M": 1}


def is_peers(values: object) -> bool:
    return type(values).__module__.partition(".")[0] == "chainladder"


def arguments_from(peer: Any, kind: str | None = None, zeros: bool = False) -> dict[str, Any]:
    """What ``Triangle`` takes, for one triangle of chainladder's."""
    _check(peer)
    peer = (peer.val_to_dev() if peer.is_val_tri else peer).incr_to_cum()
    values = np.array(peer.set_backend("numpy").values[0, 0], dtype=float)
    starts = np.asarray(peer.odims).astype("datetime64[M]").astype(int) + 12 * 1970
    ages, months = np.asarray(peer.ddims, dtype=int), _MONTHS[peer.origin_grain]
    # chainladder pads a triangle with blank ages, as far as its valuation date.
    width = 1 + np.flatnonzero(~np.isnan(values).all(axis=0)).max(initial=0)
    values, ages = values[:, :width], ages[:width]
    valuation = peer.valuation_date
    past = starts[:, None] + ages <= 12 * valuation.year + valuation.month
    blanks, warnings = past & np.isnan(values), []
    if zeros:
        values[blanks] = 0.0
    elif blanks.any():
        warnings.append(
            f"chainladder stores a zero as a blank, and this triangle has {blanks.sum():,} before "
            "its valuation date. They are taken as unknown. If they are zeros, use "
            "Triangle.from_chainladder(triangle, zeros=True)."
        )
    if peer.is_cumulative is None:
        warnings.append("The triangle does not say if it is cumulative, and is taken to be.")
    return {
        "values": values,
        "origins": [_label(each, months) for each in starts.tolist()],
        "ages": ages.tolist(),
        "kind": kind or _kind_named(str(peer.columns[0]).lower()),
        "warnings": warnings,
        "origin_months": months,
        "period_months": _MONTHS[peer.development_grain],
        "valuation_date": f"{valuation:%Y-%m-%d}",
    }


def _check(peer: Any) -> None:
    if not is_peers(peer) or not hasattr(peer, "origin_grain"):
        raise InputError("Give a chainladder.Triangle.")
    if peer.shape[1] > 1:
        raise InputError(
            f"The triangle has the columns {listing(peer.columns)}. Choose one, as in "
            f"triangle['{peer.columns[0]}']."
        )
    if peer.shape[0] > 1:
        raise InputError(
            f"There are {peer.shape[0]:,} triangles in this one. Choose one with .loc, or add "
            "them with .sum()."
        )
    if peer.is_pattern or peer.is_ultimate or (peer.is_val_tri and peer.shape[3] == 1):
        raise InputError(
            "This holds factors, a projection or one diagonal. Give the triangle of actual amounts."
        )


def _kind_named(column: str) -> str:
    if column.endswith(" counts") and column.split()[0] in ("reported", "closed", "open"):
        return column
    return "incurred" if "incur" in column and "paid" not in column else "paid"


def _label(start: int, months: int) -> int | str:
    year, month = divmod(start, 12)
    if months > 1 and month % 3 == 2:  # a bare March or June would be read as the period's end
        return f"{year}-{month + 1:02}-01"
    if months == 12 and not month:
        return year
    return f"{year}Q{month // 3 + 1}" if months == 3 and not month % 3 else f"{year}-{month + 1:02}"


def to_peer(triangle: Triangle) -> Any:
    import pandas as pd

    try:
        peer = import_module("chainladder")
    except ImportError:
        raise ReservarError("This needs chainladder. Run: pip install chainladder") from None
    calendar = triangle.calendar
    triangle.refuse_interim("chainladder")
    if not calendar.dated:
        raise InputError(
            "chainladder needs dates, and these origins do not give them. Label them as years or "
            "quarters: Triangle(values, origins=range(2016, 2026)). For fiscal years, give "
            "'year_start' too."
        )
    rows, columns = np.nonzero(triangle.observed)
    first_days = (last_day(each + 1).replace(day=1) for each in calendar.starts[rows])
    frame = pd.DataFrame(
        {
            "origin": pd.to_datetime(list(first_days)),
            "valuation": pd.to_datetime([last_day(each) for each in calendar.times[rows, columns]]),
            triangle.kind: triangle.values[rows, columns],
        }
    )
    trailing = bool(calendar.starts.min() % calendar.origin_months) or bool(
        calendar.valuation % calendar.period_months
    )
    made = peer.Triangle(
        frame, "origin", "valuation", triangle.kind, cumulative=True, trailing=trailing
    )
    _check_carried(
        made, frame[triangle.kind].to_numpy(), calendar.starts[rows], calendar.ages[columns]
    )
    return made


def _check_carried(made: Any, amounts: Any, starts: Any, ages: Any) -> None:
    """chainladder infers its own periods from the dates, and may merge or shift cells."""
    its_starts = np.asarray(made.odims).astype("datetime64[M]").astype(int) + 12 * 1970
    rows = {start: at for at, start in enumerate(its_starts.tolist())}
    columns = {} if made.is_val_tri else {age: at for at, age in enumerate(made.ddims.tolist())}
    values = np.nan_to_num(made.set_backend("numpy").values[0, 0])
    for amount, start, age in zip(amounts, starts, ages, strict=True):
        if start not in rows or age not in columns or values[rows[start], columns[age]] != amount:
            raise InputError(
                "chainladder cannot hold these origins and ages as they are. Group them into "
                "regular periods with rx.change_period, or use to_frame()."
            )
