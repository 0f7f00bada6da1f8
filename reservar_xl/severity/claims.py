"""A list of losses, truncated by their deductibles and censored by their limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, floats, sealed
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.severity.laws import Law

FEWEST = 5


@dataclass(frozen=True, eq=False)
class Claims:
    """A checked list of claims.

    Parameters:
        losses: The ground-up losses.
        deductibles: Each claim's deductible.
        censored: Marks the losses that are known only to be at least their amount.
    """

    losses: Floats
    deductibles: Floats
    censored: Bools
    warnings: tuple[str, ...] = ()

    def log_likelihood(self, law: Law) -> float:
        """Minus infinity where it cannot be computed."""
        with np.errstate(all="ignore"):
            total = law.log_density(self.losses[~self.censored]).sum()
            amounts, counts = self._survivals
            if len(amounts):
                total += counts @ law.at("logsf", amounts)
        return float(total) if np.isfinite(total) else -np.inf

    def shares_above(self) -> tuple[Floats, Floats]:
        """Each uncapped loss, and the product-limit estimate of the share of losses above it,
        among those that pass the lowest deductible."""
        amounts, counts = np.unique(self.losses[~self.censored], return_counts=True)
        entered = np.searchsorted(np.sort(self.deductibles), amounts, side="right")
        gone = np.searchsorted(np.sort(self.losses), amounts)
        return amounts, np.cumprod(1 - counts / (entered - gone))

    @cached_property
    def _survivals(self) -> tuple[Floats, Floats]:
        """Each amount whose chance of being passed enters the likelihood, and its power."""
        caps, floors = self.losses[self.censored], self.deductibles[self.deductibles > 0]
        amounts, at = np.unique(np.concatenate([caps, floors]), return_inverse=True)
        signs = np.repeat([1.0, -1.0], [len(caps), len(floors)])
        return amounts, np.bincount(at, signs).astype(float)


def claim_list(
    amounts: ArrayLike,
    deductibles: ArrayLike = 0,
    limits: ArrayLike = np.inf,
    *,
    payments: bool = False,
    cell: Callable[[int, int], Cell | None] | None = None,
) -> Claims:
    """Checked claims. A limit is the most that is paid above the deductible; NaN means none.

    Parameters:
        amounts: Ground-up losses or, with ``payments``, what was paid after the deductible.
        deductibles: One for all claims, or one for each.
        limits: Likewise.
        payments: Whether the amounts are payments.
        cell: Gives the cell of a claim's argument, for messages.

    >>> claims = claim_list([5, 10, 20, 30, 40, 100], deductibles=10, limits=100, payments=True)
    >>> claims.losses[[0, -1]], int(claims.censored.sum())
    (array([ 15., 110.]), 1)
    """
    given = floats(amounts, "The losses")
    terms = [floats(deductibles, "The deductibles"), floats(limits, "The limits")]
    if given.ndim != 1 or any(each.shape not in ((), given.shape) for each in terms):
        raise InputError("Give one list of losses, with one deductible and limit, or one each.")
    floor, limit = (
        np.where(np.isnan(each), none, each) + np.zeros(len(given))
        for each, none in zip(terms, (0, np.inf), strict=True)
    )

    def refuse(argument: int, bad: Bools, fault: str) -> None:
        if bad.any():
            first = int(bad.argmax())
            raise InputError(
                f"Claim {first + 1:,} {fault}", cell(first, argument) if cell else None
            )

    refuse(0, ~np.isfinite(given), "has no amount. Enter it, or remove the claim.")
    refuse(0, given <= 0, "is not above zero. Remove claims that closed without payment.")
    refuse(1, (floor < 0) | np.isinf(floor), "has a deductible below zero or infinite. Correct it.")
    refuse(2, limit <= 0, "has a limit that is not above zero. For no limit, leave it blank.")
    losses, cap = given + floor * payments, floor + limit
    if payments:
        refuse(
            0, losses > cap * (1 + ROUNDING), "paid more than its limit. Correct one or the other."
        )
    refuse(
        0,
        losses <= floor,
        "is not above its deductible. Remove it or, if the amounts are net of deductibles, give "
        "them as payments.",
    )
    censored = losses >= cap * (1 - ROUNDING)
    if len(np.unique(losses[~censored])) < FEWEST:
        raise InputError(f"A fit needs {FEWEST} different losses below their limits. Add claims.")
    warnings = []
    if at_limit := int(((given == limit) & ~censored).sum()):
        warnings.append(
            f"Losses that equal their limit, but are not treated as capped: {at_limit:,}. A "
            "limit lies above its deductible. If the amounts are net of deductibles, give them "
            "as payments; if the limits include the deductibles, subtract these."
        )
    return Claims(sealed(np.minimum(losses, cap)), sealed(floor), censored, tuple(warnings))
