"""Expected claims are paid as the development pattern says, whatever the prior."""

import numpy as np
import pytest

import reservar_xl as rx

# Nearly 40%, 30%, 20% and 10% by age, so that the factors are 1.75, 9/7 and 10/9.
PAID = [[400, 700, 900, 1000], [410, 700, 900, None], [390, 700, None, None], [400] + [None] * 3]


@pytest.mark.parametrize("prior", [500, 800, 1000, 1500])
@pytest.mark.parametrize("tail", [None, 1.25])
def test_the_newest_origin_is_paid_in_the_shares_still_to_come(prior, tail):
    fit = rx.expected_claims(PAID, [2000] * 4, loss_ratio=prior / 2000, tail=tail)
    only_newest = [[0, 0, 0, prior - 400]] * 2
    flows = rx.value(only_newest, pattern=fit).flows[0]
    to_come = np.array([0.3, 0.2, 0.1, (tail or 1) - 1])
    assert [*flows[:3], flows[3:].sum()] == pytest.approx((prior - 400) * to_come / to_come.sum())


@pytest.mark.parametrize("loss_ratio", [0.3, 0.7])
def test_an_interim_close_is_discounted_as_bornhuetter_ferguson_is(loss_ratio):
    rows = [
        [400, 700, 900, 1000, 1010],
        [410, 700, 900, 960, None],
        [390, 700, 810, None, None],
        [400, 570, None, None, None],
        [110, None, None, None, None],
    ]
    june = rx.Triangle(rows, range(2021, 2026), valuation_date="2025-06-30")
    fits = (
        method(june, [2000] * 5, loss_ratio=loss_ratio)
        for method in (rx.expected_claims, rx.bornhuetter_ferguson)
    )
    ours, theirs = (rx.value([[0, 0, 10, 20, 30]] * 2, pattern=fit).flows[0] for fit in fits)
    assert ours[: len(theirs)] == pytest.approx(theirs)
