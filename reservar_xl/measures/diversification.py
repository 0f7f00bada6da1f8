"""What adding segments together saves, and each segment's part in the company's tail.

The allocation is Euler's: Tasche (1999), "Risk contributions and performance measurement".
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.matching import Simulated, as_simulations
from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.core.table import origin_table, to_frame
from reservar_xl.measures.percentiles import check_percentiles, percentile_columns, tvar_columns

if TYPE_CHECKING:
    import pandas as pd


def allocate_tvar(company: Simulated, percentile: float = 99.5) -> pd.DataFrame:
    """Each segment's TVaR "alone", the company's TVaR "allocated" to it, and the "benefit".

    Parameters:
        company: An aggregate, or an array of simulations by segments.
        percentile: The percentile, in percent, beyond which outcomes are averaged.

    >>> allocate_tvar([[1, 4], [2, 1], [3, 3], [4, 0]], 50).iloc[-1].tolist()
    [7.0, 5.5, 1.5]
    """
    given = as_simulations(company)
    figures = allocation_columns(given, check_percentiles(percentile)[0])
    return to_frame(origin_table(figures, given.origins))


def allocation_columns(company: Simulations, percentile: float) -> dict[str, Floats]:
    """The columns of ``allocate_tvar``: a segment's part is its mean over the company's tail.

    Simulations with equal totals at the edge of the tail share the room that is left in it.
    """
    total = company.total
    size = max(company.sims * (1 - percentile / 100), 1.0)
    edge = np.sort(total)[max(company.sims - int(size) - 1, 0)]
    beyond, level = total > edge, total == edge
    weights = beyond + level * (size - beyond.sum()) / level.sum()
    alone = with_total(tvar_columns(company, [percentile])[:-1, 0])
    allocated = with_total(weights @ company.values / size)
    return {"alone": alone, "allocated": allocated, "benefit": alone - allocated}


def diversification(company: Simulations, percentiles: ArrayLike) -> dict[str, Floats]:
    """The "sum" over the segments, the "company" figure and their difference, the "benefit".

    Each holds the prediction error, then the percentiles, then the TVaRs.
    """
    measures = np.column_stack(
        [
            company.columns()["se"],
            percentile_columns(company, percentiles),
            tvar_columns(company, percentiles),
        ]
    )
    summed = measures[:-1].sum(axis=0)
    return {"sum": summed, "company": measures[-1], "benefit": summed - measures[-1]}


def meets_criterion_9(company: Simulations) -> bool:
    """Whether the company's error is below the sum of the segments' errors.

    CAS Working Party (2005), criterion 9. Its test on the CV divides both by the same mean.
    """
    return bool(company.columns()["se"][-1] < company.se.sum() * (1 - 1e-9))
