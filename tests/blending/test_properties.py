from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservar_xl.blending.blend import blend
from reservar_xl.blending.model_matrix import model_matrix
from reservar_xl.blending.model_tying import tie_models
from reservar_xl.blending.scaling import scale
from reservar_xl.blending.smoothing import smooth
from tests.support.blends import matrices, options, seeds, studies


def values_of(mix):
    return {name: model.values for name, model in mix.models.items()}


@given(studies(), st.integers(2, 500), seeds)
def test_exact_shares_are_the_nearest_whole_numbers(study, sims, seed):
    _, weights = study
    for column, row in zip(model_matrix(weights, sims, seed=seed).T, weights, strict=True):
        misses = np.bincount(column, minlength=len(row)) - row * sims
        # Otherwise moving one simulation between two models would bring both nearer.
        assert np.ptp(misses) <= 1 + 1e-9
        assert (np.abs(misses) < 1).all()


@pytest.mark.slow
@given(studies(), matrices, seeds)
def test_model_tying_keeps_counts_and_is_best_on_every_run_of_origins(study, kind, seed):
    models, weights = study
    mix = blend(models, weights, matrix=kind, seed=seed)
    drawn = model_matrix(weights, mix.sims, matrix=kind, seed=seed)
    assert (mix.model_matrix == tie_models(drawn, seed)).all()
    assert (np.sort(mix.model_matrix, axis=0) == np.sort(drawn, axis=0)).all()
    counts = np.array([(drawn == model).sum(axis=0) for model in range(len(models))])
    assert mix.perfect_strings == counts.min(axis=1).sum()
    for first, last in combinations_with_replacement(range(len(weights)), 2):
        run = mix.model_matrix[:, first : last + 1]
        assert (np.ptp(run, axis=1) == 0).sum() == counts[:, first : last + 1].min(axis=1).sum()


@given(studies(), matrices, seeds)
def test_rank_tying_keeps_each_origins_values_in_the_guides_order(study, kind, seed):
    models, weights = study
    mix = blend(models, weights, tie="rank", rank_by="M0", matrix=kind, seed=seed)
    sampled = np.choose(model_matrix(weights, mix.sims, matrix=kind, seed=seed), [*models.values()])
    assert (np.sort(mix.values, axis=0) == np.sort(sampled, axis=0)).all()
    guide = models["M0"]
    assert ((mix.values[:, None] - mix.values) * (guide[:, None] - guide) >= 0).all()


@given(studies(), options)
def test_every_value_is_traced_and_none_is_used_twice(study, chosen):
    models, weights = study
    mix = blend(models, weights, **chosen)
    stack = np.array(list(models.values()))
    assert (mix.values == stack[mix.model_matrix, mix.source_rows, range(len(weights))]).all()
    for picks, rows in zip(mix.model_matrix.T, mix.source_rows.T, strict=True):
        assert len(set(zip(picks, rows, strict=True))) == mix.sims
    followed = mix.follow({name: v[..., None] * [1, 2] for name, v in values_of(mix).items()})
    assert (followed == mix.values[..., None] * [1, 2]).all()
    assert mix.variance_split()["total"] == pytest.approx(mix.se**2)


@pytest.mark.slow
@given(studies(sims=2100), options)
def test_the_mean_is_the_weighted_estimate(study, chosen):
    models, weights = study
    mix = blend(models, weights, **chosen)
    expected = sum(w * v.mean(axis=0) for w, v in zip(weights.T, models.values(), strict=True))
    assert mix.estimate == pytest.approx(expected)
    assert (np.abs(mix.mean - expected) < 4 * mix.se / np.sqrt(mix.sims)).all()


@pytest.mark.slow
@given(studies(), options, st.sampled_from(["gamma", "redistribute"]))
def test_results_scale_with_the_currency_and_as_listed_ignore_names(study, chosen, smoothing):
    models, weights = study
    chosen = chosen | {"order": "listed"}
    renamed = {f"Z{9 - at}": 1024 * values for at, values in enumerate(models.values())}
    mix, other = blend(models, weights, **chosen), blend(renamed, weights, **chosen)
    assert (other.values == 1024 * mix.values).all()
    small, large = (
        smooth(scale(result, 1.1 * result.total.mean()), smoothing=smoothing)
        for result in (mix, other)
    )
    assert large.values == pytest.approx(1024 * small.values)


@pytest.mark.slow
@given(studies(sims=200), options)
def test_one_seed_gives_one_answer(study, chosen):
    models = {"A": study[0]["M0"], "B": study[0]["M0"] + 100}
    first, again = (blend(models, [0.5, 0.5], **chosen).values for _ in range(2))
    other = blend(models, [0.5, 0.5], **chosen | {"seed": chosen["seed"] + 1}).values
    assert (first == again).all()
    assert (np.sort(first, axis=0) != np.sort(other, axis=0)).any()


@given(studies(), options)
def test_all_weight_on_one_model_gives_that_model(study, chosen):
    models, _ = study
    last = list(models)[-1]
    mix = blend(models, {name: float(name == last) for name in models}, **chosen)
    assert (mix.values == models[last]).all()
    assert (np.arange(mix.sims) == mix.source_rows.T).all()
