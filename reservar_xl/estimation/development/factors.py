"""Development factors: which link ratios count, their averages, and the projection.

The rules for zeros, gaps and negative amounts are set out in docs/reference/awkward-data.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, floats
from reservar_xl.core.errors import InputError, ModelError, listing, suggestion
from reservar_xl.core.triangle import MAX_AMOUNT, Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.awkward.exclusions import Exclusions as Exclusions
from reservar_xl.estimation.awkward.exclusions import excluded
from reservar_xl.estimation.awkward.placeholders import placeholders
from reservar_xl.estimation.development.averages import averaged, extremes, geometric
from reservar_xl.estimation.development.cell_warnings import cell_warnings
from reservar_xl.estimation.development.options import MackBootstrapOptions, MackChainOptions


@dataclass(frozen=True, eq=False)
class Development:
    """The step from each age to the next.

    ``counted`` marks the steps in the averages, and ``usable`` those of them that have a link
    ratio because they start from a positive amount. ``averages`` is NaN where the data give
    none; ``factors`` are the ones to project with. At an interim close, ``triangle`` holds the
    full periods of the one that was ``given``.
    """

    triangle: Triangle
    alpha: int
    link_ratios: Floats
    counted: Bools
    usable: Bools
    averages: Floats
    selected: Bools
    factors: Floats
    selected_tail: float | None
    warnings: tuple[str, ...]
    given: Triangle
    options: MackChainOptions
    notes: tuple[str, ...] = ()

    @property
    def ages(self) -> Floats:
        """The ages that the factors run between, in months."""
        return self.triangle.calendar.ages

    @property
    def age_labels(self) -> tuple[str, ...]:
        return step_labels(self.triangle)

    @property
    def reserve(self) -> Floats:
        """The chain ladder's reserve for each origin, up to the last age."""
        growth = to_ultimate(self.factors)[self.triangle.latest_index]
        return self.triangle.latest * (growth - 1) + 0.0

    def without_error(self, cause: str, cure: str) -> ModelError:
        """The refusal for a triangle that gives a reserve but nothing to measure its error by."""
        total = self.reserve.sum()
        figure = f"{total:,.0f}" if abs(total) >= 1000 else f"{total:.4g}"
        figure += " at the last full close" * (self.given is not self.triangle)
        return ModelError.of(
            cause,
            f"The chain ladder reserve up to the last age is {figure}. {cure}, or use the "
            "model 'practical' with a CV.",
            self.triangle.cell(0, 0),
        )

    def completed(self) -> Floats:
        """The triangle with every future cell projected."""
        triangle = self.triangle
        square = triangle.values.copy()
        latest = np.arange(len(square)), triangle.latest_index
        # Along each row: ones, then the latest amount, then the factors still to come.
        steps = np.ones(square.shape)
        np.copyto(steps[:, 1:], self.factors, where=triangle.future[:, 1:])
        steps[latest] = square[latest] = triangle.latest
        np.copyto(square, steps.cumprod(axis=1), where=triangle.future)
        return square


