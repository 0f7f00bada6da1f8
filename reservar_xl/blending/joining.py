"""Joining the pieces of a broken string by rank, so that they are not independent.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, section 6.5.1, raises the problem. A piece is the origins that a string takes from
one model. One model guides each string: it simulated every origin, so its own row says how high
each piece should be.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reservar_xl.blending.rank_tying import ascending_rows, rank_matrix
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.options import words
from reservar_xl.core.simulations import Simulations

JoinName = Literal["rank", "row"]
JOINS = words(JoinName)

# Ranks among fewer strings than this are too coarse to keep the dependence between their pieces.
_FEWEST_ALIKE = 50


@dataclass(frozen=True, eq=False)
class Piece:
    """The ``origins`` that the simulations ``strings`` all take from ``model``.

    ``guide`` is the model whose ranks the piece follows, and None if no model can guide it.
    """

    strings: Ints
    origins: Ints
    model: int
    guide: int | None

    def totals(self, values: Floats, rows: Ints) -> Floats:
        """The piece's total in some rows of any model's values."""
        return np.asarray(values[np.ix_(rows, self.origins)].sum(axis=1))


def pieces(matrix: Ints, models: Sequence[Simulations]) -> Iterator[Piece]:
    """The pieces of broken strings that vary, other than those of the strings' own guides."""
    if not (broken := _alike(matrix)):
        return
    errors = np.array([model.se for model in models])
    for strings in broken:
        string = matrix[strings[0]]
        own = errors[string, np.arange(len(string))]
        varied = {
            int(model): np.flatnonzero(string == model) for model in np.unique(string[own > 0])
        }
        if len(varied) < 2:
            continue
        # A model that is constant over a piece knows nothing of how it moves with the others.
        seen = np.array([errors[:, origins].any(axis=1) for origins in varied.values()])
        sizes = np.bincount(string, own, minlength=len(models))
        guide = max(range(len(models)), key=lambda at: (seen[:, at].sum(), sizes[at]))
        for (model, origins), known in zip(varied.items(), seen[:, guide], strict=True):
            if model != guide:
                yield Piece(strings, origins, model, guide if known else None)


def joined_rows(
    matrix: Ints, models: Sequence[Simulations], paired: Ints, seed: int
) -> tuple[Ints, list[int]]:
    """The row that each cell takes from its model, and the origins that could not be joined.

    ``paired`` is simulations by models: the row of each model that a simulation starts with.
    Strings that are alike exchange whole pieces, until each piece's total has the rank of the
    guide's total for those origins. Strings of which few are alike exchange single origins
    instead, with all other such strings. Either way, every origin keeps the values that it had.
    """
    rows = np.take_along_axis(paired, matrix, axis=1)
    loose: set[int] = set()
    guides = np.full_like(matrix, -1)
    for piece in pieces(matrix, models):
        if piece.guide is None:
            loose.update(piece.origins.tolist())
        elif len(piece.strings) < _FEWEST_ALIKE:
            guides[np.ix_(piece.strings, piece.origins)] = piece.guide
        else:
            own = paired[piece.strings]
            wanted, found = (
                ascending_rows(piece.totals(models[at].values, own[:, at]), seed, "join")
                for at in (piece.guide, piece.model)
            )
            rows[np.ix_(piece.strings[wanted], piece.origins)] = own[found, piece.model, None]
    for origin in np.flatnonzero((guides >= 0).any(axis=0)):
        ranks = rank_matrix(np.column_stack([each.values[:, origin] for each in models]), seed=seed)
        for model in range(len(models)):
            strings = np.flatnonzero((guides[:, origin] >= 0) & (matrix[:, origin] == model))
            guide, offered = guides[strings, origin], rows[strings, origin]
            wanted = np.argsort(ranks[paired[strings, guide], guide], kind="stable")
            rows[strings[wanted], origin] = offered[np.argsort(ranks[offered, model])]
    return rows, sorted(loose)


def rejoined(mix: Blend, arrays: Mapping[str, Floats]) -> Floats:
    """``mix.follow(arrays)``, with the pieces of broken strings joined by these arrays' ranks."""
    followed = mix.follow(arrays)
    if mix.settings.get("join") != "rank":
        return followed
    for piece in pieces(mix.model_matrix, list(mix.models.values())):
        guided = np.flatnonzero(mix.model_matrix[piece.strings[0]] == piece.guide)
        if piece.guide is None or not guided.size or len(piece.strings) < _FEWEST_ALIKE:
            continue
        guide = arrays[mix.names[piece.guide]]
        wanted, found = (
            piece.strings[np.argsort(totals, kind="stable")]
            for totals in (
                piece.totals(guide, mix.source_rows[piece.strings, guided[0]]),
                piece.totals(followed, piece.strings),
            )
        )
        followed[np.ix_(wanted, piece.origins)] = followed[np.ix_(found, piece.origins)]
    return followed


def _alike(matrix: Ints) -> list[Ints]:
    """The broken strings, in sets that take the same model in every origin."""
    broken = np.flatnonzero((matrix != matrix[:, :1]).any(axis=1))
    if not broken.size:
        return []
    strings = np.ascontiguousarray(matrix[broken])
    whole = strings.view(f"V{strings[0].nbytes}").ravel()
    _, kinds, counts = np.unique(whole, return_inverse=True, return_counts=True)
    return np.split(broken[np.argsort(kinds, kind="stable")], counts.cumsum()[:-1])
