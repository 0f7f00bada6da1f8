"""Moving a pattern from the ages of the full periods (12, 24) to those of an interim close (6, 18).

A step with factor f, of whose development the share w has elapsed, splits in two:

    elapsed = 1 + w (f - 1)        remaining = f / elapsed

Each new step is the remaining part of one step and the elapsed part of the next. The first step
starts from nothing, so its remaining part is 1 / w. The tail is the last step. Variances split as
they would if claims came independently, the remaining part taking (1 - w) / elapsed of the step's.
Arrays have the steps on the first axis and, where they are given one for each, the tail last.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import InputError, ModelError, listing
from reservar_xl.core.options import Option, to_numbers
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.tail import tail_decay
from reservar_xl.estimation.interim import curve

# The curve's own error, as benchmarks/interim.py measures it on delays of other shapes: that of
# log w in the first step, per unit of the delay's effect on it, and that of w half-way through
# the next.
FIRST_STEP_ERROR = 0.15
NEXT_STEP_ERROR = 0.03
_LEAST_SHARE = 1e-6


def _interpolation(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str) and value.strip().lower() in ("curve", "linear"):
        return value.strip().lower()
    shares = np.ravel(to_numbers(value)).astype(float)
    if (shares < 0).any() or (shares > 1).any() or shares[0] == 0:
        raise ValueError(value)
    return tuple(shares.tolist())


Interpolation = Annotated[
    Any,
    Option(
        "At an interim close, the share of each period's development that has already taken "
        "place. If blank, it is read from a curve.",
        "curve, linear, or shares from the first period on such as 30%, 58% (blank for the curve)",
        _interpolation,
        "list",
    ),
]


@dataclass(frozen=True, eq=False)
class Shift:
    """``shares`` are the elapsed shares of the steps into each column, and then of the tail.

    ``share_errors`` are their standard errors, and ``curve`` says in words where they came from.
    """

    triangle: Triangle
    shares: Floats
    share_errors: Floats
    curve: str

    @property
    def ahead(self) -> Triangle:
        """The latest diagonal on the new ages."""
        return self.triangle.from_valuation

    @property
    def notes(self) -> tuple[str, ...]:
        shares = ", ".join(f"{share:.1%}" for share in self.shares[self._first : -1][:4])
        return (
            "The factors come from the full periods, and are moved to the ages "
            f"{listing([f'{age:g}' for age in self.ahead.ages], 3)} by {self.curve}. In the first "
            f"periods, the shares of development taken to have happened already are {shares}; "
            "give 'interpolation' to choose your own. The errors are split in the same way. Any "
            f"tail runs from age {self.triangle.calendar.ages[-1]:g}, as at the last full close.",
        )

    @property
    def _first(self) -> int:
        """1 if no origin can be inside the step from nothing, as with a short first period."""
        return len(self.shares) - self.ahead.shape[1]

    def parts(self, factors: Floats) -> tuple[Floats, Floats]:
        """The elapsed and remaining parts of each step, from the one that starts at nothing."""
        shares = _like(self.shares, factors)
        elapsed = 1 + shares[1:] * (factors - 1)
        first = np.ones_like(factors[:1])
        remaining = np.concatenate([first / shares[0], ratio(factors, elapsed, otherwise=1.0)])
        return np.concatenate([first, elapsed]), remaining

    def factors(self, factors: Floats, generator: np.random.Generator | None = None) -> Floats:
        """The factors between the new ages. A ``generator`` adds the curve's own error."""
        elapsed, remaining = self.parts(factors)
        moved = (remaining * _next(elapsed, 1.0))[self._first :]
        if generator is None:
            return moved
        variances = np.log1p(self.curve_variances(factors))
        misses = np.exp(np.sqrt(variances) * generator.standard_normal(moved.shape) - variances / 2)
        # What one step gains the one before it loses, so only an origin inside a step is affected.
        return moved * misses / _next(misses, 1.0)

    def curve_variances(self, factors: Floats) -> Floats:
        """The squared CV that the curve's own error gives the ultimate of an origin at each age."""
        elapsed, _ = self.parts(factors)
        slopes = np.concatenate(
            [elapsed[:1] / self.shares[0], ratio(factors - 1, elapsed[1:], 0.0)]
        )
        return ((slopes * _like(self.share_errors, factors)) ** 2)[self._first :]

    def relative_variances(self, factors: Floats, variances: Floats, first: float = 0.0) -> Floats:
        """Squared CVs, or variances of logarithms, shared among the new steps.

        ``first`` is that of the remaining part of the step from nothing.
        """
        elapsed, _ = self.parts(factors)
        remaining = variances * ratio(1 - _like(self.shares, factors)[1:], elapsed[1:], 0.0)
        before = np.concatenate([np.full_like(remaining[:1], first), remaining])
        after = np.concatenate([variances - remaining, np.zeros_like(remaining[:1])])
        return (before + after)[self._first :]

    def sigmas(self, factors: Floats, sigmas: Floats, alpha: int, first: float) -> Floats:
        """Mack's sigmas for the new steps; ``first`` is for the rest of the step from nothing."""
        elapsed, remaining = self.parts(factors)
        shares, variances = self.shares[1:], sigmas**2
        of_remaining = ratio(variances * (1 - shares), np.abs(elapsed[1:]) ** (3 - alpha), 0.0)
        of_elapsed = np.append(ratio(variances * shares, np.abs(remaining[1:]), 0.0), 0.0)
        moved = np.append(first**2, of_remaining) * _next(elapsed, 1.0) ** 2
        return np.sqrt(moved + of_elapsed * np.abs(remaining) ** (2 - alpha))[self._first :]

    def scales(self, factors: Floats, scales: Floats) -> Floats:
        """The ODP's scale for each new step, from those of each column and of the tail."""
        sizes = np.abs(np.diff(np.cumprod(np.append(1.0, factors)), prepend=0.0))
        own, later = sizes * (1 - self.shares), _next(sizes * self.shares, 0.0)
        mixed = scales + ratio(later, own + later, 0.0) * (_next(scales, 0.0) - scales)
        return mixed[self._first :]

    def at_new_ages(self, values: Floats) -> Floats:
        """Of a figure for each step from nothing on, those of the steps that hold a new age."""
        return values[self._first :]


