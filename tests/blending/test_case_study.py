import numpy as np
import pytest

from reservar_xl.blending.blend import blend
from reservar_xl.blending.rank_tying import rank_matrix, rank_tie
from reservar_xl.blending.scaling import scale
from tests.support.published import model_error_paper as paper
from tests.support.published.model_error_paper import HALVES, SELECTED, case_study

SMALL = {"A": paper.FIGURE_15_A, "B": paper.FIGURE_15_B}


def test_figure_19():
    assert rank_matrix(SMALL["A"])[:, 0].tolist() == paper.FIGURE_19_FIRST_COLUMN


def test_figure_21_up_to_the_ties_of_rounding():
    direct = rank_tie(paper.FIGURE_18, SMALL["B"])
    sampled = blend(SMALL, HALVES, tie="rank", rank_by="B", matrix=paper.FIGURE_16)
    for tied in (direct, sampled):
        for guide, ours, printed in zip(
            SMALL["B"].T, tied.values.T, paper.FIGURE_21.T, strict=True
        ):
            assert sorted(zip(guide, ours, strict=True)) == sorted(zip(guide, printed, strict=True))


def test_model_tying_of_figure_16():
    # Model A has 6, 4 and 6 of the ten simulations, so each model can keep 4.
    mix = blend(SMALL, HALVES, matrix=paper.FIGURE_16, join="row")
    assert (mix.perfect_strings, mix.broken_strings) == (8, 2)
    assert (mix.values == np.where(mix.model_matrix == 0, SMALL["A"], SMALL["B"])).all()


@pytest.mark.parametrize("tie", ["model", "rank"])
def test_figures_a1_and_a7(tie):
    mix = blend(case_study(), HALVES, tie=tie)
    assert mix.estimate == pytest.approx(SELECTED, abs=0.5)
    assert mix.total.mean() == pytest.approx(40_987, rel=0.001)
    assert mix.se[1:] == pytest.approx([787, 2652, 4188], rel=0.007)
    assert mix.se[1:] == pytest.approx([790, 2646, 4174], rel=0.01)


def test_figure_a4():
    scaled = scale(case_study()["B"], SELECTED)
    assert scaled.mean == pytest.approx(SELECTED)
    assert scaled.se[1:] == pytest.approx([364, 1203, 3620], rel=0.007)


@pytest.mark.parametrize("join", ["rank", "row"])
def test_figure_a9(join):
    scaled, ranked, tied = (
        result.columns()["se"][-1]
        for result in (
            scale(case_study()["B"], SELECTED),
            blend(case_study(), HALVES, tie="rank"),
            blend(case_study(), HALVES, join=join),
        )
    )
    assert scaled < ranked < tied
    assert tied == pytest.approx(8998, rel=0.005)
    assert tied == pytest.approx(8973, rel=0.01)


def test_variance_split_is_that_of_a_mixture():
    mix = blend(case_study(), HALVES, tie="rank")
    split = mix.variance_split()
    within = (np.square(paper.ERRORS["A"]) + np.square(paper.ERRORS["B"])) / 2
    between = (np.subtract(paper.MEANS["A"], paper.MEANS["B"]) / 2) ** 2
    assert split["within"][1:] == pytest.approx(within, rel=0.02)
    assert split["between"] == pytest.approx(between, rel=0.03)
    assert split["total"] == pytest.approx(mix.se**2, rel=1e-12)


def test_where_the_estimates_fall():
    from scipy.stats import gamma

    shares = [
        gamma.cdf(8275, (mean / error) ** 2, scale=error**2 / mean)
        for mean, error in ((8275, 1167), (12871, 1465))
    ]
    found = blend(case_study(), HALVES).estimate_percentiles()
    assert found["A"][2] == pytest.approx(100 * np.mean(shares), abs=0.4)
    assert found["A"][-1] < 30 < 70 < found["B"][-1]
