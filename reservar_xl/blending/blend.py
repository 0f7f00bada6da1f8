"""Weighted sampling: one distribution from several models, model error included.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, sections 5 and 6.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.blending.blend_warnings import (
    calendar_warnings,
    loose_warnings,
    model_warnings,
    share_warnings,
    twin_warnings,
)
from reservar_xl.blending.joining import JOINS, JoinName, joined_rows
from reservar_xl.blending.matching import (
    Simulated,
    as_simulations,
    check_equal_sims,
    check_one_basis,
    common_latest,
    each_as_simulations,
    on_common_origins,
)
from reservar_xl.blending.model_matrix import (
    MATRICES,
    MatrixName,
    exact_counts,
    given_matrix,
    model_matrix,
)
from reservar_xl.blending.model_tying import presorted_rows, tie_models, tied_matrix
from reservar_xl.blending.ordering import (
    ORDERS,
    OrderName,
    leading_model,
    model_order,
    oldest_first,
)
from reservar_xl.blending.rank_tying import rank_tied_rows, unranked_warnings
from reservar_xl.blending.result import TIES, Blend, TieName, pick
from reservar_xl.blending.weights import weight_grid
from reservar_xl.core.arrays import ByOrigin, Floats, Ints, Label, positions, sealed
from reservar_xl.core.errors import InputError
from reservar_xl.core.frames import PandasFrame
from reservar_xl.core.options import chosen
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, check_seed, check_sims

_FEW_BROKEN = 0.01


def blend(
    models: Mapping[str, Simulated],
    weights: ByOrigin,
    *,
    tie: TieName = "model",
    rank_by: str | None = None,
    matrix: MatrixName | NDArray[Any] | list[Any] | tuple[Any, ...] | PandasFrame = "exact",
    join: JoinName = "rank",
    presort: bool = False,
    order: OrderName = "name",
    seed: int = DEFAULT_SEED,
) -> Blend:
    """Sample the models without replacement, by their weights, and tie the origins together.

    Parameters:
        models: Each model's simulations, by name.
        weights: By model's name, one number or one per origin (in order, or as a mapping or
            Series). Or a DataFrame or array of origins by models, or one number per model.
        tie: "model" keeps each simulation with one model as far as the weights allow. "rank" gives
            the sample the ranks of one model.
        rank_by: That model; by default the one that contributes most to the total.
        matrix: Each model's exact share, a random draw, or a Model Matrix of names or indices.
        join: How Model Tying carries on a simulation that changes model between origins: at the
            same rank, or in the same row of the next model.
        presort: First pair the models' rows by the rank of their totals.
        order: The draws follow the models' names, and not their order, unless this is "listed".

    >>> mix = blend({"A": [[1, 10]] * 4, "B": [[2, 20]] * 4}, {"A": 0.75, "B": 0.25})
    >>> sorted(mix.total.tolist()), mix.perfect_strings
    ([11.0, 11.0, 11.0, 22.0], 4)
    """
    tie = chosen(tie, TIES, "tie")
    join = chosen(join, JOINS, "join")
    order = chosen(order, ORDERS, "order")
    seed = check_seed(seed)
    matched, listed = _matched(models, order)
    latest = common_latest(matched)
    names, members = list(matched), list(matched.values())
    first = members[0]
    if rank_by is not None:
        chosen(rank_by, names, "model to rank by", exactly=True)
    grid = weight_grid(weights, names, first.origins)
    given: MatrixName | Ints = (
        chosen(matrix, MATRICES, "kind of Model Matrix")
        if isinstance(matrix, str)
        else _given(matrix, names, first)
    )

    # Sampling sees the models by name and the origins oldest first, however they were listed.
    sequence, turn = model_order(names, order), oldest_first(first.origins, order)
    drawing = _Drawing(
        [_turned(members[at], turn) for at in sequence], grid[turn][:, sequence], seed
    )
    asked = given if isinstance(given, str) else _ranks(sequence)[given][:, turn]
    settings: dict[str, object] = {
        "tie": tie,
        "matrix": given if isinstance(given, str) else "given",
    }
    guide, loose = None, list[int]()
    if tie == "rank":
        guide = names[sequence[drawing.lead]] if rank_by is None else rank_by
        settings["rank_by"] = guide
        picks, rows = drawing.rank_tied(asked, int(_ranks(sequence)[names.index(guide)]))
    else:
        settings |= {"join": join, "presort": bool(presort)}
        picks, rows, loose = drawing.model_tied(asked, join, presort)
    picks = sequence.astype(np.min_scalar_type(-len(names)))[picks]
    if (np.diff(turn) < 0).any():
        picks, rows = (np.ascontiguousarray(each[:, _ranks(turn)]) for each in (picks, rows))

    sample = Simulations(
        sealed(pick({at: model.values for at, model in enumerate(members)}, picks, rows)),
        first.origins,
        basis=first.basis,
        latest=latest,
        estimate=(grid * np.column_stack([model.estimate for model in members])).sum(axis=1),
        settings=settings | {"order": order},
        seed=seed,
    )
    used = {n: matched[n] for at, n in enumerate(names) if grid[:, at].any() or n == guide}
    warnings = calendar_warnings(used) + model_warnings(used)
    warnings += share_warnings(picks, grid, names, first.origins)
    warnings += loose_warnings([first.origins[turn[at]] for at in loose])
    if listed != first.origins:
        moved = positions(first.origins, listed, "the origins")
        unlabelled = not all(as_simulations(each).labelled for each in models.values())
        other = weight_grid(weights, names, listed)[moved]
        if unlabelled or not isinstance(given, str) or not np.array_equal(other, grid):
            warnings.append(
                "The models list their origins in different orders. Weights and other arrays that "
                f"have no labels are read from {first.origins[0]} to {first.origins[-1]}."
            )
    if guide is not None:
        warnings += unranked_warnings(sample, matched[guide], guide)
    elif join == "row" and not presort and (picks != picks[:, :1]).mean() > _FEW_BROKEN:
        warnings += twin_warnings(matched)
    if guide is None and rank_by is not None:
        warnings.append(
            f"rank_by has no effect under Model Tying. For '{rank_by}', set tie='rank'."
        )
    return Blend(
        sample.but(warnings=tuple(warnings), unexpired=_unexpired(members, grid)),
        models=matched,
        weights=grid,
        tie="rank" if tie == "rank" else "model",
        rank_by=guide,
        model_matrix=picks,
        source_rows=rows,
    )


@dataclass(frozen=True, eq=False)
class _Drawing:
    """The models and weights in the order of sampling. Tying gives each value's model and row."""

    models: Sequence[Simulations]
    grid: Floats
    seed: int

    @property
    def lead(self) -> int:
        """By the means, which are all that simulations passed as a bare array can tell."""
        means = [model.mean for model in self.models]
        return int(np.abs((self.grid.T * means).sum(axis=1)).argmax())

    def matrix(self, given: MatrixName | Ints) -> Ints:
        if not isinstance(given, str):
            return given
        return model_matrix(self.grid, self.models[0].sims, matrix=given, seed=self.seed)

    def rank_tied(self, given: MatrixName | Ints, guide: int) -> tuple[Ints, Ints]:
        picks = self.matrix(given)
        arrays = {at: model.values for at, model in enumerate(self.models)}
        rows = rank_tied_rows(pick(arrays, picks, _in_step(*picks.shape)), arrays[guide], self.seed)
        return np.take_along_axis(picks, rows, axis=0), rows

    def model_tied(
        self, given: MatrixName | Ints, join: str, presort: bool
    ) -> tuple[Ints, Ints, list[int]]:
        """The last is the origins that could not be joined."""
        if isinstance(given, str) and given == "exact":  # tying keeps nothing of it but its counts
            sims = check_sims(self.models[0].sims, len(self.grid))
            picks = tied_matrix(exact_counts(self.grid, sims), self.seed)
        else:
            picks = tie_models(self.matrix(given), self.seed)
        paired = _in_step(len(picks), len(self.models))
        if presort:
            paired = presorted_rows([model.total for model in self.models], self.lead, self.seed)
        if join == "rank":
            return picks, *joined_rows(picks, self.models, paired, self.seed)
        return picks, np.take_along_axis(paired, picks, axis=1), []


