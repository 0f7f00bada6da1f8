"""The ways of pairing segments' simulations. Each gives, for every segment, an order of its rows.

Iman and Conover (1982), "A distribution-free approach to inducing rank correlation among input
variables"; Demarta and McNeil (2005), "The t copula and related copulas".
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from reservar_xl.blending.aggregation.correlation import matrix_root
from reservar_xl.blending.rank_tying import ascending_rows
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import InputError
from reservar_xl.core.streams import stream

Strings = NDArray[np.str_]


def shuffled_rows(names: Sequence[str], sims: int, seed: int) -> Ints:
    return np.column_stack([stream(seed, "aggregation", name).permutation(sims) for name in names])


def iman_conover_scores(names: Sequence[str], sims: int, correlation: Floats, seed: int) -> Floats:
    """Shuffled normal scores, transformed to have exactly this correlation."""
    from scipy.special import ndtri

    scores = ndtri((shuffled_rows(names, sims, seed) + 1) / (sims + 1))
    chance = np.atleast_2d(np.corrcoef(scores.T))
    if np.linalg.eigvalsh(chance)[0] < 1e-8:
        raise _too_few(sims, len(names))
    return scores @ np.linalg.solve(matrix_root(chance), matrix_root(correlation))


def check_enough(method: str, sims: int, segments: int) -> None:
    """Scores can have exactly the correlations asked for only if they outnumber the segments."""
    if method == "iman_conover" and sims <= segments:
        raise _too_few(sims, segments)


def _too_few(sims: int, segments: int) -> InputError:
    return InputError(
        f"{sims:,} simulations are too few for {segments:,} segments. Run more, or set 'method' "
        "to normal."
    )


def copula_scores(
    names: Sequence[str], sims: int, correlation: Floats, df: float | None, seed: int
) -> Floats:
    """Multivariate normal draws, or t draws with ``df`` degrees of freedom."""
    normals = [stream(seed, "aggregation", name).standard_normal(sims) for name in names]
    scores = np.column_stack(normals) @ matrix_root(correlation)
    if df is None:
        return scores
    return scores / np.sqrt(stream(seed, "t copula").chisquare(df, (sims, 1)) / df)


def ranked_rows(totals: Mapping[str, Floats], scores: Floats, seed: int) -> Ints:
    """The rows that give each segment's total the ranks of its column of scores."""
    rows = np.empty(scores.shape, dtype=np.int32)
    for at, (name, total) in enumerate(totals.items()):
        rows[np.argsort(scores[:, at]), at] = ascending_rows(total, seed, "segment ranks", name)
    return rows


def leading_models(mix: Blend) -> Strings:
    """For each simulation, the model behind most of it. Origins count by their mean amounts."""
    sizes = np.abs(mix.mean) if mix.mean.any() else np.ones(len(mix.origins))
    names = mix.sampling_order
    shares = [(mix.model_matrix == mix.names.index(name)) @ sizes for name in names]
    leading: Strings = np.array([name.lower() for name in names])[np.argmax(shares, axis=0)]
    return leading


def model_tied_rows(leading: Mapping[str, Strings], seed: int) -> Ints:
    """Rows that keep a company simulation with the model of one name in as many segments as can.

    Each model first takes the places that it held in earlier segments, oldest first. The rows
    left over fill the free places at random, so that unlike models are not tied by accident.
    """
    held: dict[str, Ints] = {}
    rows = {}
    for name, models in sorted(leading.items()):
        generator = stream(seed, "aggregation", name)
        shuffled, order = generator.permutation(len(models)), np.full(len(models), -1)
        members = {model: shuffled[models[shuffled] == model] for model in np.unique(models)}
        for model, own in members.items():
            places = held.setdefault(model, np.empty(0, dtype=int))
            places = places[order[places] < 0][: len(own)]
            order[places] = own[: len(places)]
        order[order < 0] = generator.permutation(np.setdiff1d(shuffled, order))
        for model in members:
            new = np.setdiff1d(np.flatnonzero(models[order] == model), held[model])
            held[model] = np.append(held[model], generator.permutation(new))
        rows[name] = order
    return np.column_stack([rows[name] for name in leading])
