"""The public Python functions (``python.*``)."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from capture import result, run_command

import reservar_xl

rx: Any = reservar_xl
SIMS = 200
LOSS_RATIO = {"loss_ratio": 0.7, "loss_ratio_cv": 0.1}
CHAINS = {"sims": SIMS, "chains": 4, "steps": 60, "warmup": 60}
PREMIUM = np.linspace(24_000, 33_000, 10)
WEIGHTS = {"Mack": 0.4, "ODP": 0.6}


@cache
def paid() -> Any:
    return rx.read_triangle("paid.csv")


@cache
def incurred() -> Any:
    return rx.read_triangle("study.xlsx", range="Motor_incurred")


def odp(**options: Any) -> Any:
    return rx.odp_bootstrap(paid(), sims=SIMS, **options)


def pair() -> dict[str, Any]:
    return {"Mack": rx.mack(paid()).simulate(SIMS), "ODP": odp(cash_flows=True)}


def mix() -> Any:
    return rx.blend(pair(), WEIGHTS, tie="model")


def company() -> Any:
    return rx.aggregate(pair(), 0.25, method="t", df=4)


def _change() -> Any:
    for name in "earlier", "paid":
        run_command(f"run {name}.csv --set sims={SIMS} --set diagnostics=no")
    return rx.change("earlier-results.xlsx", "paid-results.xlsx")


def _model(name: str, *premium: Any, **options: Any) -> Any:
    fit = getattr(rx, name)(paid(), *premium, **options)
    return [fit, fit.simulate(SIMS)] if isinstance(fit, rx.Fit) else fit


MODELS: dict[str, Callable[[], Any]] = {
    **{
        name: partial(_model, name)
        for name in ("mack", "murphy", "estimated_range", "glm", "clark_ldf", "log_linear")
    },
    **{
        name: partial(_model, name, PREMIUM)
        for name in ("cape_cod", "additive", "separation", "clark_cape_cod")
    },
    **{
        name: partial(_model, name, PREMIUM, **LOSS_RATIO)
        for name in ("bornhuetter_ferguson", "benktander", "mack_credibility", "gogol")
    },
    **{name: partial(_model, name, SIMS) for name in ("odp_bootstrap", "mack_bootstrap")},
    **{
        name: partial(_model, name, **CHAINS)
        for name in ("odp_mcmc", "mack_mcmc", "settlement_rate")
    },
    "lasso": partial(_model, "lasso", SIMS, replications=4, density=10, folds=3),
    "paid_trend": partial(_model, "paid_trend", premium=PREMIUM, tail=1.05),
    "incurred_trend": lambda: rx.incurred_trend(incurred(), paid=paid()),
    "joint_trend": lambda: rx.joint_trend(paid(), incurred(), premium=PREMIUM),
    "munich": lambda: rx.munich(paid(), incurred(), SIMS),
    "paid_incurred": lambda: rx.paid_incurred(paid(), incurred(), SIMS),
    "practical": lambda: rx.practical(sims=SIMS, mean=[100, 200], cv=0.2, correlation=0.3),
    "pasted": lambda: rx.pasted(paid(), values=odp().values),
}
OTHERS: dict[str, Callable[[], Any]] = {
    "read_triangle": lambda: [paid(), incurred(), rx.Triangle([[100, 150], [120, None]])],
    "to_unpaid": lambda: rx.to_unpaid(rx.mack(incurred()), paid()),
    "blend": lambda: [mix(), rx.blend(pair(), WEIGHTS, tie="rank", rank_by="ODP")],
    "model_matrix": lambda: rx.tie_models(rx.model_matrix([[0.5, 0.5], [0.2, 0.8]], 20)),
    "rank_tie": lambda: [rx.rank_matrix(odp()), rx.rank_tie(pair()["Mack"], odp())],
    "scale": lambda: [rx.scale(odp(), 75_000), rx.replicate(odp(), 75_000)],
    "smooth": lambda: [
        done := rx.smooth(odp(), smoothing="gamma"),
        rx.smoothing_changes(odp(), done),
    ],
    "percentiles": lambda: [rx.percentiles(mix()), rx.tvar(mix(), [75, 99.5])],
    "cash_flows": lambda: rx.cash_flows(odp(cash_flows=True)),
    "aggregate": lambda: [company(), rx.allocate_tvar(company(), 95)],
    "nearest_correlation": lambda: rx.nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]]),
    "residual_correlations": lambda: rx.residual_correlations(
        {"Paid": rx.mack(paid()), "Incurred": rx.mack(incurred())}
    ),
    "recommended": lambda: rx.recommended(paid(), incurred(), PREMIUM, sims=SIMS),
    "suggest_weights": lambda: rx.suggest_weights(paid(), incurred()),
    "value": lambda: rx.value(mix(), discount=0.03),
    "margins": lambda: rx.margins(rx.value(mix(), discount=0.03), booked=75_000),
    "merz_wuthrich": lambda: rx.merz_wuthrich(paid()),
    "one_year": lambda: [rx.one_year(odp(cash_flows=True)), rx.one_year(mix())],
    "diagnose": lambda: [rx.diagnose(paid(), each, sims=SIMS) for each in ("mack", "glm")],
    "inspect": lambda: rx.inspect("plain.xlsx"),
    "triangles": lambda: rx.triangles("listing.csv", period="quarter"),
    "change_period": lambda: rx.change_period(
        rx.triangles("listing.csv", period="quarter").paid, "year"
    ),
    "change": _change,
    "backtest": lambda: [
        done := rx.backtest("squares.csv", models=["mack"], sims=SIMS, workers=1),
        done.percentiles("mack"),
        done.by_origin("mack"),
    ],
    "calibrate": lambda: rx.calibrate(paid(), "odp", datasets=20, sims=100, workers=1),
    "fit_severity": lambda: rx.fit_severity(rx.read_claims("claims.csv")),
    "claim_list": lambda: rx.fit_severity(
        rx.claim_list(np.geomspace(100, 90_000, 40)), family="lognormal"
    ),
    "size_of_loss": lambda: rx.size_of_loss("exponential", [10_000]),
    "mixed_poisson": lambda: rx.mixed_poisson(10, 0.3).pmf(np.arange(20)),
    "bad.option": lambda: rx.mack(paid(), tial=1.05),
    "bad.choice": lambda: rx.blend(pair(), WEIGHTS, tie="nonsense"),
    "bad.weights": lambda: rx.blend(pair(), {"Mack": 0.4, "OPD": 0.6}),
    "bad.term": lambda: rx.value(mix(), discuont=0.03),
    "bad.appetite": lambda: rx.margins(mix(), boked=1),
    "bad.reader": lambda: rx.read_triangle("paid.csv", cumulativ=True),
    "bad.family": lambda: rx.fit_severity([1, 2, 3], family="lognormle"),
    "bad.triangle": lambda: rx.mack("paid"),
}


def _seen(call: Callable[[], Any]) -> Any:
    return {"result": result(call())}


CASES: dict[str, Callable[[], Any]] = {
    **{f"python.model.{name}": partial(_seen, call) for name, call in MODELS.items()},
    **{f"python.{name}": partial(_seen, call) for name, call in OTHERS.items()},
}