def _in_step(sims: int, columns: int) -> Ints:
    return np.broadcast_to(np.arange(sims, dtype=np.int32)[:, None], (sims, columns))


def _ranks(order: Ints) -> Ints:
    """Where each index stands in an order."""
    return np.argsort(order).astype(np.min_scalar_type(-len(order)))


def _turned(model: Simulations, turn: Ints) -> Simulations:
    return Simulations(sealed(model.values[:, turn])) if (np.diff(turn) < 0).any() else model


def _matched(
    models: Mapping[str, Simulated], order: str
) -> tuple[dict[str, Simulations], tuple[Label, ...]]:
    """The models on common origins, and the origins as the first labelled model listed them."""
    if not isinstance(models, Mapping) or not models or not all(isinstance(n, str) for n in models):
        raise InputError("Give the models by name, as in {'Paid': paid, 'Incurred': incurred}.")
    given = each_as_simulations(models)
    matched = on_common_origins(given, leading_model(given, order))
    check_equal_sims(matched)
    check_one_basis(matched)
    return matched, given[leading_model(given, "listed")].origins


def _given(matrix: Any, names: Sequence[str], like: Simulations) -> Ints:
    picks = given_matrix(matrix, names)
    if picks.shape != like.values.shape:
        raise InputError(
            f"The Model Matrix is {picks.shape[0]:,} by {picks.shape[1]}. "
            f"Give it {like.sims:,} simulations (rows) by {len(like.origins)} origins (columns)."
        )
    return picks


def _unexpired(models: Sequence[Simulations], grid: Floats) -> Floats | None:
    """The weighted unexpired claims of the models that give any."""
    known = {at: each.unexpired for at, each in enumerate(models) if each.unexpired is not None}
    if not known:
        return None
    figures, weights = np.column_stack(list(known.values())), grid[:, list(known)]
    weights = np.where(weights.any(axis=1, keepdims=True), weights, 1.0)
    return sealed((figures * weights).sum(axis=1) / weights.sum(axis=1))
