"""Strategies that draw blends and their options."""

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 2**32)
matrices = st.sampled_from(["exact", "random"])
options = st.fixed_dictionaries(
    {
        "tie": st.sampled_from(["model", "rank"]),
        "matrix": matrices,
        "join": st.sampled_from(["rank", "row"]),
        "presort": st.booleans(),
        "seed": seeds,
    }
)


@st.composite
def studies(draw, sims=None):
    """Models with many equal values, and weights with many zeros."""
    generator = np.random.default_rng(draw(seeds))
    count, origins = draw(st.integers(1, 4)), draw(st.integers(1, 6))
    shape = (sims or draw(st.integers(2, 60)), origins)
    models = {f"M{at}": generator.poisson(5 * at + 5, shape) * 1.0 for at in range(count)}
    parts = generator.multinomial(7, np.ones(count) / count, origins)
    return models, parts / 7
