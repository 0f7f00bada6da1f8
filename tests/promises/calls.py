"""A small call of each public function, to learn what it returns and which words it takes."""

from functools import partial

import numpy as np

import reservar_xl as rx
from reservar_xl.models.registry import MODELS

SIMS = 50
CHAINS = {"chains": 2, "steps": 25, "warmup": 25}
LASSO = {"replications": 2, "density": 10, "folds": 3}
LOSS_RATIO = {"loss_ratio": 0.7, "loss_ratio_cv": 0.1}


def calls():
    """Each call by its function's name. The working folder holds a release's stored files."""
    paid = rx.read_triangle("paid.csv")
    incurred = rx.read_triangle("study.xlsx", range="Motor_incurred")
    premium = np.full(10, 30_000.0)
    odp = rx.odp_bootstrap(paid, SIMS, cash_flows=True)
    pair = {"Mack": rx.mack(paid).simulate(SIMS), "ODP": odp}
    weights = {"Mack": 0.5, "ODP": 0.5}
    claims = rx.read_claims("claims.csv")
    few = {"sims": SIMS}
    arguments = {
        **dict.fromkeys(MODELS, ([paid], {})),
        **dict.fromkeys(
            ["cape_cod", "additive", "separation", "clark_cape_cod"], ([paid, premium], {})
        ),
        **dict.fromkeys(
            ["bornhuetter_ferguson", "benktander", "mack_credibility", "gogol"],
            ([paid, premium], LOSS_RATIO),
        ),
        **dict.fromkeys(["odp_bootstrap", "mack_bootstrap"], ([paid], few)),
        **dict.fromkeys(["odp_mcmc", "mack_mcmc", "settlement_rate"], ([paid], few | CHAINS)),
        **dict.fromkeys(["munich", "paid_incurred"], ([paid, incurred], few)),
        "incurred_trend": ([incurred], {"paid": paid}),
        "joint_trend": ([paid, incurred], {}),
        "lasso": ([paid], few | LASSO),
        "practical": ([], few | {"mean": [100, 200], "cv": 0.2}),
        "pasted": ([paid], {"values": odp.values}),
        "aggregate": ([pair, 0.25], {}),
        "allocate_tvar": ([rx.aggregate(pair, 0.25)], {}),
        "backtest": (["squares.csv"], few | {"models": ["mack"], "workers": 1}),
        "blend": ([pair, weights], {}),
        "calibrate": ([paid], few | {"datasets": 4, "workers": 1}),
        "cash_flows": ([odp], {}),
        "change": (["study-results.xlsx"] * 2, {}),
        "change_period": ([paid], {}),
        "claim_list": ([[100, 200, 400, 800, 1600]], {}),
        "diagnose": ([paid], few),
        "fit_severity": ([claims], {"family": "exponential"}),
        "inspect": (["paid.csv"], {}),
        "margins": ([odp], {}),
        "merz_wuthrich": ([paid], {}),
        "mixed_poisson": ([10, 0.3], {}),
        "model_matrix": ([[[0.5, 0.5]], SIMS], {}),
        "nearest_correlation": ([np.eye(2)], {}),
        "one_year": ([odp], {}),
        "percentiles": ([odp], {}),
        "rank_matrix": ([odp], {}),
        "rank_tie": ([odp, odp], {}),
        "read_claims": (["claims.csv"], {}),
        "read_triangle": (["paid.csv"], {}),
        "recommended": ([paid], few),
        "replicate": ([odp, 75_000], {}),
        "residual_correlations": ([{"A": rx.mack(paid), "B": rx.mack(incurred)}], {}),
        "run": (["case_study.xlsx"], few),
        "scale": ([odp, 75_000], {}),
        "size_of_loss": (["exponential", [10_000]], {}),
        "smooth": ([odp], {}),
        "smoothing_changes": ([odp, odp], {}),
        "suggest_weights": ([paid], {}),
        "tie_models": ([[[0, 1], [1, 0]]], {}),
        "to_unpaid": ([rx.mack(incurred), paid], {}),
        "triangles": (["listing.csv"], {}),
        "tvar": ([odp], {}),
        "value": ([odp], {"discount": 0.03}),
    }
    return {
        name: partial(getattr(rx, name), *given, **keywords)
        for name, (given, keywords) in arguments.items()
        if name in rx.__all__
    }
