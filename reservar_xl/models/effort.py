"""About how long a model takes, so that a job's progress can follow its work.

The figures are seconds on a slow laptop. Only their ratios matter once some work has been timed.
"""

from reservar_xl.models.registry import ModelRun, find_model, model_key

# For the models that simulate: a fixed part, and a part for each million simulated cells.
_SIMULATING = {
    **dict.fromkeys(("munich", "paid_incurred", "case_outstanding"), (0.03, 0.12)),
    **dict.fromkeys(("frequency_severity", "berquist_sherman"), (0.03, 0.12)),
    **dict.fromkeys(("mack_mcmc", "odp_mcmc"), (0.1, 0.08)),
    **dict.fromkeys(("transition_matrix", "conditional_development"), (0.2, 1.0)),
    "settlement_rate": (0.8, 0.5),
}
_BOOTSTRAP = (0.01, 0.008)


def fit_seconds(run: ModelRun) -> float:
    """The time of ``run.result()``."""
    data, model = run.data, model_key(run.model)
    triangle = data.triangle or data.paid or data.incurred
    cells = triangle.values.size if triangle else 0
    if model == "lasso":
        replications = find_model(model).options["replications"]
        count = run.options.get("replications") or replications.default
        return (3 + (count if isinstance(count, int) else 0)) * (0.1 + cells / 5000)
    seconds = 0.004 + cells / 600_000
    if "seed" in find_model(model).arguments:
        fixed, by_cell = _SIMULATING.get(model, _BOOTSTRAP)
        seconds += fixed + by_cell * run.sims * cells / 1e6
    return seconds


def pass_seconds(sims: int, origins: int) -> float:
    """The time to draw or to sort one array of simulations by origins."""
    return 0.005 + sims * origins / 1e7
