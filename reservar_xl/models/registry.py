"""The models by name, and the one way in which every door runs them."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import Option, checked_options, options_of
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.basis import to_unpaid
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS
from reservar_xl.estimation.development.options import MackChainOptions
from reservar_xl.estimation.fit import Fit

if TYPE_CHECKING:
    from reservar_xl.core.parallel.runner import Runner

# Each model's family. The function ``mack`` is in ``chain_ladder/mack.py``, and so on.
MODELS = {
    "mack": "chain_ladder",
    "odp_bootstrap": "bootstrap",
    "mack_bootstrap": "bootstrap",
    "paid_trend": "trend",
    "incurred_trend": "trend",
    "joint_trend": "trend",
    "bornhuetter_ferguson": "exposure",
    "expected_claims": "exposure",
    "benktander": "exposure",
    "cape_cod": "exposure",
    "glm": "regression",
    "additive": "regression",
    "separation": "regression",
    "clark_ldf": "regression",
    "clark_cape_cod": "regression",
    "munich": "paired",
    "paid_incurred": "paired",
    "berquist_sherman": "counts",
    "frequency_severity": "counts",
    "case_outstanding": "counts",
    "odp_mcmc": "bayesian",
    "mack_mcmc": "bayesian",
    "settlement_rate": "bayesian",
    "estimated_range": "chain_ladder",
    "murphy": "chain_ladder",
    "mack_credibility": "exposure",
    "gogol": "exposure",
    "log_linear": "regression",
    "lasso": "regression",
    "transition_matrix": "claims",
    "conditional_development": "claims",
    "practical": "supplied",
    "pasted": "supplied",
}


class ModelKeywords(MackChainOptions, total=False):
    """Every model's options, as an editor sees them where a function takes a model by name."""

    adjustment: str
    age_breaks: object
    age_curve: int | str
    alpha: int
    basis: str | None
    calendar: bool
    calendar_breaks: object
    calendar_gates: object
    calendar_periods: object
    calendar_terms: str
    case_ratios: object
    cash_flows: bool
    centre: bool
    chains: int | None
    closed_factors: object
    correlation: object
    counts_from: str
    curve: str
    cv: object
    rate_changes: object
    benefit_changes: object
    policy_months: float | None
    premium_basis: str | None
    decay: float
    density: int
    disposal_rates: object
    distribution: str
    drift: float
    eliminate: str
    floor: float
    folds: int
    form: str | None
    future_inflation: object
    gamma_sd: float | None
    horizon: str
    incurred_tail: float | None
    independence: bool
    inflation: float | None
    inflation_index: object
    inflation_se: float
    intercept: bool
    interpolation: object
    iterations: int
    last_sigma: str
    least_pairs: int
    level_drift: float | None
    likelihood: str
    loss_ratio: object
    loss_ratio_correlation: float
    loss_ratio_cv: float | None
    mean: object
    negatives: str
    non_positive: str
    origin_breaks: object
    origin_curve: int | str
    origin_gates: object
    origin_periods: object
    origin_trend: bool
    paid_on_last_case: float | None
    paid_ratios: object
    past_inflation: float | None
    pattern_cv: float | None
    per_premium: bool
    pool_from: float | None
    prior: str
    project: str | None
    projection: str
    pseudo_data: str
    replications: int
    reported_factors: object
    restate: str | None
    scale: object
    sigma: object
    size_factors: object
    sizes: object
    steps: int | None
    synchronous: int | None
    trend: float | None
    trend_se: float | None
    truncation: float | str | None
    ultimate_counts: object
    ultimate_cv: float | None
    values: object
    variance_power: float | None
    warmup: int
    widen: float
    zeros: str
    bands: int
    classes: int
    family: str
    least_closed: int
    least_moves: int
    retention: float | None


@dataclass(frozen=True)
class ModelSpec:
    """A registered model."""

    name: str
    function: Callable[..., Fit | Simulations]

    @property
    def title(self) -> str:
        return (self.function.__doc__ or self.name).splitlines()[0].rstrip(".")

    @property
    def options(self) -> dict[str, Option]:
        return options_of(inspect.unwrap(self.function))

    @property
    def arguments(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters

    def needs(self, argument: str) -> bool:
        parameter = self.arguments.get(argument)
        return parameter is not None and parameter.default is parameter.empty


@dataclass(frozen=True, eq=False)
class ModelData:
    """The triangle to project, and what else is known of the same claims."""

    triangle: Triangle | None = None
    paid: Triangle | None = None
    incurred: Triangle | None = None
    paid_to_date: Floats | None = None
    premium: Floats | None = None
    origins: tuple[Label, ...] | None = None
    reported_counts: Triangle | None = None
    closed_counts: Triangle | None = None
    open_counts: Triangle | None = None

    @property
    def counts(self) -> dict[str, Triangle]:
        """The counts that there are, by their keywords."""
        return {key: each for key in COUNT_KEYWORDS.values() if (each := getattr(self, key))}


@dataclass(frozen=True, eq=False)
class ModelRun:
    """A model with its data and options, to be fitted or simulated.

    ``name`` picks the random stream. Results are on the unpaid basis whenever paid data is known.
    ``runner`` takes the replications of a model that has any.
    """

    model: str
    data: ModelData
    options: Mapping[str, object] = field(default_factory=dict)
    sims: int = DEFAULT_SIMS
    seed: int = DEFAULT_SEED
    name: str | None = None
    runner: "Runner | None" = None

    def result(self) -> Fit | Simulations:
        """The analytic fit if the model has one, and else its simulations."""
        spec = find_model(self.model)
        offered = {"sims": self.sims, "seed": self.seed, "name": self.name, **vars(self.data)}
        offered["workers"] = self.runner
        if self.data.triangle is not None:  # the one to project stands for its own kind
            offered[self.data.triangle.kind] = self.data.triangle
        arguments = {
            name: value
            for name, value in offered.items()
            if name in spec.arguments and value is not None
        }
        result = spec.function(**arguments, **checked_options(spec.options, self.options))
        paid = self.data.paid or self.data.paid_to_date
        return result if paid is None else to_unpaid(result, paid)

    def simulations(self, result: Fit | Simulations | None = None) -> Simulations:
        """The model's simulations; pass its ``result`` if that is already at hand."""
        result = self.result() if result is None else result
        if isinstance(result, Fit):
            return result.simulate(self.sims, self.seed, name=self.name)
        return result


def find_model(name: object) -> ModelSpec:
    """The model of that name, in any case and with spaces or hyphens for underscores."""
    key = model_key(name)
    if key not in MODELS:
        raise InputError(f"Unknown model '{name}'. {suggestion(key, MODELS)}")
    module = importlib.import_module(f"{__package__}.{MODELS[key]}.{key}")
    return ModelSpec(key, getattr(module, key))


def model_key(name: object) -> str:
    return "_".join(str(name).lower().replace("-", " ").split())