def develop(
    triangle: TriangleLike,
    *,
    alpha: int = 1,
    zeros: str = "count",
    with_prior: bool = False,
    link_ratios: Any = None,
    **options: Unpack[MackBootstrapOptions],
) -> Development:
    """Average the link ratios, weighting each by its starting amount to the power ``alpha``.

    ``with_prior`` says that the projection will not rest on the latest amounts alone.
    ``link_ratios`` replace the triangle's own.
    """
    close = as_triangle(triangle)
    triangle = close.full_periods
    if not (np.abs(triangle.values) > 0).any():
        raise ModelError.of(
            "The triangle holds only zeros, so there is nothing to project.",
            "Check the range.",
            triangle.cell(0, 0),
        )
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    if link_ratios is not None:
        given = floats(link_ratios, "The link ratios")
        if given.shape != before.shape or np.isnan(given * before)[~np.isnan(after * before)].any():
            raise InputError("Give a link ratio for each step that the triangle has taken.")
        after = before * given
    paired = triangle.observed[:, :-1] & triangle.observed[:, 1:]
    positive = paired & (before > 0)
    if zeros != "exact":
        positive &= ~placeholders(triangle)
    link_ratios = np.divide(after, before, out=np.full(before.shape, np.nan), where=positive)

    chosen = chosen_links(triangle, paired, options.get("exclude"), options.get("latest_n"))
    high, low = options.get("exclude_high") or 0, options.get("exclude_low") or 0
    of_trimming = []
    if high or low:
        trimmed = extremes(link_ratios, chosen & positive, high, low, triangle.calendar.starts)
        chosen &= ~trimmed
        of_trimming = [_trimming_warning(trimmed, high + low)]
    usable = chosen & positive
    is_geometric = options.get("average") == "geometric"
    zeros = "skip" if is_geometric else zeros
    averages, counted = averaged(before, after, chosen, alpha, zeros, usable)
    picks, tail = _selections(triangle, options.get("factors"))
    typed = ~np.isnan(picks)
    if is_geometric:  # it stands in the place of the average, as a selected factor does
        picks = np.where(typed, picks, _geometric(triangle, link_ratios, usable & ~typed))
    selected = ~np.isnan(picks)
    final = np.where(selected, picks, averages)
    warnings = [
        *_settle_unknown(close, final, paired),
        *cell_warnings(close, chosen, counted, with_prior),
        *_selection_warnings(close, final, averages, typed),
        *of_trimming,
    ]
    final[np.isnan(final)] = 1.0
    _check_growth(triangle, final)
    return Development(
        triangle, alpha, link_ratios, counted, usable, averages, selected, final, tail,
        tuple(warnings), close, options,
    )  # fmt: skip


def chosen_links(
    triangle: Triangle, paired: Bools, exclude: Exclusions | None, latest_n: int | None
) -> Bools:
    """Those of the ``paired`` steps that are among the latest n, and not excluded."""
    chosen = paired & ~excluded(triangle, paired, exclude) if exclude else paired.copy()
    if latest_n is not None:
        newest_first = np.argsort(-triangle.calendar.starts, kind="stable")
        chosen[newest_first] &= np.cumsum(paired[newest_first], axis=0) <= latest_n
    return chosen


def _geometric(triangle: Triangle, link_ratios: Floats, usable: Bools) -> Floats:
    for row, age in np.argwhere(usable & (link_ratios <= 0))[:1].tolist():
        raise ModelError(
            f"The link ratio of origin {triangle.origins[row]} for ages "
            f"{step_label(triangle, age)} is {link_ratios[row, age]:.3g}, and a geometric average "
            "needs ratios above 0. Leave it out with 'exclude', or select that age's factor.",
            triangle.cell(row, age + 1),
        )
    return geometric(link_ratios, usable)


def _trimming_warning(trimmed: Bools, asked: int) -> str:
    if trimmed.any():
        return (
            f"{trimmed.sum()} link ratios are left out as the highest or lowest of their ages. The "
            "error is measured on those that are kept, so the range is too narrow if such ratios "
            "can come again."
        )
    return (
        f"No age has more than {asked} link ratios, so 'exclude_high' and 'exclude_low' leave "
        "none out."
    )


def to_ultimate(factors: Floats) -> Floats:
    """The product of the factors from each age on, along the first axis; 1 at the last age.

    >>> to_ultimate(np.array([2.0, 1.5]))
    array([3. , 1.5, 1. ])
    """
    product = np.ones((len(factors) + 1, *factors.shape[1:]))
    if factors.ndim == 1:
        product[:-1] = factors[::-1].cumprod()[::-1]
        return product
    for age in reversed(range(len(factors))):  # cumprod is slow across rows of simulations
        np.multiply(product[age + 1], factors[age], out=product[age])
    return product


def step_label(triangle: Triangle, age: int) -> str:
    return f"{triangle.ages[age]:g}-{triangle.ages[age + 1]:g}"


def step_labels(triangle: Triangle) -> tuple[str, ...]:
    return _step_labels(triangle.ages)


