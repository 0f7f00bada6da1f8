"""The study that is set up for triangles when nobody has chosen models yet."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Label, per_origin
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import split_options
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, as_triangle
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.study.plan import StudyPlan


def default_plan(data: Sequence[tuple[str, str, str, str]], origins: Sequence[Label]) -> StudyPlan:
    """Mack and the ODP bootstrap on paid data, with half the weight on incurred if there is any."""
    first = {kind: name for name, kind, _, _ in reversed(data)}
    if "paid" not in first:
        raise InputError("A study needs a paid triangle. Select one, with the incurred if any.")
    models = [
        ("Paid Mack", "mack", first["paid"], ""),
        ("Paid ODP", "odp_bootstrap", first["paid"], ""),
    ]
    weights = [0.5, 0.5]
    if "incurred" in first:
        models.append(("Incurred Mack", "mack", first["incurred"], ""))
        weights = [0.25, 0.25, 0.5]
    return StudyPlan(data, models, dict.fromkeys(origins, weights))


def recommended(
    paid: Triangle | ArrayLike,
    incurred: Triangle | ArrayLike | None = None,
    premium: ArrayLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
) -> Blend:
    """The default study's distribution of unpaid claims, as New study would set it up."""
    triangles = {"paid": as_triangle(paid)}
    if incurred is not None:
        triangles["incurred"] = as_triangle(incurred).but(kind="incurred")
    origins = triangles["paid"].origins
    premiums = None if premium is None else per_origin(premium, origins, "the premium")
    kinds = [*triangles, *["premium"] * (premiums is not None)]
    plan = default_plan([(kind, kind, "", "") for kind in kinds], origins)
    models = {}
    for name, model, kind, options in plan.models:
        data = ModelData(triangles[kind], paid=triangles["paid"], premium=premiums)
        with located(None, f"Model '{name}'"):
            run = ModelRun(model, data, split_options(options), sims, seed, name)
            models[name] = run.simulations()
    return blend(models, list(plan.weights.values()), seed=seed)