def shift_for(triangle: Triangle, factors: Floats, interpolation: Any = None) -> Shift | None:
    """How to move the full periods' factors, the tail last; None unless the close is interim."""
    if triangle.interim is None:
        return None
    _check(triangle)
    calendar, steps = triangle.calendar, np.where(factors[:-1] > 0, factors[:-1], 1.0)
    part = calendar.stub_months / calendar.period_months
    age = max(calendar.ages[0] - calendar.period_months + calendar.stub_months, 0.0)
    delay = curve.fitted_delay(calendar, steps)
    decay = tail_decay(steps, calendar.ages)
    of_tail = part if decay is None else 1 - decay**part
    shares = np.append(curve.curve_shares(calendar, steps, delay), of_tail)
    shares[0] = max(shares[0], _LEAST_SHARE)
    words = f"a curve ({delay} over even exposure, then exponential decay)"

    earned = curve.developed(calendar, np.array([age, calendar.ages[0]]))
    errors = np.zeros_like(shares)
    errors[0] = FIRST_STEP_ERROR * abs(np.log(shares[0] * earned[1] / (earned[0] or 1))) * shares[0]
    errors[1] = NEXT_STEP_ERROR * 4 * part * (1 - part)
    if interpolation == "linear":
        relative = errors[0] / shares[0]
        shares[:], words = part, "straight lines"
        shares[0] = max(age / calendar.ages[0], _LEAST_SHARE)
        errors[0] = relative * shares[0]
    elif isinstance(interpolation, tuple):
        given = np.full(len(shares), np.nan)
        first = int(age == 0)
        if len(interpolation) > len(given) - first:
            raise InputError(
                f"'interpolation' has {len(interpolation)} shares. Give up to "
                f"{len(given) - first}: one for each origin's current step, newest first."
            )
        given[first : first + len(interpolation)] = interpolation
        shares, errors = np.where(np.isnan(given), [shares, errors], [given, 0 * errors])
        words = "the shares given" + f", and otherwise {words}" * bool(
            np.isnan(given[first:-1]).any()
        )
    return Shift(triangle, shares, errors, words)


def _check(triangle: Triangle) -> None:
    calendar = triangle.calendar
    young = ~triangle.empty & (
        calendar.latest_ages < triangle.from_valuation.calendar.ages[0] - 0.5
    )
    if triangle.shape[1] < 2:
        cause = "there is only one full period, and so no pattern to interpolate"
    elif not calendar.is_even:
        cause = f"the full periods' ages, {listing(triangle.ages)}, are unevenly spaced"
    elif young.any():
        cause = f"origin {triangle.origins[int(young.argmax())]} is too young for the first age"
    else:
        return
    raise ModelError(
        f"The last period is short ({calendar.short_period}), and {cause}. Leave it out with "
        f"valuation={calendar.last_full_name}, or give every valuation at that time of year.",
        triangle.latest_cell(0),
    )


def _like(by_step: Floats, factors: Floats) -> Floats:
    return by_step.reshape(-1, *[1] * (factors.ndim - 1))


def _next(values: Floats, last: float) -> Floats:
    return np.concatenate([values[1:], np.full_like(values[:1], last)])
