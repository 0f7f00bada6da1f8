"""The questions that a reviewing actuary asks of any result before trusting its range.

Each check compares the result with something other than itself: the sign of the claims, the
case reserves, or the chain ladder. docs/guide/results.md gives the limits.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.display.formats import amount_in_words
from reservar_xl.core.errors import listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.measures.peaks import two_peaks
from reservar_xl.validation.conventional import Conventional, conventional_estimates

# An origin matters once the amount in question is this share of the total's.
_MATERIAL = 0.01
_VISIBLE = 1e-4
# How much more often than the paid claims have fallen an outcome may be negative.
_NEGATIVE_ORIGIN = 0.3
_NEGATIVE_TOTAL = 0.05
_LEAST_OF_CASE = 1 / 3
_LEAST_START = 1 / 4
_NEIGHBOURS = 5
_FAR_MEAN = 1.5
_FAR_TAIL = 1.75
_TAIL_LEVEL = 99.5


def unreasonable(
    final: Simulations,
    paid: Triangle | None = None,
    incurred: Triangle | None = None,
    *,
    paid_to_date: Floats | None = None,
    to_ultimate: bool = True,
) -> list[str]:
    """A warning for each way in which a result is hard to believe. It changes no figure.

    ``to_ultimate`` is false for a result that stops at the last age, and so need not cover the
    case reserves.

    >>> unreasonable(Simulations([[-4, 90], [-6, 110]]))[0][:45]
    'The mean is negative in origin 1 (-5 in all).'
    """
    to_date = paid_to_date if paid is None else paid.latest
    found: list[str] = []
    if final.basis == "unpaid":
        # A book of recoveries is negative throughout, and is judged in a mirror.
        sign = -1.0 if to_date is not None and to_date.sum() < 0 else 1.0
        found += _signs(final, sign, paid)
        found += _negative_models(final, sign)
        if to_ultimate and incurred is not None and to_date is not None:
            found += _case_reserves(final, sign, incurred.latest - to_date)
    for triangle in filter(None, (paid, incurred)):
        found += _slow_starts(triangle.full_periods)
    found += _distance(final, conventional_estimates(final, paid, incurred, to_date))
    if peaks := two_peaks(final.total):
        found.append(
            f"The total has {peaks}. Percentiles near that one jump with small changes of weight. "
            "Find out why the models disagree; for a single peak, set smoothing=gamma and "
            "level=total."
        )
    return found


def _signs(final: Simulations, sign: float, paid: Triangle | None) -> Iterator[str]:
    mean, wrong = sign * final.mean, "negative" if sign > 0 else "positive"
    negative = mean < -_VISIBLE * np.abs(mean).sum()
    if negative.any():
        yield (
            f"The mean is {wrong} in origin {_named(final, negative)} "
            f"({_amount(final, final.mean[negative].sum())} in all). Unless net recoveries are "
            "expected there, take the weight off the model that gives it."
        )
    falls, rounding = _falls(paid, sign, len(mean)), _VISIBLE * final.se
    chances = (sign * final.values < -rounding).mean(axis=0)
    often = (chances > _NEGATIVE_ORIGIN + falls) & (final.se > _MATERIAL * final.total.std())
    cure = "more often than the paid claims suggest. The low percentiles are not credible."
    if (often := often & ~negative).any():
        yield (
            f"Unpaid claims are {wrong} in up to {chances[often].max():.0%} of the simulations of "
            f"origin {_named(final, often)}, {cure}"
        )
    chance = (sign * final.total < 0).mean()
    if chance > _NEGATIVE_TOTAL + falls[-1]:
        yield f"The total is {wrong} in {chance:.0%} of the simulations, {cure}"


def _falls(paid: Triangle | None, sign: float, origins: int) -> Floats:
    """For each origin, the share of older origins that have paid less since they were its age."""
    shares = np.zeros(origins)
    if paid is None:
        return shares
    full = paid.full_periods
    for row, age in enumerate(full.latest_index):
        since = sign * (full.latest - full.values[:, age])[full.latest_index > age]
        if (known := since[np.isfinite(since)]).size:
            shares[row] = (known < 0).mean()
    return shares


def _negative_models(final: Simulations, sign: float) -> Iterator[str]:
    if not isinstance(final, Blend) or sign * final.mean.sum() <= 0:
        return
    for (name, model), weights in zip(final.models.items(), final.weights.T, strict=True):
        if sign * (total := model.mean[weights > 0].sum()) < -_MATERIAL * abs(final.mean.sum()):
            yield (
                f"'{name}' gives unpaid claims of {_amount(final, total)} in the origins where it "
                "has weight, which is of the wrong sign. Check it, or take its weight off."
            )


def _case_reserves(final: Simulations, sign: float, case: Floats) -> Iterator[str]:
    bare = (sign * final.mean < _LEAST_OF_CASE * sign * case) & (
        sign * case > _MATERIAL * np.abs(final.mean).sum()
    )
    if bare.any():
        held, mean = (_amount(final, each[bare].sum()) for each in (case, final.mean))
        yield (
            f"Origin {_named(final, bare)} has case reserves of {held}, but its mean unpaid claims "
            f"are only {mean}. If claims are still paid after the last age, give the paid models a "
            "tail, or give an incurred model more weight."
        )


def _slow_starts(triangle: Triangle) -> Iterator[str]:
    """Young origins that have far less than each of those before them had at their age."""
    amounts, order = np.abs(triangle.values), np.argsort(triangle.calendar.starts).tolist()
    slow: list[int] = []
    for at, row in enumerate(order):
        age = int(triangle.latest_index[row])
        before = amounts[[each for each in order[:at] if each not in slow][-_NEIGHBOURS:], age]
        is_young = 2 * age < triangle.shape[1] and len(before) > 2
        if is_young and amounts[row, age] < _LEAST_START * before.min():
            slow.append(row)
    if slow:
        named = listing(triangle.origins[row] for row in slow)
        yield (
            f"The {triangle.kind} claims of origin {named} are under a quarter of those of each "
            "earlier origin at the same age. Models that develop the amounts to date then give "
            "little reserve, and too narrow a range. Unless the business has shrunk, check the "
            "amounts, or give Bornhuetter-Ferguson the weight."
        )


def _distance(final: Simulations, others: list[Conventional]) -> Iterator[str]:
    if not others:
        return
    mean, high = final.total.mean(), np.percentile(final.total, _TAIL_LEVEL)
    totals = [each.total for each in others]
    nearest = float(np.clip(mean, min(totals), max(totals)))
    gap, smaller = abs(mean - nearest), min(abs(mean), abs(nearest))
    # IBNR may be near zero, where a ratio means nothing.
    least = min(each.error for each in others) * (final.basis == "ibnr")
    if gap > max((_FAR_MEAN - 1) * smaller, least):
        quoted = listing(f"{_amount(final, each.total)} ({each.name})" for each in others)
        yield (
            f"The mean of {_amount(final, mean)} is far from every conventional estimate: "
            f"{quoted}. Check the models, the weights and any selected figures before you rely "
            "on it."
        )
        return
    widest = max(others, key=lambda each: each.percentile(_TAIL_LEVEL))
    if high > _FAR_TAIL * (theirs := widest.percentile(_TAIL_LEVEL)) > 0:
        yield (
            f"The total's percentile {_TAIL_LEVEL:g}% is {_amount(final, high)}, which is "
            f"{high / theirs:.1f} times the highest conventional one, {_amount(final, theirs)} "
            f"({widest.name}). See which model gives that tail before you set capital by it."
        )


def _amount(final: Simulations, value: float) -> str:
    return amount_in_words(value, max(abs(value), np.abs(final.mean).sum()))


def _named(final: Simulations, chosen: Bools) -> str:
    return listing(compress(final.origins, chosen))
