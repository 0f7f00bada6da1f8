"""An origin that is only part earned: its unpaid claims, apart from those on unexpired exposure.

Every model projects the whole origin period, to a reserve R. Let X be the amount to date that it
projects from: the actual one for a chain ladder, the expected one for Bornhuetter-Ferguson. With
U = X + R and the earned share e,

    unpaid = e U - X        unexpired = (1 - e) U

If claims come independently with variance d times their mean, and p = X / U, the unpaid part has
the variance e^2 Var(R) + d U (1 - e) c, where c is -e from the actual amount and e - p - e p from
the expected one.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from reservar_xl.core.arrays import Floats, ratio, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle

if TYPE_CHECKING:
    from reservar_xl.estimation.fit import Fit

Result = TypeVar("Result", bound="Fit | Simulations")
# What a model takes an origin's level from: its claims to date, its premium, or some of each.
Level = Literal["claims", "premium", "both"]


def occurred(whole: Result, triangle: Triangle, level: Level) -> Result:
    """A projection of whole origins, cut to the accidents that have happened."""
    result: Any = whole
    earned, ahead = triangle.calendar.earned, triangle.from_valuation
    if (earned == 1).all() or result.unexpired is not None:
        return whole
    drawn = isinstance(result, Simulations)
    reserve = result.estimate if drawn else result.reserve
    own = _to_date(result, ahead, reserve) if level == "premium" else ahead.latest
    to_date = own + result.latest - ahead.latest  # less any case reserves
    ultimate = to_date + reserve
    errors = _errors(ahead, own, ultimate, result.se, result.cells, level)
    changes: dict[str, Any] = {"unexpired": sealed((1 - earned) * ultimate)}
    if drawn:
        stretch = ratio(errors, result.se, otherwise=0.0)
        changes |= _simulated(result, ahead, to_date, stretch)
    else:
        # What an origin shares with the others scales with e; only its own variance changes more.
        scale = np.outer(earned, earned)
        process = result.process_covariance * scale
        change = np.maximum(errors**2 - (earned * result.se) ** 2, -np.diag(process))
        changes |= {
            "reserve": unpaid(reserve, to_date, earned),
            "process_covariance": process + np.diag(change * (earned < 1)),
            "parameter_covariance": result.parameter_covariance * scale,
        }
    if result.cells is not None:
        changes["cells"] = occurred_cells(result.cells, ahead, own)
    cut: Result = result.but(**changes)
    return cut


def unpaid(reserve: Floats, to_date: Floats, earned: Floats) -> Floats:
    """The part of whole origins' reserves that is for accidents which have happened."""
    return np.where(earned < 1, earned * (to_date + reserve) - to_date, reserve)


def occurred_cells(cells: CellModel, ahead: Triangle, to_date: Floats) -> CellModel:
    """A model's cells, with a part-earned origin's future cut likewise."""
    mean, variance = cells.mean.copy(), cells.variance.copy()
    for row in np.flatnonzero((ahead.calendar.earned < 1) & ahead.future[:, -1]).tolist():
        future = ahead.future[row]
        steps = np.nan_to_num(mean[row, future])
        mean[row, future] = _steps(ahead, row, to_date[row], steps)
        variance[row, future] *= np.abs(ratio(mean[row, future], steps, otherwise=0.0))
    return replace(cells, mean=mean, variance=variance)


def earning_remarks(result: "Fit | Simulations", triangle: Triangle) -> tuple[list[str], list[str]]:
    """Notes and warnings on what the figures include of exposure that is yet to be earned."""
    calendar, origins = triangle.calendar, np.array(triangle.origins, dtype=object)
    part = calendar.earned < 1
    if result.unexpired is not None:
        shares = listing(f"{share:.0%}" for share in calendar.earned[part])
        note = (
            f"Origin {listing(origins[part])} is {shares} earned. Its reserve and ultimate are "
            f"for accidents that have happened. A further {result.unexpired.sum():,.0f} is "
            "expected on its unexpired part, and is not in the reserve. Give 'earned' if exposure "
            "is uneven, or origin_basis=underwriting for underwriting periods."
        )
        short = part & (result.columns()["reserve"][:-1] < 0) & (triangle.kind == "paid")
        doubt = (
            f"Origin {listing(origins[short])} has already paid more than the earned share of its "
            "projected ultimate. Check 'earned', and the premium."
        )
        return [note], [doubt] * bool(short.any())
    if part.any():
        return [], [
            f"Origin {listing(origins[part])} is only part earned, and the figures given are taken "
            "as they stand. Check that they leave out accidents that have not happened."
        ]
    if calendar.basis != "underwriting":
        return [], []
    note = "Underwriting periods are projected whole, so the reserve includes unexpired risk."
    open_for_business = calendar.elapsed < 1
    doubt = (
        f"Origin {listing(origins[open_for_business])} is still being written, and its reserve "
        "includes the policies yet to be written. Give 'earned' as the share of it to keep."
    )
    return [note], [doubt] * bool(open_for_business.any())


