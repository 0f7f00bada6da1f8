"""How much of the total's variance comes from the differences between the models."""

import numpy as np

from reservar_xl.blending.result import Blend


def total_variance_split(mix: Blend) -> dict[str, float]:
    """The total's variance "within" the models and "between" them, before scaling or smoothing.

    Each value is its model's mean for that origin plus a remainder, and each part is credited
    with its covariance with the total. The two then add up under Rank Tying too, where the picks
    and the remainders are correlated.

    >>> from reservar_xl.blending.blend import blend
    >>> apart = blend({"A": [[1.0]] * 4, "B": [[3.0]] * 4}, {"A": 0.5, "B": 0.5})
    >>> total_variance_split(apart)["within"]
    0.0
    """
    total, means = np.zeros((2, mix.sims))
    sampled = mix.follow({name: model.values for name, model in mix.models.items()})
    for column, picks in zip(sampled.T, mix.model_matrix.T, strict=True):
        values = column - column[0]  # so that a constant has no variance at all
        total += values
        by_model = np.bincount(picks, values) / np.maximum(np.bincount(picks), 1)
        means += by_model[picks] - by_model[picks[0]]
    (variance, between), _ = np.cov(total, means)
    between = np.clip(between, 0, variance)
    return {"within": float(variance - between), "between": float(between), "total": variance}
