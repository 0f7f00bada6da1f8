"""The exhibits of claims handling for a study that has counts."""

from reservar_xl.core.errors import ReservarError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS
from reservar_xl.study.definition import Study
from reservar_xl.validation.handling import Handling, handling


def study_triangles(study: Study) -> dict[str, Triangle]:
    """The first triangle of each kind, by its keyword."""
    keywords = {"paid": "paid", "incurred": "incurred", **COUNT_KEYWORDS}
    found = {key: study.first(kind) for kind, key in keywords.items()}
    return {key: e.content for key, e in found.items() if e and isinstance(e.content, Triangle)}


def handling_of_study(study: Study) -> tuple[Handling | None, list[str]]:
    """The exhibits, and a warning of each change if no model with any weight restates for it."""
    triangles = study_triangles(study)
    if not triangles.keys() & set(COUNT_KEYWORDS.values()):
        return None, []
    try:
        found = handling(**triangles)  # type: ignore[arg-type]
    except ReservarError as error:
        return None, [
            f"The exhibits of closure rates and average case reserves cannot be made. {error}"
        ]
    weighted = zip(study.models, study.weights.T, strict=True)
    if any(entry.model == "berquist_sherman" and weights.any() for entry, weights in weighted):
        return found, []
    changes = [each for each in found.verdicts.values() if each.has_changed]
    return found, [f"{each.finding} See RV Handling." for each in changes]
