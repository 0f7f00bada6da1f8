"""Whether the speed of settlement or the strength of case reserves has changed.

Each measure is regressed on the ages, and then on one shape of change at a time: a step in any
period, or a drift from any period on. The clearest shape counts, if it is beyond chance among so
many, and beyond the usual movement from year to year.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.book import CountedBook
from reservar_xl.estimation.counts.size_trend import SizeTrend, fitted_trend

_LEVEL = 0.05
# Speed and strength vary by about this much from year to year, in a book where nothing changes.
_USUAL_WOBBLE = 0.03
_MOST_STARTS, _LEAST_FREEDOM, _FEWEST_CLAIMS = 12, 5, 5


@dataclass(frozen=True)
class HandlingChange:
    """``size`` is today's level over the earliest one, less 1. It began ``years`` ago."""

    size: float
    p_value: float
    years: float
    is_step: bool

    @property
    def is_found(self) -> bool:
        return self.p_value < _LEVEL


def speed_change(book: CountedBook) -> HandlingChange | None:
    """In the rate at which claims close, among those open at the start or reported since."""
    reported, closed = book.counts.reported, book.counts.closed
    if reported is None or closed is None:
        return None
    exposed = reported.values - (closed.values - closed.increments)
    chance = ratio(np.maximum(closed.increments, 0.0) + 0.5, exposed + 1)
    known = (exposed >= _FEWEST_CLAIMS) & (chance < 1)
    chance, exposed = np.where(known, chance, 0.5), np.where(known, exposed, 0.0)
    usual = np.clip(ratio((chance * exposed).sum(axis=0), exposed.sum(axis=0), 0.5), 1e-6, 0.999)
    weights = exposed * (1 - usual) * np.log1p(-usual) ** 2 / usual
    return _clearest(closed, np.log(-np.log1p(-chance)), weights)


def strength_change(book: CountedBook, trend: SizeTrend | None = None) -> HandlingChange | None:
    """In the average case reserve, beyond the trend in the size of paid claims.

    When small claims close sooner, those left open are larger. So the average may also move with
    the share that is open, by about as much as it does from age to age.
    """
    still_open, reported = book.counts.open, book.counts.reported
    if book.paid is None or book.incurred is None or still_open is None:
        return None
    if (trend := trend or fitted_trend(book)) is None:
        return None
    average = ratio(book.incurred.values - book.paid.values, still_open.values)
    average *= np.sign(book.incurred.latest.sum())
    known = (average > 0) & (still_open.values >= _FEWEST_CLAIMS)
    years = np.broadcast_to(book.years[:, None], known.shape)
    logs = np.log(np.where(known, average, 1.0)) - np.log1p(trend.rate) * years
    weights = np.where(known, still_open.values, 0.0)
    unsure = [(years, max(trend.se, 1e-3))]
    if reported is not None and known.sum() > 2:
        shares = np.log(np.where(known, ratio(still_open.values, reported.values), 1.0))
        shares = np.nan_to_num(shares)
        spread = np.cov(shares[known], logs[known], aweights=weights[known])
        slope = float(np.clip(spread[0, 1] / spread[0, 0], -1, 0)) if spread[0, 0] else 0.0
        logs = logs - slope * shares
        unsure.append((shares, 0.1 - slope / 2))
    return _clearest(still_open, logs, weights, unsure, persists=True)


def _clearest(
    triangle: Triangle,
    measure: Floats,
    weights: Floats,
    unsure: Any = (),
    *,
    persists: bool = False,
) -> HandlingChange | None:
    """``unsure`` are further terms, each with the standard error of its coefficient about 0. If
    a residual ``persists`` along its row, as those of balances do, that is taken out first."""
    from scipy.special import stdtr

    known, ages = weights > 0, triangle.shape[1]
    times = (triangle.calendar.times - triangle.calendar.valuation) / 12
    seen = np.unique(times[known].round(6))
    freedom = int(known.sum() - known.any(axis=0).sum()) - 1
    if freedom < _LEAST_FREEDOM or len(seen) < 3:
        return None
    before = seen[np.unique(np.linspace(0, len(seen) - 2, _MOST_STARTS).round().astype(int))]
    shapes = [(start, True, (times > start + 1e-4) * 1.0) for start in before]
    shapes += [(s, False, np.maximum(times - s, 0) / (seen[-1] - s)) for s in before[:-1]]
    columns = [measure, *(term for term, _ in unsure), *(shape for *_, shape in shapes)]
    by_age = np.broadcast_to(np.eye(ages), (triangle.shape[0], ages, ages))
    data = np.concatenate([np.stack(columns, axis=-1), by_age], axis=-1)
    data = np.where(known[..., None], data * np.sqrt(weights)[..., None], 0.0)
    follows = np.pad(known[:, :-1], ((0, 0), (1, 0))) & known
    first = 1 + len(unsure)

    def fitted(memory: float) -> tuple[Floats, Floats]:
        """The t-statistic and size of each shape; and the residuals of the clearest."""
        carried = (data - memory * np.roll(data, 1, axis=1)) / np.sqrt(1 - memory**2)
        rows = np.where(follows[..., None], carried, data)[known]
        figures, of_ages = rows[:, : len(columns)], rows[:, len(columns) :]
        levels = np.linalg.lstsq(of_ages, figures, rcond=None)[0]
        figures = figures - of_ages @ levels
        plain = data[..., : len(columns)] - data[..., len(columns) :] @ levels
        found, best = [], np.zeros(known.shape)
        for at in range(first, len(columns)):
            terms = [at, *range(1, first)]
            x, y = figures[:, terms], figures[:, 0]
            left = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
            variance = max(left @ left / (freedom - len(unsure)), 1e-12)
            prior = np.diag([1e-9, *(se**-2 for _, se in unsure)])
            covariance = np.linalg.inv(x.T @ x / variance + prior)
            effects = covariance @ x.T @ y / variance
            error = np.sqrt(covariance[0, 0] + _USUAL_WOBBLE**2)
            found.append((abs(effects[0]) / error, effects[0]))
            if found[-1] == max(found):
                best = plain[..., 0] - plain[..., terms] @ effects
        return np.array(found), best

    found, residuals = fitted(0.0)
    if persists and follows.any():
        now, earlier = residuals[follows], np.roll(residuals, 1, axis=1)[follows]
        memory = float(now @ earlier) / (float(np.linalg.norm(now) * np.linalg.norm(earlier)) or 1)
        found = fitted(float(np.clip(memory + 0.1, 0.0, 0.9)))[0]
    at = int(found[:, 0].argmax())
    chance = min(len(shapes) * 2 * float(stdtr(freedom, -found[at, 0])), 1.0)
    start, is_step, _ = shapes[at]
    return HandlingChange(float(np.expm1(found[at, 1])), chance, float(-start), is_step)
