"""Any registered model, run quickly with the assumptions that it needs."""

from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from tests.support.counts import counts_for

# The models of individual claims need a listing, and have tests of their own.
ON_TRIANGLES = [name for name, family in MODELS.items() if family != "claims"]
FITTED = [name for name in ON_TRIANGLES if name != "pasted"]
ASSUMPTIONS = {"cv": 0.2, "loss_ratio": 0.7}


def run(model, paid, incurred, premium):
    options = {k: v for k, v in ASSUMPTIONS.items() if k in needed(model)}
    if "truncation" in find_model(model).options:  # no tail, like the others
        options["truncation"] = "last"
    if model == "settlement_rate":  # short chains: the back-test runs it at full length
        options |= {"chains": 4, "steps": 20, "warmup": 30}
    if model == "lasso":  # a coarse path, and gates that a few replications can pass
        options |= {"replications": 2, "folds": 3, "density": 10, "widen": 3}
    data = ModelData(
        paid, paid=paid, incurred=incurred, premium=premium, **counts_for(paid, incurred)
    )
    return ModelRun(model, data, options, sims=200).simulations()


def needed(model):
    return [name for name in find_model(model).options if find_model(model).needs(name)]
