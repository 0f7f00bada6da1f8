"""Checks that simulations from different models describe the same thing."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, Label, positions, sealed
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.simulations import Simulations


@runtime_checkable
class HasFinal(Protocol):
    """A run's results, which stand for their final distribution."""

    @property
    def final(self) -> Simulations: ...


Simulated: TypeAlias = Simulations | HasFinal | ArrayLike

_TO_UNPAID = "Put each on the unpaid basis first, with rx.to_unpaid(simulations, paid)."
_LATEST_TOLERANCE = 1e-6


def as_simulations(given: Simulated) -> Simulations:
    """Simulations from any array. A DataFrame's column headings are its origins."""
    if isinstance(given, HasFinal) and isinstance(given.final, Simulations):
        return given.final
    return given if isinstance(given, Simulations) else Simulations(given)


def each_as_simulations(models: Mapping[str, Simulated]) -> dict[str, Simulations]:
    given = {}
    for name, model in models.items():
        with located(None, f"'{name}'"):
            given[name] = as_simulations(model)
    return given


def on_common_origins(
    models: Mapping[str, Simulated], lead: str | None = None
) -> dict[str, Simulations]:
    """Every model with the origins, in order, of ``lead`` or else the first that is labelled."""
    given = each_as_simulations(models)
    lead = lead or next((name for name in given if given[name].labelled), next(iter(given)))
    return {name: _aligned(name, model, lead, given[lead].origins) for name, model in given.items()}


def check_equal_sims(models: Mapping[str, Simulations]) -> None:
    (first, lead), *others = models.items()
    for name, model in others:
        if model.sims != lead.sims:
            raise InputError(
                f"'{first}' has {lead.sims:,} simulations but '{name}' has {model.sims:,}. "
                "Give each the same number."
            )


def check_one_basis(models: Mapping[str, Simulations]) -> None:
    (first, lead), *others = models.items()
    for name, model in others:
        if model.basis != lead.basis:
            raise InputError(
                f"'{first}' is on the {lead.basis} basis but '{name}' is on the "
                f"{model.basis} basis. {_TO_UNPAID}"
            )


def common_latest(models: Mapping[str, Simulations]) -> Floats | None:
    """The amounts to date, on which the models that know them must agree."""
    known = [(name, model.latest) for name, model in models.items() if model.latest is not None]
    if not known:
        return None
    (first, latest), *others = known
    for name, other in others:
        apart = ~np.isclose(other, latest, rtol=_LATEST_TOLERANCE, atol=0)
        if apart.any():
            at = int(apart.argmax())
            raise InputError(
                f"'{first}' and '{name}' start from different amounts to date in origin "
                f"{models[name].origins[at]} ({latest[at]:,.10g} and {other[at]:,.10g}), so one "
                f"is probably on incurred data. {_TO_UNPAID}"
            )
    return latest


def _aligned(name: str, model: Simulations, lead: str, origins: Sequence[Label]) -> Simulations:
    if model.origins == origins:
        return model
    if not model.labelled and set(model.origins) != set(origins):
        if len(model.origins) != len(origins):
            raise InputError(
                f"'{lead}' has {len(origins)} origins but '{name}' has {len(model.origins)}. "
                "Give each one column per origin, and no total."
            )
        return model.but(origins=origins, labelled=True)
    order = positions(origins, model.origins, f"'{name}'")
    # Built afresh: a subclass may hold further arrays by origin, which would be out of step.
    return Simulations(
        sealed(model.values[:, order]),
        origins,
        basis=model.basis,
        latest=None if model.latest is None else model.latest[order],
        estimate=model.estimate[order],
        settings=model.settings,
        seed=model.seed,
        notes=model.notes,
        warnings=model.warnings,
    ).but(unexpired=None if model.unexpired is None else sealed(model.unexpired[order]))
