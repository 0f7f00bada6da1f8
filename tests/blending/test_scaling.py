import numpy as np
import pytest

from reservar_xl.blending.blend import blend
from reservar_xl.blending.scaling import replicate, scale
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations

BOOK = Simulations([[0, 5, 20], [0, 15, 40]], [2020, 2021, 2022])


@pytest.mark.parametrize(
    ("to", "scaling", "expected"),
    [
        ([0, 20, 15], "multiplicative", [[0, 10, 10], [0, 30, 20]]),
        ({2022: 15, 2021: 20, 2020: 1}, "additive", [[1, 15, 5], [1, 25, 25]]),
        (80, "multiplicative", [[0, 10, 40], [0, 30, 80]]),
        ([[80]], "additive", [[0, 15, 50], [0, 25, 70]]),
    ],
)
def test_worked_by_hand(to, scaling, expected):
    scaled = scale(BOOK, to, scaling=scaling)
    assert scaled.values.tolist() == expected
    assert scaled.estimate.tolist() == np.mean(expected, axis=0).tolist()
    assert scaled.warnings == ()


@pytest.mark.parametrize(
    ("book", "to", "message"),
    [
        (BOOK, -5, "the total .* additive"),
        (BOOK, np.nan, "no number"),
        (BOOK, [1, 2], "one value per origin"),
    ],
)
def test_refusals(book, to, message):
    with pytest.raises(InputError, match=message):
        scale(book, to)


def test_origins_that_no_factor_can_move_are_shifted():
    scaled = scale(BOOK, [1, -10, 60])
    assert scaled.values.tolist() == [[1, -15, 40], [1, -5, 80]]
    assert "origin 2020, 2021, so the scaling there is additive" in scaled.warnings[0]
    assert scale([0.1, 0.2, -0.3], 5).total == pytest.approx([5.1, 5.2, 4.7])


def test_warnings():
    assert "negative in origin 2021" in scale(BOOK, [0, 1, 30], scaling="additive").warnings[0]
    assert "all uncertainty in origin 2021" in scale(BOOK, [0, 0, 30]).warnings[0]
    assert "too near zero" in scale([-10, 11], 50).warnings[0]


def test_a_scaled_blend_is_still_a_blend():
    mix = blend({"A": BOOK, "B": BOOK.values * 2}, [0.5, 0.5])
    scaled = scale(mix, 100)
    assert scaled.model_matrix is mix.model_matrix
    assert scaled.total.mean() == pytest.approx(100)


def test_replicating_aims_at_the_point_estimate():
    other = Simulations(np.ones((5, 3)), [2022, 2021, 2020], estimate=[15, 20, 0])
    assert replicate(BOOK, other).values.tolist() == [[0, 10, 10], [0, 30, 20]]
    assert replicate(BOOK, 80).total.tolist() == [50, 110]
    with pytest.raises(InputError, match="to_unpaid"):
        replicate(BOOK, other.but(basis="ibnr"))
