"""What a calibration experiment found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.options import shown
from reservar_xl.core.simulations import warning_lines
from reservar_xl.core.table import FINE_SHARE, Table, Tabulated, keyed
from reservar_xl.validation.uniformity import ks_distance, ks_limit, sampling_error, share_above

LEVELS = (1, 5, 10, 25, 50, 75, 90, 95, 99, 99.5)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Tabulated):
    """Where the truth fell in a model's distribution, in each generated data set.

    Parameters:
        percentiles: Each data set's, from 0 to 100, and NaN where the model refused it.
        refusals: The reason for each of those, by its number from 1.
    """

    percentiles: Floats
    refusals: Mapping[int, str]
    settings: Mapping[str, Any]
    warnings: tuple[str, ...]

    @property
    def answers(self) -> Floats:
        """The percentiles of the data sets that the model answered."""
        return self.percentiles[~np.isnan(self.percentiles)]

    @property
    def answered(self) -> int:
        return len(self.answers)

    def above(self, level: float = 99) -> float:
        """The share of true outcomes above that percentile of the model's distribution."""
        return float(share_above(self.answers, level))

    def sampling_error(self, level: float = 99) -> float:
        """The standard error of ``above``."""
        return float(sampling_error(self.above(level), self.answered))

    @property
    def ks_distance(self) -> float:
        return ks_distance(self.answers)

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``."""
        above = share_above(self.answers, LEVELS)
        return {
            "expected": (100 - np.array(LEVELS)) / 100,
            "above": above,
            "sampling_error": sampling_error(above, self.answered),
        }

    def table(self) -> Table:
        """For each of several percentiles, the share of outcomes expected and found above it."""
        shares = {"expected": ("Expected above", FINE_SHARE), "above": ("Found above", FINE_SHARE)}
        return Table("Percentile", LEVELS, keyed(self.columns(), shares, FINE_SHARE))

    def findings(self) -> list[str]:
        """The result in words."""
        return [
            f"{self.above():.2%} of outcomes were above the 99th percentile, with a sampling "
            f"error of {self.sampling_error():.2%}. The ideal is 1%.",
            f"The KS distance is {self.ks_distance:.2%}. A calibrated model stays under "
            f"{ks_limit(self.answered):.2%} in 19 experiments of 20.",
            f"The model fitted {self.answered:,} data sets and refused {len(self.refusals):,}.",
        ]

    def written_settings(self) -> dict[str, str]:
        """The settings as a user would write them."""
        return {
            name: "; ".join(f"{key}={shown(each)}" for key, each in value.items() if shown(each))
            if isinstance(value, Mapping)
            else shown(value)
            for name, value in self.settings.items()
        }

    def __repr__(self) -> str:
        return f"<Calibration: {' '.join(self.findings())}{warning_lines(self.warnings)}>"
