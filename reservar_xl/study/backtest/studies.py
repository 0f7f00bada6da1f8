"""What a back-test runs on each book: the default study, a workbook's, or some named models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import TIES, TieName
from reservar_xl.blending.scaling import replicate
from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, ModelError, ReservarError
from reservar_xl.core.options import checked_options, options_of, shown, sorted_options
from reservar_xl.core.simulations import Simulations
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.study.backtest.squares import Past
from reservar_xl.study.defaults import recommended
from reservar_xl.study.settings import REPLICATE, Replica, Settings
from reservar_xl.study.sheet.load import load_study

BLENDS = {"model": "Blend, Model Tying", "rank": "Blend, Rank Tying"}

# Each model's and blend's unpaid claims, or the reason why there are none.
Forecasts = dict[str, Simulations | str]


@dataclass(frozen=True)
class DefaultStudy:
    """The models and weights of ``recommended``."""

    title: str = "the default study"
    tie: str = "model"
    warnings: tuple[str, ...] = ()

    def forecasts(self, past: Past, sims: int, seed: int) -> Forecasts:
        try:
            mix = recommended(
                past.paid, past.incurred, past.premium, sims, seed, horizon="last_age"
            )
        except ReservarError as error:
            return dict.fromkeys(BLENDS.values(), str(error))
        by_rank = blend(mix.models, mix.weights, tie="rank", seed=seed)
        return {**mix.models, BLENDS["model"]: mix, BLENDS["rank"]: by_rank}


@dataclass(frozen=True, eq=False)
class Member:
    """A model with its options, and the kind of triangle that it projects, if any."""

    model: str
    kind: str | None
    options: Mapping[str, Any]

    def simulations(
        self, name: str, past: Past, earlier: Forecasts, sims: int, seed: int
    ) -> Simulations:
        if self.model == REPLICATE:
            replica = Replica(**self.options)
            around = replica.around
            around = _answer(earlier, around) if isinstance(around, str) else around
            return replicate(_answer(earlier, replica.source), around, scaling=replica.scaling)
        triangle = {"paid": past.paid, "incurred": past.incurred}.get(self.kind or "")
        if self.kind and triangle is None:
            raise InputError("The model projects incurred amounts, and is given none.")
        data = ModelData(triangle, past.paid, past.incurred, None, past.premium, past.paid.origins)
        result = ModelRun(self.model, data, self.options, sims, seed, name).simulations()
        if result.basis != "unpaid":
            raise InputError(f"The model gives figures on the {result.basis} basis, not unpaid.")
        return result


@dataclass(frozen=True, eq=False)
class ChosenStudy:
    """``weights`` is origins by models; its first row serves any older origins too."""

    title: str
    members: Mapping[str, Member]
    weights: Floats
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()

    @property
    def tie(self) -> str:
        return self.settings.tie

    def forecasts(self, past: Past, sims: int, seed: int) -> Forecasts:
        found: Forecasts = {}
        for name, member in self.members.items():
            try:
                found[name] = member.simulations(name, past, found, sims, seed)
            except ReservarError as error:
                found[name] = str(error)
        for tie in TIES if len(self.members) > 1 else ():
            name = BLENDS[tie]
            try:
                found[name] = self._blend(found, len(past.paid.origins), tie, seed)
            except ReservarError as error:
                found[name] = str(error)
        return found

    def _blend(self, found: Forecasts, origins: int, tie: TieName, seed: int) -> Simulations:
        weights = self.weights[np.maximum(np.arange(-origins, 0), -len(self.weights))]
        answered = np.array([not isinstance(found[name], str) for name in self.members])
        kept = answered | (weights.sum(axis=0) > 0)
        return blend(
            {name: _answer(found, name) for name in compress(self.members, kept)},
            weights[:, kept],
            tie=tie,
            rank_by=self.settings.rank_by if tie == "rank" else None,
            matrix=self.settings.matrix,
            join=self.settings.join,
            order=self.settings.order,
            presort=self.settings.presort,
            seed=seed,
        )


def study_to_test(
    study: str | Path | None, models: Sequence[str], options: Mapping[str, object]
) -> DefaultStudy | ChosenStudy:
    """A workbook's study, or the named models, or else the default."""
    if study is not None and models:
        raise InputError("A study names its own models. Give 'study' or 'model'.")
    if options and not models:
        raise InputError(
            "Options can be given only to a model that you name. Name one, or leave them out."
        )
    if study is not None:
        return _of_workbook(study)
    return _of_models(models, options) if models else DefaultStudy()


def _of_models(models: Sequence[str], options: Mapping[str, object]) -> ChosenStudy:
    specs = [find_model(name) for name in models]
    shares = sorted_options(options, *(spec.options for spec in specs))
    members = {
        spec.name: Member(spec.name, "paid", checked_options(spec.options, own))
        for spec, own in zip(specs, shares, strict=True)
    }
    if len(members) < len(specs):
        raise InputError("A model is named twice. Name it once, or set out a study in a workbook.")
    written = "; ".join(f"{name}={shown(value)}" for name, value in options.items())
    title = ", ".join(members) + f" ({written})" * bool(written)
    weights = np.full((1, len(members)), 1 / len(members))
    return ChosenStudy(title, members, weights, warnings=_option_warnings(members))


def _of_workbook(path: str | Path) -> ChosenStudy:
    study = load_study(path)
    for entry in study.models:
        if entry.name in BLENDS.values():
            raise InputError(
                f"The back-test uses the name '{entry.name}' for a row of its own. Rename the "
                "model.",
                entry.cell,
            )
    members = {
        entry.name: Member(entry.model, entry.data.kind if entry.data else None, entry.options)
        for entry in study.models
    }
    settings, warnings = study.settings, _option_warnings(members)
    selects = settings.selected is not None or settings.selected_ultimates is not None
    if selects or settings.smoothing != "none":
        warnings += ("The study's selected reserves and smoothing are not applied.",)
    return ChosenStudy(f"the study of {study.source}", members, study.weights, settings, warnings)


def _option_warnings(members: Mapping[str, Member]) -> tuple[str, ...]:
    found = []
    for name, member in members.items():
        model = member.model
        known = options_of(Replica) if model == REPLICATE else find_model(model).options
        if shown(member.options.get("tail")) not in ("", "1"):
            found.append(f"'{name}' has a tail, and the outcomes stop at the last age.")
        found += [
            f"'{name}' has figures of its own for '{key}', which every book is given as they stand."
            for key, value in member.options.items()
            if known[key].form != "value"
            and not isinstance(value, str)
            and shown(value) != shown(known[key].default)
        ]
    return tuple(found)


def _answer(found: Forecasts, name: str) -> Simulations:
    forecast = found[name]
    if isinstance(forecast, str):
        raise ModelError(f"Model '{name}': {forecast}")
    return forecast
