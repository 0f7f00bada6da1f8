"""The one-year view: how far the estimate of ultimate claims may move in the next year.

Mack's model has it by formula and the two bootstraps by re-reserving. Any other model borrows.
docs/methods/one-year.md gives the rules.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.joining import rejoined
from reservar_xl.blending.rank_tying import rank_tied_rows
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Label, sealed
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import Option, chosen, to_number
from reservar_xl.core.simulations import Simulations, warning_lines
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.table import Table, Tabulated, to_frame
from reservar_xl.measures.one_year.by_model import (
    RERESERVED,
    ModelYear,
    borrowed,
    carried,
    own_year,
    shares,
)
from reservar_xl.measures.one_year.merz_wuthrich import error_columns, error_table
from reservar_xl.measures.one_year.year import Calendar
from reservar_xl.measures.percentiles import check_percentiles, percentile_columns
from reservar_xl.measures.valuation.margins import RUN_OFF

if TYPE_CHECKING:
    import pandas as pd

YEAR_PERCENTILES = (75.0, 95.0, 99.5)


def _emergence(value: object) -> str | float:
    try:
        share = to_number(value)
    except ValueError:
        return str(value).strip()
    if not 0 < share <= 1:
        raise ValueError(value)
    return float(share)


Emergence = Annotated[
    Any,
    Option(
        "For models with no one-year risk of their own: the model whose emergence to use, or a "
        "share.",
        "a model's name, or a share of the ultimate error above 0 and up to 1",
        _emergence,
    ),
]


@dataclass(frozen=True, eq=False, repr=False)
class OneYear(Tabulated):
    """Simulations of the change in the ultimates over the next year.

    Parameters:
        cdr: Next year's deterioration of each row of ``ultimate``: a loss is positive.
        ultimate: The simulations to ultimate.
        run_off: The share of the total's variance that emerges in each future year, if known.
        models: The one-year result of each model that took part.
    """

    cdr: Simulations
    ultimate: Simulations
    run_off: Floats | None
    models: Mapping[str, ModelYear]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def origins(self) -> tuple[Label, ...]:
        return self.cdr.origins

    @property
    def basis(self) -> str:
        return self.ultimate.basis

    @property
    def total_se(self) -> float:
        return float(self.cdr.columns()["se"][-1])

    def columns(self, percentiles: ArrayLike = YEAR_PERCENTILES) -> dict[str, Floats]:
        """The columns of ``summary``, each with the total last."""
        errors = (each.columns()["se"] for each in (self.cdr, self.ultimate))
        levels = check_percentiles(percentiles)
        spread = zip(levels, percentile_columns(self.cdr, levels).T, strict=True)
        columns = error_columns(self.ultimate.mean, *errors)
        return columns | {f"{level:g}%": column for level, column in spread}

    def table(self, percentiles: ArrayLike = YEAR_PERCENTILES) -> Table:
        return error_table(self.columns(percentiles), self.origins, self.basis)

    def summary(self, percentiles: ArrayLike = YEAR_PERCENTILES) -> pd.DataFrame:
        """A row per origin, then "Total". The percentiles are of the deterioration."""
        return to_frame(self.table(percentiles))

    def __repr__(self) -> str:
        return f"<OneYear: se {self.total_se:,.0f}{warning_lines(self.warnings)}>"


def of_model(model: Simulations, emergence: str | float | None, calendar: Calendar) -> OneYear:
    if isinstance(emergence, str):
        raise InputError("'emergence' names a model of a blend, and this is one model. Omit it.")
    try:
        view = own_year(model, calendar)
    except ModelError as refusal:
        if emergence is None:
            raise
        view = borrowed(model, emergence, f"{emergence:.0%} as given", refusal.message)
    models = {str(model.settings.get("model", "model")): view}
    return _view(model, view.cdr.values, models, [view], [*view.notes], [*view.warnings])


def of_blend(mix: Blend, emergence: str | float | None, calendar: Calendar) -> OneYear:
    if isinstance(emergence, str):
        chosen(emergence, mix.names, "model for 'emergence'", exactly=True)
    own: dict[str, ModelYear] = {}
    lacking: dict[str, str] = {}
    for name, model in mix.models.items():
        try:
            own[name] = own_year(model, calendar)
        except ModelError as refusal:
            lacking[name] = refusal.message
    weight = dict(zip(mix.names, np.abs(mix.mean) @ mix.weights, strict=True))
    ranked = sorted(
        filter(own.__contains__, mix.sampling_order),
        key=lambda name: (name != emergence, -weight[name]),
    )
    rates: Floats | float
    if isinstance(emergence, float):
        lender, rates, source = None, emergence, f"{emergence:.0%} as given"
    elif emergence in lacking or not own:
        name = emergence or mix.names[0]
        cure = "Name another model" if own else "Add one (its weight may be 0), or give a share"
        raise ModelError(
            f"The emergence of '{name}' cannot be used for other models. {lacking[name]} {cure} "
            "for 'emergence'."
        )
    else:
        lender, rates, source = ranked[0], own[ranked[0]].emergence, f"that of '{ranked[0]}'"
    views = {
        name: own.get(name) or borrowed(model, rates, source, lacking[name])
        for name, model in mix.models.items()
    }

    # Model error, a model's mean less the blend's, emerges as fast as the error within models.
    sampled = mix.follow({name: model.values for name, model in mix.models.items()})
    within = sampled - mix.follow(
        {name: np.broadcast_to(model.mean, sampled.shape) for name, model in mix.models.items()}
    )
    results = {name: view.cdr.values for name, view in views.items()}
    # A re-reserved result follows its ultimate only in part, so it is joined by its own ranks.
    weighted = list(compress(mix.names, mix.weights.sum(axis=0) > 0))
    rereserved = any(views[name].source == RERESERVED for name in weighted)
    cdr = rejoined(mix, results) if rereserved else mix.follow(results)
    between = sampled - within - sampled.mean(axis=0)
    cdr = cdr + np.minimum(shares(cdr, within), 1.0) * between

    notes = [f"{name}: {note}" for name, view in views.items() for note in view.notes]
    notes.append(
        "Model error, the gap between a model's mean and the blend's, is taken to emerge in each "
        "origin at the same rate as the error within the models."
    )
    used = [name for name in mix.names if name in weighted or name == lender]
    warnings = [f"{name}: {text}" for name in used for text in views[name].warnings]
    cdr = carried(cdr, sampled, mix.values)
    if rereserved and mix.rank_by is not None and weighted != [mix.rank_by]:
        rows = rank_tied_rows(cdr, results[mix.rank_by], mix.seed or DEFAULT_SEED)
        cdr = np.take_along_axis(cdr, rows, axis=0)
        notes.append(f"Next year's results are tied by the ranks of those of '{mix.rank_by}'.")
    guides = [own[name] for name in ranked]
    return _view(mix, cdr, views, guides, notes, warnings)


def _view(
    ultimate: Simulations,
    values: Floats,
    models: Mapping[str, ModelYear],
    guides: list[ModelYear],
    notes: list[str],
    warnings: list[str],
) -> OneYear:
    """The years after the first share the rest of the variance as the first guide that knows."""
    cdr = Simulations(sealed(values - values.mean(axis=0)), ultimate.origins, seed=ultimate.seed)
    first = min(float(shares(cdr.total[:, None], ultimate.total[:, None])[0]) ** 2, 1.0)
    guide = next((each for each in guides if each.formula is not None), None)
    run_off = None
    if guide is not None and guide.formula is not None:
        later = guide.formula.run_off[1:]
        run_off = np.append(first, (1 - first) * later / later.sum()) if later.any() else np.ones(1)
        name = next(name for name, each in models.items() if each is guide)
        notes.append(
            "The risk left after one year runs off in the proportions that Merz and Wuthrich's "
            f"formula gives for '{name}'."
        )
    else:
        notes.append(
            "The run-off of the risk after one year is not known, because no model is a Mack "
            "model for which Merz and Wuthrich's formula holds."
        )
    cdr = cdr if run_off is None else cdr.but(settings={RUN_OFF: tuple(run_off.tolist())})
    return OneYear(cdr, ultimate, run_off, models, tuple(notes), tuple(warnings))
