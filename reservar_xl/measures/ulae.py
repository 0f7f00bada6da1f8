"""Unallocated loss adjustment expenses, by the classical and Kittel's paid-to-paid methods."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import TOTAL, Floats, Numbers
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import checked_options, choice, number, numbers, options_of
from reservar_xl.core.table import FINE_SHARE, Column, Table, Tabulated

UlaeMethodName = Literal["classical", "kittel"]
UlaeMethod = Annotated[
    UlaeMethodName,
    choice(
        "The classical ratio divides ULAE by paid claims, and Kittel's by the mean of paid and "
        "incurred."
    ),
]
UlaeRatio = Annotated[
    float | None, number("Your selected ratio of ULAE to claims, such as 5%.", 0, 0.99)
]
PaidUlae = Annotated[Any, numbers("The ULAE paid in each calendar year, ending with the latest.")]
OnOpening = Annotated[float, number("The share of ULAE that is spent on opening a claim.", 0, 1)]
PureIbnr = Annotated[
    float | None,
    number("The part of the IBNR that is for claims not yet reported. If blank, all of it is.", 0),
]
OUTSIDE = "ULAE is a point estimate, and is not in the mean, the error or the percentiles."


@dataclass(frozen=True)
class UlaeOptions:
    case_reserves: Annotated[float | None, number("The total of the case reserves.", 0)] = None
    ibnr: Annotated[float | None, number("The total IBNR, with that on known claims.")] = None
    ratio: UlaeRatio = None
    method: UlaeMethod = "classical"
    paid_ulae: PaidUlae = None
    paid: Annotated[Any, numbers("The claims paid in those calendar years.")] = None
    incurred: Annotated[
        Any,
        numbers(
            "For Kittel's method, the claims incurred in those years, including the change in IBNR."
        ),
    ] = None
    pure_ibnr: PureIbnr = None
    share_on_opening: OnOpening = 0.5


@dataclass(frozen=True, eq=False)
class Ulae(Tabulated):
    """Unpaid unallocated expenses.

    Parameters:
        unpaid: The estimate.
        ratio: The ratio to claims.
        base: The claims to which it applies.
        ratios: The ratio in each calendar year of the history.
        notes: What was assumed.
        warnings: Doubts about the result.
    """

    unpaid: float
    ratio: float
    base: float
    ratios: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def table(self) -> Table:
        return ulae_table({"ULAE": self})

    def tables(self) -> dict[str, Table]:
        """The estimate, and the ratios of any history."""
        years = range(1, len(self.ratios) + 1)
        history = Table("Year", years, [Column("Ratio", self.ratios, FINE_SHARE, "ratio")])
        return {"summary": self.table()} | ({"history": history} if years else {})


def ulae_table(lines: Mapping[str, Ulae]) -> Table:
    """A row for each estimate, and a total if there are several."""
    rows = {name: (each.ratio, each.base, each.unpaid) for name, each in lines.items()}
    if len(rows) > 1:
        sums = np.sum([*rows.values()], axis=0)
        rows[TOTAL] = (np.nan, sums[1], sums[2])
    ratio, base, unpaid = np.array([*rows.values()]).T
    columns = [
        Column("Ratio", ratio, FINE_SHARE, "ratio"),
        Column("Applied to", base, key="base"),
        Column("Unpaid ULAE", unpaid, key="unpaid_ulae"),
    ]
    return Table("Line", [*rows], columns)


def ulae(
    case_reserves: float | None = None,
    ibnr: float | None = None,
    *,
    ratio: float | None = None,
    method: UlaeMethodName = "classical",
    paid_ulae: Numbers | None = None,
    paid: Numbers | None = None,
    incurred: Numbers | None = None,
    pure_ibnr: float | None = None,
    share_on_opening: float = 0.5,
) -> Ulae:
    """Unpaid unallocated expenses: a ratio, on unreported claims and part of the open ones.

    Parameters:
        case_reserves: The total of the case reserves.
        ibnr: The total IBNR, including development on known claims.
        ratio: The selected ratio. By default it is that of the history's totals.
        method: "classical" divides the history's ULAE by paid claims, and "kittel" by the mean of
            paid and incurred claims.
        paid_ulae: The ULAE paid in each calendar year.
        paid: The claims paid in those years.
        incurred: The claims incurred in those years, including the change in IBNR.
        pure_ibnr: The part of the IBNR that is for unreported claims. By default it is all.
        share_on_opening: The share of the expense that open claims have already used.

    >>> ulae(600, 300, ratio=0.05).unpaid
    30.0
    """
    asked = UlaeOptions(**checked_options(options_of(UlaeOptions), dict(locals())))
    if asked.case_reserves is None or asked.ibnr is None:
        raise InputError("ULAE needs both 'case_reserves' and 'ibnr'. Give their totals.")
    spent, claims = _history(asked)
    if asked.ratio is None and not spent.size:
        raise InputError("ULAE needs a 'ratio', or 'paid_ulae' by calendar year. Give one.")
    chosen = float(spent.sum() / claims.sum()) if asked.ratio is None else asked.ratio
    unreported = max(asked.ibnr, 0) if asked.pure_ibnr is None else asked.pure_ibnr
    known = asked.case_reserves + asked.ibnr - unreported
    if known < 0:
        raise InputError(
            f"The claims that are open come to {known:,.0f}: the case reserves and IBNR, less the "
            "pure IBNR. Check that all three are in the same units."
        )
    base = unreported + (1 - asked.share_on_opening) * known
    source = "as selected" if asked.ratio is not None else f"{asked.method}, from the history"
    note = (
        f"The ULAE ratio of {chosen:.2%} ({source}) applies to {unreported:,.0f} of unreported "
        f"claims and to {1 - asked.share_on_opening:.0%} of {known:,.0f} of open claims."
    )
    doubts = (f"The ULAE ratio is {chosen:.0%}. Check its units.",) * (chosen > 0.3)
    return Ulae(chosen * base, chosen, base, spent / claims, (note,), doubts)


def _history(asked: UlaeOptions) -> tuple[Floats, Floats]:
    """The ULAE paid in each year, and the claims that it is set against."""
    needed = ("paid_ulae", "paid", "incurred")[: 2 + (asked.method == "kittel")]
    if all(vars(asked)[name] is None for name in needed):
        return np.zeros(0), np.zeros(0)
    rows = []
    for name in needed:
        given = vars(asked)[name]
        row = np.array([x for _, x in given.items()] if hasattr(given, "items") else given, float)
        rows.append(row.ravel())
        if not np.isfinite(row).all() or row.size != rows[0].size:
            raise InputError(f"'{name}' needs a figure for each calendar year of the ULAE history.")
    claims = np.mean(rows[1:], axis=0)
    if (claims <= 0).any() or (rows[0] < 0).any():
        raise InputError(
            "A year of the ULAE history has no claims, or negative ULAE. Leave it out."
        )
    return rows[0], claims


def conger_nolibos(
    paid_ulae: float,
    paid: float,
    reported: float,
    ultimate: float,
    *,
    ratio: float,
    share_on_opening: float = 0.5,
) -> dict[str, float]:
    """Conger and Nolibos' generalised approach: the claims basis, and three estimates of ULAE.

    Parameters:
        paid_ulae: All the ULAE paid to date on a group of origins.
        paid: Their claims paid to date.
        reported: The ultimate cost of those of their claims that have been reported.
        ultimate: Their ultimate claims.
        ratio: The selected ratio of ULAE to the basis.
        share_on_opening: The share of ULAE spent on opening claims. The rest follows payments.

    >>> conger_nolibos(7, 60, 80, 100, ratio=0.1)["bornhuetter_ferguson"]
    3.0
    """
    checked_options(options_of(UlaeOptions), {"ratio": ratio, "share_on_opening": share_on_opening})
    basis = share_on_opening * reported + (1 - share_on_opening) * paid
    if not 0 < basis <= ultimate:
        raise InputError("The paid and reported claims must lie between zero and the ultimate.")
    return {
        "basis": basis,
        "expected": ratio * ultimate - paid_ulae,
        "bornhuetter_ferguson": ratio * (ultimate - basis),
        "development": paid_ulae * (ultimate / basis - 1),
    }
