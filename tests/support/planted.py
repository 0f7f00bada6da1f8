"""Triangles drawn from Mack's model or the ODP model, with a departure planted if asked."""

import numpy as np

from reservar_xl.core.triangle import Triangle


def _upper(square):
    size = len(square)
    return Triangle(np.where(np.add.outer(range(size), range(size)) < size, square, np.nan))


def mack_triangle(seed, size=12, intercept=0.0, slope=1.0, memory=0.0, shock=lambda row, age: 0):
    """``shock`` moves a cell by so many standard deviations; ``memory`` correlates the steps."""
    generator, rows = np.random.default_rng(seed), np.arange(size)
    square, noise = np.empty((size, size)), np.zeros(size)
    square[:, 0] = generator.uniform(500, 2000, size)
    for age in range(1, size):
        before, decay = square[:, age - 1], 0.65**age
        noise = memory * noise + generator.normal(size=size)
        mean = decay * (intercept + slope * before)
        square[:, age] = before + mean + 3 * decay * np.sqrt(before) * (noise + shock(rows, age))
    return _upper(square)


def odp_triangle(seed, size=12, power=1, shock=lambda row, age: 0):
    generator = np.random.default_rng(seed)
    mean = np.outer(generator.uniform(1000, 2000, size), 0.75 ** np.arange(size))
    variance = 2 * 300 * (mean / 300) ** power
    drawn = generator.gamma(mean**2 / variance, variance / mean)
    return _upper((drawn + shock(*np.indices(mean.shape)) * np.sqrt(variance)).cumsum(axis=1))
