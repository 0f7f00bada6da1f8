"""A study as it would be typed into its sheet, before any cell is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reservar_xl.core.arrays import Label


@dataclass(frozen=True, eq=False)
class StudyPlan:
    """Rows of the Data and Models tables, weights by origin, and the settings that are given."""

    data: Sequence[tuple[str, str, str, str]]
    models: Sequence[tuple[str, str, str, str]]
    weights: Mapping[Label, Sequence[float]]
    settings: Mapping[str, str | float] = field(default_factory=dict)
