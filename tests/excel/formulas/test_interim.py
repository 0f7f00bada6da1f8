"""The formulas label an interim close's ages rightly."""

import pytest

import reservar_xl as rx
from reservar_xl.reading.region import Region
from tests.support.formulas import call
from tests.support.interim import JUNE

VALUES, AGES = JUNE.by_age()
ROWS = [[origin, *row] for origin, row in zip(JUNE.origins, VALUES.tolist(), strict=True)]
PAID = Region.of([["Origin", *AGES], *[[x if x == x else None for x in row] for row in ROWS]])


def test_mack_spills_the_unexpired_part_beside_the_reserve():
    heading, *_, total = [row for row in call("MACK", PAID) if row[0] in ("Origin", "Total")]
    figures, fit = dict(zip(heading, total, strict=True)), rx.mack(JUNE)
    assert figures["reserve"] == pytest.approx(fit.total_reserve)
    assert figures["unexpired"] == pytest.approx(fit.unexpired.sum())


def test_the_past_is_on_the_full_ages_and_the_future_on_the_new():
    links, factors, square = (call(name, PAID) for name in ("LINK_RATIOS", "FACTORS", "COMPLETED"))
    assert links[0][1] == "12-24"
    assert links[1][1] == pytest.approx(JUNE.values[0, 1] / JUNE.values[0, 0])
    assert factors[1][0] == "6-18"
    assert square[0][1:3] == [6, 18]
    assert square[11][1] == pytest.approx(JUNE.latest[-1])
    assert call("RESIDUALS", PAID, "mack")[0][1:3] == [12, 24]
