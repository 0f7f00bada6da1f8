"""Incurred claims from paid claims and case reserves, or paid claims from the other two."""

import numpy as np

from reservar_xl.core.errors import InputError, located
from reservar_xl.core.remarks import ReadAs
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.convert.cumulation import has_ended
from reservar_xl.reading.convert.origin_labels import match_origins


def with_case_reserves(claims: Triangle, reserves: Triangle) -> Triangle:
    """The other kind of claims than ``claims``. A reserve that has run off may be left blank."""
    corner = reserves.cell(0, 0)
    with located(corner):
        order = match_origins(claims.origins, reserves.origins, "the case reserves")
    (amounts, ages), (held, held_ages) = claims.by_age(), reserves.by_age()
    width = held.shape[1]
    beyond = width > len(ages) or np.nan_to_num(held[order])[np.isnan(amounts[:, :width])].any()
    if beyond or not np.allclose(
        np.diff(ages[:width]) * held_ages[0], np.diff(held_ages) * ages[0]
    ):
        raise InputError(
            f"The case reserves are not at the same ages as the {claims.kind} claims. Give both "
            "at the same valuation, with the same headings.",
            corner,
        )
    padded = np.full(amounts.shape, np.nan)
    padded[:, :width] = held[order]
    closed = ~np.isnan(amounts) & np.isnan(padded) & has_ended(padded)
    padded[closed] = 0
    sign, kind = (1, "incurred") if claims.kind == "paid" else (-1, "paid")
    note = ReadAs(
        f"Read as {kind} claims: the {claims.kind} claims {'plus' if sign > 0 else 'less'} the "
        f"case reserves{f' from {reserves.source}' * bool(reserves.source)}."
    )
    blanks = [
        f"The case reserves of origin {claims.origins[row]} are blank from age {ages[column]:g}, "
        "and are taken as nil. Fill them in if claims are still open."
        for row, column in np.argwhere(closed)[:1].tolist()
    ]
    derived = amounts + sign * padded
    changes = {"values": derived}
    if claims.interim is not None:
        last = derived.shape[1] - 1 - np.argmax(~np.isnan(amounts[:, ::-1]), axis=1)
        full = derived[:, np.searchsorted(ages, claims.ages)]
        changes = {
            "values": np.where(claims.observed, full, np.nan),
            "interim": derived[np.arange(len(last)), last],
        }
    return claims.but(kind=kind, notes=(note,), warnings=tuple(blanks), **changes)
