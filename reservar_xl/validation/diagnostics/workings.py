"""What a reviewer wants beside a model's reserves: its parameters, and how firm they are."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.core.arrays import Floats, Label, ratio
from reservar_xl.core.errors import ReservarError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import AMOUNT, Table, amount_unit, keyed, origin_table, to_json
from reservar_xl.estimation.bootstrap.rereserving import Bootstrapped
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.estimation.fit import Fit
from reservar_xl.measures.percentiles import mean_errors
from reservar_xl.models.registry import ModelRun, find_model

_HEADINGS = {
    "reserve_mc_error": ("Reserve's Monte Carlo error", AMOUNT),
    "se_mc_error": ("Error's Monte Carlo error", AMOUNT),
}
_MEANINGS = {
    "reserve_mc_error": "The mc_error columns are the Monte Carlo standard errors of the reserve "
    "and the se: about how far another seed would move them.",
    "mack_se": "The mack columns are Mack's chain ladder with the same selections.",
}


@dataclass(frozen=True, eq=False)
class Workings:
    """``checks`` are columns by origin, with the total last."""

    result: Fit | Simulations
    tail: Tail | None
    checks: dict[str, Floats]

    @property
    def key(self) -> str:
        return "\n".join(text for name, text in _MEANINGS.items() if name in self.checks)

    def tables(self) -> dict[str, Table]:
        """``checks``, rounded as the reserves are, and ``by_age``: those that there are."""
        result = self.result
        checks = origin_table(self.checks, result.origins, _HEADINGS)
        found = {
            "checks": replace(checks, scale=result.columns()["reserve"]),
            "by_age": age_table(result.age_labels, result.by_age),
        }
        return {key: table for key, table in found.items() if table.fields}

    def as_json(self) -> dict[str, object]:
        found: dict[str, object] = {}
        for name, values in self.checks.items():
            found |= {name: values[:-1].tolist(), f"total_{name}": float(values[-1])}
        if self.result.by_age:
            found["by_age"] = to_json(self.tables()["by_age"])
        if self.tail is not None:
            found["tail"] = {name: getattr(self.tail, name) for name in ("factor", "sigma", "se")}
        return found


def age_table(labels: Sequence[Label], parameters: Mapping[str, Floats]) -> Table:
    """Parameters by age, each with decimals of its own."""
    columns = [replace(each, unit=amount_unit(each.values)) for each in keyed(parameters)]
    return Table("Age", labels, columns)


def workings(run: ModelRun, result: Fit | Simulations) -> Workings:
    if isinstance(result, Fit):
        return Workings(result, result.tail, {})
    checks = {}
    if result.seed is not None:
        checks = {"reserve_mc_error": mean_errors(result), "se_mc_error": _spread_errors(result)}
    if not isinstance(result, Bootstrapped):
        return Workings(result, None, checks)
    shared = find_model("mack").options.keys() - {"distribution"}
    options = {name: value for name, value in result.settings.items() if name in shared}
    with suppress(ReservarError):  # Mack's model needs more link ratios than the ODP's
        formula = replace(run, model="mack", options=options).result().columns()
        checks |= {"mack_reserve": formula["reserve"], "mack_se": formula["se"]}
    return Workings(result, result.bootstrap.tail, checks)


def _spread_errors(drawn: Simulations) -> Floats:
    """The standard error of each sample standard deviation, which grows with the kurtosis."""
    squares = [(each - each.mean()) ** 2 for each in (*drawn.values.T, drawn.total)]
    of_variance = np.array([each.std() for each in squares]) / np.sqrt(drawn.sims)
    return ratio(of_variance, 2 * drawn.columns()["se"], otherwise=0.0)
