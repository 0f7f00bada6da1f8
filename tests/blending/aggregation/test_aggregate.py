"""Adding segments: against closed forms, Higham's example and the properties that must hold."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reservar_xl as rx
from reservar_xl.blending.aggregation.correlation import correlation_matrix
from reservar_xl.measures.diversification import meets_criterion_9
from tests.support.triangles import TAYLOR_ASHE

MATRIX = np.array([[1, 0.6, -0.2], [0.6, 1, 0.3], [-0.2, 0.3, 1]])


def normals(sims=20_000):
    generator = np.random.default_rng(0)
    return {
        name: generator.normal(100, sd, sims) for name, sd in zip("ABC", (1, 2, 3), strict=True)
    }


@pytest.mark.slow
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(["iman_conover", "normal", "t", "model", "independent"]),
    st.floats(-0.5, 1),
    st.integers(0, 99),
    st.floats(1, 99.9),
)
def test_rows_are_only_reordered_and_the_allocation_adds_up(method, rho, seed, level):
    generator = np.random.default_rng(seed)
    segments = {
        name: rx.blend({m: generator.poisson(3, (60, 2)) for m in "XY"}, {"X": w, "Y": 1 - w})
        for name, w in zip("ABC", (0.2, 0.7, 0.5), strict=True)
    }
    correlation = None if method in ("model", "independent") else rho
    company = rx.aggregate(segments, correlation, method=method, seed=seed)
    for column, (name, each) in zip(company.values.T, segments.items(), strict=False):
        rows = company.follow(name, each.values)
        assert sorted(rows.tolist()) == sorted(each.values.tolist())
        assert np.array_equal(rows.sum(axis=1), column)
    parts = rx.allocate_tvar(company, level)
    assert parts["allocated"].iloc[:-1].sum() == pytest.approx(rx.tvar(company, level).iloc[-1, 0])
    assert (parts["benefit"] > -1e-9).all()


@pytest.mark.parametrize(("method", "within"), [("iman_conover", 0.002), ("normal", 0.025)])
def test_normal_segments_have_the_normal_correlation_and_allocation(method, within):
    company, sd = rx.aggregate(normals(), MATRIX, method=method), np.array([1, 2, 3])
    assert company.achieved() == pytest.approx(MATRIX, abs=within)
    assert company.achieved(ranks=True) == pytest.approx(
        6 / np.pi * np.arcsin(MATRIX / 2), abs=0.025
    )
    with_total = sd * (MATRIX @ sd)
    euler = with_total / np.sqrt(with_total.sum()) * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    assert rx.allocate_tvar(company, 90)["allocated"].values[:-1] == pytest.approx(
        100 + euler, abs=0.15
    )


def test_the_t_copula_has_the_joint_tail_of_the_bivariate_t():
    a, b, _ = rx.aggregate(normals(), MATRIX, method="t", df=3).values.T
    both = ((a < np.quantile(a, 0.05)) & (b < np.quantile(b, 0.05))).mean()
    exact = stats.multivariate_t.cdf(
        [stats.t.ppf(0.05, 3)] * 2, shape=MATRIX[:2, :2], df=3, random_state=0
    )
    assert both == pytest.approx(exact, abs=0.002)


def test_labels_decide_and_the_order_of_segments_does_not():
    segments, frame = normals(200), pd.DataFrame(MATRIX, list("ABC"), list("ABC"))
    turned = rx.aggregate(dict(reversed(segments.items())), frame)
    assert turned.total == pytest.approx(rx.aggregate(segments, MATRIX).total)


def test_criterion_9_fails_only_without_diversification():
    same = {"A": np.arange(50.0), "B": 2 * np.arange(50.0)}
    assert meets_criterion_9(rx.aggregate(same, 0.9))
    assert not meets_criterion_9(rx.aggregate(same, 1))


def test_model_tying_keeps_the_most_strings_and_ties_no_strangers():
    def mix(first, second, weight):
        models = {first: np.zeros(4000), second: np.ones(4000)}
        return rx.blend(models, {first: weight, second: 1 - weight})

    segments = {"A": mix("X", "Y", 0.5), "B": mix("P", "Q", 0.5), "C": mix("X", "Y", 0.7)}
    company = rx.aggregate(segments, method="model")
    assert (company.values[:, 0] == company.values[:, 2]).mean() == 0.5 + 0.3
    assert abs(company.achieved()[0, 1]) < 0.06
    assert "leaves B independent" in company.warnings[-1]


def test_highams_example_and_an_offer_that_can_be_typed_back():
    """Higham (2002), section 4."""
    given = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
    assert rx.nearest_correlation(given)[0] == pytest.approx([1, 0.7607, 0.1573], abs=5e-5)
    with pytest.raises(rx.InputError, match="nearest valid") as refusal:
        rx.aggregate(normals(50), given)
    rows = str(refusal.value).split("it is: ")[1].rstrip(".").split("; ")
    offered = [[float(each) for each in row.split(", ")] for row in rows]
    assert correlation_matrix(offered, "ABC")[0] == pytest.approx([1, 0.7607, 0.1573], abs=2e-4)


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        (None, "Give the correlation"),
        (50, "from -1 to 1"),
        (-0.9, "nearest valid"),
        (np.eye(2), "3 rows by 3"),
        (np.tril(MATRIX), "across the diagonal"),
        (MATRIX / 2, "must be 1"),
        (np.where(MATRIX < 0, np.nan, MATRIX), "is blank"),
    ],
)
def test_bad_correlations_are_refused(correlation, message):
    with pytest.raises(rx.InputError, match=message):
        rx.aggregate(normals(50), correlation)


def test_the_synchronous_bootstrap_must_be_in_step():
    def runs(seeds, **options):
        return {
            name: rx.odp_bootstrap(TAYLOR_ASHE, sims=2000, seed=seed, **options)
            for name, seed in zip("AB", seeds, strict=True)
        }

    company = rx.aggregate(runs((1, 2), synchronous=0), method="synchronous")
    # England and Verrall's estimation error and prediction error for this triangle.
    assert company.achieved()[0, 1] == pytest.approx((2_773_841 / 2_945_646) ** 2, abs=0.03)
    with pytest.raises(rx.InputError, match="not resampled in step"):
        rx.aggregate(runs((1, 2)), method="synchronous")
    with pytest.raises(rx.InputError, match="own seed"):
        rx.aggregate(runs((1, 1), synchronous=0), method="synchronous")


def test_residuals_recover_a_planted_correlation():
    noise = np.random.default_rng(1).multivariate_normal([0, 0, 0], MATRIX, (30, 30))
    mean = 1e4 * 0.93 ** np.arange(30)[:, None]
    paid = (mean + 3 * np.sqrt(mean) * noise).cumsum(axis=1)
    paid[np.add(*np.indices((30, 30))) >= 30] = np.nan
    fits = {name: rx.odp_bootstrap(paid[..., at], sims=2) for at, name in enumerate("ABC")}
    assert rx.residual_correlations(fits).matrix == pytest.approx(MATRIX, abs=3 / np.sqrt(400))
