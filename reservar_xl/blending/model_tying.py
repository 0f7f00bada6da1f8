"""Model Tying: keep each simulation with one model across as many origins as possible.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, sections 6.4 and 6.5.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.model_matrix import given_matrix, model_counts
from reservar_xl.blending.rank_tying import ascending_rows
from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.streams import DEFAULT_SEED, stream


def tie_models(matrix: ArrayLike, seed: int = DEFAULT_SEED) -> Ints:
    """Rearrange each column of a Model Matrix to give the most perfect strings.

    From one origin to the next, a model whose count falls releases the simulations that joined
    it last, and the models whose counts rise take them, in the models' order. So over any run of
    neighbouring origins a model keeps as many simulations as its smallest count in that run,
    which no arrangement can beat. The strings lie in random rows, so that a model whose
    simulations arrive sorted is still sampled fairly.

    Parameters:
        matrix: Model indices, simulations by origins.

    >>> sorted(tie_models([[0, 1, 0], [1, 0, 1], [0, 1, 0]]).tolist())
    [[0, 0, 0], [0, 1, 0], [1, 1, 1]]
    """
    given = given_matrix(matrix)
    return tied_matrix(model_counts(given, int(given.max()) + 1), seed).astype(given.dtype)


def tied_matrix(counts: Ints, seed: int) -> Ints:
    """The tied Model Matrix that holds each model so often: ``counts`` is origins by models."""
    rows = stream(seed, "model tying").permutation(int(counts[0].sum()))
    members = np.split(rows, counts[0].cumsum()[:-1])
    string = np.empty(len(rows), dtype=np.min_scalar_type(-counts.shape[1]))
    string[rows] = np.repeat(np.arange(counts.shape[1]), counts[0])
    tied = np.empty((len(rows), len(counts)), dtype=string.dtype)
    for origin, wanted in enumerate(counts.tolist()):
        released = np.concatenate(
            [held[count:][::-1] for held, count in zip(members, wanted, strict=True)]
        )
        for model, count in enumerate(wanted if len(released) else ()):
            joining, released = np.split(released, [max(count - len(members[model]), 0)])
            members[model] = np.concatenate([members[model][:count], joining])
            string[joining] = model
        tied[:, origin] = string
    return np.asarray(tied)


def presorted_rows(totals: Sequence[Floats], lead: int, seed: int) -> Ints:
    """Simulations by models: the rows whose totals have equal rank (section 6.5.1).

    This pairs rows as sorting every model by its total would, but in the lead model's order.
    """
    rows = np.empty((len(totals[lead]), len(totals)), dtype=np.int32)
    orders = [ascending_rows(total, seed, "presort", at) for at, total in enumerate(totals)]
    rows[orders[lead]] = np.column_stack(orders)
    return rows
