"""How many claims each origin will have in the end, and how unsure that is."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import Floats, per_origin, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import choice, numbers
from reservar_xl.estimation.counts.claim_counts import CLOSED, REPORTED, ClaimCounts
from reservar_xl.estimation.counts.ladder import DrawnLadder, drawn_ladder

CountsFrom = Annotated[
    Literal["reported", "closed", "both"],
    choice(
        "Which counts are projected to ultimate. With 'both', the two projections are averaged."
    ),
]
CountFactors = Annotated[
    Any,
    numbers(
        "Selected age-to-age factors for these counts. A blank keeps the average, and one extra "
        "factor at the end is the tail."
    ),
]
SelectedCounts = Annotated[
    Any,
    numbers("Selected ultimate numbers of claims; a blank keeps the projection.", "some origins"),
]


@dataclass(frozen=True, eq=False)
class UltimateCounts:
    """The mean of the ``ladders``' projections, each origin's scaled to its ``estimate``."""

    ladders: tuple[DrawnLadder, ...]
    estimate: Floats
    scaling: Floats

    @property
    def warnings(self) -> list[str]:
        return [text for each in self.ladders for text in each.warnings]

    def draw(self, generator: np.random.Generator, scale: Floats) -> Floats:
        """Simulations x origins. Of two projections each simulation takes a random mix."""
        ends = [each.paths(generator, scale)[:, :, -1] for each in self.ladders]
        share = generator.random((len(scale), 1))
        return np.asarray(self.scaling * np.maximum(share * ends[0] + (1 - share) * ends[-1], 0.0))


def ultimate_counts_of(
    counts: ClaimCounts,
    by: str,
    selected: Any = None,
    counts_from: str = "reported",
    reported_factors: Any = None,
    closed_factors: Any = None,
) -> UltimateCounts:
    """Project the counts by the volume-weighted chain ladder, for the method named ``by``."""
    ladders = []
    for kind, factors in ((REPORTED, reported_factors), (CLOSED, closed_factors)):
        short = kind.split()[0]
        if counts_from in (short, "both"):
            ladders.append(drawn_ladder(counts.needed(kind, by), f"The {kind}", factors=factors))
        elif factors is not None:
            raise InputError(f"'{short}_factors' would go unused. Give counts_from=both.")
    projected = np.mean([each.expected()[:, -1] for each in ladders], axis=0)
    estimate, data = projected, ladders[0].development.triangle
    if selected is not None:
        picks = per_origin(selected, data.origins, "'ultimate_counts'", blanks=True)
        closed = 0.0 if counts.closed is None else counts.closed.latest
        for row in np.flatnonzero((picks < closed) | ((picks > 0) & (projected == 0))).tolist():
            raise InputError(
                f"'ultimate_counts' has {picks[row]:g} for origin {data.origins[row]}, which is "
                "fewer than have closed, or it has no claims to project. Correct the selection."
            )
        estimate = np.where(np.isnan(picks), projected, picks)
    return UltimateCounts(tuple(ladders), estimate, ratio(estimate, projected, otherwise=1.0))
