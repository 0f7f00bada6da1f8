"""When a tail is paid: by the model's own curve, or by the decay of its development factors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.calendar.calendar import RUN_OFF_MONTHS
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import FactorOptions
from reservar_xl.estimation.development.tail import curve_shares, tail_decay
from reservar_xl.estimation.fit import Fit

# The share of a tail that is paid at once when no more than that is left.
_LAST_SHARE = 0.001
_SHOWN_MONTHS = 30 * 12
_SELECTIONS = ("alpha", "zeros", *FactorOptions.__annotations__)


def tail_shares(model: Fit | Simulations, triangle: Triangle) -> tuple[Floats, str]:
    """The share of the tail in each period after the last age, and that rule in words."""
    if model.cells is not None and model.cells.beyond is not None:
        return _cut(model.cells.beyond), "follows its own curve"
    factors = _factors(model, triangle.full_periods)
    if (own := _of_curve(model, triangle, factors)) is not None:
        return _cut(own), f"follows its {str(model.settings['tail']).replace('_', ' ')} curve"
    calendar = triangle.calendar
    uneven = not calendar.is_even and len(calendar.ages) == len(factors) + 1
    decay = tail_decay(factors, calendar.ages if uneven else np.arange(len(factors) + 1.0))
    if decay is None:
        return np.ones(1), "is paid in the period after the last age, as its factors show no decay"
    left = np.append(decay ** np.arange(RUN_OFF_MONTHS // calendar.period_months), 0.0)
    rule = f"decays as its factors do: each period pays {decay:.1%} of the one before"
    return _cut(-np.diff(left)), rule


def _of_curve(model: Fit | Simulations, triangle: Triangle, factors: Floats) -> Floats | None:
    """The shares of a tail curve, which was fitted to the factors of the full periods."""
    settings: Mapping[str, Any] = model.settings
    if not isinstance(settings.get("tail"), str):
        return None
    past = triangle.full_periods
    if triangle.calendar.is_interim or len(model.by_age.get("factor", ())) != past.shape[1]:
        chosen = {key: settings[key] for key in _SELECTIONS if settings.get(key) is not None}
        factors = develop(past, with_prior=True, **chosen).factors
    return curve_shares(past, settings, factors)


def periods_shown(triangle: Triangle, months: float) -> int:
    """How many periods a table of cash flows has at most, before one for all that is later."""
    timed = triangle.from_valuation
    return max(int(_SHOWN_MONTHS // months), timed.shape[1] - int(timed.latest_index.min()))


def folded(amounts: Floats, count: int) -> Floats:
    """Amounts by period as exactly ``count`` periods, the last of which takes any later ones.

    >>> folded(np.array([4.0, 3, 2, 1]), 3), folded(np.array([4.0]), 2)
    (array([4., 3., 3.]), array([4., 0.]))
    """
    result = np.zeros((*amounts.shape[:-1], count))
    result[..., : amounts.shape[-1]] = amounts[..., :count]
    result[..., -1] += amounts[..., count:].sum(axis=-1)
    return result


def _cut(shares: Floats) -> Floats:
    return folded(shares, int(np.argmax(shares.cumsum() >= 1 - _LAST_SHARE)) + 1)


def _factors(model: Fit | Simulations, triangle: Triangle) -> Floats:
    """The model's factors up to the last age, or else the triangle's volume-weighted ones."""
    own = model.by_age.get("factor", np.empty(0))
    if len(own) >= triangle.shape[1]:  # the last is the tail's
        return own[:-1]
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    paired = ~np.isnan(before + after)
    return ratio(after.sum(axis=0, where=paired), before.sum(axis=0, where=paired), 1.0)