@lru_cache(maxsize=8)
def _step_labels(ages: tuple[float, ...]) -> tuple[str, ...]:
    return tuple(f"{before:g}-{after:g}" for before, after in pairwise(ages))


def steps_in_use(triangle: Triangle) -> Bools:
    """The steps that some origin with claims has still to take."""
    open_origins = triangle.full_periods.future[:, 1:] & (triangle.latest != 0)[:, None]
    return np.asarray(open_origins.any(axis=0))


def _selections(triangle: Triangle, factors: Any) -> tuple[Floats, float | None]:
    steps = triangle.shape[1] - 1
    picks = np.full(steps + 1, np.nan)
    if factors is None:
        return picks[:-1], None
    if isinstance(factors, Mapping):
        for age, factor in factors.items():
            if age not in triangle.ages:
                raise InputError(f"'factors' names no age {age}. {suggestion(age, triangle.ages)}")
            picks[triangle.ages.index(age)] = floats(factor, "'factors'")
    else:
        given = floats(factors, "'factors'").ravel()
        if len(given) not in (steps, steps + 1):
            beyond = f" The full periods end at age {triangle.ages[-1]:g}; the rest is the tail."
            raise InputError(
                f"'factors' has {len(given)} values, and the triangle has {steps} steps from age "
                "to age. Give one for each step, blank to keep its average, then the tail if any."
                + beyond
                * triangle.calendar.is_interim
            )
        picks[: len(given)] = given
    if (picks <= 0).any():
        raise InputError(f"A selected factor is {np.nanmin(picks):g}. Give factors above 0.")
    return picks[:-1], None if np.isnan(picks[-1]) else float(picks[-1])


def _settle_unknown(triangle: Triangle, factors: Floats, paired: Bools) -> list[str]:
    """Refuse a projection that needs a factor which the data cannot give."""
    if (factors > 0).all():
        return []
    assumed = []
    for age in np.flatnonzero(steps_in_use(triangle) & ~(factors > 0)).tolist():
        step, later = step_label(triangle, age), triangle.values[:, age + 1 :]
        row = int(np.argmax(paired[:, age] & (later[:, 0] != 0)))
        if factors[age] <= 0:
            raise ModelError.of(
                f"The factor for ages {step} is {factors[age]:.3g}: the amounts fall to zero or "
                "below, which a chain ladder cannot project.",
                "Leave those link ratios out with 'exclude', or select a factor with 'factors'.",
                triangle.cell(row, age + 1),
            )
        seen = later[:, 0] if paired[:, age].any() else later
        moved = np.nan_to_num(seen).any()
        if moved:
            raise ModelError.of(
                f"There is no usable link ratio for ages {step}: each is missing or excluded, or "
                "starts from zero or less.",
                "Select a factor with 'factors'.",
                triangle.cell(row, age),
            )
        assumed.append(step)
    if not assumed:
        return []
    return [
        f"No origin has claims at ages {listing(assumed)}, so no development and no uncertainty "
        "is projected there. Give 'factors' or a 'tail' if more is to come."
    ]


def _check_growth(triangle: Triangle, factors: Floats) -> None:
    if np.log(np.maximum(np.abs(factors), 1.0)).sum() > np.log(MAX_AMOUNT):
        age = int(np.abs(factors).argmax())
        raise ModelError.of(
            f"The factors multiply to more than {MAX_AMOUNT:g}; that for ages "
            f"{step_label(triangle, age)} is {factors[age]:.3g}.",
            "Check the amounts at those ages, or select a factor with 'factors'.",
            triangle.cell(0, age),
        )


def _selection_warnings(
    triangle: Triangle, factors: Floats, averages: Floats, typed: Bools
) -> list[str]:
    if not typed.any():
        return []
    comparable = typed & steps_in_use(triangle) & (averages > 0)
    gap = np.log(factors[comparable] / averages[comparable]).sum()
    if abs(gap) <= np.log(1.5):
        return []
    return [
        f"The selected factors multiply to {np.exp(min(gap, 700)):.3g} times the averages. Check "
        "that they are age-to-age factors, not factors to ultimate."
    ]
