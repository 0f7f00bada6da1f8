import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from reservar_xl.estimation.convergence import convergence


def noise(steps=2000):
    return np.random.default_rng(5).normal(size=(4, steps, 1))


@pytest.mark.parametrize("phi", [-0.3, 0.0, 0.5, 0.9])
def test_an_autoregression_has_its_known_effective_size(phi):
    found = convergence(lfilter([1], [1, -phi], noise(25_000), axis=1), ["x"])
    assert_allclose(found.effective_size, 100_000 * (1 - phi) / (1 + phi), rtol=0.1)
    assert not found.warnings


def test_shifted_chains_have_the_r_hat_of_their_variance_between():
    shifts = np.array([-0.5, -0.5, 0.5, 0.5])[:, None, None]
    found = convergence(np.dstack([noise(), noise() + shifts]), ["steady", "shifted"])
    # Eight half chains, each half a standard deviation from the middle.
    assert_allclose(found.r_hat, [1, np.sqrt(1 + 0.25 * 8 / 7)], atol=0.015)
    assert "for shifted" in found.warnings[0]


@pytest.mark.parametrize(
    "draws",
    [
        noise() + np.linspace(0, 2, 2000)[:, None],
        noise() * np.array([1, 1, 1, 3])[:, None, None],
        np.ones((4, 100, 1)) * np.arange(4)[:, None, None],
    ],
    ids=["a common drift", "a wider chain", "stuck chains"],
)
def test_chains_that_do_not_mix_are_caught(draws):
    assert "R-hat is" in convergence(draws, ["x"]).warnings[0]


def test_heavy_tails_leave_the_effective_size_alone():
    plain, heavy = (convergence(each, ["x"]) for each in (noise(), np.exp(9 * noise())))
    assert plain.effective_size == heavy.effective_size


def test_a_constant_is_no_fault():
    assert not convergence(np.ones((4, 200, 1)), ["x"]).warnings
