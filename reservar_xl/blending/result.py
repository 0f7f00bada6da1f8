"""A weighted sample of several models, which remembers where each value came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from reservar_xl.blending.ordering import model_order
from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import chosen, words
from reservar_xl.core.simulations import Basis, Simulations, with_total

Tie = Literal["model", "rank"]
TieName = Literal["model", "rank"]
TIES = words(TieName)

_CHUNK_VALUES = 100_000


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Blend(Simulations):
    """Simulations that include model error.

    Parameters:
        sample: The sampled values. Their ``estimate`` is the weighted point estimate.
        models: Each model's simulations, with the origins in the blend's order.
        weights: Origins by models.
        tie: How the origins were tied.
        rank_by: The model that gave its ranks, under Rank Tying.
        model_matrix: The value at ``[i, j]`` came from the model ``names[model_matrix[i, j]]``.
        source_rows: The row of that model which it came from.
    """

    models: Mapping[str, Simulations]
    weights: Floats
    tie: Tie
    rank_by: str | None
    model_matrix: Ints
    source_rows: Ints

    def __init__(
        self,
        sample: Simulations,
        *,
        models: Mapping[str, Simulations],
        weights: Floats,
        tie: Tie,
        rank_by: str | None,
        model_matrix: Ints,
        source_rows: Ints,
    ) -> None:
        model_matrix.flags.writeable = source_rows.flags.writeable = False
        vars(self).update(
            vars(sample),
            models=dict(models),
            weights=weights,
            tie=tie,
            rank_by=rank_by,
            model_matrix=model_matrix,
            source_rows=source_rows,
        )

    def restated(self, shift: Floats, basis: Basis, latest: Floats) -> Self:
        models = {name: each.restated(shift, basis, latest) for name, each in self.models.items()}
        return super().restated(shift, basis, latest).but(models=models)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.models)

    @property
    def sampling_order(self) -> tuple[str, ...]:
        """The names in the order that settles a choice between models of equal weight."""
        order = model_order(self.names, str(self.settings.get("order", "listed")))
        return tuple(self.names[at] for at in order)

    @cached_property
    def perfect_strings(self) -> int:
        """How many simulations take every origin from one model."""
        return int((self.model_matrix == self.model_matrix[:, :1]).all(axis=1).sum())

    @property
    def broken_strings(self) -> int:
        return self.sims - self.perfect_strings

    def follow(self, arrays: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
        """Carry an array for each model through the picks that made this blend.

        Each is simulations by origins, in the blend's order of origins, and may have further
        axes. A model that was never picked may be left out. Later scaling or smoothing of the
        blend is not applied.
        """
        for name in arrays:
            chosen(name, self.names, "model", exactly=True)
        given: dict[int, NDArray[Any]] = {}
        for index, name in enumerate(self.names):
            if name in arrays:
                given[index] = np.asarray(arrays[name])
            elif (self.model_matrix == index).any():
                raise InputError(f"The blend samples '{name}'. Give an array for it too.")
        shapes = {array.shape for array in given.values()}
        if len(shapes) > 1 or shapes.pop()[:2] != self.values.shape:
            raise InputError(
                f"Give every model an array of the same shape, with {self.sims:,} rows "
                f"and {len(self.origins)} columns."
            )
        return pick(given, self.model_matrix, self.source_rows)

    def variance_split(self) -> dict[str, Floats]:
        """Each origin's variance "within" the models and "between" them, and their "total".

        These describe the values as they were sampled, before any scaling or smoothing.
        """
        sampled = self.follow({name: model.values for name, model in self.models.items()})
        squares = np.empty((2, len(self.origins)))
        for origin, (column, picks) in enumerate(zip(sampled.T, self.model_matrix.T, strict=True)):
            values = column - column[0]
            means = np.bincount(picks, values) / np.maximum(np.bincount(picks), 1)
            fitted = means[picks]
            squares[:, origin] = ((values - fitted) ** 2).sum(), fitted.var() * self.sims
        within, between = squares / (self.sims - 1)
        return {"within": within, "between": between, "total": within + between}

    def estimate_percentiles(self) -> dict[str, Floats]:
        """Where each model's point estimate falls here, from 0 to 100, with the total last."""
        return {
            name: self.percentile_of(with_total(model.estimate))
            for name, model in self.models.items()
        }


def pick(arrays: Mapping[int, NDArray[Any]], matrix: Ints, rows: Ints) -> NDArray[Any]:
    """``arrays[matrix[i, j]][rows[i, j], j]`` for every simulation i and origin j."""
    shape = next(iter(arrays.values())).shape
    picked = np.empty(shape, dtype=np.result_type(*{array.dtype for array in arrays.values()}))
    step = max(1, _CHUNK_VALUES // shape[1])
    origins = np.tile(np.arange(shape[1]), step)
    for start in range(0, shape[0], step):
        chunk = slice(start, start + step)
        models, sources = matrix[chunk].ravel(), rows[chunk].ravel()
        target = picked[chunk].reshape(models.size, *shape[2:])
        for index, array in arrays.items():
            cells = np.flatnonzero(models == index)
            target[cells] = array[sources[cells], origins[cells]]
    return picked
