"""The ratios of payments and of remaining case reserves to the case reserves before them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.ladder import last_age_figures
from reservar_xl.estimation.counts.selecting import selected, shrunk_variances
from reservar_xl.estimation.development.factors import chosen_links, step_label

# Claims are reported and reopened even where little is reserved, so a variance is that of at
# least this share of the case reserves that are usual at the age.
_LEAST_CASE = 0.25


@dataclass(frozen=True, eq=False)
class CaseRatios:
    """``means``, ``sigma`` and ``se`` are payments and case reserves x steps, the tail last.

    ``together`` is their errors' correlation, ``floor`` the least base of a variance, and
    ``wander`` the CV of today's strength about the strength that the ratios were measured at.
    """

    means: Floats
    sigma: Floats
    se: Floats
    together: float
    floor: Floats
    wander: float
    warnings: tuple[str, ...]

    def base(self, case: Floats, rows: Any, age: Any) -> Floats:
        return np.maximum(np.abs(case), self.floor[rows, age])


def case_ratios_of(
    paid: Triangle,
    incurred: Triangle,
    alpha: int,
    latest_n: int | None,
    exclude: Any,
    paid_ratios: Any,
    case_ratios: Any,
    last: float,
) -> CaseRatios:
    """``last`` is what is paid for each 1 of case reserves that remains at the last age."""
    case = incurred.values - paid.values
    before, after = case[:, :-1], np.array([paid.increments[:, 1:], case[:, 1:]])
    paired = np.isfinite(before + after.sum(axis=0))
    chosen = chosen_links(paid, paired, exclude, latest_n)
    kept = chosen_links(paid, paired, exclude, None)
    if not (np.nan_to_num(before) > 0)[kept].any() or not (kept.sum(axis=0) > 1).any():
        raise ModelError(
            "No age has two origins with case reserves, so there are no ratios to develop them "
            "by. Check that paid and incurred differ, add origins, or use 'mack'.",
            incurred.cell(0, 0),
        )

    def weighted(cells: Bools) -> Floats:
        return ratio(after.sum(axis=1, where=cells), np.maximum(before.sum(axis=0, where=cells), 0))

    positive = chosen & (before > 0)
    simple = ratio(ratio(after, before).sum(axis=1, where=positive), positive.sum(axis=0) * 1.0)
    averages = weighted(chosen) if alpha else simple
    picks = {"paid_ratios": paid_ratios, "case_ratios": case_ratios}
    means = np.array([selected(a, p, n) for a, (n, p) in zip(averages, picks.items(), strict=True)])
    unknown = np.isnan(means).any(axis=0)
    means = np.where(np.isnan(means), [[1.0], [0.0]], means)

    sizes = np.abs(last_age_figures(incurred)[0])[:, None]
    seen = np.isfinite(case)
    usual = ratio(np.abs(case).sum(axis=0, where=seen), (sizes * seen).sum(axis=0), otherwise=0.0)
    floor = _LEAST_CASE * sizes * usual
    base = np.where(kept, np.maximum(np.abs(before), floor[:, :-1]), 0.0)
    surprises = np.where(kept, after - np.nan_to_num(weighted(kept))[:, None] * before, 0.0)
    residuals = ratio(surprises, np.sqrt(base), otherwise=0.0)
    freedom = np.maximum((base > 0).sum(axis=0) - 1.0, 0.0)
    shape = np.ones(len(freedom))
    sigma = np.sqrt([shrunk_variances((e**2).sum(axis=0), freedom, shape) for e in residuals])
    standard = ratio(residuals, sigma[:, None], otherwise=0.0)
    lengths = np.sqrt((standard**2).sum(axis=(1, 2)).prod())
    together = float(np.clip((standard[0] * standard[1]).sum() / lengths, -1, 1)) if lengths else 0
    # A ratio on next to no case reserves is unknown, and not infinite.
    se = np.minimum(ratio(sigma, np.sqrt(base.sum(axis=0, where=chosen)), otherwise=1.0), 1.0)

    # The case reserves that are left at the last age develop in all as they did in its last step.
    total = np.sqrt(max((sigma[:, -1] ** 2).sum() + 2 * together * sigma[:, -1].prod(), 0.0))
    tail = np.array([[1.0], [0.0]]) * (last > 0)
    tail_se = min(total / np.sqrt(base[:, -1].sum()), 0.5) if base[:, -1].any() else 0.0
    needed = unknown & paid.future[incurred.latest != paid.latest, 1:].any(axis=0)
    steps = [step_label(paid, age) for age in np.flatnonzero(needed).tolist()]
    doubt = (
        f"There are no case reserves to measure the ratios by at ages {listing(steps)}, so any "
        "that reach those ages are paid as they stand. Select 'paid_ratios' and 'case_ratios'."
    )
    return CaseRatios(
        np.hstack([means, tail * last]),
        np.hstack([sigma, tail * total]),
        np.hstack([se, tail * tail_se]),
        together,
        floor,
        _wander(paid, np.where(kept, before, 0.0), surprises, weighted(kept)),
        (doubt,) * bool(steps),
    )


def _wander(paid: Triangle, before: Floats, surprises: Floats, means: Floats) -> float:
    """From how far the origins' surprises in one period move together, as shares of the unpaid.

    A random walk of n such steps ends with n / 3 times their variance from its own mean.
    """
    means, worth = np.nan_to_num(means), np.ones(len(before.T) + 1)
    for age in reversed(range(len(before.T))):
        worth[age] = means[0, age] + means[1, age] * worth[age + 1]
    moved, unpaid = surprises[0] + surprises[1] * worth[1:], np.abs(before * worth[:-1])
    periods = np.unique(paid.calendar.periods[:, 1:], return_inverse=True)[1].ravel()
    products, pairs = (
        (np.bincount(periods, each.ravel()) ** 2).sum() - (each**2).sum()
        for each in (moved, unpaid)
    )
    count = np.count_nonzero(np.bincount(periods, unpaid.ravel()))
    return float(np.sqrt(np.clip(products / pairs * count / 3, 0, 0.25))) if pairs > 0 else 0.0