def _to_date(result: "Fit | Simulations", ahead: Triangle, reserve: Floats) -> Floats:
    """The amounts that a premium-based model expects by now: by its factors, or else its cells."""
    factors, cells = result.by_age.get("factor", ()), result.cells
    expected = np.full(len(reserve), np.nan)
    if len(factors) == ahead.shape[1]:
        growth = np.cumprod(factors[::-1])[::-1][ahead.latest_index]
        expected = ratio(reserve, np.where(growth > 1, growth - 1, 0.0))
    elif cells is not None and not cells.conditional:
        expected = cells.mean.sum(axis=1, where=~ahead.future)
    return np.where(np.isfinite(expected), expected, ahead.latest)


def _errors(
    ahead: Triangle,
    to_date: Floats,
    ultimate: Floats,
    se: Floats,
    cells: CellModel | None,
    level: Level,
) -> Floats:
    """Each origin's prediction error for the accidents that have happened."""
    earned, starts = ahead.calendar.earned, ahead.calendar.starts
    variances = (earned * se) ** 2
    if cells is None or level == "both":
        return np.sqrt(variances)
    for row in np.flatnonzero((earned < 1) & ahead.future[:, -1] & (ultimate > 0)).tolist():
        at, share, start = (row, ahead.latest_index[row] + 1), earned[row], max(to_date[row], 0.0)
        step = abs(cells.mean[at])
        if not step > 0 or np.isnan(cells.variance[at]):
            continue
        # A link ratio's variance includes that of the amount which it starts from.
        dispersion = cells.variance[at] / step * (start / (start + step)) ** cells.conditional
        from_actual = level == "claims" or cells.conditional
        lean = -share if from_actual else share - (1 + share) * start / ultimate[row]
        change = dispersion * ultimate[row] * (1 - share) * lean
        # They are younger than the origin before, so for their size they are at least as unsure.
        older = int(np.where(starts < starts[row], starts, -np.inf).argmax())
        least = ratio(se[[older]] ** 2 * share * ultimate[row], abs(ultimate[older]), 0.0)[0]
        variances[row] = max(variances[row] + change, min(least, variances[row]))
    return np.sqrt(variances)


def _simulated(
    whole: Simulations, ahead: Triangle, to_date: Floats, stretch: Floats
) -> dict[str, Any]:
    """Each outcome keeps its distance from the mean, in errors."""
    earned = ahead.calendar.earned
    centre, values = unpaid(whole.mean, to_date, earned), whole.values.copy()
    increments = None if whole.increments is None else whole.increments.copy()
    for row in np.flatnonzero(earned < 1).tolist():
        values[:, row] = centre[row] + stretch[row] * (values[:, row] - whole.mean[row])
        if increments is not None:
            steps = increments[:, row].mean(axis=0)
            noise = stretch[row] * (increments[:, row] - steps)
            increments[:, row] = _steps(ahead, row, to_date[row], steps) + noise
    return {
        "values": values,
        "estimate": sealed(unpaid(whole.estimate, to_date, earned)),
        "increments": None if increments is None else sealed(increments),
    }


def _steps(ahead: Triangle, row: int, latest: float, steps: Floats) -> Floats:
    """A whole origin's expected future amounts, as those of the accidents that have happened.

    These accidents are the origin's oldest, so they are paid sooner: they have developed as far as
    the whole origin has when its accidents are, on average, as old.
    """
    calendar, column = ahead.calendar, int(ahead.latest_index[row])
    length, earned = calendar.origin_months, calendar.earned[row]
    ages = calendar.ages[column : column + len(steps) + 1]
    within = len(ages) - 1
    exposed = np.minimum(ages, length)
    per_exposure = (latest + np.cumsum(np.append(0.0, steps[:within]))) * length / exposed
    path = earned * np.interp(ages - exposed[0] / 2, ages - exposed / 2, per_exposure)
    path[0], path[-1] = latest, earned * (latest + steps[:within].sum())
    cut = np.append(np.diff(path), earned * steps[within:])
    if not within:
        cut[0] -= (1 - earned) * latest
    return cut
