"""The conventional estimates that a result is set beside: chain ladders and their relatives."""

from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import ReservarError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.models.chain_ladder.mack import mack

_CONVENTIONAL = (
    *("mack", "odp_bootstrap", "mack_bootstrap"),
    *("bornhuetter_ferguson", "benktander", "cape_cod"),
)


@dataclass(frozen=True)
class Conventional:
    """A method's total reserve and prediction error."""

    name: str
    total: float
    error: float

    def percentile(self, level: float) -> float:
        """That of a lognormal, or of a normal if that is higher."""
        score = NormalDist().inv_cdf(level / 100)
        normal = self.total + score * self.error
        if self.total <= 0:
            return normal
        variance = np.log1p((self.error / self.total) ** 2)
        return max(normal, float(self.total * np.exp(score * np.sqrt(variance) - variance / 2)))


def conventional_estimates(
    final: Simulations, paid: Triangle | None, incurred: Triangle | None, to_date: Floats | None
) -> list[Conventional]:
    """Each triangle's chain ladder on the basis of ``final``, and its own conventional models.

    Those carry the user's exclusions. Each tail that a model was given adds a further chain ladder.
    """
    if final.basis == "ultimate":
        return []
    models = final.models if isinstance(final, Blend) else {}
    given = (each.settings.get("tail") for _, each in sorted(models.items()))
    tails: Any = dict.fromkeys(each for each in given if isinstance(each, str | float))
    found = []
    for triangle in (paid, incurred):
        if triangle is None or (final.basis == "unpaid" and to_date is None):
            continue
        case = (
            0.0 if final.basis == "ibnr" or to_date is None else (triangle.latest - to_date).sum()
        )
        for tail in (None, *(tails if triangle is (paid or incurred) else ())):
            with suppress(ReservarError):
                fit = mack(triangle, tail=tail)
                name = f"{triangle.kind} chain ladder" + " with a tail" * (tail is not None)
                found.append(Conventional(name, fit.total_reserve + case, fit.total_se))
    for name, model in sorted(models.items()):
        total = float(model.estimate.sum())
        known = any(np.isclose(total, each.total) for each in found)
        if model.settings.get("model") in _CONVENTIONAL and not known:
            found.append(Conventional(f"'{name}'", total, float(model.total.std())))
    return found
