"""The study that is set up for triangles when nobody has chosen models yet."""

from collections.abc import Sequence

from reservar_xl.core.arrays import Label
from reservar_xl.core.errors import InputError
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
