"""A study, read and checked: everything that a run needs, with the cells that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.cell import Cell
from reservar_xl.core.triangle import COUNT_KINDS, Triangle
from reservar_xl.study.settings import Settings

PAID_TO_DATE = "paid to date"
CASE_RESERVES = "case reserves"
DATA_KINDS = ("paid", "incurred", "premium", PAID_TO_DATE, CASE_RESERVES, *COUNT_KINDS)


@dataclass(frozen=True, eq=False)
class DataEntry:
    """A row of the Data table: a triangle, or a figure per origin."""

    name: str
    kind: str
    address: str
    content: Triangle | Floats


@dataclass(frozen=True, eq=False)
class ModelEntry:
    """A row of the Models table. ``cell`` is where to look if the model cannot be run."""

    name: str
    model: str
    data: DataEntry | None
    written_options: str
    options: Mapping[str, object]
    cell: Cell


@dataclass(frozen=True, eq=False)
class Study:
    """``weights`` is origins by models; ``cells`` says where each setting stands.

    ``notes`` are items and details for the log, on how the inputs were found.
    """

    source: str
    settings: Settings
    cells: Mapping[str, Cell]
    origins: tuple[Label, ...]
    data: tuple[DataEntry, ...]
    models: tuple[ModelEntry, ...]
    weights: Floats
    notes: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()

    def first(self, kind: str) -> DataEntry | None:
        """The first row of the Data table of this kind."""
        return next((entry for entry in self.data if entry.kind == kind), None)
