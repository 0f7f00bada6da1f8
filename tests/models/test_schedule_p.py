"""The models on all 779 Schedule P triangles, with their zeros, negatives and empty books."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.shared import shared_file
from tests.support.soundness import assert_sound

CAUSES = "only zeros|two usable link ratios|no usable link ratio|fall to zero|no residuals"


@pytest.fixture(scope="module", params=["paid", "incurred"])
def triangles(request):
    books = defaultdict(lambda: np.full((10, 10), np.nan))
    with shared_file("data/schedule_p_1988_all_upper.csv").open() as file:
        for row in csv.DictReader(file):
            at = int(row["origin"]) - 1988, int(row["lag"]) - 1
            books[row["line"], row["company"]][at] = float(row[request.param])
    assert len(books) == 779
    return [rx.Triangle(values, kind=request.param) for values in books.values()]


def answer(model, triangle, **options):
    try:
        result = model(triangle, **options)
    except rx.ModelError as error:
        assert any(cause in str(error) for cause in CAUSES.split("|"))
        return None
    assert_sound(result)
    return result


@pytest.mark.data
def test_each_gets_finite_figures_or_a_refusal_that_names_the_cause(triangles):
    answered = 0
    for triangle in triangles:
        fit, drawn = answer(rx.mack, triangle), answer(rx.odp_bootstrap, triangle, sims=100)
        if fit is None:
            continue
        answered += 1
        assert_sound(fit.simulate(20))
        if drawn is not None:
            assert_allclose(drawn.estimate, fit.reserve)
        if (triangle.values < 0).any() or (triangle.latest[1:] == 0).any():
            assert fit.warnings
    assert answered >= 620


@pytest.mark.data
def test_increments_are_told_from_cumulative_amounts(triangles):
    assert sum(each.looks_incremental for each in triangles) <= 3
    positive = [each for each in triangles if not (each.values <= 0).any()]
    found = [rx.Triangle(each.increments).looks_incremental for each in positive]
    assert np.mean(found) > 0.95
