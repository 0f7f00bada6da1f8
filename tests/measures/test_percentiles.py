import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservar_xl.blending.blend import blend
from reservar_xl.core.errors import InputError
from reservar_xl.measures.percentiles import (
    check_percentiles,
    mean_errors,
    percentile_columns,
    percentile_errors,
    percentiles,
    tvar,
    tvar_columns,
    tvar_errors,
)

LEVELS = [5, 50, 90, 99.5]


@given(st.lists(st.integers(-99, 99), min_size=2, max_size=30), st.integers(1, 99))
def test_against_the_definitions(values, level):
    assert percentile_columns(values, level)[0, 0] == pytest.approx(np.percentile(values, level))
    # A hundred copies of each value make the tail a whole number of values.
    tail = np.sort(np.repeat(values, 100))[len(values) * level :]
    assert tvar_columns(values, level)[0, 0] == pytest.approx(tail.mean())


def test_the_total_is_measured_and_not_summed():
    values = [[0, 30], [10, 20], [20, 10], [30, 0]]
    assert percentiles(values, [0.9])[90].to_dict() == pytest.approx({1: 27, 2: 27, "Total": 30})
    assert tvar(values, [50])[50].tolist() == [25, 25, 30]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "errors"), [(percentile_columns, percentile_errors), (tvar_columns, tvar_errors)]
)
def test_errors_match_the_spread_of_repeated_runs(measure, errors):
    runs = np.random.default_rng(1).lognormal(0, 0.3, (500, 5000))
    spread = np.std([measure(run, LEVELS)[0] for run in runs], axis=0)
    stated = np.mean([errors(run, LEVELS)[0] for run in runs], axis=0)
    assert stated == pytest.approx(spread, rel=0.12)


@pytest.mark.slow
@pytest.mark.parametrize("tie", ["model", "rank"])
def test_errors_of_a_blend_are_not_understated(tie):
    generator = np.random.default_rng(2)
    found, stated = [], []
    for seed in range(200):
        a, b = generator.gamma([[[20]], [[30]]], 1, (2, 2000, 2))
        mix = blend({"A": a, "B": b}, [0.5, 0.5], tie=tie, seed=seed)
        found.append([mix.total.mean(), *percentile_columns(mix, LEVELS)[-1]])
        stated.append([mean_errors(mix)[-1], *percentile_errors(mix, LEVELS)[-1]])
    assert (np.mean(stated, axis=0) > 0.85 * np.std(found, axis=0)).all()


def test_the_error_of_the_mean():
    assert mean_errors([[1, 5], [3, 5]]) == pytest.approx([1, 0, 1])


@pytest.mark.parametrize("errors", [percentile_errors, tvar_errors])
def test_only_a_constant_has_no_error(errors):
    found = errors([[7, 1], [7, 2], [7, 4]], [0.1, 99.9])
    assert not found[0].any()
    assert (found[1] > 0).all()


def test_fractions_become_exact_percentiles():
    assert check_percentiles([0.07, 0.995, 0.07]) == (7, 99.5)


@pytest.mark.parametrize("values", [[], [0], [50, 100], [-5], [np.nan], [None], ["high"]])
def test_refusals(values):
    with pytest.raises(InputError, match="percentile"):
        check_percentiles(values)
