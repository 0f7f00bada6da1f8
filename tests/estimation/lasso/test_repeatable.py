"""Rounding, which varies with the processor, does not choose between the LASSO's models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.estimation.lasso.basis import terms_for
from reservar_xl.estimation.lasso.solver import Path, largest_penalty, solve
from workbooks.synthetic import MOTOR_SEED, synthetic_book


def nudged(values, generator):
    """Each value moved to the next float above or below it."""
    return np.nextafter(values, generator.choice([-np.inf, np.inf], values.shape))


@pytest.mark.parametrize("seed", range(4))
def test_the_last_bit_of_the_data_changes_no_term_of_the_path(seed):
    generator = np.random.default_rng(seed)
    i, j = np.indices((14, 14))
    cells = (i + j < 14) & (generator.random(i.shape) < 1 - seed % 2 / 8)
    amounts = generator.gamma(30, (j + 1) ** 2 * np.exp(-0.7 * j))[cells]
    terms, amounts = terms_for(np.array([i, j, i + j])[:, cells]), amounts / amounts.mean()
    penalties = largest_penalty(terms, amounts) * np.logspace(0, -5.25, 60)
    plain = Path.of(solve(terms, amounts, penalties))
    other = Path.of(solve(terms, nudged(amounts, generator), penalties))
    assert_array_equal(other.terms, plain.terms)
    assert_allclose(other.coefficients, plain.coefficients, atol=1e-9)


@pytest.mark.slow
def test_the_last_bit_of_the_data_changes_no_figure():
    paid = synthetic_book(MOTOR_SEED).paid
    plain, other = (
        rx.lasso(values, 200, replications=10, density=20, prior="complex")
        for values in (paid, nudged(paid, np.random.default_rng(0)))
    )
    assert_allclose(other.analysis.summary(), plain.analysis.summary(), rtol=1e-9)
    assert_allclose(other.values, plain.values, rtol=1e-9)
