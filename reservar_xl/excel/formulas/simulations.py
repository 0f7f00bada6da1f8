"""Simulations as they pass between formulas: an ordinary table whose corner says what they are.

The corner names the basis and the total to date that the values add to, as in
``Unpaid after 309601``, so that a later formula can refuse to mix IBNR with unpaid claims.
"""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import choice, shown
from reservar_xl.core.simulations import BASES, Simulations
from reservar_xl.excel.formulas.declare import Spill
from reservar_xl.excel.formulas.spill import TablePart, explanation, spill_simulated, to_spill
from reservar_xl.reading.inputs import simulation_table
from reservar_xl.reading.region import Region

VIEWS = ("simulations", "summary", "warnings")
Show = Annotated[str, choice("The table to give.", *VIEWS)]
SimulationsArgument = Annotated[
    Region, "Simulations: a row each and a column per origin, from a formula or another tool."
]

_CORNER = re.compile(
    rf"({'|'.join(BASES)})(?: after (-?\d+(?:\.\d+)?(?:e[+-]\d+)?))?( \(\d+ warnings?\))?",
    re.IGNORECASE,
)


def simulations_from(region: Region) -> Simulations:
    """Simulations as a formula spilled them, or as plain numbers."""
    values, origins = simulation_table(region)
    corner = _CORNER.fullmatch(shown(region.trimmed()[0, 0]))
    with located(region.cell()):
        drawn = Simulations(values, origins)
    if corner is None:
        return drawn
    inherited = ("The simulations came with warnings: see the formula that made them.",)
    return drawn.but(
        basis=corner[1].lower(),
        settings={"to_date": corner[2]},
        warnings=inherited if corner[3] else (),
    )


def side_by_side(region: Region) -> list[Region]:
    """The tables of a range that spans several formulas' simulations, or of their HSTACK."""
    cells = region.trimmed()
    corners = [at for at, value in enumerate(cells.row(0)) if _CORNER.fullmatch(shown(value))]
    edges = sorted({0, *corners, cells.width})
    return [cells.part(column=start, width=end - start) for start, end in pairwise(edges)] or [
        region
    ]


def check_same_start(models: Mapping[str, Simulations]) -> None:
    """Simulations that add to different amounts to date are on different bases."""
    starts = [
        (name, float(str(each.settings["to_date"])))
        for name, each in models.items()
        if each.settings.get("to_date")
    ]
    bases = {each.basis for each in models.values()}
    if len(bases) > 1 or any(
        not math.isclose(a, b, rel_tol=1e-6) for (_, a), (_, b) in pairwise(starts)
    ):
        corners = "; ".join(f"{name}: {_corner(each)}" for name, each in models.items())
        raise InputError(
            f"The models are not on one basis ({corners}). Give the formula that simulates "
            "incurred data the paid triangle as well, so that it adds the case reserves."
        )


def spill_view(drawn: Simulations, show: str, picking: TablePart) -> Spill:
    """A numbered row per simulation with its total; or their summary, or their warnings."""
    if show == "warnings":
        return explanation(drawn)
    if show == "summary":
        summary = drawn.table().pick("reserve", "se", "cv")
        return to_spill(summary, picking, drawn.warnings, drawn.basis)
    values = np.column_stack([drawn.values, drawn.total])
    return spill_simulated(_corner(drawn), [*drawn.origins, TOTAL], values, picking, drawn.warnings)


def _corner(drawn: Simulations) -> str:
    basis = "IBNR" if drawn.basis == "ibnr" else drawn.basis.capitalize()
    start = drawn.settings.get("to_date") if drawn.latest is None else f"{drawn.latest.sum():.12g}"
    return f"{basis} after {start}" if start else basis
